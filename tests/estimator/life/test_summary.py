from dataclasses import astuple

import pytest
from scipy.stats import gamma

from estimator import Settings, Spell, estimate
from tests.estimator.life.scipy_laws import life, mean_at_hazard

EIGHT = [Spell(4320, count=8)]
MIXED = [Spell(4320, count=5), Spell(4320, True, 2, confirmed=False), Spell(4320, True)]


def test_an_estimate_says_what_it_was_made_from():
    settings = Settings(cv=0.7)
    result = estimate(MIXED, settings, group="GR50")
    assert (result.group, result.units, result.failures, result.unconfirmed) == ("GR50", 8, 3, 2)
    assert (result.settings, result.calibrated.method) == (settings, "calibrated")
    plain = estimate(MIXED)
    assert (plain.group, plain.target, plain.removals) == ("all", None, None)


@pytest.mark.parametrize(
    ("keys", "interval"),
    [
        ({}, (4320, 4320 + 8760)),
        ({"mission_hours": 100}, (4320, 4420)),
        ({"interval_from_hours": 0}, (0, 8760)),
        ({"interval_from_hours": 10, "interval_to_hours": 30}, (10, 30)),
    ],
)
def test_the_interval_is_one_mission_from_the_present_age_unless_it_is_given(keys, interval):
    assert estimate(EIGHT, Settings(**keys)).interval_hours == interval


@pytest.mark.parametrize(("failures", "model"), [(0, "dn"), (3, "dn"), (3, "dm")])
def test_unexplained_removals_taken_as_failures_come_on_top_of_the_real_ones(failures, model):
    spells = [Spell(4320, count=10 - failures), Spell(4320, count=2, unexplained=True), *[Spell(4320, True)] * failures]
    result = estimate(spells, Settings(distribution=model))
    worst = mean_at_hazard(gamma.ppf(0.95, failures + 2 + 1), 12, 4320, model=model)
    assert (result.removals.unexplained, result.removals.lower_if_failures) == (2, pytest.approx(worst))
    assert result.spares.if_removals_failed.mttf_hours == pytest.approx(worst)


@pytest.mark.parametrize(
    ("keys", "worst_cv"), [({}, 0.5), ({"cv": 0.3}, 0.3), ({"cv_low": 0.7, "distribution": "dm"}, 0.7)]
)
def test_the_cautious_bound_is_the_lowest_over_the_range_of_spreads(keys, worst_cv):
    settings = Settings(**keys)
    lowest = mean_at_hazard(gamma.ppf(0.95, 1), 8, 4320, worst_cv, settings.distribution)
    assert estimate(EIGHT, settings).lower_over_cv_range == pytest.approx(lowest)


def test_in_a_worn_out_fleet_the_lowest_bound_is_at_the_widest_spread():
    lowest = mean_at_hazard(gamma.ppf(0.95, 5), 4, 4320, 1.0)
    assert estimate([Spell(4320, True, 4)]).lower_over_cv_range == pytest.approx(lowest)


def test_the_zero_failure_bound_follows_the_chosen_distribution():
    lower = estimate(EIGHT, Settings(distribution="dm")).standard.gamma_life.lower
    assert lower == pytest.approx(life(mean_at_hazard(gamma.ppf(0.95, 1), 8, 4320, 1.0, "dm"), 1.0, "dm").ppf(0.1))


@pytest.mark.parametrize(("units", "survival"), [(4, 0.5), (200, 0.9)])
def test_as_printed_takes_the_nearest_row_that_the_table_has(units, survival):
    lower = estimate([Spell(1000, count=units)], Settings(as_printed=True)).standard.mttf.lower
    assert life(lower, 1.0).sf(1000) == pytest.approx(survival)


@pytest.mark.parametrize("failed", [False, True])
def test_no_hours_give_no_figures(failed):
    result = estimate([Spell(100, failed, 4, entry_hours=100), Spell(0)])
    for bounds in (result.standard.mttf, result.calibrated.mttf, result.constant_rate.mttf):
        assert astuple(bounds) == (None, None, None)
    assert (result.lower_over_cv_range, result.quantile_mttf, result.spares) == (None, None, None)


def test_less_than_an_hour_is_still_something_to_estimate_from():
    result = estimate([Spell(0.5, True)])
    points = [result.standard.mttf.point, result.constant_rate.mttf.point, result.quantile_mttf]
    assert points == pytest.approx([0.5, 0.5, 0.5 / life(1).median()])
    assert life(result.calibrated.mttf.point).logsf(0.5) == pytest.approx(-1)


WARNINGS = {
    "hours": "No service hours are on record yet",
    "units": "needs at least 4 units and this group has 3",
    "bound only": "With no failure, the data support a lower bound only",
    "flatters": "exceeds the calibrated point estimate",
    "unconfirmed": "Unconfirmed failures: 2 of 3.",
    "removals": "Units removed for good with no reason on record: 2.",
    "printed": "As printed: the zero-failure figures repeat the three departures",
}


@pytest.mark.parametrize(
    ("spells", "keys", "expected"),
    [
        ([], {}, {"hours"}),
        ([Spell(0, count=2, unexplained=True)], {}, {"hours"}),
        ([Spell(0.1, count=3)], {}, {"units"}),
        ([Spell(4320, count=4)], {}, {"bound only"}),
        ([Spell(4320, count=2), Spell(4320, True)], {}, set()),
        ([Spell(4320, count=199), Spell(4320, True)], {}, {"flatters"}),
        (MIXED, {}, {"unconfirmed"}),
        ([*EIGHT, Spell(4320, count=2, unexplained=True)], {}, {"removals", "bound only"}),
        (EIGHT, {"as_printed": True}, {"printed", "bound only"}),
    ],
)
def test_each_warning_is_given_only_where_it_applies(spells, keys, expected):
    warnings = " ".join(estimate(spells, Settings(**keys)).warnings)
    assert {name for name, words in WARNINGS.items() if words in warnings} == expected
