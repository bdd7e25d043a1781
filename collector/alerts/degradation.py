"""Whether a group's estimate has degraded: its first failure, or a lower bound that has fallen, fast or slowly."""

from dataclasses import dataclass, field
from typing import NamedTuple

from collector.clock import DAY

WINDOW_S = 90 * DAY
_SLOW_FALL = 2  # times degrade_by, however long it took
_CALIBRATED = "calibrated"


class Peak(NamedTuple):
    time: float
    lower: float


class Drop(NamedTuple):
    method: str
    best: float
    lower: float


@dataclass(slots=True)
class Trend:
    """One group's memory. Bounds are only ever compared within a method and under the same settings."""

    settings: str = ""
    peaks: dict[str, list[Peak]] = field(default_factory=dict)  # falling, so the first is the highest
    notified: dict[str, float] = field(default_factory=dict)
    before_first_failure: float | None = None
    first_failure_passed: bool = False
    level: int = 0  # how many times the present degradation has been announced
    drops: list[Drop] = field(default_factory=list)
    first_failure: bool = False
    bests: dict[str, float] = field(default_factory=dict)  # since the bound's fall was last announced

    @property
    def degraded(self) -> bool:
        return self.first_failure or bool(self.drops)

    def update(
        self,
        settings: str,
        lowers: dict[str, float],
        first_failure_at: float | None,
        degrade_by: float,
        now: float,
    ) -> None:
        if settings != self.settings:
            self.first_failure_passed = bool(self.settings) and first_failure_at is not None
            self.settings, self.peaks, self.notified, self.before_first_failure = settings, {}, {}, None
            self.bests = {}
        was_first_failure = self.first_failure
        self._weigh_first_failure(lowers.get(_CALIBRATED), first_failure_at, now)
        slow_fall = self._weigh_bounds(lowers, degrade_by, now)
        if not self.degraded:
            self.level, self.notified = 0, {}
            return
        further = any(d.lower <= self.notified.get(d.method, 0) * (1 - degrade_by) for d in self.drops)
        if not self.level or further or slow_fall or (self.first_failure and not was_first_failure):
            self.level += 1
            self.notified = dict(lowers)
            self.bests |= {drop.method: drop.lower for drop in self.drops}
        else:
            # From the best since the last notice, so that a drop after a partial recovery is news.
            self.notified = {method: max(lower, self.notified.get(method, 0)) for method, lower in lowers.items()}

    def _weigh_bounds(self, lowers: dict[str, float], degrade_by: float, now: float) -> bool:
        """Set `drops` from these bounds. Returns whether one has just completed a slow fall."""
        self.drops, slow_fall = [], False
        self.bests = {method: max(lower, self.bests.get(method, 0)) for method, lower in lowers.items()}
        for method, lower in lowers.items():
            peaks = [p for p in self.peaks.get(method, []) if p.lower > lower and now - p.time < WINDOW_S]
            best = self.bests[method]
            if lower <= best * (1 - _SLOW_FALL * degrade_by) and not (peaks and peaks[0].lower >= best):
                # The old best counts as today's, so this alert ends as any other does: by recovery, or in 90 days.
                peaks, slow_fall = [Peak(now, best)], True
            self.peaks[method] = [*peaks, Peak(now, lower)]
            if peaks and lower <= peaks[0].lower * (1 - degrade_by):
                self.drops.append(Drop(method, peaks[0].lower, lower))
        return slow_fall

    def _weigh_first_failure(self, calibrated: float | None, first_failure_at: float | None, now: float) -> None:
        if first_failure_at is None:
            self.before_first_failure, self.first_failure_passed = calibrated, False
        elif self.first_failure and calibrated and self.before_first_failure:
            self.first_failure_passed |= calibrated >= self.before_first_failure
        recent = first_failure_at is not None and now - first_failure_at < WINDOW_S
        self.first_failure = recent and not self.first_failure_passed
