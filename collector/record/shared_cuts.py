"""Cuts that several stations shared, and the silences that they explain.

Broken receivers at three sites are not mended within the same two hours. So where stations fall silent together and
come back together with the same units, their link or their power was cut. That is known only once they are back.
"""

from collections.abc import Collection
from dataclasses import dataclass, field

from collector.clock import DAY
from collector.intervals import Interval, intersection, length
from collector.record.blindness import DAEMON, Blindness
from collector.record.counter import prove
from collector.record.outage import Cause, Outage
from collector.record.plan import Rules
from collector.record.station import Station

_FEWEST = 3
_FLEET_SHARE = 0.1  # short silences are so common that fewer coincide by chance
_FEWEST_STOPPED = 2
_GATHERS_S = 3 * DAY  # after its end, since a station with only files tells of its return late
_KEPT_S = 90 * DAY


@dataclass(slots=True, eq=False)
class Cut:
    began: Interval  # when the first and the last of its stations fell silent
    ended: Interval
    stations: set[str] = field(default_factory=set)  # emptied once no more can join
    stopped: set[str] = field(default_factory=set)  # those whose counters show that they were off
    is_shared: bool = False  # by too many for chance
    is_of_power: bool = False

    @property
    def span(self) -> Interval:
        return self.began[0], self.ended[1]

    def explains(self, outage: Outage, end: float, rules: Rules) -> bool:
        """Whether the outage bears this cut's mark, and leaves too little beside it to be a failure."""
        overlap = length(intersection([(outage.start, end)], [self.span]))
        unproven, within = end - outage.start - outage.proven_s, rules.together_within
        if overlap == 0:
            return False
        # A failure ends with a repair, and this unit started again when the others got their power back.
        booted = end - outage.proven_s
        if self.is_of_power and _is_near(booted, self.ended, 2 * rules.down_after) and _counter(outage, end) == "reset":
            return True
        off_as_long = max(abs(seconds - length([self.span])) for seconds in (unproven, overlap)) <= 2 * within
        marked = off_as_long or _is_near(outage.start, self.began, within) or _is_near(end, self.ended, within)
        return marked and unproven - overlap <= rules.failure_after


class SharedCuts:
    """The recent cuts of a fleet. They are not stored, but found again in the outages that its stations keep."""

    def __init__(self, fleet: Collection[Station], blindness: Blindness) -> None:
        self._fleet, self._blindness = fleet, blindness
        self._gathering: dict[int, list[Cut]] = {}  # by when they ended, in steps of `together_within`
        self._shared: list[Cut] = []
        self._tidied = 0.0

    def recall(self, now: float) -> None:
        """Find the cuts in the outages on record, and change no verdict."""
        kept = [(o.end, station, o) for station in self._fleet for o in station.outages if o.end is not None]
        for end, station, outage in sorted(kept, key=lambda each: each[0]):
            if now - end <= _KEPT_S:
                self._join(station, outage, end)
                self._tidy(end)

    def note(self, station: Station, outage: Outage, now: float) -> list[tuple[Station, Outage]]:
        """Note an outage that has ended, and give its cut as evidence to the failures that it now explains.

        Returns those failures, at any station, to be judged again.
        """
        self._tidy(now)
        cut = None if outage.end is None else self._join(station, outage, outage.end)
        if cut is None:
            return []
        return [(other, each) for other in self._fleet for each in other.outages if _explain(other, each, [cut])]

    def explain(self, station: Station, outage: Outage) -> bool:
        """Give an inferred failure, as evidence, the known cut that explains it. Return whether there is one."""
        return _explain(station, outage, self._shared)

    def _join(self, station: Station, outage: Outage, end: float) -> Cut | None:
        """Add the outage to those that began and ended with it. Return their cut if it now explains more."""
        rules = station.plan.rules
        daemon_stopped = length(self._blindness.during([DAEMON], outage.start, end))
        if _is_its_own_affair(outage, end, rules) or 2 * daemon_stopped > end - outage.start:
            return None
        cut = self._find(outage.start, end, rules.together_within)
        cut.began, cut.ended = _widened(cut.began, outage.start), _widened(cut.ended, end)
        cut.stations.add(station.key)
        if _counter(outage, end) in ("reset", "stalled"):
            cut.stopped.add(station.key)
        is_long = length([cut.span]) > rules.failure_after
        if len(cut.stations) < max(_FEWEST, 0 if is_long else _FLEET_SHARE * len(self._fleet)):
            return None
        known = cut.is_shared, cut.is_of_power
        if not cut.is_shared:
            self._shared.append(cut)
        cut.is_shared, cut.is_of_power = True, len(cut.stopped) >= _FEWEST_STOPPED
        return None if known == (cut.is_shared, cut.is_of_power) else cut

    def _find(self, start: float, end: float, within: float) -> Cut:
        """Return the largest cut whose stations all left and came back this close to these times, or a new one."""
        step = int(end // within)
        near = (cut for each in (step - 1, step, step + 1) for cut in self._gathering.get(each, ()))
        fitting = [
            cut
            for cut in near
            if length([_widened(cut.began, start)]) <= within and length([_widened(cut.ended, end)]) <= within
        ]
        if not fitting:
            fitting.append(Cut((start, start), (end, end)))
            self._gathering.setdefault(step, []).extend(fitting)
        return max(fitting, key=lambda cut: len(cut.stations))

    def _tidy(self, now: float) -> None:
        if abs(now - self._tidied) < DAY:
            return
        self._tidied = now
        for step in [step for step, cuts in self._gathering.items() if now - cuts[0].ended[1] > _GATHERS_S]:
            for cut in self._gathering.pop(step):
                cut.stations.clear()
                cut.stopped.clear()
        self._shared = [cut for cut in self._shared if now - cut.ended[1] <= _KEPT_S]


def _explain(station: Station, outage: Outage, cuts: list[Cut]) -> bool:
    if outage.end is None or not outage.is_mere_silence:
        return False
    cut = next((cut for cut in cuts if cut.explains(outage, outage.end, station.plan.rules)), None)
    if cut:
        outage.evidence.back_with_others, outage.evidence.others_left = True, cut.began
    return cut is not None


def _is_its_own_affair(outage: Outage, end: float, rules: Rules) -> bool:
    """Whether it says nothing of a cut: a known failure, a swap, a planned stop, or a night with a flat battery."""
    if outage.evidence.swapped or (outage.confirmed and outage.cause is Cause.FAILURE):
        return True
    is_short = end - outage.start <= rules.failure_after
    return outage.cause is Cause.MAINTENANCE or (outage.cause is Cause.POWER and is_short)


def _counter(outage: Outage, end: float) -> str | None:
    proof = prove(outage.evidence.counts_before, outage.evidence.counts_after, outage.start, end)
    return proof.counter if proof else None


def _widened(times: Interval, time: float) -> Interval:
    return min(times[0], time), max(times[1], time)


def _is_near(time: float, times: Interval, margin: float) -> bool:
    return times[0] - margin <= time <= times[1] + margin
