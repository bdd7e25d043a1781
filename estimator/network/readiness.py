"""A system's readiness: the share of a period for which it is up, starting with every part working."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, stdtrit

from estimator.arrays import Floats
from estimator.life.dn import log_survival
from estimator.network.downtime import NEVER, Overlaps, Runs, Spans, both, cuts_per_run, outside
from estimator.network.model import MONTH_HOURS, Group, Link, Node, Part, leaves, on_standby

CONFIDENCE = 0.95
MAX_CUTS, MAX_CUTS_PER_PART = 3e8, 20_000
_CUTS_AT_ONCE = 4e6
_FEW_RUNS = 30
_MOST_CLOSED_FORM_STEPS = 3e8


@dataclass(frozen=True, slots=True)
class WeakSpot:
    name: str
    gain: float  # in readiness, if one such part never failed
    count: int


@dataclass(frozen=True, slots=True)
class Readiness:
    hours: float
    runs: int
    readiness: float  # the closed form where there is one, else the simulated mean
    closed_form: float | None
    simulated: float
    lower: float  # of the simulated mean
    upper: float
    weak_spots: list[WeakSpot]
    warnings: list[str]


class _Timeline(NamedTuple):
    name: str
    down: Spans
    deeply_down: Spans = NEVER  # when one more working member would not bring a group up
    members: tuple["_Timeline", ...] = ()


def readiness(system: Node, hours: float, runs: int = 1000, seed: int = 0) -> Readiness:
    parts = list(leaves(system))
    cuts = [cuts_per_run(part, hours) for part in parts]
    if max(cuts) > MAX_CUTS_PER_PART:
        name = parts[cuts.index(max(cuts))].name
        raise ValueError(f"'{name}' would fail over {MAX_CUTS_PER_PART:,} times in a run; give it as a `readiness`")
    if runs * sum(cuts) > MAX_CUTS:
        raise ValueError(f"this takes over {MAX_CUTS:,.0f} events to simulate; ask for fewer runs or a shorter period")
    rng, at_once = np.random.default_rng(seed), max(1, int(_CUTS_AT_ONCE / sum(cuts)))
    lost, blame = [], defaultdict[str, float](float)
    for done in range(0, runs, at_once):
        batch = Runs(min(at_once, runs - done), hours, rng)
        timeline = _simulate(system, batch)
        lost.append(batch.hours_in_each(timeline.down) / hours)
        _blame(timeline, timeline.down, blame)
    shares = np.concatenate(lost)
    least, most = _interval(shares)
    copies = Counter(part.name for part in parts)
    spots = [WeakSpot(name, blame[name] / (count * runs * hours), count) for name, count in copies.items()]
    exact, simulated, hit = closed_form(system, hours), max(0.0, 1 - float(shares.mean())), np.count_nonzero(shares)
    rough = f"The system went down in only {hit} of {runs:,} runs, so the simulated figures are rough."
    return Readiness(
        hours=hours,
        runs=runs,
        readiness=simulated if exact is None else exact,
        closed_form=exact,
        simulated=simulated,
        lower=max(0.0, 1 - most),
        upper=min(1.0, 1 - least),
        weak_spots=sorted(spots, key=lambda spot: -spot.gain),
        warnings=[rough] if hit < _FEW_RUNS else [],
    )


def _simulate(node: Node, runs: Runs) -> _Timeline:
    if isinstance(node, Link):
        return _Timeline(node.name, runs.link(node))
    if isinstance(node, Part):
        return _Timeline(node.name, runs.part(node))
    members = [_simulate(member, runs) for member in node.members if not on_standby(member)]
    for spare in node.members:
        if isinstance(spare, Part) and on_standby(spare):
            # Spares step in by turns. In a series nothing can be stood in for, so the part stays on standby.
            short = len(members) - node.needed + 1
            called = Overlaps([member.down for member in members]).at_least(short) if short > 0 else NEVER
            members.append(_Timeline(spare.name, runs.part(spare, called)))
    overlaps, fatal = Overlaps([member.down for member in members]), len(members) - node.needed + 1
    return _Timeline(node.name, overlaps.at_least(fatal), overlaps.at_least(fatal + 1), tuple(members))


def _blame(timeline: _Timeline, decisive: Spans, hours: dict[str, float]) -> None:
    """`decisive` is when the system is down and would be up if this node were."""
    if not timeline.members:
        hours[timeline.name] += decisive.hours
    elif len(decisive.starts):
        within_reach = both(decisive, outside(timeline.deeply_down))
        for member in timeline.members:
            _blame(member, both(within_reach, member.down), hours)


def _interval(shares: Floats) -> tuple[float, float]:
    """For the mean share of time lost."""
    runs, mean, tail = len(shares), float(shares.mean()), (1 - CONFIDENCE) / 2
    hit = int(np.count_nonzero(shares))
    if not hit:
        return 0.0, -math.log(tail) / runs  # a run that we have not seen might be down throughout
    reach = float(stdtrit(runs - 1, 1 - tail) * shares.std(ddof=1)) / math.sqrt(runs)
    if hit >= _FEW_RUNS:
        return mean - reach, mean + reach
    return mean - reach, max(mean + reach, float(shares.max() * gammaincinv(hit + 1, 1 - tail)) / runs)


def closed_form(system: Node, hours: float) -> float | None:
    """None unless every part's chance of being up at a given time has a formula."""
    if not all(isinstance(leaf, Link) or _has_formula(leaf) for leaf in leaves(system)):
        return None
    # Pieces end where the months do, and crowd at the start, where a repairable part settles.
    marks = [np.arange(0, hours, MONTH_HOURS), np.linspace(0, hours, 101), np.geomspace(1e-6 * hours, hours, 40)]
    edges = np.unique(np.concatenate(marks))
    nodes, weights = np.polynomial.legendre.leggauss(4)
    halves = np.diff(edges)[:, None] / 2
    times = (edges[:-1, None] + halves * (nodes + 1)).ravel()
    if _steps(system) * len(times) > _MOST_CLOSED_FORM_STEPS:
        return None
    return min(1.0, float(_chance_up(system, times) @ (halves * weights).ravel()) / hours)


def _has_formula(part: Part) -> bool:
    if part.standby_pace is not None:
        return False
    memoryless = part.cv is None and not isinstance(part.repair_hours, tuple) and not part.grace_hours
    return part.repair_hours is None or memoryless


def _steps(node: Node) -> int:
    if not isinstance(node, Group):
        return 1
    return len(node.members) * (len(node.members) - node.needed + 1) + sum(map(_steps, node.members))


def _chance_up(node: Node, times: Floats) -> Floats:
    if isinstance(node, Link):
        return np.array(node.monthly)[(times // MONTH_HOURS).astype(np.int64) % len(node.monthly)]
    if isinstance(node, Group):
        down = np.zeros((len(node.members) - node.needed + 1, len(times)))  # the chance that 0, 1, … are down
        down[0] = 1
        for member in node.members:
            up = _chance_up(member, times)
            down[1:] = down[1:] * up + down[:-1] * (1 - up)
            down[0] *= up
        return np.asarray(down.sum(axis=0))
    if isinstance(node.repair_hours, float | int):
        settled = node.mttf_hours / (node.mttf_hours + node.repair_hours)
        return settled + (1 - settled) * np.exp(-times * (1 / node.mttf_hours + 1 / node.repair_hours))
    lives = np.maximum(times - node.grace_hours, 0) / node.mttf_hours
    if node.cv is None:
        return np.exp(-lives)
    age = node.age_hours / node.mttf_hours
    return np.exp(log_survival(age + lives, node.cv) - log_survival(age, node.cv))
