import pytest
from scipy.stats import gamma

from estimator import Bounds, Settings, Spell, estimate
from estimator.life.fleet import Fleet
from estimator.life.target import judge_target
from tests.estimator.life.scipy_laws import life, mean_at_hazard

TWO_OF_EIGHT = [Spell(4320, count=6), Spell(4320, True, 2)]


@pytest.mark.parametrize(
    ("target", "verdict"),
    [
        (4999, "shown"),
        (5000, "shown"),
        (5001, "not_yet_shown"),
        (9001, "not_yet_shown"),
        (20_000, "not_yet_shown"),
        (20_001, "refuted"),
    ],
)
def test_only_the_bounds_show_or_refute_a_target_and_never_the_point(target, verdict):
    found = judge_target(Fleet.of([Spell(100)]), Bounds(5000, 9000, 20_000), Settings(target_mttf_hours=target))
    assert (found.verdict, found.mttf_hours) == (verdict, target)
    assert (found.more_hours is None) == (found.more_hours_per_unit is None) == (verdict != "not_yet_shown")


@pytest.mark.parametrize(("share", "verdict"), [(0.999, "not_yet_shown"), (1.001, "refuted")])
def test_an_estimate_refutes_a_target_only_above_its_calibrated_upper_bound(share, verdict):
    upper = mean_at_hazard(gamma.ppf(0.05, 2), 8, 4320)
    assert estimate(TWO_OF_EIGHT, Settings(target_mttf_hours=share * upper)).target.verdict == verdict


def test_the_hours_still_needed_allow_for_past_failures_and_come_from_running_units_alone():
    spells = [*TWO_OF_EIGHT, Spell(4320, retired=True)]
    found = estimate(spells, Settings(target_mttf_hours=12_000)).target
    law = life(12_000)
    hazard = -3 * law.logsf(4320) - 6 * law.logsf(4320 + found.more_hours_per_unit)
    assert hazard == pytest.approx(gamma.ppf(0.95, 3))
    assert found.more_hours == pytest.approx(6 * found.more_hours_per_unit)


def test_with_no_unit_running_no_hours_would_show_a_target():
    found = estimate([Spell(4320, count=8, retired=True)], Settings(target_mttf_hours=50_000)).target
    assert (found.verdict, found.more_hours_per_unit, found.more_hours) == ("not_yet_shown", None, None)
