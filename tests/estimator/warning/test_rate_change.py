import csv

import numpy as np
import pytest
from scipy import stats

from benchmarks.early_warning import first_alarms, jumping
from estimator.sufficiency import TooLittleData
from estimator.warning.rate_change import Known, find_change, operating_hours
from tests.support.shared import shared

TENFOLD = [100.0] * 20 + [10.0] * 10


def test_the_coal_mining_disasters():
    rows = list(csv.DictReader(shared("data/life/coal_disasters.csv").read_text().splitlines()))
    change = find_change([float(row["days_since_previous"]) for row in rows[1:]])
    assert (change.k, round(change.ratio, 3), round(change.statistic, 1)) == (124, 0.288, 35.6)
    assert change.p_value < 0.001


def test_a_plain_jump_by_hand():
    change = find_change(TENFOLD)
    assert (change.k, change.onset_hours) == (20, 2000)
    assert (change.ratio, change.ratio_unbiased, change.rate_after) == pytest.approx((10, 9, 0.1))
    assert change.statistic == pytest.approx(20 * np.log(0.01) + 10 * np.log(0.1) - 30 * np.log(30 / 2100))


@pytest.mark.parametrize("known", [Known(0.01, 10), Known(0.01, k=20), Known(ratio=10, k=20), Known(0.01)])
def test_whatever_is_not_known_is_estimated(known):
    change = find_change(TENFOLD, known)
    assert (change.k, change.rate_before, change.ratio) == pytest.approx((20, 0.01, 10))


def test_with_k_given_the_interval_and_the_p_value_are_the_textbook_ones():
    gaps = [100.0] * 20 + [60.0] * 10
    change = find_change(gaps, Known(k=20), rise_only=True)
    assert change.p_value == pytest.approx(stats.f(40, 20).sf(100 / 60), abs=0.025)
    assert change.ratio_upper == pytest.approx(100 / 60 * stats.f(20, 40).ppf(0.95))
    assert find_change(gaps, Known(0.01, k=20)).ratio_lower == pytest.approx(stats.chi2(20).ppf(0.05) / 2 / 6)


def test_the_trial_with_forty_failures_and_a_doubling(monkeypatch):
    monkeypatch.setattr("estimator.warning.rate_change._TRIALS", 1)  # the p-value is not under test
    found = [find_change(gaps, Known(0.01, k=20)) for gaps in jumping(np.random.default_rng(1), 4000, 20, 20, 2)]
    ratios = [change.ratio for change in found]
    assert (np.mean(ratios), np.var(ratios)) == pytest.approx((2.105, 0.246), abs=0.02)
    assert np.mean([change.ratio_unbiased for change in found]) == pytest.approx(2, abs=0.02)


def test_the_watch_seldom_cries_wolf_and_catches_a_tripling():
    rng = np.random.default_rng(2)
    assert np.mean(first_alarms(jumping(rng, 10_000, 40, 0, 1)) <= 40) <= 0.10
    delays = first_alarms(jumping(rng, 4000, 20, 25, 3)) - 20
    assert np.median(delays[delays > 0]) <= 12


def test_a_fall_is_no_rise_and_quiet_hours_weaken_a_rise():
    assert find_change(TENFOLD[::-1], rise_only=True).statistic == 0
    assert find_change(TENFOLD, open_hours=500).ratio < 2


def test_failures_at_one_moment_give_a_finite_rate():
    assert find_change([100, 120, 90, 110, 0, 0]).ratio == pytest.approx(105 / 45)


def test_too_few_failures_give_no_number():
    with pytest.raises(TooLittleData, match="at least 5 failures, and has 4"):
        find_change([1, 2, 3, 4])


def test_fleet_hours_add_up_over_units():
    assert operating_hours([0, 5, 20], [10, 8, 30], [4, 7, 15, 40]).tolist() == [4, 9, 13, 23]
