"""When did it happen? A sender's stamp is a claim, which arrival times and the uptime counter can refute.

A late stamp is believed, as the start of a backlog, until one of these shows that the clock is wrong:

- the stamp is in the future, or ten years old;
- the counter kept pace with our clock and not with the stamps;
- the stamps stay equally late, where a backlog would catch up;
- the stamp stays the same while the values change;
- the stamps leap, though they had never caught up, or though no silence came between the messages.

The message is then dated by its arrival, and later stamps are corrected by as much, so they still order a backlog.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from collector.clock import YEAR
from collector.reading import Reading
from collector.record.counter import Count, kept_running, was_reset

TIME_RESOLUTION_S = 0.001
_ON_TIME_S = 300.0  # or `down_after`, if that is less
_JITTER_S = 2.0  # of stamps in whole seconds, on a good link
_RIGHT_S = 30.0
_WORTH_TELLING_S = 60.0
_ANCIENT_S = 10 * YEAR
_TOGETHER_S = 0.2  # messages that arrive closer than this waited in one queue
_STEADY_MESSAGES = 3

Witness = Literal["arrival", "stamps", "both", "reset", "neither"]


@dataclass(slots=True)
class Delay:
    """An unbroken run of late messages."""

    since: float  # the time given to the first
    lag: float
    steady_since: float  # by our clock: since when they have been late by `lag`
    kind: Literal["first", "doubtful", "catching_up", "proven"]  # first: the source has never been on time
    messages: int = 1  # since `steady_since`


class Stray(NamedTuple):
    """A message stamped before its source's newest: a late one, or the first after a step back."""

    reading: Reading
    time: float
    arrived: float


@dataclass(slots=True)
class SenderClock:
    stamp: float  # of the newest message
    time: float  # given to it
    arrived: float
    offset: float = 0.0  # added to each stamp
    ticks: bool = False  # the stamp has changed since the offset was set
    count_lag: float = 0.0  # how late the last count arrived
    delay: Delay | None = None
    stray: Stray | None = None
    wrong_at: float | None = None  # when it was last seen to be wrong
    wrong_by: float = 0.0  # ahead is positive

    def shift(self, seconds: float) -> None:
        """Allow for a step of our own clock."""
        self.arrived += seconds
        self.count_lag += seconds
        self.wrong_at = self.wrong_at and self.wrong_at + seconds
        self.delay = self.stray = None


class Misdated(NamedTuple):
    """The messages that were given times from `start` to `end` happened `seconds` later."""

    start: float
    end: float
    seconds: float


class Dated(NamedTuple):
    time: float
    misdated: Misdated | None = None
    missed: Stray | None = None  # taken for a late message, though it was new when it arrived
    in_doubt: bool = False  # the next message will tell whether this one was new


def first_clock(reading: Reading, stamp: float, now: float, down_after: float) -> SenderClock:
    """Return the clock of a source whose first message this is. Its `time` is the message's."""
    clock = SenderClock(stamp, stamp, now)
    if _is_impossible(stamp, now, down_after):
        clock.time = now
        _correct(clock, stamp, now, down_after)
    elif now - stamp > _slack(down_after):
        clock.delay = Delay(stamp, now - stamp, now, "first")
    _accept(clock, reading, stamp, clock.time, now)
    return clock


def date(
    clock: SenderClock,
    reading: Reading,
    stamp: float,
    count: Count | None,
    now: float,
    down_after: float,
    *,
    differs: bool = False,
) -> Dated:
    """Return when a message happened, and bring its sender's clock up to date.

    `count` is the source's last, and `differs` says whether a measure has another value than in its last message.
    """
    if clock.offset and stamp != clock.stamp and _was_set(clock, stamp, now, down_after):
        clock.offset = 0.0
    time, slack = stamp + clock.offset, _slack(down_after)
    lag = now - time
    as_usual = clock.delay is None and abs(lag) <= slack and abs(lag - (clock.arrived - clock.time)) <= _JITTER_S
    witness = None if as_usual and stamp > clock.stamp else _witness(clock, reading, count, time, now)
    if stamp == clock.stamp:
        placeholder = not clock.ticks and _is_impossible(stamp, now, down_after)
        if not (placeholder or witness == "arrival" or (differs and _is_stuck(clock, now, slack))):
            if reading.uptime_s is not None and now - clock.arrived <= _JITTER_S:
                clock.count_lag = now - clock.time  # a further part of the same message
            elif clock.delay and now - clock.arrived > _JITTER_S:
                clock.delay.kind = "proven"  # a repeat, as on a page that lists a silent station's last message
            return Dated(clock.time)
        refuted = clock.delay is not None and clock.delay.kind != "catching_up"
        return _by_arrival(clock, reading, stamp, now, down_after, refuted=refuted)
    if _is_impossible(time, now, down_after):
        refuted = witness == "arrival" or _was_no_backlog(clock, witness, now, down_after)
        return _by_arrival(clock, reading, stamp, now, down_after, refuted=refuted)
    if time <= clock.time and (stamp < clock.stamp or lag > slack):
        return _date_stray(clock, reading, stamp, witness, now, down_after)
    if _has_stepped(clock, witness, time, now, down_after) or _stays_late(clock, witness, time, now, down_after):
        return _by_arrival(clock, reading, stamp, now, down_after, refuted=True)
    clock.ticks = True
    return Dated(_accept(clock, reading, stamp, max(time, clock.time + TIME_RESOLUTION_S), now))


