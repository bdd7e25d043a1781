"""How often will a value leave its limits?"""

from dataclasses import asdict

from estimator.warning.excursions import Forecast
from refwatch.analysis.findings import Finding, finding
from refwatch.analysis.wording import period, rough

_SHARE_OUTSIDE = 0.05  # a value that stays outside crosses seldom, and is no better for it


def is_alarming(forecast: Forecast, alarm_count: float, already: bool) -> bool:
    """One `already` reported must fall by half, so that it does not flap."""
    share = forecast.hours_outside / forecast.horizon_hours
    return max(forecast.count / alarm_count, share / _SHARE_OUTSIDE) >= (0.5 if already else 1)


def expectation(forecast: Forecast, noun: str, alarming: bool) -> str:
    ahead = f"In the next {period(forecast.horizon_hours)} the {noun}"
    if forecast.count < 0.05 and not alarming:
        return f"{ahead} is not expected to leave its limits."
    if forecast.count < 1 and forecast.hours_outside / forecast.horizon_hours >= _SHARE_OUTSIDE:
        return f"{ahead} is expected to be outside its limits for {period(forecast.hours_outside)}."
    side = "low" if forecast.count_below > forecast.count_above else "high"
    return (
        f"{ahead} is expected to leave its limits about {rough(forecast.count)} times, mostly on the {side} side, "
        f"for {period(forecast.hours_outside)} in all."
    )


def describe(forecast: Forecast, alarming: bool, outlook: str) -> Finding:
    """Return the forecast as a finding that begins with the `outlook`."""
    test = forecast.backtest
    backtest = (
        f"Back-test on the last {period(test.hours)}: {rough(round(test.forecast_count, 2))} excursions forecast and "
        f"{test.observed_count:,} seen; {rough(round(test.forecast_hours_outside, 2))} h outside forecast and "
        f"{rough(test.observed_hours_outside)} h seen."
    )
    return finding(alarming, [outlook, backtest, *forecast.warnings], asdict(forecast))
