"""Gives each message its time in the record, and moves what a wrong clock had put in the wrong place."""

from collector.reading import Reading
from collector.record import latest, stamps
from collector.record.changes import Changes, Moved
from collector.record.counter import Counts
from collector.record.installation import Stint
from collector.record.outage import Outage
from collector.record.stamps import TIME_RESOLUTION_S, Dated, Misdated, SenderClock
from collector.record.station import Station


def date(station: Station, source: str, reading: Reading, now: float) -> Dated:
    """Return when this message happened."""
    state, stamp = station.state, reading.time
    known, clock = state.latest.get(source), state.clocks.get(source)
    if stamp is None:
        if clock and reading.uptime_s is not None:
            clock.count_lag = 0.0
        # Two readings that arrive together are still two readings.
        return Dated(max(now, known.time + TIME_RESOLUTION_S) if known and known.reading.time is None else now)
    down_after = station.rules.down_after
    if reading.status == "offline":
        return Dated(stamps.date_of_will(clock, stamp, now, down_after))
    if clock is None:
        if known is None or known.reading.status == "offline":
            clock = state.clocks[source] = stamps.first_clock(reading, stamp, now, down_after)
            return Dated(clock.time)
        clock = state.clocks[source] = SenderClock(known.time - TIME_RESOLUTION_S, known.time, known.time)
        if known.reading.time is not None:
            clock.stamp = known.time
    differs = stamp == clock.stamp and known is not None and latest.differs(known, reading)
    return stamps.date(clock, reading, stamp, state.counts.get(source), now, down_after, differs=differs)


def move(station: Station, source: str, misdated: Misdated, changes: Changes) -> list[Outage]:
    """Move all that rests on these messages to when they happened. Return the outages to judge again."""
    state, (start, end, seconds) = station.state, misdated
    changes.moved.append(Moved(station.id, source, misdated))
    _move_count(state.counts, source, misdated)
    if (known := state.latest.get(source)) and start <= known.time <= end:
        state.latest[source] = known.shifted(seconds)
    if (sighting := state.serials.get(source)) and start <= sighting.time <= end:
        state.serials[source] = sighting._replace(time=sighting.time + seconds)
    if source in state.failure_reports and start <= state.failure_reports[source] <= end:
        state.failure_reports[source] += seconds
    if state.last_alive is None or not start <= state.last_alive <= end:
        return []  # another source has been keeping the station's time
    state.last_alive += seconds
    for installation in station.installations:
        if installation.first_seen >= start and seconds > 0:
            installation.first_seen += seconds
            changes.installations[station.id, installation.number] = installation
    _move_stints(station, misdated, changes)
    outages = [each for each in (*station.outages, station.open_outage) if each and (each.end or start) >= start]
    for outage in outages:
        if outage.start >= start:
            outage.start += seconds
        if outage.end is not None:
            outage.end = max(outage.start, outage.end + seconds)
        _move_count(outage.evidence.counts_before, source, misdated)
        _move_count(outage.evidence.counts_after, source, misdated)
    # While the gap looked too short to matter, a counter that came in a later message was not kept with it.
    last, count = station.outages[-1] if station.outages else None, state.counts.get(source)
    if last and last in outages and count and count.time >= (last.end or end):
        last.evidence.counts_after.setdefault(source, count)
    return outages


def _move_count(counts: Counts, source: str, misdated: Misdated) -> None:
    if (count := counts.get(source)) and misdated.start <= count.time <= misdated.end:
        counts[source] = count._replace(time=count.time + misdated.seconds)


def _move_stints(station: Station, misdated: Misdated, changes: Changes) -> None:
    for stint in [each for each in station.stints if each.end > misdated.start]:
        changes.stints[stint.station, stint.number] = stint
        if stint.start < misdated.start:
            # The step itself is no service, so the stint is cut there.
            station.state.stint_count += 1
            rest = Stint(stint.station, station.state.stint_count, stint.installation, misdated.start, stint.end)
            stint.end, stint = misdated.start, rest
            station.stints.append(rest)
            changes.stints[rest.station, rest.number] = rest
        stint.start += misdated.seconds
        stint.end += misdated.seconds
