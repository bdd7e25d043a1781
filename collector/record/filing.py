"""How an observation file moves one station's record.

Beside other sources a file is evidence about outages. Where there is no other, it is the sign of life itself.
"""

from collections.abc import Iterable
from dataclasses import replace
from statistics import median_low

from collector.intervals import Interval, union
from collector.reading import Reading
from collector.record import life, listing, units
from collector.record.archive import Archive, File
from collector.record.installation import is_one_serial
from collector.record.station import Station
from collector.record.timeline import Timeline

_PAUSE = 0.2  # of `down_after`: a few missing epochs do not end a run


def take_file(timeline: Timeline, station: Station, feed: str, file: File, now: float, looks_every: float) -> None:
    """Let a file of any age move the record. Taking it twice changes nothing."""
    state, down_after = station.state, station.plan.rules.down_after
    file = replace(file, runs=_joined(file.runs, _PAUSE * down_after, now))
    archive = state.archive = state.archive or Archive(feed, file.period[0], file.period, file.equipment)
    timeline.changes.stations[state.id] = state
    if newest := archive.add(file, now, looks_every, down_after):
        archive.feed = feed
    timeline.cover(station, file.runs, now)
    if not newest or station.retired:
        return
    current = archive.is_current(archive.end, now)
    if station.pause and current and station.has_only_files:
        listing.heard(station, now, timeline.changes)
    if station.has_only_files:
        unbroken = state.last_alive is not None and station.open_outage is None
        if (current or unbroken) and not life.is_called_broken(station, archive.end):
            _live_by(timeline, station, archive, file, now)
    elif current and station.installations and station.open_outage is None:
        if _shows_another_unit(station, archive, file):
            assert archive.identified
            timeline.swap(station, _reading(station, file), archive.identified[0], now)
        _name_unit(timeline, station, archive, file, now)


def take_over(timeline: Timeline, stations: Iterable[Station], file: File) -> None:
    """Stop expecting this site's files at a station that has had them, now that they go to another."""
    for station in stations if file.long_id else ():
        if (state := station.state).archive and state.archive.long_id == file.long_id:
            if station.has_only_files:
                state.last_alive = state.heard_at = None
            state.heard_by_path.pop(state.archive.feed, None)
            state.archive = None
            timeline.changes.stations[state.id] = state


def paces(stations: Iterable[Station], last_heard: dict[str, list[float]]) -> dict[str, float]:
    """Set when each station's files last came along each feed, and return how long a silence is on those feeds."""
    by_feed: dict[str, list[Archive]] = {}
    for station in stations:
        if (
            (archive := station.state.archive)
            and station.is_served_by(archive.feed)
            and station.state.heard_at
            and not station.pause
        ):
            by_feed.setdefault(archive.feed, []).append(archive)
    last_heard |= {feed: [each.heard_at for each in archives] for feed, archives in by_feed.items()}
    return {feed: median_low(each.patience_s for each in archives) for feed, archives in by_feed.items()}


def _joined(runs: list[Interval], pause: float, now: float) -> list[Interval]:
    return [(min(start, now), min(end - pause, now)) for start, end in union((a, b + pause) for a, b in runs)]


def _live_by(timeline: Timeline, station: Station, archive: Archive, file: File, now: float) -> None:
    state, swapped = station.state, _shows_another_unit(station, archive, file)
    for run in file.runs:
        if state.last_alive is None or run[1] > state.last_alive:
            timeline.log(station, _reading(station, file), run, swapped, now)
            state.heard_at = state.heard_by_path[archive.feed] = archive.heard_at
            swapped = False
    _name_unit(timeline, station, archive, file, now)


def _reading(station: Station, file: File) -> Reading:
    return Reading(station.id, model=file.equipment.model, serial=file.equipment.serial)


def _shows_another_unit(station: Station, archive: Archive, file: File) -> bool:
    """Whether headers have changed their story, at a station where nothing surer tells its units apart."""
    serial, served = file.equipment.serial, station.installations
    if serial is None or archive.identified is None or units.has_serial_source(station) or station.is_alias(serial):
        return False
    since, former = archive.identified
    if is_one_serial(serial, former) or not is_one_serial(former, served[-1].serial):
        return False
    # Files from two converters may disagree for years, and a unit does not come back without a stop.
    is_back = len(served) > 1 and is_one_serial(serial, served[-2].serial)
    stops = [o for o in (*station.outages[-1:], station.open_outage) if o and not o.evidence.swapped]
    return not is_back or any(o.end is None or o.end > since for o in stops)


def _name_unit(timeline: Timeline, station: Station, archive: Archive, file: File, now: float) -> None:
    if station.is_in_newest_file:
        timeline.name_unit(station, _reading(station, file), now)
    if (serial := file.equipment.serial) and is_one_serial(serial, station.installations[-1].serial):
        archive.identified = file.runs[0][0], serial
