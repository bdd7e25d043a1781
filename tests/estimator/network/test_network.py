import math

import numpy as np
import pytest
from scipy import integrate, stats

from estimator.network.downtime import Overlaps, Spans, both, outside
from estimator.network.model import Group, Link, Part, radio_reliability, temperature_factor
from estimator.network.readiness import readiness

YEAR = 8766
DN = stats.invgauss(0.64, scale=10_000 / 0.64)
UNIT = Part("unit", 1000, repair_hours=100.0)


def mean_of(chance_up, hours):
    return integrate.quad(chance_up, 0, hours, limit=200)[0] / hours


def unit_up(t):
    return 10 / 11 + math.exp(-0.011 * t) / 11


def series(*members):
    return Group("system", members)


CASES = {
    "three segments": (series(Link("a", (0.9989589,)), Link("b", (0.99519,)), Link("c", (0.990290836,))), 0.984501504),
    "repairable": (series(UNIT), mean_of(unit_up, YEAR)),
    "3 of 5": (Group("g", (UNIT,) * 5, 3), mean_of(lambda t: stats.binom.sf(2, 5, unit_up(t)), YEAR)),
    "satellites": (
        Group("g", (Part("s", 10_000, 0.8),) * 6, 4),
        mean_of(lambda t: stats.binom.sf(3, 6, DN.sf(t)), YEAR),
    ),
    "aged": (series(Part("s", 10_000, 0.8, age_hours=5000)), mean_of(lambda t: DN.sf(5000 + t) / DN.sf(5000), YEAR)),
    "one winter for both": (Group("g", (Link("l", (0.5,) + (1,) * 11),) * 2, 1), 1 - 0.25 / 12),
}
WITHOUT_FORMULA = {
    "cold spare": (
        Group("g", (Part("a", 5000), Part("b", 5000, standby_pace=0)), 1),
        mean_of(lambda t: math.exp(-t / 5000) * (1 + t / 5000), YEAR),
    ),
    "two cold spares": (
        Group("g", (Part("a", 3000), *[Part("b", 3000, standby_pace=0)] * 2), 1),
        mean_of(lambda t: stats.poisson.cdf(2, t / 3000), YEAR),
    ),
    "hot spare": (
        Group("g", (UNIT, Part("b", 1000, repair_hours=100.0, standby_pace=1)), 1),
        mean_of(lambda t: 1 - (1 - unit_up(t)) ** 2, YEAR),
    ),
    "in store": (series(Part("a", 1000, standby_pace=0.1)), mean_of(lambda t: math.exp(-t / 10_000), YEAR)),
    "cooling": (series(Part("fan", 100, repair_hours=10.0, grace_hours=5)), 1 - 10 * math.exp(-0.5) / 110),
    "measured repairs": (series(Part("a", 90, 0.8, (2.0, 18.0))), 0.9),
}


@pytest.mark.parametrize("name", CASES | WITHOUT_FORMULA)
def test_the_simulation_holds_the_known_answer_in_its_interval(name):
    system, expected = (CASES | WITHOUT_FORMULA)[name]
    result = readiness(system, YEAR, 4000, seed=1)
    # Twelve 95% intervals would seldom all hold, so each is taken to 99.7%. The benchmark counts how often they do.
    assert abs(result.simulated - expected) <= 1.5 * (result.upper - result.simulated) < 0.02
    assert result.closed_form == (pytest.approx(expected, abs=1e-8) if name in CASES else None)


def test_a_repairable_part_tends_to_its_availability():
    assert readiness(series(UNIT), 100 * YEAR, 10).readiness == pytest.approx(1000 / 1100, abs=2e-5)


def test_a_weak_spot_gains_what_the_system_would_if_it_were_perfect():
    pair = Group("pair", (Link("a", (0.7,)), series(Link("b", (0.8,)), Link("c", (0.9,)))), 1)
    result = readiness(series(pair, Link("server", (0.95,))), YEAR, 20_000)

    def up(a=0.7, b=0.8, c=0.9, server=0.95):
        return server * (1 - (1 - a) * (1 - b * c))

    assert [spot.name for spot in result.weak_spots] == ["a", "b", "server", "c"]
    for spot in result.weak_spots:
        assert spot.gain == pytest.approx(up(**{spot.name: 1}) - up(), rel=0.02)


def test_no_outage_in_any_run_is_not_taken_for_certainty():
    result = readiness(series(Part("a", 1e9, 0.8, 10.0)), YEAR, 100)
    assert (result.simulated, round(result.lower, 3)) == (1, 0.963)
    assert "only 0 of 100 runs" in result.warnings[0]


@pytest.mark.parametrize("seed", range(20))
def test_counting_spans_agrees_with_counting_moments(seed):
    rng, moments = np.random.default_rng(seed), np.arange(30) + 0.5
    sets = [Spans(*np.sort(rng.choice(31, 8, replace=False)).astype(float).reshape(-1, 2).T) for _ in range(4)]

    def cover(spans):
        return ((spans.starts[:, None] < moments) & (moments < spans.ends[:, None])).sum(axis=0)

    for count in range(1, 5):
        assert np.array_equal(cover(Overlaps(sets).at_least(count)), sum(map(cover, sets)) >= count)
    assert np.array_equal(cover(both(sets[0], outside(sets[1]))), cover(sets[0]) * (1 - cover(sets[1])))


def test_a_radio_path_at_its_median_and_deciles():
    assert [radio_reliability(margin, 6, 4) for margin in (-40, -4, 0, 6, 40)] == pytest.approx([0, 0.1, 0.5, 0.9, 1])


def test_a_quadratic_table_is_fitted_exactly():
    assert temperature_factor([(t, 1 + t * t / 100) for t in (0, 10, 20, 40)], 30) == pytest.approx((10, 0), abs=1e-9)
