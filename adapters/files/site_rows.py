"""From what the files say of each site to rows, with each site counted once."""

from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

from adapters.files.failure_notes import take_notes
from adapters.files.found import Asked, Found, LeftOut
from adapters.files.reasons import Meaning, meaning_of, speaks_of_breaking
from adapters.files.sites import Entry, Site, is_blank
from adapters.serials import real_serial
from adapters.settings import MAX_NAME
from collector.clock import DAY, iso
from collector.history.rows import DATE_SLACK_S, InstallationRow, site_key

_GPS_BEGAN = datetime(1980, 1, 7, tzinfo=UTC).timestamp()  # packages write the day before for "since ever"


def take_sites(found: Found, asked: Asked) -> None:
    """Add the rows of each site's best file. A log repeats the site's whole history, so that is the newest log."""
    by_id: dict[str, list[Site]] = defaultdict(list)
    for site in sorted(found.sites, key=lambda site: _rank(site, asked.now), reverse=True):
        by_id[site.station[:4] if len(site.station) == 9 else site.station].append(site)
    undated: dict[Path, Site] = {}
    repeats = []
    for namesakes in by_id.values():
        for station, (best, *others) in _told_apart(namesakes, found.notes):
            rows = _take(best, station, _dated(best, asked.now), found, asked)
            if position := next((each.position for each in (best, *others) if each.position), None):
                found.positions[site_key(station)] = position
            for other in others:
                repeats.append(f"{station} in {other.path}")
                found.doubtful += _notes_dropped(other, best)
                rows += _take(other, station, _beyond(other, best, rows, found, asked.now), found, asked)
            if _prepared(best, asked.now) is None and any(row.in_place for row in rows):
                undated[best.path] = best
    if repeats:
        found.notes.append(
            f"Older or second-hand lists of a site's receivers, which are not counted again: {len(repeats):,}, "
            f"such as {repeats[0]}."
        )
    if asked.until is None and found.sites:
        for site in undated.values():
            _note_undated(site, found, asked.now)
        dated = any(_prepared(site, asked.now) for site in found.sites)
        rule = "A receiver that a file shows as installed counts up to the day on which the file was prepared. "
        found.notes.append(f"{rule * dated}If the files were still true on a later date, give it with --until.")


def _notes_dropped(other: Site, best: Site) -> list[LeftOut]:
    """Return the failures that an older log tells of, where the newest has that receiver and no such word."""
    silent = {e.serial for e in best.entries} - {e.serial for e in best.entries if speaks_of_breaking(e.note)}
    told = (e for e in other.entries if e.serial in silent and e.note and meaning_of(e.note) is Meaning.FAILURE)
    return [LeftOut(each.origin, f"{each.note[:200]}, which {best.path} no longer says") for each in told]


def _note_undated(site: Site, found: Found, now: float) -> None:
    last = f"{iso(_known_until(site, now))[:10]}, the last date known from it"
    if is_blank(site.written):
        found.notes.append(f"{site.path} does not say when it was prepared, so it counts up to {last}.")
    else:
        found.leave_out(site.path, f"the time after {last}: `Date Prepared` {site.written[:40]!r} is no past day")


def _prepared(site: Site, now: float) -> float | None:
    return site.prepared if site.prepared is not None and site.prepared <= now + DAY else None


def _known_until(site: Site, now: float) -> float:
    return _prepared(site, now) or max((date for date in site.other_dates if date <= now), default=0.0)


def _rank(site: Site, now: float) -> tuple[bool, float, int]:
    return site.is_log, _known_until(site, now), len(site.entries)


def _told_apart(namesakes: list[Site], notes: list[str]) -> list[tuple[str, list[Site]]]:
    """Return a name and the files, best first, for each of the sites that share four characters."""
    places: list[list[Site]] = []
    for site in namesakes:
        same = next((files for files in places if not any(_differ(site, other) for other in files)), None)
        if same is None:
            places.append([site])
        else:
            same.append(site)
    names = [max((site.station for site in files), key=len) for files in places]
    if len({site_key(name) for name in names}) < len(names):
        domes = [next((site.domes for site in files if site.domes), None) for files in places]
        names = [f"{name[:4]} {number or name[4:]}" for name, number in zip(names, domes, strict=True)]
        notes.append(f"Different sites share an id, and count apart as {' and '.join(names)}.")
    return list(zip(names, places, strict=True))


