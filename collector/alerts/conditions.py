"""The alerts that follow from the record itself, with their wording."""

from collections.abc import Iterator
from shlex import quote

from collector.alerts.book import AlertBook, Condition, Hold
from collector.clock import spoken_duration, spoken_time
from collector.intervals import length
from collector.reading import POLLED
from collector.record.outage import Cause, Outage
from collector.record.problems import Problem, Problems
from collector.record.record import Record
from collector.record.stamps import SenderClock
from collector.record.station import Station

NAMES = ("StationDown", "ReceiverFailed", "LimitExceeded", "SourceProblem", "CollectorBlind")

# name, unit, how far back inside its limit a value must come, and what to do
QUANTITIES = {
    "voltage_v": ("voltage", " V", 0.3, "Check the power supply, the battery and the charger."),
    "temperature_c": ("temperature", " °C", 2.0, "Check the enclosure's ventilation or heating."),
    "storage_free_pct": ("free storage", "%", 2.0, "Download or delete logged files."),
    "satellites": ("satellite count", "", 2.0, "Check the antenna, its cable and its view of the sky."),
}

_CLOCK_QUIET = 3  # times down_after without a wrong stamp, after which that problem is over

Findings = Iterator[Condition | Hold]


def new_failures(record: Record) -> Findings:
    """Yield ReceiverFailed for each failure found since the last call, even one that is already over."""
    found, record.timeline.found_failures = record.timeline.found_failures, []
    for outage in found:
        if outage.cause is Cause.FAILURE:
            yield _receiver_failed(record.stations[outage.station], outage)


def findings(record: Record, problems: Problems, book: AlertBook, now: float) -> Findings:
    yield from new_failures(record)
    over_limits = {alert.condition.about["station"] for alert in book.firing if alert.condition.name == "LimitExceeded"}
    for station in record.stations.values():
        if station.state.clocks or station.state.rivalry:
            yield from _doubted_senders(station, now)
        if station.id not in over_limits and _is_untroubled(station):
            continue
        if not station.watched:
            continue
        if station.open_outage and station.open_outage.cause is Cause.FAILURE:
            yield _receiver_failed(station, station.open_outage)
        yield from _station_down(record, station, now)
        yield from _limits(station, book, now)
    yield from map(_shared_serial, record.timeline.whereabouts.doubled())
    for problem in problems.open:
        yield from _source_problem(record, problem)
    yield from _blindness(record, now)


def _is_untroubled(station: Station) -> bool:
    """Whether the station is heard and within its limits, so that no alert about it need be weighed."""
    if station.open_outage or station.state.last_alive is None:
        return False
    for quantity, (low, high) in station.limits.items():
        for known in station.state.latest.values():
            if (value := getattr(known.reading, quantity)) is not None and not low <= value <= high:
                return False
    return True


def _receiver_failed(station: Station, outage: Outage) -> Condition:
    if outage.confirmed:
        verdict, advice = "has failed", "Arrange a repair or a spare."
    else:
        verdict = "may have failed"
        advice = (
            "It counts as a failure until the receiver or you say otherwise. Rule out the link and the power "
            f"before sending a spare, then run `refwatch outages confirm {outage.id}` or `reclassify`."
        )
    reason = outage.reason if outage.operator_cause is None else "an operator says so"
    return Condition(
        "ReceiverFailed",
        {"station": station.id},
        "critical",
        f"The receiver at {station.id} {verdict}",
        f"Out of service since {spoken_time(outage.start)}: {reason}. {advice}",
        {"group": station.group},
    )


def _station_down(record: Record, station: Station, now: float) -> Findings:
    outage, state = station.open_outage, station.state
    if outage:
        paths, watched = outage.evidence.paths, min(outage.evidence.watched_s, now - outage.silent_since)
        text = f"No sign of life since {spoken_time(outage.start)}. " + (
            "Its voltage was low or it was on battery: check the power first."
            if outage.evidence.low_power
            else "Check the link and the power; silence alone does not show that the receiver has failed."
        )
    elif state.last_alive is None:
        paths = station.paths
        watched = now - state.known_since - length(record.blindness.during(paths, state.known_since, now))
        text = "It has never given a reading. Check its address with `refwatch probe`, or the feed that speaks for it."
    else:
        return
    down_after = station.rules.down_after
    doubtful = watched <= 2 * down_after and bool(record.doubtful_paths.intersection(paths))
    hidden = record.blindness.hides(paths, outage.silent_since if outage else None)
    excused = doubtful or hidden or station.in_maintenance(now)
    if watched <= down_after or excused or (outage and outage.confirmed):
        yield Hold("StationDown", {"station": station.id})
    else:
        summary = f"{station.id} is silent"
        yield Condition("StationDown", {"station": station.id}, "warning", summary, text, {"group": station.group})


