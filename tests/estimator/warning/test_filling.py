import numpy as np
import pytest

from benchmarks.early_warning import disk, storage_alerts
from estimator.warning.filling import find_filling

HOURS = np.arange(60 * 24.0)
DAYS = HOURS / 24


def outlook(free, lower=None):
    return find_filling(HOURS[: len(free)], free, lower)


@pytest.mark.parametrize(
    "free",
    [
        80 - DAYS,
        80 - np.floor(DAYS),
        np.round(32 - 0.2 * DAYS),
        80 - 7 * np.floor(DAYS / 7),
        95 - DAYS - 15 * (DAYS > 57),
        95 - DAYS - 15 * np.clip(DAYS - 55.5, 0, 1),
        np.where(DAYS < 45, 50, 80) - DAYS,
        80 - DAYS + 4 * (-DAYS % 1),
        np.where(HOURS == 1400, 0, np.where(HOURS == 1420, 100, 80 - DAYS)),
    ],
    ids=["steady", "daily", "coarse", "weekly", "large file", "slow large file", "emptied", "packed daily", "glitches"],
)
def test_the_pace_and_the_date_are_found(free, request):
    pace = 0.2 if "coarse" in request.node.name else 1
    found = outlook(free)
    assert found.size == pytest.approx(-pace, rel=0.05)
    assert (found.limit_at - HOURS[-1]) / 24 == pytest.approx(free[-1] / pace, rel=0.06, abs=1)


@pytest.mark.parametrize(
    "free",
    [
        0 * DAYS,
        5 + np.random.default_rng(1).normal(0, 0.1, len(DAYS)),
        np.maximum(5, 55 - DAYS),
        8 - DAYS % 6,
        3 - DAYS % 3,
        np.where(DAYS < 50, 55 - DAYS, 10 - DAYS % 5),
        60 - 50 * (DAYS > 57),
        62 - DAYS + 8 * (DAYS > 58.5),
    ],
    ids=["at nothing", "noisy", "levelled off", "sawtooth", "down to 0", "began deleting", "large file", "some freed"],
)
def test_a_disk_that_is_not_filling_does_not_alarm(free):
    assert not outlook(free).threatens(HOURS[-1], already=True)


@pytest.mark.parametrize(
    ("days_left", "already", "alarming"), [(29, False, True), (31, False, False), (59, True, True), (61, True, False)]
)
def test_it_alarms_a_month_ahead_and_eases_off_at_two(days_left, already, alarming):
    assert outlook(10 + (60 + days_left - DAYS) / 2, 10).threatens(HOURS[-1], already) == alarming


@pytest.mark.parametrize(("days", "alarming"), [(12, False), (13, True)])
def test_a_small_card_alarms_only_once_half_is_used(days, alarming):
    assert outlook(100 - 4 * DAYS[: 24 * days]).threatens(24 * days) == alarming


def test_a_disk_that_has_filled_up_stays_a_threat():
    found = outlook(np.maximum(0, 30 - DAYS))
    assert (found.state, found.threatens(HOURS[-1])) == ("full", True)
    assert found.limit_at / 24 == pytest.approx(30, abs=1)


def test_a_gap_in_the_readings_is_no_jump():
    heard = (DAYS < 50) | (DAYS > 58)
    assert find_filling(HOURS[heard], 80 - DAYS[heard]).size == pytest.approx(-1, rel=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_any_filling_disk_alerts_once_and_weeks_ahead(seed):
    rng = np.random.default_rng(seed)
    free = disk(rng, 80, pace := rng.uniform(0.3, 1.4), 60 * pace)
    (alert,) = storage_alerts(free)
    assert 20 < (np.argmax(free <= 0) - alert) / 24 < 40
