import csv
import json
from dataclasses import asdict
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from estimator import Settings, Spell, estimate, fit
from estimator.life.fleet import Fleet
from estimator.life.samples import kaplan_meier
from tests.estimator.life.scipy_laws import SCIPY
from tests.support.shared import shared


def sample(law, size, seed=1, late=0):
    rng = np.random.default_rng(seed)
    lives, entries = law.rvs(size, random_state=rng), rng.uniform(0, late, size)
    ends = entries + rng.uniform(0, 2 * law.median(), size)
    return [Spell(min(t, end), t <= end, 1, a) for t, a, end in zip(lives, entries, ends, strict=True) if t > a]


def log_likelihood(law, spells):
    exits, failed, entries = (np.array([getattr(s, n) for s in spells]) for n in ("hours", "failed", "entry_hours"))
    return law.logpdf(exits[failed]).sum() + law.logsf(exits[~failed]).sum() - law.logsf(entries).sum()


@pytest.mark.parametrize("name", ["ball_bearings", "fan", "bearing_cage", "transceiver_repair"])
def test_published_data_sets(name):
    def rows(file):
        return list(csv.DictReader(shared(f"data/life/{file}.csv").read_text().splitlines()))

    result = estimate(Spell(float(row["hours"]), row["failed"] == "1", int(row["count"])) for row in rows(name))
    fits = {each.model: each for each in result.model_check.fits}
    expected = [row for row in rows("expected_fits") if row["dataset"] == name]
    assert len(expected) == 3
    for row in expected:
        found = fits[row["model"].replace("inverse_gaussian", "dn")]
        assert found.log_likelihood == pytest.approx(float(row["loglik"]), abs=1e-3)
        if row["value1"] == "inf":
            assert (found.no_finite_mean, found.mttf.point) == (True, None)
            assert found.limit_lambda == pytest.approx(float(row["value2"]), rel=1e-3)
            assert "no finite mean" in result.warnings[0]
        else:
            assert (found.scale, found.shape.point) == pytest.approx(
                (float(row["value1"]), float(row["value2"])), rel=1e-3
            )


@pytest.mark.parametrize("model", SCIPY)
@pytest.mark.parametrize(("size", "late"), [(60, 0), (3000, 500)])
def test_a_fit_is_the_maximum_of_scipys_likelihood(model, size, late):
    spells = sample(SCIPY["dn"](1000, 0.7), size, late=late)
    found = fit(spells, model, confidence=None)
    best = np.array([found.scale, found.shape.point])
    assert log_likelihood(SCIPY[model](*best), spells) == pytest.approx(found.log_likelihood, abs=1e-5)
    assert found.mttf.point == pytest.approx(SCIPY[model](*best).mean())
    for nudge in ([1.001, 1], [0.999, 1], [1, 1.001], [1, 0.999]):
        assert log_likelihood(SCIPY[model](*best * nudge), spells) < found.log_likelihood


@pytest.mark.parametrize("model", ["dn", "dm"])
def test_profile_bounds_lie_where_the_likelihood_has_fallen_by_half_of_chi_squared(model):
    spells = sample(SCIPY["dn"](1000, 0.7), 60)
    found = fit(spells, model)

    def height(mean, cv):
        return log_likelihood(SCIPY[model](mean / SCIPY[model](1, cv).mean(), cv), spells)

    profiles = [(lambda cv, m=m: -height(m, cv), (0.2, 3)) for m in (found.mttf.lower, found.mttf.upper)]
    profiles += [(lambda m, cv=cv: -height(m, cv), (300, 5000)) for cv in (found.shape.lower, found.shape.upper)]
    for profile, limits in profiles:
        drop = found.log_likelihood + optimize.minimize_scalar(profile, bounds=limits).fun
        assert drop == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, abs=1e-3)


def test_scattered_early_failures_among_many_survivors_have_no_finite_mean():
    spells = [Spell(hours, True) for hours in (40, 90, 300, 700, 1500, 4000)] + [Spell(9000, count=300)]
    check = estimate(spells).model_check
    found = next(each for each in check.fits if each.model == "dn")
    assert (check.no_finite_mean, found.mttf.point, found.mttf.upper) == (True, None, None)
    limit = stats.levy(scale=found.limit_lambda)
    assert found.log_likelihood == pytest.approx(log_likelihood(limit, spells[:6]) + 300 * limit.logsf(9000), abs=1e-3)
    assert "no finite mean" in check.summary


@pytest.mark.parametrize(
    ("law", "verdicts"),
    [
        (SCIPY["dn"](1000, 0.8), (False, False)),
        (SCIPY["dn"](1000, 0.3), (False, True)),
        (stats.expon(0, 1000), (True, True)),
    ],
)
def test_a_wrong_model_or_spread_is_warned_of(law, verdicts):
    result = estimate(sample(law, 400))
    assert (result.model_check.rejects_distribution, result.model_check.rejects_cv) == verdicts
    assert (result.model_check.summary in result.warnings) == any(verdicts)