def date_of_will(clock: SenderClock | None, stamp: float, now: float, down_after: float) -> float:
    """Return the time of word that a station is offline. It may be stamped long before, so it tests no clock."""
    time = stamp + (clock.offset if clock else 0.0)
    return now if _is_impossible(time, now, down_after) else time


def _slack(down_after: float) -> float:
    return max(_JITTER_S, min(down_after, _ON_TIME_S))


def _is_impossible(time: float, now: float, down_after: float) -> bool:
    return not -_slack(down_after) <= now - time <= _ANCIENT_S


def _is_stuck(clock: SenderClock, now: float, slack: float) -> bool:
    """Whether new values under the old stamp show a clock that stands, and not one that counts in whole minutes."""
    known_to_stand = clock.offset != 0 and not clock.ticks
    return now - clock.arrived > _JITTER_S and (known_to_stand or now - clock.time > slack / 2)


def _is_right(stamp: float, now: float, down_after: float) -> bool:
    return abs(now - stamp) <= min(_RIGHT_S, _slack(down_after))


def _was_set(clock: SenderClock, stamp: float, now: float, down_after: float) -> bool:
    """Whether a clock that was wrong can be believed again."""
    if 0 < stamp - clock.stamp <= down_after:
        return False  # a backlog from a fast clock passes through the present
    far_out = abs(clock.offset) > YEAR and abs(stamp - clock.stamp) > abs(clock.offset) / 2
    return _is_right(stamp, now, down_after) or (far_out and not _is_impossible(stamp, now, down_after))


def _witness(clock: SenderClock, reading: Reading, before: Count | None, time: float, now: float) -> Witness | None:
    """Return what the counter kept pace with, or None without two counts."""
    if before is None or reading.uptime_s is None:
        return None
    stamped = Count(time, reading.uptime_s, before.resolution_s)
    arrived_before, arrived = before._replace(time=before.time + clock.count_lag), stamped._replace(time=now)
    gap = max(0.0, now - arrived_before.time)
    # In a late message from the same run, the counter is as far behind as the stamp.
    earlier, later = sorted((before, stamped), key=lambda count: count.time)
    by_stamps = kept_running(earlier, later, gap)
    if kept_running(arrived_before, arrived, gap):
        return "both" if by_stamps else "arrival"
    return "stamps" if by_stamps else "reset" if was_reset(arrived_before, arrived) else "neither"


def _keeps_pace(lag: float, earlier_lag: float, span: float) -> bool:
    """Whether two messages that arrived `span` apart are equally late."""
    return abs(lag - earlier_lag) <= max(0.75 * _JITTER_S, min(span / 10, 2 * _RIGHT_S))


def _has_stepped(clock: SenderClock, witness: Witness | None, time: float, now: float, down_after: float) -> bool:
    """Whether the stamps moved on by another amount than the time that really passed."""
    delay, waited = clock.delay, now - clock.arrived
    if delay is None:
        return witness == "arrival" or (waited <= down_after < time - clock.time and now - time <= _slack(down_after))
    if not _was_no_backlog(clock, witness, now, down_after):
        return False
    on_time, leapt = now - time <= _slack(down_after), delay.lag - (now - time) > down_after
    if witness == "arrival":
        return waited > _TOGETHER_S or on_time
    # A backlog that drains slowly leaps too, but not while it is as late as ever.
    return leapt and (on_time or waited > down_after or _has_kept_pace(clock, delay))


