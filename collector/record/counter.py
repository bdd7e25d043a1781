"""What two looks at an uptime counter prove about the time between them."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

# 32-bit counters of hundredths (SNMP, 497 days) and thousandths of a second. A reset that lands
# where a wrap would is too unlikely to matter, so every counter is allowed both.
_WRAPS_S = (2**32 / 100, 2**32 / 1000)
_MAX_DELAY_S = 30.0
_CLOCK_DRIFT = 2e-4


class Count(NamedTuple):
    time: float
    uptime_s: float


Counts = dict[str, Count]  # by source, since two sources may count different things


@dataclass(frozen=True, slots=True)
class Proof:
    counter: Literal["ran", "reset", "stalled"]
    seconds: float  # of the gap, for which the unit provably worked


def _tolerance(before: Count, after: Count, gap: float) -> float:
    in_minutes = before.uptime_s % 60 == 0 and after.uptime_s % 60 == 0
    return (60 if in_minutes else 1) + min(_MAX_DELAY_S, 1 + gap / 4) + _CLOCK_DRIFT * gap


def kept_running(before: Count, after: Count, gap: float) -> bool:
    """Whether the counter advanced by as much as the clock did."""
    lost = (after.time - before.time) - (after.uptime_s - before.uptime_s)
    tolerance = _tolerance(before, after, gap)
    if any(abs(lost - wrap) <= tolerance for wrap in _WRAPS_S):
        return True
    return abs(lost) <= tolerance and not _began_again(before, after, gap)


def _began_again(before: Count, after: Count, gap: float) -> bool:
    elapsed = after.time - before.time
    return after.uptime_s < before.uptime_s and after.uptime_s <= elapsed + _tolerance(before, after, gap)


def was_reset(before: Count, after: Count) -> bool:
    gap = after.time - before.time
    return _began_again(before, after, gap) and not kept_running(before, after, gap)


def prove(before: Counts, after: Counts, start: float, end: float) -> Proof | None:
    """Return the strongest proof that the counts before and after give about the gap, or None."""
    gap = end - start
    if any(kept_running(old, new, gap) for old in before.values() for new in after.values()):
        return Proof("ran", gap)
    proofs = [_partial(before[source], after[source], start, end) for source in after if source in before]
    return max(proofs, key=lambda proof: proof.seconds, default=None)


def _partial(before: Count, after: Count, start: float, end: float) -> Proof:
    gap = end - start
    if was_reset(before, after):
        booted = after.time - after.uptime_s
        if before.time < booted < start - _tolerance(before, after, gap):
            return Proof("ran", gap)
        return Proof("reset", min(gap, max(0.0, end - booted)))
    # A cumulative counter stands still while the unit is off. One that leapt either way is another unit's.
    lost = (after.time - before.time) - (after.uptime_s - before.uptime_s)
    return Proof("stalled", max(0.0, gap - lost) if lost >= 0 else 0.0)
