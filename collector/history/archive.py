"""From an archive's files to installations and likely failures. Epochs prove life; their absence proves nothing."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from collector.clock import DAY, iso, spoken_duration
from collector.history.rows import ARCHIVE, FailureRow, InstallationRow, Rows, listing, serial_key
from collector.intervals import Interval, difference, intersection, length, union
from collector.record.archived import Archived
from collector.record.models import is_one_model

LONG_GAP_S = 2 * DAY  # a planned swap often costs one daily file
_SEAM_S = 2.0  # between two files, from a leap second or a receiver's clock
_MOST_STATIONS = 0.8  # a gap that this share of the stations have is the archive's
_STALE_HEADER_S = 3 * DAY
_MOVED_WITHIN_S = 30 * DAY


class LoggedFile(NamedTuple):
    """One receiver's part of one file."""

    runs: list[Interval]
    model: str | None
    serial: str | None
    firmware: str | None
    rank: tuple[float, ...]  # of files that overlap, the least says which unit it was

    @property
    def start(self) -> float:
        return self.runs[0][0]

    @property
    def end(self) -> float:
        return self.runs[-1][1]


@dataclass(slots=True)
class _Stay:
    """Files in a row that name one unit."""

    files: list[LoggedFile]
    logged: list[Interval] = field(default_factory=list)

    @property
    def named(self) -> LoggedFile:
        """Its last file that has a serial, since a header is more often mended than spoilt."""
        return next((each for each in reversed(self.files) if each.serial), self.files[-1])


def archive_rows(stations: dict[str, list[LoggedFile]], notes: list[str]) -> Rows:
    """Return each station's installations, and a failure for each long gap that ends with another serial."""
    logged = {name: _logged(files) for name, files in stations.items()}
    nobodys, end = _gaps_of_the_archive(list(logged.values())), max(runs[-1][1] for runs in logged.values())
    doubts: list[str] = []
    stays = {name: _stays(name, files, logged[name], doubts) for name, files in sorted(stations.items())}
    arrivals: dict[str, list[tuple[str, _Stay]]] = defaultdict(list)
    for name, here in stays.items():
        for stay in here:
            arrivals[serial_key(stay.named.serial or "")].append((name, stay))
    rows = Rows()
    for name, here in stays.items():
        for stay, following in zip(here, [*here[1:], None], strict=True):
            unit, first, last = stay.named, stay.logged[0][0], stay.logged[-1][1]
            back = following.logged[0][0] if following else end
            long_gap = length(difference([(last, back)], nobodys)) >= LONG_GAP_S
            missing = difference(difference([(first, back if following else last)], stay.logged), nobodys)
            archived = Archived(stay.logged, missing, _firmware(stay.files))
            in_place = not (following or long_gap)
            rows.installations.append(
                InstallationRow(name, _model(stay), unit.serial, None, first, last, in_place, archived=archived)
            )
            if following and long_gap and unit.serial and following.named.serial:
                works_elsewhere = any(
                    other != name and _same_unit(unit, there.named) and last < there.logged[-1][1]
                    for other, there in arrivals[serial_key(unit.serial)]
                    if there.logged[0][0] < back + _MOVED_WITHIN_S
                )
                if not works_elsewhere:
                    why = f"no files for {spoken_duration(back - last)}, and then the serial {following.named.serial}"
                    rows.failures.append(FailureRow(name, unit.serial, last, confirmed=False, origin=ARCHIVE, note=why))
    if long := [f"{iso(a)[:16]} to {iso(b)[:16]}" for a, b in nobodys if b - a >= DAY]:
        notes.append(f"Gaps across the whole archive, which count against no station: {listing(long)}.")
    if doubts:
        notes.append(f"Headers that other files of the station contradict, and overrule: {listing(doubts)}.")
    return rows


def _logged(files: list[LoggedFile]) -> list[Interval]:
    joined: list[Interval] = []
    for start, end in union(run for file in files for run in file.runs):
        joined.append((joined.pop()[0] if joined and start - joined[-1][1] <= _SEAM_S else start, end))
    return joined