def test_a_trifling_difference_in_spread_is_no_warning_however_sure():
    lives = SCIPY["dn"](1000, 0.82).ppf(np.arange(0.0005, 1, 0.001))
    check = estimate([Spell(hours, True, 100) for hours in lives]).model_check
    assert (check.fits[0].shape.lower > 0.8, check.rejects_cv) == (True, False)


def test_kaplan_meier_agrees_with_scipy_and_waits_for_late_entries():
    spells = [Spell(round(s.hours, -2) + 1, s.failed) for s in sample(SCIPY["dn"](1000, 0.7), 80)]
    steps = kaplan_meier(Fleet.of(spells))
    data = stats.CensoredData.right_censored([s.hours for s in spells], [not s.failed for s in spells])
    assert steps.survival == pytest.approx(stats.ecdf(data).sf.evaluate(steps.hours))
    late = [Spell(10, True), Spell(30, True), Spell(40, entry_hours=20, count=3)]
    assert kaplan_meier(Fleet.of(late)).survival == pytest.approx([1 / 2, 1 / 2 * 3 / 4])


@pytest.mark.parametrize("model", ["dn", "dm"])
def test_moment_and_quantile_estimates(model):
    lives = [100, 250, 300, 900]
    result = estimate([Spell(hours, True) for hours in lives], Settings(distribution=model))
    law = SCIPY[model](result.moments.scale, result.moments.cv)
    assert (law.mean(), law.std()) == pytest.approx((np.mean(lives), np.std(lives, ddof=1)))
    unit = SCIPY[model](1, 0.8)
    assert result.quantile_mttf == pytest.approx(
        sum(lives) / unit.ppf([1 / 8, 3 / 8, 5 / 8, 7 / 8]).sum() * unit.mean()
    )
    assert result.model_check is None
    assert estimate([Spell(100, True), Spell(200, True), Spell(300)]).moments is None


@pytest.mark.parametrize("cv", [0.1, 0.3, 0.8, 2])
def test_a_large_fleet_is_condensed_without_changing_its_hazard(cv):
    fleet = Fleet.of(sample(SCIPY["dn"](1000, 0.7), 5000, late=500))
    for mean in (500, 3000):
        law = SCIPY["dn"](mean, cv)
        assert fleet.hazard(mean, cv) == pytest.approx((law.logsf(fleet.entry) - law.logsf(fleet.exit)).sum(), rel=1e-5)


def test_a_narrow_spread_is_summed_over_every_age():
    ages = np.linspace(900, 1100, 100)
    hazard = Fleet.of(Spell(age) for age in ages).hazard(1000, 0.02)
    assert hazard == pytest.approx(-SCIPY["dn"](1000, 0.02).logsf(ages).sum(), rel=1e-9)


@pytest.mark.parametrize(("model", "horizon"), [("dn", 500), ("dn", 30_000), ("dm", 8000), ("dn", 400_000)])
def test_spares_agree_with_a_simulation_of_renewals(model, horizon):
    spells = [Spell(1000, count=6), Spell(9000, count=10), Spell(7000, True, 4), Spell(5000, retired=True)]
    spares = estimate(spells, Settings(distribution=model, spares_horizon_hours=horizon)).spares
    rng = np.random.default_rng(3)
    for demand in (spares.at_lower, spares.at_point):
        scale = demand.mttf_hours / SCIPY[model](1, 0.8).mean()
        pool = SCIPY[model](scale, 0.8).rvs(300_000, random_state=rng)
        times = np.hstack([rng.choice(pool[pool > age] - age, (4000, n)) for age, n in ((1000, 6), (9000, 10))])
        failures = np.zeros(4000)
        while (due := times <= horizon).any():
            failures += due.sum(axis=1)
            times += rng.choice(pool, times.shape)
        assert demand.expected_failures == pytest.approx(failures.mean(), rel=0.02, abs=0.04)
        assert demand.stock == pytest.approx(np.quantile(failures, 0.95), rel=0.02, abs=1)
        assert np.mean(failures <= demand.stock) > 0.935


AGE = st.sampled_from([0, 1e-6, 1, 50, 1000, 1001, 1e5, 1e9])


@settings(max_examples=40)
@given(st.lists(st.tuples(AGE, AGE, st.booleans(), st.sampled_from([3, 10**6])), min_size=3, max_size=7))
def test_no_sample_makes_a_fit_crash_or_give_nan(rows):
    result = estimate([Spell(entry + length, failed, count, entry) for entry, length, failed, count in rows])
    json.dumps(asdict(result), allow_nan=False)
    for each in result.model_check.fits if result.model_check else ():
        values = [value for value in asdict(each.mttf).values() if value is not None]
        assert all(a <= b * (1 + 1e-5) for a, b in pairwise(values))