def _limits(station: Station, book: AlertBook, now: float) -> Findings:
    reading = station.reading
    for quantity, (low, high) in station.limits.items():
        about = {"station": station.id, "quantity": quantity}
        name, unit, hysteresis, advice = QUANTITIES[quantity]
        value = getattr(reading, quantity, None)
        if value is None or station.in_maintenance(now):
            yield Hold("LimitExceeded", about)
        elif not low <= value <= high:
            side, limit = ("below", low) if value < low else ("above", high)
            yield Condition(
                "LimitExceeded",
                about,
                "warning",
                f"{station.id}: {name} is {value:g}{unit}, {side} its limit of {limit:g}{unit}",
                advice,
                {"group": station.group},
            )
        else:
            margin = min(hysteresis, (high - low) / 4)
            # Full storage and a full sky are no trouble, whatever upper limit had to be written down.
            near_top = value > high - margin and quantity in ("voltage_v", "temperature_c")
            if (value < low + margin or near_top) and book.is_firing("LimitExceeded", about):
                yield Hold("LimitExceeded", about)


def _source_problem(record: Record, problem: Problem) -> Findings:
    about = {"source": problem.source} | ({"station": problem.station} if problem.station else {})
    station = record.station_named(problem.station or "")
    if problem.kind == "unreachable":
        # Only another source can show that it is this one at fault, and not the station.
        heard = station.state.heard_at if station else None
        back = (station.outages[-1].end or 0) if station and station.outages else 0
        alarming = heard is not None and heard - max(problem.since, back) > record.plan.rules.down_after
        advice = "Another source shows the station alive. Check this one's address and port."
    elif problem.kind == "refused":
        alarming, advice = True, "Check the user name, the password and the account's rights."
    elif problem.kind == "unreadable":
        alarming, advice = problem.count > 1, "Run `refwatch probe` on it to see what it sends."
    else:
        alarming, advice = (
            True,
            "Those messages are skipped and the rest are kept. Correct the sender or `fields`.",
        )
    if not alarming:
        yield Hold("SourceProblem", about)
        return
    subject = f"{problem.source} at {problem.station}" if problem.station else f"the feed {problem.source}"
    yield Condition(
        "SourceProblem",
        about,
        "warning",
        f"Cannot read {subject}",
        f"Since {spoken_time(problem.since)}: {problem.cause}. {advice} This is not a receiver failure.",
        {"group": station.group} if station else {},
    )


def _doubted_senders(station: Station, now: float) -> Findings:
    """Yield a SourceProblem for each wrong clock at the station, and for serials that alternate there."""

    def problem(source: str, kind: str, summary: str, text: str) -> Condition:
        about = {"source": source, "station": station.id, "problem": kind}
        text += " This is not a receiver failure."
        return Condition("SourceProblem", about, "warning", summary, text, {"group": station.group})

    for source, clock in station.state.clocks.items():
        if clock.wrong_at is not None and _is_still_wrong(station, clock):
            error = f"{spoken_duration(abs(clock.wrong_by))} {'ahead' if clock.wrong_by > 0 else 'behind'}"
            text = (
                f"Its time stamps were {error} at {spoken_time(clock.wrong_at)}, so its readings are dated by their "
                "arrival. Check the sender's clock, and that its stamps are in UTC or name their time zone."
            )
            yield problem(source, "clock", f"The clock of {source} at {station.id} is wrong", text)
    if (rivalry := station.state.rivalry) and station.watched and now - rivalry.since <= station.rules.failure_after:
        text = (
            f"The serial numbers {' and '.join(rivalry.serials)} alternate, and only "
            f"{station.installations[-1].serial} is on record meanwhile. Give each receiver a station id of its own."
        )
        yield problem(rivalry.source, "serials", f"Several receivers report as {station.id}", text)


def _shared_serial(stations: list[Station]) -> Condition:
    first, second, *others = stations
    names = f"{first.id}, {second.id} and {len(others)} more" if others else f"{first.id} and {second.id}"
    text = (
        f"They all have the serial {first.registered_unit[1]}, so the estimates count one receiver's hours. If these "
        f"are different receivers, give each its own with `refwatch units edit {quote(second.id)} --serial SERIAL`; if "
        "they are one station, merge them with `refwatch stations rename`. This is not a receiver failure."
    )
    about = {"source": "serial", "station": first.id, "problem": "shared_serial"}
    return Condition(
        "SourceProblem", about, "warning", f"One serial is at {names} at once", text, {"group": first.group}
    )


def _is_still_wrong(station: Station, clock: SenderClock) -> bool:
    """Only later messages show that a clock is right again, so the station's silence does not end the problem."""
    heard_right_for = clock.arrived - (clock.wrong_at or 0.0)
    in_use = station.watched and (station.state.heard_at or 0.0) - clock.arrived <= station.rules.failure_after
    return in_use and heard_right_for <= _CLOCK_QUIET * station.rules.down_after


def _blindness(record: Record, now: float) -> Findings:
    for period in record.blindness.current:
        about = {"source": period.path}
        if now - period.start <= record.plan.rules.down_after:
            yield Hold("CollectorBlind", about)
            continue
        subject = "its polled stations" if period.path == POLLED else f"the stations behind {period.path}"
        yield Condition(
            "CollectorBlind",
            about,
            "critical",
            f"refwatch cannot see {subject}",
            f"For {spoken_duration(now - period.start)}: {period.reason}. Check this host's network and the "
            "feed or broker. The silence of these stations does not count towards a failure meanwhile.",
        )