def _gaps_of_the_archive(stations: list[list[Interval]]) -> list[Interval]:
    """Return when two or more stations lack files, and they are most of those that have files before and after."""
    active, lacking = Counter[float](), Counter[float]()
    for runs in stations:
        for counter, spans in (active, [(runs[0][0], runs[-1][1])]), (lacking, _between(runs)):
            counter.update(start for start, _ in spans)
            counter.subtract(end for _, end in spans)
    gaps, stations_now, lacking_now = [], 0, 0
    for start, end in pairwise(sorted(active.keys() | lacking.keys())):
        stations_now, lacking_now = stations_now + active[start], lacking_now + lacking[start]
        if lacking_now >= max(2, _MOST_STATIONS * stations_now):
            gaps.append((start, end))
    # Where several stations stop together and all is silent, the next file may be a stray that says nothing of them.
    ends = sorted(runs[-1][1] for runs in stations)
    for start, end in _between(union(run for runs in stations for run in runs)):
        if bisect_right(ends, start) > bisect_right(ends, start - LONG_GAP_S) and _logging(stations, start) > 1:
            gaps.append((start, end))
    return union(gaps)


def _logging(stations: list[list[Interval]], moment: float) -> int:
    """Return how many stations have files from shortly before this moment."""
    return sum(bool(intersection([(moment - LONG_GAP_S, moment)], runs)) for runs in stations)


def _between(runs: list[Interval]) -> list[Interval]:
    return [(before[1], after[0]) for before, after in pairwise(runs)]


def _stays(station: str, files: list[LoggedFile], logged: list[Interval], doubts: list[str]) -> list[_Stay]:
    stays: list[_Stay] = []
    unit: LoggedFile | None = None
    for file in _witnesses(files):
        if unit is None or not _same_unit(unit, file):
            unit = file
            if len(stays) > 1 and _same_unit(stays[-2].named, file) and _is_back_at_once(stays[-2], file):
                stays.pop()
            else:
                stays.append(_Stay([]))
        unit = file if file.serial else unit
        stays[-1].files.append(file)
    edges = [-math.inf, *(stay.files[0].start for stay in stays[1:]), math.inf]
    for stay, span in zip(stays, pairwise(edges), strict=True):
        stay.logged = intersection(logged, [span])
    units = [stay.named for stay in stays]
    overruled: dict[str, list[LoggedFile]] = defaultdict(list)
    for file in sorted(files, key=lambda file: file.start):
        during = units[bisect_right(edges, file.start) - 1 : bisect_right(edges, file.end)]
        if file.serial and not any(_same_unit(unit, file) for unit in during):
            overruled[file.serial].append(file)
    for serial, own in overruled.items():
        more = f" and in {len(own) - 1:,} more files" if own[1:] else ""
        doubts.append(f"serial {serial} at {station} on {iso(own[0].start + 60)[:10]}{more}")
    return [stay for stay in stays if stay.logged]


def _witnesses(files: list[LoggedFile]) -> list[LoggedFile]:
    """Return the files in order, without those whose middle a file of better rank or a commoner serial covers."""
    kept: list[LoggedFile] = []
    commonness = Counter(file.serial for file in files)

    def standing(file: LoggedFile) -> tuple[tuple[float, ...], int, str]:
        return file.rank, -commonness[file.serial], file.serial or ""

    for _, equals in groupby(sorted(files, key=standing), key=standing):
        edges = [edge for span in union((file.start, file.end) for file in kept) for edge in span]
        kept += [file for file in equals if bisect_right(edges, (file.start + file.end) / 2) % 2 == 0]
    return sorted(kept, key=lambda file: file.start)


def _is_back_at_once(before: _Stay, back: LoggedFile) -> bool:
    """Whether another serial came and went too quickly to be a unit: some files were made with an old header."""
    return back.start - before.files[-1].end <= _STALE_HEADER_S


def _same_unit(first: LoggedFile, second: LoggedFile) -> bool:
    if first.serial and second.serial:
        return first.serial == second.serial or serial_key(first.serial) == serial_key(second.serial)
    return not (first.model and second.model) or is_one_model(first.model, second.model)


def _model(stay: _Stay) -> str | None:
    return next((each.model for each in reversed(stay.files) if each.model), None)


def _firmware(files: list[LoggedFile]) -> list[tuple[float, str]]:
    versions = groupby((file for file in files if file.firmware), key=lambda file: file.firmware or "")
    return [(next(same).start, version) for version, same in versions]
