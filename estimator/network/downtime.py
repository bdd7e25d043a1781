"""Simulated down time, as sorted intervals. All runs lie end to end on one axis, so each step is one array call."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimator.arrays import Floats
from estimator.life.dn import log_survival
from estimator.network.model import MONTH_HOURS, Link, Part

# Mean readiness depends only on a link's chance of being down at each moment. So its many short cuts are drawn as
# a few of at least this length, which costs far less.
_LINK_CUT_HOURS = 24.0


class Spans(NamedTuple):
    starts: Floats
    ends: Floats

    @property
    def hours(self) -> float:
        return float((self.ends - self.starts).sum())


NEVER = Spans(np.empty(0), np.empty(0))


def _real(starts: Floats, ends: Floats) -> Spans:
    lasting = starts < ends
    return Spans(starts[lasting], ends[lasting])


class Overlaps:
    """How many of several sets of spans cover each moment.

    With all starts and all ends sorted apart, j or more cover the time from start i+j−1 to end i.
    """

    def __init__(self, sets: Sequence[Spans]) -> None:
        self._starts = np.sort(np.concatenate([each.starts for each in sets]))
        self._ends = np.sort(np.concatenate([each.ends for each in sets]))

    def at_least(self, count: int) -> Spans:
        starts = self._starts[count - 1 :]
        starts, ends = _real(starts, self._ends[: len(starts)])
        if not len(starts):
            return NEVER
        apart = starts[1:] > ends[:-1]
        return Spans(starts[np.append(True, apart)], ends[np.append(apart, True)])


def outside(spans: Spans) -> Spans:
    return Spans(np.append(-math.inf, spans.ends), np.append(spans.starts, math.inf))


def both(first: Spans, second: Spans) -> Spans:
    few, many = sorted((first, second), key=lambda spans: len(spans.starts))
    low = np.searchsorted(many.ends, few.starts, side="right")
    met = np.maximum(np.searchsorted(many.starts, few.ends) - low, 0)
    own = np.repeat(np.arange(len(met)), met)
    other = np.arange(len(own)) + np.repeat(low - np.cumsum(met) + met, met)
    return _real(np.maximum(few.starts[own], many.starts[other]), np.minimum(few.ends[own], many.ends[other]))


def cuts_per_run(leaf: Part | Link, hours: float) -> float:
    """About how many times it goes down, or for a link how many months are drawn."""
    if isinstance(leaf, Link):
        return hours / MONTH_HOURS + 1
    if leaf.repair_hours is None:
        return 1.0
    pace = max(1.0, leaf.standby_pace or 0.0)
    return 1 + hours / (leaf.mttf_hours / pace + float(np.mean(leaf.repair_hours)))


class Runs:
    def __init__(self, count: int, hours: float, rng: np.random.Generator) -> None:
        self.count, self.hours, self._rng = count, hours, rng
        self._stride = 1.01 * hours  # the gap keeps one run's spans from joining the next one's
        self._origins = self._stride * np.arange(count, dtype=np.float64)

    def hours_in_each(self, spans: Spans) -> Floats:
        run = np.searchsorted(self._origins, spans.starts, side="right") - 1
        return np.bincount(run, spans.ends - spans.starts, self.count).astype(np.float64)

    def link(self, link: Link) -> Spans:
        months = math.ceil(self.hours / MONTH_HOURS)
        begins = MONTH_HOURS * np.arange(months)
        lengths = np.minimum(MONTH_HOURS, self.hours - begins)
        down = 1 - np.resize(link.monthly, months)
        share = np.maximum(down, _LINK_CUT_HOURS / MONTH_HOURS)
        run, month = np.nonzero(self._rng.random((self.count, months)) < down / share)
        # A cut that runs past the end of its month wraps round to the beginning, so that all moments are alike.
        start = self._rng.random(len(run))
        end = start + share[month]
        origin, length, wraps = self._origins[run] + begins[month], lengths[month], end > 1
        starts = np.append(origin + length * start, origin[wraps])
        ends = np.append(origin + length * np.minimum(end, 1), (origin + length * np.minimum(end - 1, start))[wraps])
        return Spans(np.sort(starts), np.sort(ends))

    def part(self, part: Part, called: Spans = NEVER) -> Spans:
        """A part on standby ages at full pace while it is `called` on."""
        failures, repairs = self._operating(part) if part.standby_pace is None else self._standing_by(part, called)
        origins = self._origins[:, None]
        return _real(origins + failures + part.grace_hours, origins + np.minimum(repairs, self.hours))

    def _operating(self, part: Part) -> tuple[Floats, Floats]:
        first = self._first_lives(part)[:, None]
        failures, repairs = [first], [first + self._repairs(part, first.shape)]
        shape = (self.count, math.ceil(cuts_per_run(part, self.hours)) + 2)
        while repairs[-1][:, -1].min() < self.hours:
            mending = self._repairs(part, shape)
            repairs.append(repairs[-1][:, -1:] + np.cumsum(self._lives(part, shape) + mending, axis=1))
            failures.append(repairs[-1] - mending)
        return np.hstack(failures), np.hstack(repairs)

    def _standing_by(self, part: Part, called: Spans) -> tuple[Floats, Floats]:
        edges = np.concatenate([[0], np.column_stack(called).ravel(), [self._stride * self.count]])
        paces = np.resize([part.standby_pace or 1e-6, 1.0], len(edges) - 1)  # the wear must rise to be inverted
        wear = np.append(0, np.cumsum(np.diff(edges) * paces))
        failures, repairs = [], []
        lives, mended = self._first_lives(part), np.zeros(self.count)
        while mended.min() < self.hours:
            worn_out = np.interp(self._origins + mended, edges, wear) + lives
            failures.append(np.maximum(mended, np.interp(worn_out, wear, edges) - self._origins))
            mended = failures[-1] + self._repairs(part, (self.count,))
            repairs.append(mended)
            lives = self._lives(part, (self.count,))
        return np.column_stack(failures), np.column_stack(repairs)

    def _lives(self, part: Part, shape: tuple[int, ...]) -> Floats:
        if part.cv is None:
            return self._rng.exponential(part.mttf_hours, shape)
        return self._rng.wald(part.mttf_hours, part.mttf_hours / part.cv**2, shape)

    def _first_lives(self, part: Part) -> Floats:
        if part.cv is None or not part.age_hours:
            return self._lives(part, (self.count,))
        left = np.append(0, np.geomspace(1e-5, 1e3, 400))
        hazard = -log_survival(part.age_hours / part.mttf_hours + left, part.cv)
        return np.asarray(part.mttf_hours * np.interp(hazard[0] + self._rng.exponential(1, self.count), hazard, left))

    def _repairs(self, part: Part, shape: tuple[int, ...]) -> Floats:
        if part.repair_hours is None:
            return np.full(shape, math.inf)
        if isinstance(part.repair_hours, tuple):
            return self._rng.choice(np.array(part.repair_hours, dtype=np.float64), shape)
        return self._rng.exponential(part.repair_hours, shape)
