"""Whether a group's estimate has degraded: its first failure, or a lower bound well under its recent best."""

from dataclasses import dataclass, field
from typing import NamedTuple

from collector.clock import DAY

WINDOW_S = 90 * DAY
HEADLINE = "calibrated"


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
        was_first_failure = self.first_failure
        self._weigh_first_failure(lowers.get(HEADLINE), first_failure_at, now)
        self.drops = []
        for method, lower in lowers.items():
            peaks = [p for p in self.peaks.get(method, []) if p.lower > lower and now - p.time < WINDOW_S]
            self.peaks[method] = [*peaks, Peak(now, lower)]
            if peaks and lower <= peaks[0].lower * (1 - degrade_by):
                self.drops.append(Drop(method, peaks[0].lower, lower))
        if not self.degraded:
            self.level, self.notified = 0, {}
            return
        further = any(d.lower <= self.notified.get(d.method, 0) * (1 - degrade_by) for d in self.drops)
        if not self.level or further or (self.first_failure and not was_first_failure):
            self.level += 1
            self.notified = dict(lowers)
        else:
            # From the best since the last notice, so that a drop after a partial recovery is news.
            self.notified = {method: max(lower, self.notified.get(method, 0)) for method, lower in lowers.items()}

    def _weigh_first_failure(self, headline: float | None, first_failure_at: float | None, now: float) -> None:
        if first_failure_at is None:
            self.before_first_failure, self.first_failure_passed = headline, False
        elif self.first_failure and headline and self.before_first_failure:
            self.first_failure_passed |= headline >= self.before_first_failure
        recent = first_failure_at is not None and now - first_failure_at < WINDOW_S
        self.first_failure = recent and not self.first_failure_passed
