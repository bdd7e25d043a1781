"""The excursions that follow from a drift, or from its absence: one account of where a value's mean is going."""

import numpy as np

from estimator.arrays import Floats
from estimator.durations import DAY_HOURS
from estimator.warning.drift import Drift
from estimator.warning.excursions import MIN_READINGS, Course, Forecast, forecast
from estimator.warning.series import Limits

_WEEK_HOURS = 7 * DAY_HOURS
_CALM, _NOTABLE = 0.001, 0.05  # excursions and hours outside, added up


def course_of(drift: Drift | None, seasonal: bool = False) -> Course:
    """Where the mean goes. A `seasonal` value's drift was set against the fleet, so the fleet's own trend remains."""
    if drift is not None and drift.ongoing:
        return Course(drift.mean)
    return Course(own_trend=drift is None or (seasonal and drift.model == "none"))


def look_ahead(
    hours: Floats, lows: Floats, highs: Floats, limits: Limits, horizon_hours: float, course: Course
) -> Forecast:
    """Forecast the excursions, from the last week alone where the readings before it were unlike it."""
    whole = forecast(hours, lows, highs, limits, horizon_hours, course)
    week = (hours > hours.max() - _WEEK_HOURS) & np.isfinite(lows + highs)
    if whole.gaussian or whole.count + whole.hours_outside < _NOTABLE or len(np.unique(hours[week])) < MIN_READINGS:
        return whole
    # A battery that has been replaced would otherwise go on alarming for as long as it is in the window.
    lately = forecast(hours[week], lows[week], highs[week], limits, horizon_hours, course)
    if lately.count + lately.hours_outside >= _CALM:
        return whole
    lately.warnings.append("This rests on the last week alone, as the readings before it were unlike it.")
    return lately
