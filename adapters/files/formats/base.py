"""What a format of equipment history provides."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from adapters.errors import InputError
from adapters.files.found import Asked, Found
from adapters.files.sites import Site
from adapters.files.text import NoTable, decode, read_bytes, text_of

_HEAD_BYTES = 2**14


@dataclass(frozen=True)
class Candidate:
    """A file of unknown format. It is opened only if its name does not tell."""

    path: Path

    @cached_property
    def first_bytes(self) -> bytes:
        try:
            if not self.path.is_file():  # a pipe can be read only once
                return b""
            with self.path.open("rb") as file:
                return file.read(_HEAD_BYTES)
        except OSError:
            return b""

    @cached_property
    def head(self) -> str:
        try:
            return decode(self.first_bytes).replace("\r", "\n")
        except InputError:
            return self.first_bytes.decode("latin-1")


@dataclass(frozen=True, slots=True)
class Format:
    kind: str  # in JSON
    title: str  # in messages
    claims: Callable[[Candidate], bool]
    # Takes all of its files at once, adds what they hold or why they are left out, and returns the number of rows.
    read: Callable[[list[Path], Asked, Found], int]


def site_format(
    kind: str, title: str, looks_like: str, max_bytes: int, parse: Callable[[Path, str, Asked], Iterable[Site]]
) -> Format:
    """Return the format of text files that begin like this pattern, and that `parse` turns into sites."""
    pattern = re.compile(looks_like, re.IGNORECASE | re.MULTILINE)

    def read(paths: list[Path], asked: Asked, found: Found) -> int:
        sites: list[Site] = []
        for path in paths:
            try:
                text = _text(path, max_bytes, asked.hints.encoding).replace("\xa0", " ")
                sites += list(parse(path, text, asked))
            except InputError as error:
                found.leave_out(path, error)
        found.sites += sites
        return sum(len(site.entries) for site in sites)

    return Format(kind, title, lambda file: bool(pattern.search(file.head)), read)


def _text(path: Path, max_bytes: int, encoding: str | None) -> str:
    """Ids, serials and dates are ASCII, so a place's name in a rare code page need not cost the file."""
    data = read_bytes(path, max_bytes)
    try:
        return text_of(path, data, encoding)
    except NoTable:
        if b"\0" in data:
            raise
        return text_of(path, data, "latin-1")
