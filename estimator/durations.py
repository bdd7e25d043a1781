"""Lengths of time in hours, the unit of all the statistics."""

DAY_HOURS = 24.0
YEAR_HOURS = 365.25 * DAY_HOURS
PLANNING_YEAR_HOURS = 365 * DAY_HOURS  # the round 8,760 h of data sheets, for missions and horizons
