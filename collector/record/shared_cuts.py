"""Cuts that several stations shared, and the silences that they explain.

Broken receivers at three sites are not mended within the same two hours. So where stations fall silent together and
come back together with the same units, their link or their power was cut. That is known only once they are back.
It rests on what was observed, and on no operator's verdict, which may be taken back.
"""

from bisect import bisect_right
from collections.abc import Callable, Collection
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from collector.clock import DAY
from collector.intervals import Interval, difference, intersection, length, union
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


class Silence(NamedTuple):
    start: float
    end: float
    station: str
    stopped: bool  # its counter shows that the receiver was off

    def place(self, within: float) -> tuple[str, int]:
        """The same for a station's silences that are alike, so that one which comes and goes takes little room."""
        return self.station, int(self.start // within)


@dataclass(slots=True)
class Cut:
    began: Interval  # when the first and the last of its stations fell silent
    ended: Interval
    stopped: set[str]  # enough of the stations that were off to show that it was the power

    @property
    def span(self) -> Interval:
        return self.began[0], self.ended[1]

    def fits(self, silence: Silence, within: float) -> bool:
        times = _widened(self.began, silence.start), _widened(self.ended, silence.end)
        return all(last - first <= within for first, last in times)

    def add(self, silence: Silence) -> None:
        self.began, self.ended = _widened(self.began, silence.start), _widened(self.ended, silence.end)
        if silence.stopped and len(self.stopped) < _FEWEST_STOPPED:
            self.stopped.add(silence.station)


class SharedCuts:
    """The recent cuts of a fleet. They are not stored, but found again in the outages that its stations keep."""

    def __init__(self, fleet: Collection[Station], blindness: Blindness) -> None:
        self._fleet, self._blindness = fleet, blindness
        self._cuts: list[Cut] = []
        # Those in no cut yet: by their end in steps of `together_within`, and then by their `place`.
        self._loose: dict[int, dict[tuple[str, int], Silence]] = {}
        self._failures: list[tuple[Station, Outage]] = []  # that a cut may yet explain
        self._tidied = 0.0

    def recall(self, now: float) -> None:
        """Find the cuts in the outages on record, and change no verdict."""
        ended = ((o.end, station, o) for station in self._fleet for o in station.outages if o.end is not None)
        recent = (each for each in ended if now - each[0] <= _KEPT_S)
        for end, station, outage in sorted(recent, key=lambda each: each[0]):
            self._take(station, outage, end, end)

    def note(self, station: Station, outage: Outage, now: float) -> list[tuple[Station, Outage]]:
        """Note an outage that has ended, and give each cut as evidence to the failures that it now explains.

        Returns those failures, at any station, to be judged again.
        """
        found = []
        if cut := outage.end is not None and self._take(station, outage, outage.end, now):
            during = (each for each in self._failures if (each[1].end or now) > cut.began[0])
            found = [each for each in during if self._explain(*each, [cut])]
        if found:
            self._failures = [each for each in self._failures if not each[1].evidence.back_with_others]
        return [*found, (station, outage)] if self.explain(station, outage) else found

    def explain(self, station: Station, outage: Outage) -> bool:
        """Give an inferred failure, as evidence, the known cut that explains it. Return whether there is one."""
        return self._explain(station, outage, self._cuts)

    def _explain(self, station: Station, outage: Outage, cuts: list[Cut]) -> bool:
        evidence, end = outage.evidence, outage.end
        if end is None or evidence.back_with_others or not outage.is_mere_silence:
            return False
        if cut := next((cut for cut in cuts if self._accounts_for(cut, station, outage, end)), None):
            evidence.back_with_others, evidence.others_left = True, cut.began
        return evidence.back_with_others

    def _accounts_for(self, cut: Cut, station: Station, outage: Outage, end: float) -> bool:
        """Whether the outage bears this cut's mark, and leaves too little beside it to be a failure."""
        start, rules, evidence = outage.start, station.plan.rules, outage.evidence
        overlap = length(intersection([(start, end)], [cut.span]))
        if overlap == 0:
            return False
        counter, unproven, within = _counter(outage, end), end - start - outage.proven_s, rules.together_within
        # A failure ends with a repair, and this unit started again when the others got their power back.
        booted_with_them = counter == "reset" and _is_near(end - outage.proven_s, cut.ended, 2 * rules.down_after)
        if booted_with_them and len(cut.stopped) >= _FEWEST_STOPPED:
            return True
        lasted = length([cut.span])
        off_as_long = counter == "stalled" and max(abs(unproven - lasted), lasted - overlap) <= 2 * within
        if not (off_as_long or _is_near(start, cut.began, within) or _is_near(end, cut.ended, within)):
            return False
        blind = self._blindness.during(evidence.paths, start, end, outage.silent_since)
        excused = union([cut.span, *blind, *station.plan.planned(station.id, start, end), *evidence.unwatched])
        return min(unproven - overlap, length(difference([(start, end)], excused))) <= rules.failure_after

    def _take(self, station: Station, outage: Outage, end: float, now: float) -> Cut | None:
        """Keep what the outage tells of a cut. Return the cut that it joins or completes."""
        self._tidy(now)
        if outage.is_mere_silence:
            self._failures.append((station, outage))
        rules = station.plan.rules
        if _is_its_own_affair(outage, end, rules):
            return None
        if 2 * length(self._blindness.during([DAEMON], outage.start, end)) > end - outage.start:
            return None
        silence = Silence(outage.start, end, station.key, _counter(outage, end) in ("reset", "stalled"))
        near = (cut for cut in reversed(self._cuts) if abs(cut.ended[0] - end) <= rules.together_within)
        if cut := next((cut for cut in near if cut.fits(silence, rules.together_within)), None):
            cut.add(silence)
            return cut
        return self._complete(silence, rules)

    def _complete(self, silence: Silence, rules: Rules) -> Cut | None:
        """Return a new cut, if enough loose silences began and ended together with this one."""
        within, step = rules.together_within, int(silence.end // rules.together_within)
        self._loose.setdefault(step, {})[silence.place(within)] = silence
        steps = [self._loose.get(each, {}) for each in (step - 1, step, step + 1)]
        many = max(_FEWEST, _FLEET_SHARE * len(self._fleet))
        if sum(map(len, steps)) < many and silence.end - silence.start + 2 * within <= rules.failure_after:
            return None
        near = [
            other
            for each in steps
            for other in each.values()
            if abs(other.start - silence.start) <= within and abs(other.end - silence.end) <= within
        ]
        together = _most_within(_most_within(near, attrgetter("start"), within), attrgetter("end"), within)
        cut = Cut((together[0].start,) * 2, (together[0].end,) * 2, set())
        for each in together:
            cut.add(each)
        if len({each.station for each in together}) < (_FEWEST if length([cut.span]) > rules.failure_after else many):
            return None
        for each in together:
            self._loose.get(int(each.end // within), {}).pop(each.place(within), None)
        self._cuts.append(cut)
        return cut

    def _tidy(self, now: float) -> None:
        if abs(now - self._tidied) < DAY:
            return
        self._tidied = now
        self._cuts = [cut for cut in self._cuts if now - cut.ended[1] <= _KEPT_S]
        self._failures = [each for each in self._failures if now - (each[1].end or now) <= _KEPT_S]
        self._loose = {
            step: found for step, found in self._loose.items() if any(now - s.end <= _GATHERS_S for s in found.values())
        }


def _is_its_own_affair(outage: Outage, end: float, rules: Rules) -> bool:
    """Whether it says nothing of a cut: a reported failure, a swap, a planned stop, or a night with a flat battery."""
    cause, is_short = outage.automatic_cause, end - outage.start <= rules.failure_after
    is_routine = cause is Cause.MAINTENANCE or (cause is Cause.POWER and is_short)
    return outage.evidence.swapped or outage.evidence.reported or is_routine


def _most_within(silences: list[Silence], edge: Callable[[Silence], float], within: float) -> list[Silence]:
    """Return the most of them whose starts, or ends, are no further apart than this."""
    ordered = sorted(silences, key=edge)
    times = list(map(edge, ordered))
    runs = ((first, bisect_right(times, time + within)) for first, time in enumerate(times))
    first, beyond = max(runs, key=lambda run: run[1] - run[0])
    return ordered[first:beyond]


def _counter(outage: Outage, end: float) -> str | None:
    proof = prove(outage.evidence.counts_before, outage.evidence.counts_after, outage.start, end)
    return proof.counter if proof else None


def _widened(times: Interval, time: float) -> Interval:
    return min(times[0], time), max(times[1], time)


def _is_near(time: float, times: Interval, margin: float) -> bool:
    return times[0] - margin <= time <= times[1] + margin
