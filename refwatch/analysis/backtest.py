"""How each method would have done on dated history: its advice at a past date, against the failures that followed."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from statistics import fmean

from collector.clock import HOUR
from collector.history.spells import UnitSpell
from estimator import Settings
from estimator.life.advice import METHODS, Advice, advise
from refwatch.analysis.spells import by_group, for_estimator

LEAST_WATCHED = 0.5


@dataclass(frozen=True, slots=True)
class Trial:
    """One group, cut at one date."""

    group: str
    cut: float
    units: int  # running at the cut
    watched: float  # the share of the horizon for which they stayed on record
    failures: int  # among them, within the horizon
    methods: dict[str, Advice]
    repeats: int = 0  # further failures within it, of those units once repaired or of the ones that took their places

    @property
    def spares_used(self) -> int:
        return self.failures + self.repeats

    def sufficed(self, method: str) -> bool:
        return self.spares_used <= self.methods[method].stock_while_watched


@dataclass(frozen=True, slots=True)
class Score:
    cuts: int
    sufficed: int
    mean_stock: float
    mean_failures: float
    mean_loss: float  # p for each spare short and 1 − p for each left over: a true p-quantile makes it least


def new_years(spells: Sequence[UnitSpell]) -> list[float]:
    """Return each 1 January within the spells' dates."""
    first, last = min(spell.start for spell in spells), max(spell.end for spell in spells)
    years = range(datetime.fromtimestamp(first, UTC).year + 1, datetime.fromtimestamp(last, UTC).year + 1)
    return [datetime(year, 1, 1, tzinfo=UTC).timestamp() for year in years]


def trials(
    whole: Iterable[UnitSpell], known_at: Callable[[float], list[UnitSpell]], cuts: Iterable[float], settings: Settings
) -> Iterator[Trial]:
    """Yield a trial for each cut and each group of `whole`, unless its units were watched for under half the horizon.

    `known_at` gives the spells as they stood at a date. The advice is made from those alone.
    """
    groups, horizon = by_group(whole), settings.spares_horizon_hours * HOUR
    for cut in cuts:
        for group, known in sorted(by_group(known_at(cut)).items()):
            running = [spell for spell in known if spell.running]
            units, names = sum(spell.count for spell in running), {spell.unit for spell in running}
            later = [each for each in groups.get(group, ()) if each.start < cut < each.end and each.unit in names]
            failures, seconds = 0, 0.0
            for spell in later:
                failed = spell.failure is not None and spell.end <= cut + horizon
                failures += spell.count * failed
                seconds += spell.count * (horizon if failed else min(horizon, spell.end - cut))
            if units and (watched := min(1.0, seconds / horizon / units)) >= LEAST_WATCHED:
                advice = advise(map(for_estimator, known), settings, watched)
                yield Trial(group, cut, units, watched, failures, advice, _repeats(groups[group], later, cut + horizon))


def _repeats(spells: list[UnitSpell], running: list[UnitSpell], until: float) -> int:
    """Count the failures up to `until` that follow one of a running spell, of its unit or at its station."""
    since: dict[tuple[str, str], float] = {}
    for spell in running:
        for place in _places(spell) if spell.failure else ():
            since[place] = min(spell.end, since.get(place, math.inf))
    later = (spell for spell in spells if spell.failure and spell.end <= until)
    return sum(s.count for s in later if any(since.get(place, math.inf) <= s.start for place in _places(s)))


def _places(spell: UnitSpell) -> list[tuple[str, str]]:
    return [place for place in (("unit", spell.unit), ("station", spell.station)) if place[1]]


def scores(found: Sequence[Trial], probability: float) -> dict[str, Score]:
    """Return each method's score over the trials in which it gave advice."""
    result = {}
    for method in METHODS:
        pairs = [
            (each.methods[method].stock_while_watched, each.spares_used) for each in found if method in each.methods
        ]
        if pairs:
            stocks, failures = zip(*pairs, strict=True)
            loss = fmean(max(probability * (k - s), (1 - probability) * (s - k)) for s, k in pairs)
            result[method] = Score(len(pairs), sum(k <= s for s, k in pairs), fmean(stocks), fmean(failures), loss)
    return result
