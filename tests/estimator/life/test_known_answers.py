import csv
import json
import math
from dataclasses import asdict
from pathlib import Path

import pytest
from scipy.stats import fatiguelife

from estimator import Settings, Spell, cv_from_shares, estimate, units_needed
from estimator.life import dm, dn
from estimator.life.planning import exact_units_needed
from tests.estimator.life.scipy_laws import life

REFERENCE = Path(__file__).parent / "reference"
CASES = json.loads((REFERENCE / "estimates.json").read_text())
EIGHT = [Spell(4320, count=8)]


def rows(name):
    return list(csv.DictReader((REFERENCE / name).read_text().splitlines()))


@pytest.mark.parametrize("case", CASES["cases"], ids=lambda case: case["name"])
def test_fleet_estimates(case):
    result = asdict(estimate([Spell(**spell) for spell in case["spells"]], Settings(**CASES["settings"])))
    expected = case["expected"]
    assert (result["hours"], result["failures"]) == (expected["hours"], expected["failures"])
    assert result["standard"]["method"] == expected["standard"]["method"]
    for method in ("standard", "calibrated", "constant_rate"):
        assert result[method]["mttf"] == pytest.approx(expected[method]["mttf"], abs=0.051)


def test_both_tails_hold_where_the_plain_formula_overflows():
    for row in rows("dn_tails.csv"):
        age, cv = float(row["t_over_mu"]), float(row["nu"])
        assert dn.log_cdf(age, cv) == pytest.approx(float(row["log_cdf"]), rel=1e-10, abs=1e-100)
        assert dn.log_survival(age, cv) == pytest.approx(float(row["log_survival"]), rel=1e-10, abs=1e-100)


@pytest.mark.parametrize("age", [1e7, 1e9])
def test_far_beyond_the_mean_the_failure_rate_levels_off(age):
    """It tends to 1/(2ν²), and so R to 2ν²·f."""
    assert dn.log_survival(age, 0.1) == pytest.approx(life(1, 0.1).logpdf(age) + math.log(0.02), rel=1e-13)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("law", [dn, dm])
def test_nothing_fails_at_age_zero_and_numpy_does_not_warn_of_it(law):
    assert law.log_survival([0, 1e-300], 0.8).tolist() == [0, 0]


TABLES = {
    "dm_quantile": dm.quantile,
    "dn_quantile": lambda p, cv: dn.quantile(p, cv),
    "k1_inverse_quantile": lambda p, cv: 1 / dn.quantile(1 - p, cv),
    "k2_point_factor": lambda p, cv: 1 / dn.quantile(1 - p, cv),
    "k3_upper_factor": lambda p, cv: dn.quantile(p, cv),
}


@pytest.mark.parametrize("table", TABLES)
def test_the_quantile_rows_of_the_printed_tables(table):
    found = [row for row in rows("printed_tables.csv") if row["table"] == table]
    assert len(found) >= 10
    for row in found:
        value = TABLES[table](float(row["probability"]), float(row["nu"]))
        assert value == pytest.approx(float(row["exact"]), rel=1e-5)
        if row["agrees"] == "yes":
            assert value == pytest.approx(float(row["printed"]), rel=0.015)  # printed from rounded quantiles


def test_the_printed_survival_levels_of_the_zero_failure_method():
    found = [row for row in rows("printed_tables.csv") if row["table"] == "zero_failure_survival"]
    assert len(found) == 28
    for row in found:
        result = estimate([Spell(1000, count=int(row["n_or_error"]))], Settings(confidence=float(row["probability"])))
        assert life(result.standard.mttf.lower, 1.0).sf(1000) == pytest.approx(float(row["exact"]), rel=1e-5)


def test_the_worked_example():
    standard = estimate(EIGHT, Settings(mission_hours=5000)).standard
    assert list(asdict(standard.mttf).values()) == pytest.approx([9761, 31245, 61776], abs=0.6)
    assert standard.gamma_life.point == pytest.approx(9761, abs=0.5)
    assert list(asdict(standard.reliability).values()) == pytest.approx([0.624, 0.992, 1.000], abs=5e-4)


def test_interval_reliability_and_relative_errors_agree_with_scipy():
    standard = estimate(EIGHT, Settings(interval_from_hours=4320, interval_to_hours=5000)).standard
    point, worst = life(31245.5, 0.8), life(9761.1, 1.0)
    assert standard.interval_reliability.point == pytest.approx(point.sf(5000) / point.sf(4320), rel=1e-5)
    assert standard.interval_reliability.lower == pytest.approx(worst.sf(5000) / worst.sf(4320), rel=1e-5)
    assert standard.relative_error["mttf"].lower == pytest.approx(1 - 9761.1 / 31245.5, rel=1e-4)
    assert standard.relative_error["reliability"].lower == pytest.approx(
        1 - point.cdf(8760) / worst.cdf(8760), rel=1e-4
    )


