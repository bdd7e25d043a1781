"""Does it show life? A sign of life is something that only a working receiver causes."""

from collector.reading import Reading
from collector.record import latest
from collector.record.station import Station, StationState


def has_given_reading(state: StationState, source: str) -> bool:
    """Whether this source is known to be the receiver. Until then, whatever answers may be some other server."""
    latest = state.latest.get(source)
    return latest is not None and latest.reading.status != "offline"


def answer_shows_life(station: Station, source: str) -> bool:
    """Whether a refused login or an unreadable reply from this source is a sign of life."""
    reported = station.open_outage is not None and station.open_outage.evidence.reported
    return has_given_reading(station.state, source) and not reported and source not in station.state.lost_by


def note_relay(state: StationState, source: str, reading: Reading) -> None:
    """Keep which sources last said that they have lost the station, since what they garble is no word of it."""
    if (reading.status == "offline") != (source in state.lost_by):
        state.lost_by = sorted({source}.symmetric_difference(state.lost_by))


def is_replayed(station: Station, source: str, reading: Reading, time: float) -> bool:
    """Whether a relay is repeating the last values: all are the same, and a counter that used to run is overdue."""
    count, known = station.state.counts.get(source), station.state.latest.get(source)
    if count is None or known is None or reading.uptime_s != count.uptime_s or reading.status == "failed":
        return False
    return count.is_overdue(time) and not latest.differs(known, reading)


def is_called_broken(station: Station, time: float) -> bool:
    """Whether a source still reports a failure, which outweighs the others: a broken receiver may serve web pages."""
    reports = station.state.failure_reports
    return bool(reports) and time - max(reports.values()) <= station.rules.failure_after


def is_degraded(station: Station) -> bool:
    """Whether a source that is still heard says so, or answers and cannot be read."""
    state = station.state
    since = (state.last_alive or 0.0) - station.rules.down_after
    return any(time >= since for time in state.unread.values()) or station.status == "degraded"


def forget_mere_answers(station: Station) -> None:
    """Put a station back to waiting if format 1 took answers for life there, though it never gave a reading."""
    state = station.state
    heard = state.archive or any(has_given_reading(state, source) for source in state.latest)
    if station.open_outage is None and not heard:
        state.last_alive = state.heard_at = None
        state.heard_by_path = {}
