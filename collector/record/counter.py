"""What does its counter prove? What two looks at an uptime counter prove about the time between them."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from collector.clock import DAY, HOUR
from collector.intervals import Interval, length

# 32-bit counters of hundredths (SNMP, 497 days) and thousandths of a second. A reset that lands
# where a wrap would is too unlikely to matter, so every counter is allowed both.
_WRAPS_S = (2**32 / 100, 2**32 / 1000)
_MAX_DELAY_S = 30.0
_CLOCK_DRIFT = 2e-4
_MINUTE = 60.0


class Count(NamedTuple):
    time: float
    uptime_s: float
    resolution_s: float | None = None  # as far as the counts before it showed
    step_s: float = 0.0  # by which it last moved on
    still_s: float = 0.0  # for how long it has stood since

    def is_overdue(self, time: float) -> bool:
        """Whether it should have moved on by then, going by its last step."""
        longest = 2 * max(self.step_s, self.resolution) + _MINUTE
        return self.step_s > 0 and self.still_s + time - self.time > longest

    @property
    def resolution(self) -> float:
        """The coarsest step in which the counter may be counting."""
        known = self.resolution_s or DAY
        if known == 1 or _is_multiple(self.uptime_s, known):
            return known
        return next((step for step in (HOUR, _MINUTE) if step < known and _is_multiple(self.uptime_s, step)), 1.0)


Counts = dict[str, Count]  # by source, since two sources may count different things


@dataclass(frozen=True, slots=True)
class Proof:
    counter: Literal["ran", "reset", "stalled", "coarse"]
    seconds: float  # of the gap, for which the unit provably worked
    unseen_s: float = 0.0  # for how long a coarse counter that ran may yet have stood still


def count_after(before: Count | None, time: float, uptime_s: float) -> Count:
    """Return a source's next count, with the resolution that its values have shown so far."""
    if before is None:
        return Count(time, uptime_s)
    step, elapsed = uptime_s - before.uptime_s, time - before.time
    # A counter that leaps ahead of the clock, onto a multiple of that leap, counts in such leaps.
    if elapsed + _MINUTE + 1 < step <= DAY and elapsed >= 1 and _is_multiple(uptime_s, step):
        return Count(time, uptime_s, step, step)
    if step == 0:
        return Count(time, uptime_s, before.resolution, before.step_s, before.still_s + elapsed)
    return Count(time, uptime_s, before.resolution, max(0.0, step))


def _is_multiple(value: float, step: float) -> bool:
    return (value + 0.001) % step < 0.002


def _resolution(before: Count, after: Count) -> float:
    return min(before.resolution, after.resolution)


def _doubt(before: Count, after: Count) -> float:
    """By how much a counter of hours or days may misstate the time that it lost."""
    return step if (step := _resolution(before, after)) > _MINUTE else 0.0


def _lost(before: Count, after: Count) -> float:
    return (after.time - before.time) - (after.uptime_s - before.uptime_s)


def _tolerance(before: Count, after: Count, gap: float) -> float:
    return _resolution(before, after) + min(_MAX_DELAY_S, 1 + gap / 4) + _CLOCK_DRIFT * gap


def kept_running(before: Count, after: Count, gap: float) -> bool:
    """Whether the counter advanced by as much as the clock did."""
    lost = _lost(before, after)
    tolerance = _tolerance(before, after, gap)
    if _resolution(before, after) <= _MINUTE and any(abs(lost - wrap) <= tolerance for wrap in _WRAPS_S):
        return True
    return abs(lost) <= tolerance and not _began_again(before, after, gap)


def _began_again(before: Count, after: Count, gap: float) -> bool:
    elapsed = after.time - before.time
    return after.uptime_s < before.uptime_s and after.uptime_s <= elapsed + _tolerance(before, after, gap)


def was_reset(before: Count, after: Count) -> bool:
    gap = after.time - before.time
    return _began_again(before, after, gap) and not kept_running(before, after, gap)


def stopped_only_in(before: Counts, after: Counts, spans: list[Interval], slack: float) -> bool:
    """Whether a counter was last reset in one of these spans, or stood still for no longer than they last."""
    for source in before.keys() & after.keys() if spans else ():
        old, new = before[source], after[source]
        # After a night's reset the counter may well stand higher than it did some days before.
        booted = new.time - new.uptime_s
        if any(start <= booted <= end + slack + new.resolution for start, end in spans):
            return True
        longest = length(spans) + slack * len(spans) + _doubt(old, new)
        if not was_reset(old, new) and 0 <= _lost(old, new) <= longest:
            return True
    return False


def prove(before: Counts, after: Counts, start: float, end: float) -> Proof | None:
    """Return the strongest proof that the counts before and after give about the gap, or None."""
    gap = end - start
    ran = [(old, new) for old in before.values() for new in after.values() if kept_running(old, new, gap)]
    running = [_resolution(*pair) for pair in ran]
    if running and min(running) <= _MINUTE:
        return Proof("ran", gap)
    pairs = [(before[source], after[source]) for source in after if source in before]
    proofs = [_partial(old, new, start, end) for old, new in pairs if not kept_running(old, new, gap)]
    # A coarse counter cannot gainsay a finer one, nor see into a gap that is shorter than its step.
    if running and not proofs and any(count.uptime_s for count in after.values()):
        # The part of a step that had passed before the gap is no part of the gap.
        unseen = min(_lost(old, new) + min(old.still_s, _resolution(old, new)) for old, new in ran)
        return Proof("ran", gap, unseen) if gap >= min(running) else Proof("coarse", 0.0)
    return max(proofs, key=lambda proof: proof.seconds, default=None)


def _partial(before: Count, after: Count, start: float, end: float) -> Proof:
    gap = end - start
    if was_reset(before, after):
        booted = after.time - after.uptime_s
        if before.time < booted < start - _tolerance(before, after, gap):
            return Proof("ran", gap)
        return Proof("reset", min(gap, max(0.0, end - booted)))
    # A cumulative counter stands still while the unit is off. One that leapt either way is another unit's.
    lost = _lost(before, after)
    return Proof("stalled", max(0.0, gap - lost - _doubt(before, after)) if lost >= 0 else 0.0)
