"""The forecast's sentences, for readers who are not statisticians."""

import math

from estimator.durations import YEAR_HOURS
from estimator.life.fleet import Fleet
from estimator.life.settings import Settings
from estimator.wording import at_least, counted, stretch


def demand(units: int, lower: int, point: int, upper: int, stock: int, settings: Settings) -> str:
    if not units:
        return "No unit is running, so no spares are needed."
    chance = f"{100 * settings.spares_probability:g}%"
    hold = f"Hold {counted(stock, 'spare')}" if stock else "No spare is needed"
    return f"{expectation(units, lower, point, upper, settings)} {hold}, for a {chance} chance of not running out."


def expectation(units: int, lower: int, point: int, upper: int, settings: Settings) -> str:
    among = f"{'of' if units == 1 else 'among'} the {counted(units, 'running unit')}"
    ahead = f"{among} in the next {stretch(settings.spares_horizon_hours)}"
    if not point:
        return (
            f"Most likely there will be no failure {ahead}{f', though there may be up to {upper:,}' if upper else ''}."
        )
    return f"Expect about {counted(point, 'failure')} {ahead}, and anything from {lower:,} to {upper:,}."


def life(mttf: float | None, reliability: float | None, settings: Settings) -> str:
    if mttf is None:
        return "With no service hours on record, nothing can be said of the mean life."
    if mttf < 1:
        return "The record is too short to support any mean life."
    sentence = f"The record supports a mean life of at least {at_least(mttf)}"
    # A lower figure would read as a finding, when it is only a lack of one.
    if reliability is None or reliability < 0.5:
        return f"{sentence}."
    share = f"{math.floor(1000 * reliability) / 10:g}%"
    return f"{sentence}, and at least {share} of new units lasting their first {stretch(settings.mission_hours)}."


def assumption(rate: float, settings: Settings) -> str:
    if settings.datasheet_mtbf_hours:
        what = f"the data sheet's MTBF of {settings.datasheet_mtbf_hours:,.0f} h"
    else:
        what = f"that about {rate * YEAR_HOURS:.0%} of such units fail in a year"
    return (
        f"The record is still short, so beside it the failures and the spares rest on an assumption: {what}, "
        "with a wide margin, and with wear-out and storms on top."
    )


def doubts(fleet: Fleet, stock: int, least_stock: int) -> str:
    removals = int(fleet.count[fleet.unexplained].sum())
    parts = [
        *([counted(fleet.unconfirmed, "unconfirmed failure")] if fleet.unconfirmed else []),
        *([f"{counted(removals, 'removal')} with no reason on record"] if removals else []),
    ]
    if not parts:
        return ""
    none = "if that was no failure" if fleet.unconfirmed + removals == 1 else "if none of those was a failure"
    saving = f"; {none}, {counted(least_stock, 'spare')} would do" if least_stock < stock else ""
    return f"This allows for {' and '.join(parts)}{saving}."
