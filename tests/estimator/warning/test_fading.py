import numpy as np
import pytest

from estimator.sufficiency import TooLittleData
from estimator.warning.fading import find_fade

DAYS = np.arange(120.0)
CALM = np.zeros(120)


def noisy(change, seed=0):
    return 45 + change + np.random.default_rng(seed).normal(0, 0.1, len(change))


def ramp(loss_db, days=40):
    return -loss_db * np.clip(DAYS - (119 - days), 0, None) / days


def step(loss_db, days):
    return -loss_db * (120 - days <= DAYS)


@pytest.mark.parametrize("fleet", [CALM, None])
def test_a_steady_fade_is_found_with_its_size_and_onset(fleet):
    fade = find_fade(DAYS, noisy(ramp(3)), fleet)
    assert (fade.loss_db, fade.onset, fade.sudden) == (pytest.approx(2.85, abs=0.2), pytest.approx(79, abs=4), False)


@pytest.mark.parametrize(("loss_db", "already", "found"), [(1.8, 0, 0), (2.6, 0, 1), (0.8, 1, 0), (1.5, 1, 1)])
def test_it_takes_two_decibels_to_begin_and_one_to_go_on(loss_db, already, found):
    assert bool(find_fade(DAYS, noisy(ramp(loss_db)), CALM, already=already)) == found


@pytest.mark.parametrize(("days", "found"), [(20, False), (21, True)])
def test_a_sudden_loss_may_be_snow_until_it_has_lasted_three_weeks(days, found):
    fade = find_fade(DAYS, noisy(step(4, days)), CALM)
    assert bool(fade and fade.sudden) == found


def test_without_a_fleet_a_sudden_loss_may_be_the_satellites():
    assert find_fade(DAYS, noisy(step(4, 30)), None) is None


def test_what_the_whole_fleet_loses_or_gains_is_no_fade():
    assert find_fade(DAYS, noisy(ramp(4)), ramp(4)) is None
    assert find_fade(DAYS, noisy(CALM), -ramp(4)) is None


def test_a_step_at_a_change_of_equipment_is_closed():
    assert find_fade(DAYS, noisy(step(4, 30)), CALM, changes=[90]) is None


def test_a_new_antenna_ends_the_fade():
    mended = np.where(DAYS < 110, ramp(5, 60), 0)
    assert find_fade(DAYS, noisy(mended), CALM, changes=[110], already=True) is None


def test_snow_that_melts_elsewhere_in_a_small_fleet_does_not_hide_a_fade():
    snow = -1.2 * ((DAYS >= 105) & (DAYS < 112))
    assert not find_fade(DAYS, noisy(ramp(3, 30)), snow).sudden


@pytest.mark.parametrize("seed", range(20))
def test_rain_and_missing_days_make_no_fade(seed):
    rng = np.random.default_rng(seed)
    cn0 = noisy(-rng.exponential(1.5, 120) * (rng.random(120) < 0.3), seed)
    assert find_fade(DAYS, np.where(rng.random(120) < 0.2, np.nan, cn0), CALM) is None


def test_it_needs_three_weeks():
    assert find_fade(DAYS[:21], noisy(CALM[:21]), None) is None
    with pytest.raises(TooLittleData, match="21 days"):
        find_fade(DAYS[:20], noisy(CALM[:20]), None)
