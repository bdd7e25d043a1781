"""Whatever service history an operator has: each file is recognised, and read as what it is."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from adapters.errors import InputError
from adapters.files import installations, stations
from adapters.files.site_logs import SiteLog, is_site_log, read_site_log
from adapters.files.spells import SPELLS, spells_in
from adapters.files.stations import ListedStation
from adapters.files.table import Hints, Layout, Table, read_table
from collector.history.rows import DATE_SLACK_S, InstallationRow, Rows, rows_as_of
from collector.record.changes import Stamped

_RECOGNISED = (SPELLS, *stations.READINGS, *installations.INSTALLATIONS, *installations.FAILURES, *stations.STATIONS)
KINDS: dict[str, tuple[Layout, ...]] = {
    "spells": (SPELLS,),
    "installations": installations.ANY_INSTALLATIONS,
    "failures": installations.ANY_FAILURES,
    "stations": stations.ANY_STATIONS,
    "readings": stations.ANY_READINGS,
}
_KIND_OF = {layouts[0].name: kind for kind, layouts in KINDS.items()}


class FileRead(NamedTuple):
    path: str
    kind: str
    rows: int
    ignored_columns: list[str]


@dataclass(slots=True)
class Found:
    rows: Rows = field(default_factory=Rows)
    stations: list[ListedStation] = field(default_factory=list)
    readings: list[Stamped] = field(default_factory=list)
    files: list[FileRead] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_history(paths: Sequence[Path], hints: Hints, kind: str | None, until: float | None, now: float) -> Found:
    """Read each file as what it is, and return its rows as they stood at `until`, or else now."""
    if kind is not None and kind not in KINDS:
        raise InputError(f"--kind takes one of {', '.join(KINDS)}, not '{kind}'")
    found = Found()
    logs: dict[str, list[SiteLog]] = defaultdict(list)
    paths = list({path.resolve(): path for path in paths}.values())
    hints = replace(hints, shared=len(paths) > 1)
    for path in paths:
        if path.is_dir() or is_site_log(path):
            read = [read_site_log(each, until, now) for each in _site_logs(path, found.notes)]
            for log in read:
                logs[log.station].append(log)
            found.files.append(FileRead(str(path), "site_logs", sum(len(log.installations) for log in read), []))
        else:
            table = read_table(path, *(KINDS[kind] if kind else _RECOGNISED), hints=hints)
            _take(table, found, until, now)
    _take_logs(logs, found, until)
    given, found.rows = found.rows, rows_as_of(found.rows, until or now)
    if later := len([*given.installations, *given.failures]) - len([*found.rows.installations, *found.rows.failures]):
        found.notes.append(f"Rows left out because they lie in the future, or after --until: {later:,}.")
    _note_overlaps(found.rows.installations, found.notes)
    return found


def _site_logs(path: Path, notes: list[str]) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = sorted(each for each in path.rglob("*") if each.is_file() and not each.name.startswith("."))
    logs = list(filter(is_site_log, files))
    if not logs:
        raise InputError(f"there is no IGS site log in the folder {path}; give tables by their file names")
    if others := sorted(set(files) - set(logs)):
        notes.append(f"{path}: files that are not site logs were left out: {len(others)}, such as {others[0].name}.")
    return logs


def _take(table: Table, found: Found, until: float | None, now: float) -> None:
    kind = _KIND_OF[table.layout.name]
    found.files.append(FileRead(str(table.path), kind, len(table), table.ignored))
    if kind == "spells":
        if until is not None:
            found.notes.append(f"{table.path} has ages and not dates, so --until leaves out none of its hours.")
        found.rows.spells.extend(spells_in(table, until or now))
    elif kind == "installations":
        found.rows.installations.extend(installations.installations_in(table, until or now, found.notes))
    elif kind == "failures":
        found.rows.failures.extend(installations.failures_in(table, found.notes))
    elif kind == "stations":
        found.stations += stations.stations_in(table)
    else:
        found.readings += [each for each in stations.readings_in(table, now) if each.time <= (until or now)]


def _take_logs(logs: dict[str, list[SiteLog]], found: Found, until: float | None) -> None:
    """Add the installations of each site's newest log, which repeats the site's whole history."""
    for station in [name for name in logs if len(name) == 4]:
        if longer := next((name for name in logs if name.startswith(f"{station}00")), None):
            logs[longer] += logs.pop(station)
    for versions in logs.values():
        newest = max(versions, key=lambda log: (log.prepared or 0, len(log.installations)))
        found.rows.installations.extend(newest.installations)
        found.notes += newest.notes
    if logs and until is None:
        found.notes.append(
            "A receiver that a site log shows as installed counts up to the log's `Date Prepared`. "
            "If the logs were still true on a later date, give it with --until."
        )


def _note_overlaps(fitted: list[InstallationRow], notes: list[str]) -> None:
    ordered = sorted(fitted, key=lambda row: (row.unit, row.start))
    doubled = [
        f"{first.unit} at {first.station} and {second.station}"
        for first, second in pairwise(ordered)
        if first.unit == second.unit
        and first.station[:4].upper() != second.station[:4].upper()
        and second.start < first.end - DATE_SLACK_S
    ]
    if doubled:
        notes.append(
            f"Units listed at two stations at once: {len(doubled)}, such as {doubled[0]}. "
            "Each installation is taken to end when the next begins."
        )