def test_three_units_get_no_zero_failure_figures_and_are_told_why():
    result = estimate([Spell(4320, count=3)])
    assert asdict(result.standard.mttf) == {"lower": None, "point": None, "upper": None}
    assert "at least 4 units" in result.warnings[0]


def test_a_flattering_standard_bound_is_warned_of():
    result = estimate([Spell(8760, count=199), Spell(8760, failed=True, confirmed=False)])
    assert ["flatters" in result.warnings[0], "Unconfirmed failures: 1" in result.warnings[1]] == [True, True]


def test_a_target_is_shown_refuted_or_says_what_it_still_takes():
    def target(spells, hours):
        return estimate(spells, Settings(target_mttf_hours=hours)).target

    assert target(EIGHT, 8000).verdict == "shown"
    assert target([Spell(4320, count=7), Spell(4320, failed=True)], 30_000).verdict == "refuted"
    open_target = target(EIGHT, 50_000)
    assert open_target.verdict == "not_yet_shown"
    assert life(50_000, 0.8).sf(4320 + open_target.more_hours_per_unit) ** 8 == pytest.approx(0.05)


def test_the_worked_example_as_printed():
    result = estimate(EIGHT, Settings(mission_hours=5000, as_printed=True))
    standard = result.standard
    assert list(asdict(standard.mttf).values()) == pytest.approx([10053, 13828, 27340], abs=0.6)
    assert life(standard.mttf.lower, 1.0).sf(4320) == pytest.approx(0.70)
    assert standard.gamma_life.point == pytest.approx(3444, abs=0.6)
    assert list(asdict(standard.reliability).values()) == pytest.approx([0.637, 0.855, 0.985], abs=5e-4)
    assert result.calibrated == estimate(EIGHT, Settings(mission_hours=5000)).calibrated


def test_the_printed_sample_sizes_round_to_nearest_and_a_plan_rounds_up():
    found = [row for row in rows("printed_tables.csv") if row["table"] == "sample_size"]
    assert len(found) == 42
    for row in found:
        plan = Settings(
            confidence=float(row["probability"]), cv=float(row["nu"]), allowed_error=float(row["n_or_error"])
        )
        assert exact_units_needed(plan) == pytest.approx(float(row["exact"]), rel=1e-5)
        assert units_needed(plan) == math.ceil(float(row["exact"]))
        if row["agrees"] == "yes":
            assert round(exact_units_needed(plan)) == pytest.approx(int(row["printed"]), rel=0.015)


def test_no_printed_table_goes_unchecked():
    assert {row["table"] for row in rows("printed_tables.csv")} == {*TABLES, "zero_failure_survival", "sample_size"}


def test_the_spread_from_degradation_shares():
    assert cv_from_shares([(0.4, 0.75), (0.2, 0.5), (0.4, 1.0)]) == pytest.approx(
        math.sqrt((0.09 + 0.01 + 0.16) / 0.36)
    )


def test_dm_agrees_with_scipy_and_reports_the_mean():
    settings = Settings(distribution="dm", target_mttf_hours=50_000)
    result = estimate(EIGHT, settings)
    worst = fatiguelife(0.8, scale=result.calibrated.mttf.lower / 1.32)
    assert worst.mean() == pytest.approx(result.calibrated.mttf.lower)
    assert worst.sf(4320) ** 8 == pytest.approx(0.05)
    assert result.calibrated.gamma_life.lower == pytest.approx(worst.ppf(0.1))
    assert fatiguelife(0.8, scale=50_000 / 1.32).sf(4320 + result.target.more_hours_per_unit) ** 8 == pytest.approx(
        0.05
    )
    standard = estimate([Spell(4320, count=7), Spell(4320, failed=True)], settings).standard
    assert standard.mttf.point == pytest.approx(34_560)
    assert standard.mttf.lower == pytest.approx(34_560 * fatiguelife(0.8).ppf(0.1))


def test_unexplained_removals_are_censored_and_the_other_reading_is_shown():
    result = estimate([Spell(4320, count=7), Spell(4320, unexplained=True)])
    assert result.calibrated.mttf.lower == pytest.approx(8077.5, abs=0.05)
    assert result.removals.lower_if_failures == pytest.approx(6239.1, abs=0.05)
    assert "6,239 h" in result.warnings[0]
    assert result.spares.units == 7