def _was_no_backlog(clock: SenderClock, witness: Witness | None, now: float, down_after: float) -> bool:
    """Whether the late messages before this one were on time after all, should its stamp not follow from theirs."""
    delay, waited = clock.delay, now - clock.arrived
    if delay is None or delay.kind in ("catching_up", "proven") or witness == "stamps":
        return False
    if witness == "arrival" or (waited > _TOGETHER_S and _has_kept_pace(clock, delay)):
        return True
    # One late message after a silence is common: it was on its way when the link broke.
    no_counter = witness in (None, "both")  # a coarse one keeps pace with anything
    return delay.kind == "first" and waited > (_TOGETHER_S if no_counter else down_after)


def _has_kept_pace(clock: SenderClock, delay: Delay) -> bool:
    return clock.arrived - delay.steady_since >= _JITTER_S


def _stays_late(clock: SenderClock, witness: Witness | None, time: float, now: float, down_after: float) -> bool:
    """Follow the delay with this message, and return whether it has been the same for over `down_after`."""
    delay, lag = clock.delay, now - time
    if lag <= _slack(down_after):
        clock.delay = None
    elif delay is None:
        clock.delay = Delay(time, lag, now, "proven" if witness == "stamps" else "doubtful")
    elif _keeps_pace(lag, delay.lag, now - delay.steady_since):
        delay.messages += 1
        return delay.kind != "proven" and delay.messages >= _STEADY_MESSAGES and now - delay.steady_since > down_after
    else:
        if lag < delay.lag and delay.kind != "proven":
            delay.kind = "catching_up"
        delay.lag, delay.steady_since, delay.messages = lag, now, 1
    return False


def _date_stray(
    clock: SenderClock, reading: Reading, stamp: float, witness: Witness | None, now: float, down_after: float
) -> Dated:
    """Date a message that is stamped before the newest: as late, unless it shows a step back."""
    stray, time = clock.stray, stamp + clock.offset
    # Among many old counts, one will fit by chance.
    first_count = stray is None or stray.reading.uptime_s is None
    refuted = _was_no_backlog(clock, witness, now, down_after)
    if witness in ("arrival", "reset") and first_count and now > clock.arrived:
        return _by_arrival(clock, reading, stamp, now, down_after, refuted=refuted)
    if stray is None or not _keeps_pace(now - time, stray.arrived - stray.time, now - stray.arrived):
        clock.stray = Stray(reading, time, now)
    elif time > stray.time and now - stray.arrived >= min(_JITTER_S, down_after / 2) and witness != "stamps":
        return _by_arrival(clock, reading, stamp, now, down_after, refuted=refuted)._replace(missed=stray)
    return Dated(time, in_doubt=stray is None and witness != "stamps")


def _by_arrival(
    clock: SenderClock, reading: Reading, stamp: float, now: float, down_after: float, *, refuted: bool = False
) -> Dated:
    """Date a message by its arrival. If `refuted`, the late messages before it were on time too."""
    misdated = None
    if refuted and clock.delay:
        misdated = Misdated(clock.delay.since, clock.time, clock.arrived - clock.time)
    elif clock.delay is None and abs(clock.arrived - clock.time) > _JITTER_S:
        # It was believed though a little off, or our own clock has stepped. Neither is silence.
        misdated = Misdated(clock.time, clock.time, clock.arrived - clock.time)
    if misdated:
        _note_error(clock, clock.stamp - clock.arrived, now)
        clock.time = clock.arrived
        clock.count_lag = 0.0
    clock.delay = None
    _correct(clock, stamp, now, down_after)
    return Dated(_accept(clock, reading, stamp, max(now, clock.time + TIME_RESOLUTION_S), now), misdated)


def _correct(clock: SenderClock, stamp: float, now: float, down_after: float) -> None:
    clock.offset, clock.ticks = 0.0 if _is_right(stamp, now, down_after) else now - stamp, False


def _accept(clock: SenderClock, reading: Reading, stamp: float, time: float, now: float) -> float:
    clock.stamp, clock.time, clock.arrived, clock.stray = stamp, time, now, None
    if reading.uptime_s is not None:
        clock.count_lag = now - time
    if clock.offset:
        _note_error(clock, -clock.offset, now)
    return time


def _note_error(clock: SenderClock, ahead: float, now: float) -> None:
    if abs(ahead) > _WORTH_TELLING_S:
        clock.wrong_at, clock.wrong_by = now, ahead
