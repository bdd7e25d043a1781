"""Counts and lengths of time as sentences give them. It loads nothing heavy, so the pages use it too."""

import math

from estimator.durations import DAY_HOURS, PLANNING_YEAR_HOURS, YEAR_HOURS


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def at_least(hours: float) -> str:
    """Return a lower bound in years, months, days or hours, rounded down."""
    for unit, length, least in (("year", YEAR_HOURS, 1), ("month", YEAR_HOURS / 12, 2), ("day", DAY_HOURS, 2)):
        if (amount := hours / length) >= least:
            shown = math.floor(10 * amount) / 10 if unit == "year" and amount < 10 else math.floor(amount)
            return f"{shown:,.10g} {unit}{'' if shown == 1 else 's'}"
    return counted(math.floor(hours), "hour")


def stretch(hours: float) -> str:
    """Return a horizon or a mission as it follows "the next" or "their first"."""
    for unit, length in (("year", PLANNING_YEAR_HOURS), ("year", YEAR_HOURS), ("day", DAY_HOURS)):
        if hours % length == 0:
            return counted(round(hours / length), unit).removeprefix("1 ")
    return f"{hours:,.10g} h"