def _differ(first: Site, second: Site) -> bool:
    if len(first.station) == len(second.station):
        if first.station != second.station:
            return True
    elif max(first.station, second.station, key=len)[4:6] != "00":  # four characters name the first monument
        return not _share_an_entry(first, second)
    # A number may have been corrected between two versions of one log.
    return bool(first.domes and second.domes and first.domes != second.domes) and not _share_an_entry(first, second)


def _share_an_entry(first: Site, second: Site) -> bool:
    ours, theirs = ({(e.model, e.serial, e.start // DAY) for e in site.entries if e.start} for site in (first, second))
    return not ours.isdisjoint(theirs)


def _beyond(other: Site, best: Site, rows: list[InstallationRow], found: Found, now: float) -> list[Entry]:
    """Return the entries of a lesser file that lie outside the years of the site's rows so far."""
    if other.is_log and rows and _share_an_entry(other, best):
        return []
    first = min((row.start for row in rows), default=now)
    last = max((min(row.end, _known_until(best, now)) if row.in_place else row.end for row in rows), default=0.0)
    entries = _dated(other, now)
    beyond = [e for e in entries if (e.start or 0) >= last or (e.end or now) <= first]
    if other.is_log and len(beyond) < len(entries):
        found.leave_out(other.path, f"{best.path} is newer, and lists other receivers at {best.station} in those years")
    return beyond


def _dated(site: Site, now: float) -> list[Entry]:
    """Return the entries in order of time, with blank dates taken from their neighbours, and any fault named."""
    starts = [entry.start for entry in site.entries if entry.start is not None]
    newest_first = 2 * sum(a > b for a, b in pairwise(starts)) >= len(starts)
    listed = site.entries[::-1] if newest_first else list(site.entries)
    for index, entry in enumerate(listed):
        if index and entry.start is None and not entry.fault:
            listed[index] = replace(entry, start=listed[index - 1].end)
        elif entry.start is not None and not _GPS_BEGAN < entry.start <= now + DAY:
            listed[index] = replace(entry, start=None, fault="its date of installation is a placeholder or a slip")
    # An entry without a date stays behind the one that it follows in the file.
    places, place = [], 0.0
    for entry in listed:
        places.append(place := entry.start or place)
    ordered = [entry for _, entry in sorted(zip(places, listed, strict=True), key=lambda pair: pair[0])]
    dated = []
    for entry, following in zip(ordered, [*ordered[1:], None], strict=True):
        start, end, fault = entry.start, entry.end, entry.fault
        if end is None or end > now + DAY:  # some write the year 2099 for "still there"
            end = following.start if following else None
        if fault or start is None:
            fault = fault or "it has no date of installation"
        elif end is None and following:
            fault = "neither it nor the next entry says when it was removed"
        elif end is not None and end <= start - DAY:  # less is a date without its time of day
            fault = "it was removed before it was installed"
        dated.append(replace(entry, end=end and max(start or 0, end), fault=fault))
    return dated


def _take(site: Site, station: str, entries: list[Entry], found: Found, asked: Asked) -> list[InstallationRow]:
    known_until = asked.until or _known_until(site, asked.now)
    rows: list[InstallationRow] = []
    for entry in entries:
        if entry.fault or entry.start is None:
            found.leave_out(entry.origin, f"the {entry.model[:40]}: {entry.fault}" if entry.model else str(entry.fault))
            continue
        model, serial = entry.model[:MAX_NAME] or None, real_serial(entry.serial[:MAX_NAME])
        end = entry.end or max(entry.start, known_until)
        row = InstallationRow(station, model, serial, None, entry.start, end, entry.end is None)
        if rows and _carries_on(rows[-1], row):
            row = replace(row, start=rows.pop().start)
        rows.append(row)
    found.rows.installations.extend(rows)
    take_notes(station, entries, found, in_a_log=True)
    return rows


def _carries_on(row: InstallationRow, following: InstallationRow) -> bool:
    """Whether two entries without a serial are one unit: most such are a change of firmware or antenna."""
    unnamed = row.serial is None and following.serial is None
    return unnamed and row.model == following.model and following.start - row.end <= DATE_SLACK_S
