"""IGS site logs, versions 1 and 2. Section 3 has an entry for each receiver, and for each change to one."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from adapters.errors import InputError
from adapters.files.dates import NEVER, parse_date
from adapters.files.text import decode, read_text
from adapters.serials import real_serial
from adapters.settings import MAX_NAME
from collector.history.rows import InstallationRow

MAX_BYTES = 4 * 2**20
_LOOKS_LIKE = re.compile(r"Site Information Form|Character ID *:|3\.\d+\s+Receiver Type\s*:", re.IGNORECASE)
_FIELD = re.compile(r"(?:(\d+)\.([\dx.]*)\s+)?([^:]*)(?::(.*))?", re.IGNORECASE)
_SITE_ID = re.compile(r"[A-Z0-9]{4}(\d\d[A-Z]{3})?(?![A-Z0-9])")
_NO_DATE = re.compile(r"|\(?(CC|YY)YY.*|\(?DD-.*|0000-00-00.*|[-?.]+|n/?a|none|unknown|present|current", re.IGNORECASE)

_Entry = dict[str, tuple[int, str]]  # by label, the line and the value


@dataclass(frozen=True, slots=True)
class SiteLog:
    station: str
    prepared: float | None
    installations: list[InstallationRow]
    notes: list[str]


def is_site_log(path: Path) -> bool:
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            return bool(_LOOKS_LIKE.search(decode(file.read(2**14))))
    except (OSError, InputError):
        return False


def read_site_log(path: Path, until: float | None, now: float) -> SiteLog:
    """Return a log's installations. The present one ends at `until`, or else when the log was prepared."""
    head, entries = _fields(read_text(path, MAX_BYTES))
    station = _station(path, head)
    if not entries:
        raise InputError(f"{path} lists no receiver under `3. GNSS Receiver Information`")
    prepared = _date(path, head, "date prepared")
    starts = [_date(path, entry, "date installed") for entry in entries]
    installations: list[InstallationRow] = []
    notes = []
    removed = None
    for number, entry in enumerate(entries):
        line, model = entry["receiver type"]
        start = removed if starts[number] is None else starts[number]
        removed = _date(path, entry, "date removed")
        if start is None:
            notes.append(f"{path}, line {line}: the {model} has no date of installation, so its time is left out.")
            continue
        if removed is not None and removed < start:
            if start - removed >= 86_400:  # less is a date without its time of day
                raise InputError(f"{path}, line {entry['date removed'][0]}: `Date Removed` is before `Date Installed`")
            removed = start
        if removed is None:
            removed = next((later for later in starts[number + 1 :] if later and later >= start), None)
        serial = real_serial(entry.get("serial number", (0, ""))[1][:MAX_NAME])
        end = removed or max(start, until or prepared or now)
        row = InstallationRow(station, model[:MAX_NAME], serial, None, start, end, removed is None)
        if (
            installations
            and serial is None
            and installations[-1].serial is None
            and installations[-1].model == row.model
        ):
            row = replace(row, start=installations.pop().start)  # most such entries are changes of firmware
        installations.append(row)
    return SiteLog(station, prepared, installations, notes)


def _fields(text: str) -> tuple[_Entry, list[_Entry]]:
    head: _Entry = {}
    entries: list[_Entry] = []
    current = head
    for line, content in enumerate(text.split("\n"), 1):
        match = _FIELD.fullmatch(content.strip()[:500])
        if match is None:
            continue
        label, value = " ".join(match[3].lower().split()), " ".join((match[4] or "").split())
        if label == "receiver type":
            current = {}
            if value and not value.startswith("(") and (match[2] or "").lower() != "x":
                entries.append(current)
        elif match[1] == "4" and "antenna" in label:
            break
        elif "site information form" in label:
            label, value = "title", label
        current.setdefault(label, (line, value))
    return head, entries


def _station(path: Path, head: _Entry) -> str:
    names = [head.get(label, (0, ""))[1] for label in ("nine character id", "four character id", "title")]
    for name in (*names, path.stem):
        if (match := _SITE_ID.match(name.upper())) and match[0][:4] not in ("XXXX", "SITE"):
            return match[0]
    raise InputError(f"{path} has no `Four Character ID` or `Nine Character ID`")


def _date(path: Path, entry: _Entry, label: str) -> float | None:
    line, text = entry.get(label, (0, ""))
    if _NO_DATE.fullmatch(text):
        return None
    try:
        # The form's brackets and its "Thh:mmZ" are often left around a real date.
        moment = parse_date(re.sub(r"T?(hh:mm)?Z?$", "", text.strip("()"), flags=re.IGNORECASE))
    except ValueError:
        raise InputError(
            f"{path}, line {line}, `{label.title()}`: {text[:40]!r} is not a date such as 2024-05-01T12:00Z"
        ) from None
    return None if moment == NEVER else moment
