"""Whatever service history an operator has: each file is recognised, and read as what it is."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from adapters.errors import InputError
from adapters.files import installations, stations
from adapters.files.account import failure_lines, left_out_lines
from adapters.files.formats import FORMATS
from adapters.files.formats.base import Candidate, Format
from adapters.files.found import Asked, FileRead, Found
from adapters.files.site_rows import take_sites
from adapters.files.spells import SPELLS, spells_in
from adapters.files.table import Hints, Layout, Table, read_table
from adapters.files.text import NoTable
from adapters.files.unknown import foreign, known_formats, unknown_format
from collector.history.overlaps import overlap_notes, without_forgotten_removals
from collector.history.respelling import respelled, suggestions
from collector.history.rows import Rows, rows_as_of

_RECOGNISED = (SPELLS, *stations.READINGS, *installations.INSTALLATIONS, *installations.FAILURES, *stations.STATIONS)
KINDS: dict[str, tuple[Layout, ...]] = {
    "spells": (SPELLS,),
    "installations": installations.ANY_INSTALLATIONS,
    "failures": installations.ANY_FAILURES,
    "stations": stations.ANY_STATIONS,
    "readings": stations.ANY_READINGS,
}
_KIND_OF = {layouts[0].name: kind for kind, layouts in KINDS.items()}
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def read_history(
    paths: Sequence[Path],
    hints: Hints,
    kind: str | None,
    until: float | None,
    now: float,
    *,
    strict: bool = False,
    lenient: bool = False,
) -> Found:
    """Read each file as what it is, and return its rows as they stood at `until`, or else now.

    What is unusable is listed, or with `strict` refused. A table given by name is read whole or refused, or
    with `lenient` listed as well.
    """
    if kind is not None and kind not in KINDS:
        raise InputError(f"--kind takes one of {', '.join(KINDS)}, not '{kind}'")
    paths = list({path.resolve(): path for path in paths}.values())
    found, asked = Found(), Asked(until, now, replace(hints, shared=len(paths) > 1 or paths[0].is_dir()))
    claimed: dict[Format, list[tuple[Path, Path]]] = defaultdict(list)
    for given, file in _files(paths, found):
        if form := next((each for each in FORMATS if each.claims(file)), None):
            claimed[form].append((given, file.path))
        elif file.path is given:
            try:
                _take(_table(file, kind, asked.hints), found, until, now)
            except InputError as error:
                if not lenient:
                    raise
                found.leave_out(file.path, error)
        else:
            _take_from_folder(file, kind, found, asked)
    for form, files in claimed.items():
        count = form.read([path for _, path in files], asked, found)
        found.files.append(FileRead(_named(list(dict.fromkeys(given for given, _ in files))), form.kind, count, []))
    take_sites(found, asked)
    if len(found.rows.installations) > installations.MAX_INSTALLATIONS:
        raise InputError(f"these files hold more than the limit of {installations.MAX_INSTALLATIONS:,} installations")
    _account_for_left_out(found, paths, strict)
    told = respelled(found.rows, Rows(), found.notes)
    told = replace(told, installations=without_forgotten_removals(told.installations, found.notes))
    found.rows = rows = rows_as_of(told, until or now)
    if later := len(told.installations) + len(told.failures) - len(rows.installations) - len(rows.failures):
        found.notes.append(f"Rows left out because they lie in the future, or after --until: {later:,}.")
    found.notes += [*overlap_notes(rows.installations), *suggestions(rows), *failure_lines(found)]
    return found


def _files(paths: list[Path], found: Found) -> Iterator[tuple[Path, Candidate]]:
    """Yield each file once, with the argument that brought it. Hidden files and folders are passed over."""
    seen = {str(path.resolve()) for path in paths if not path.is_dir()}
    for given in paths:
        if not given.is_dir():
            yield given, Candidate(given)
            continue
        walk = os.walk(
            given, onerror=lambda error: found.leave_out(error.filename, error.strerror or ""), followlinks=True
        )
        for folder, inner, names in walk:
            real = os.path.realpath(folder)
            inner[:] = [] if real in seen else sorted(name for name in inner if not name.startswith("."))
            for name in [] if real in seen else sorted(names):
                if not name.startswith(".") and f"{real}{os.sep}{name}" not in seen:
                    yield given, Candidate(Path(folder, name))
            seen.add(real)


def _named(paths: list[Path]) -> str:
    return str(paths[0]) + (f" and {len(paths) - 1:,} more" if len(paths) > 1 else "")


def _table(file: Candidate, kind: str | None, hints: Hints) -> Table:
    try:
        if not foreign(file):
            return read_table(file.path, *(KINDS[kind] if kind else _RECOGNISED), hints=hints)
    except NoTable:
        if hints.columns or hints.separator or hints.encoding:
            raise
    raise InputError(f"{file.path}: {unknown_format(file)}. {known_formats()}{_code_page_hint(file)}")


def _code_page_hint(file: Candidate) -> str:
    may_be_text = not (foreign(file) or file.first_bytes.isascii() or b"\0" in file.first_bytes)
    return ". For a table in a rare code page, give --encoding" if may_be_text else ""


def _take_from_folder(file: Candidate, kind: str | None, found: Found, asked: Asked) -> None:
    """Add a table of installations or spells. The other kinds change the config or need hours, so they are named."""
    try:
        if file.path.suffix.lower() not in _TABLE_SUFFIXES or not file.path.is_file():
            raise InputError(unknown_format(file) if file.first_bytes else "it is empty or cannot be read")
        table = _table(file, kind, asked.hints)
        if _KIND_OF[table.layout.name] not in ("installations", "spells"):
            raise InputError(f"it is {table.layout.name}, which is read only if it is given by name")
        _take(table, found, asked.until, asked.now)
    except InputError as error:
        found.leave_out(file.path, error)


def _take(table: Table, found: Found, until: float | None, now: float) -> None:
    kind = _KIND_OF[table.layout.name]
    if kind == "spells":
        if until is not None:
            found.notes.append(f"{table.path} has ages and not dates, so --until leaves out none of its hours.")
        found.rows.spells.extend(spells_in(table, until or now))
    elif kind == "installations":
        installations.take_installations(table, until or now, found)
    elif kind == "failures":
        found.rows.failures.extend(installations.failures_in(table, found.notes))
    elif kind == "stations":
        found.stations += stations.stations_in(table)
    else:
        found.readings += [each for each in stations.readings_in(table, now) if each.time <= (until or now)]
    found.files.append(FileRead(str(table.path), kind, len(table), table.ignored))


def _account_for_left_out(found: Found, paths: list[Path], strict: bool) -> None:
    lines, rows = left_out_lines(found), found.rows
    if not (rows.installations or rows.failures or rows.spells or found.stations or found.readings):
        if lines or not found.files:
            lines += [f"{known_formats()}."] * (not found.files)
            raise InputError("\n".join([f"there is no usable history in {_named(paths)}.", *lines]))
    elif strict and lines:
        raise InputError("\n".join(["--strict refuses these files, since this would be left out:", *lines]))
    found.notes += [f"Left out: {line}" for line in lines]
