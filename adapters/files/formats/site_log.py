"""IGS site logs, versions 1 and 2. Section 3 has an entry for each receiver, and for each change to one."""

import re
from itertools import pairwise
from pathlib import Path

from adapters.errors import InputError
from adapters.files.formats.base import site_format
from adapters.files.found import Asked
from adapters.files.sites import Site, dates_in_name, domes_in, logged_entry, readable_dates, site_id
from adapters.positions import from_cartesian_text

_FIELD = re.compile(r"(?:(\d+)\.([\dx.]*)\s*)?([^:]*)(?::(.*))?", re.IGNORECASE)
_ANY_DATE = re.compile(r"^[ \t]*Date (?:Installed|Removed)[ \t]*:(.*)", re.IGNORECASE | re.MULTILINE)
_TITLE = re.compile(r"^[ \t]*\w{4,9} Site Information Form", re.IGNORECASE | re.MULTILINE)
_RECEIVER = re.compile(r"Receiver Type\s*:", re.IGNORECASE)
_NOTE = "additional information"
_OF_A_RECEIVER = ("serial number", "date installed", "date removed")

_Fields = dict[str, str]


def _sites(path: Path, text: str, asked: Asked) -> list[Site]:
    """Several logs may have been joined into one file."""
    edges = [0, *(title.start() for title in list(_TITLE.finditer(text))[1:]), len(text)]
    parts = [(text[start:end], text.count("\n", 0, start)) for start, end in pairwise(edges)]
    whole = [(part, above) for part, above in parts if _RECEIVER.search(part)]
    return [_site(path, *each, asked) for each in (whole if len(whole) > 1 else [(text, 0)])]


def _site(path: Path, text: str, lines_above: int, asked: Asked) -> Site:
    head, receivers = _sections(text)
    station = site_id(
        *(head.get(label, "") for label in ("nine character id", "four character id", "title")), path.stem
    )
    if station is None:
        raise InputError("it has no `Four Character ID` or `Nine Character ID`")
    if not receivers:
        raise InputError("it lists no receiver under `3. GNSS Receiver Information`")
    entries = [
        logged_entry(
            f"{path}, line {lines_above + line}",
            fields["receiver type"],
            fields.get("serial number", ""),
            (fields.get("date installed", ""), fields.get("date removed", "")),
            fields.get(_NOTE, "").removeprefix("(multiple lines)").strip(),
            asked.hints.day_first,
        )
        for line, fields in receivers.items()
    ]
    prepared = head.get("date prepared", "")
    others = readable_dates(*map(str.strip, _ANY_DATE.findall(text))) + dates_in_name(path)
    position = from_cartesian_text(*(head.get(f"{axis} coordinate (m)", "") for axis in "xyz"))
    return Site(
        path, station, domes_in(head.get("iers domes number", "")), prepared, entries, others, position=position
    )


def _sections(text: str) -> tuple[_Fields, dict[int, _Fields]]:
    """Return the fields above section 3, and each receiver's by its line."""
    head: _Fields = {}
    receivers: dict[int, _Fields] = {}
    current = head
    for line, content in enumerate(text.split("\n"), 1):
        content = " ".join(content[:500].split())
        match = _FIELD.fullmatch(content)
        assert match
        label, value = match[3].strip().lower(), (match[4] or "").strip()
        # A numbered line of section 3 begins an entry, however its label is spelt.
        if label == "receiver type" or (match[1] == "3" and match[2] and label.startswith("rec") and match[4]):
            label, current = "receiver type", receivers.setdefault(line, {})
        elif match[1] == "4" and "antenna" in label:
            break
        elif current is not head and _NOTE in current and label not in _OF_A_RECEIVER:
            current[_NOTE] = f"{current[_NOTE]} {content.lstrip(': ')}".strip()[:2000]
            continue
        elif "site information form" in label:
            label, value = "title", label
        current.setdefault(label, value)
    return head, {line: fields for line, fields in receivers.items() if _filled_in(fields)}


def _filled_in(fields: _Fields) -> bool:
    """Whether this is an entry, and not the blank form. A missing type is made blank."""
    if fields["receiver type"].startswith("("):
        fields["receiver type"] = ""
    return bool(fields["receiver type"] or readable_dates(fields.get("date installed", "")))


FORMAT = site_format(
    "site_logs",
    "IGS site logs",
    r"Site Information Form|Character ID\s*:|3\.\d+\s+Receiver Type\s*:",
    4 * 2**20,
    _sites,
)
