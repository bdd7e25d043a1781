import numpy as np
import pytest

from estimator.warning.drift import Drift, find_drift
from estimator.warning.outlook import course_of, look_ahead
from estimator.warning.series import Limits

HOURS = np.arange(60 * 24.0)
NOISE = np.random.default_rng(1).normal(0, 0.05, len(HOURS))


@pytest.mark.parametrize(("way", "limits"), [(-1, Limits(lower=-3)), (1, Limits(upper=3))])
@pytest.mark.parametrize(("half_range", "days_outside"), [(0, 10), (0.5, 15)])
def test_a_late_drift_is_outside_from_the_day_it_arrives(way, limits, half_range, days_outside):
    values = way * 0.1 * np.maximum(HOURS / 24 - 50, 0) + NOISE
    course = course_of(find_drift(HOURS, values, limits))
    found = look_ahead(HOURS, values - half_range, values + half_range, limits, 720, course)
    assert found.hours_outside / 24 == pytest.approx(days_outside, abs=1)


@pytest.mark.parametrize(
    ("drift", "seasonal", "follows"),
    [(Drift("none", 0, 0), False, False), (Drift("none", 0, 0), True, True), (None, False, True)],
)
def test_no_trend_is_followed_that_the_drift_has_denied(drift, seasonal, follows):
    values = HOURS / 1440 + NOISE
    found = look_ahead(HOURS, values, values, Limits(upper=1.25), 720, course_of(drift, seasonal))
    assert (found.hours_outside > 300) == follows
