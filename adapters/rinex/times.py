"""Epochs as RINEX writes them, and their time systems."""

from bisect import bisect_right
from datetime import UTC, datetime

# UTC took a leap second just before each of these months.
_LEAP_MONTHS = (
    *((1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1), (1991, 1), (1992, 7), (1993, 7)),
    *((1994, 7), (1996, 1), (1997, 7), (1999, 1), (2006, 1), (2009, 1), (2012, 7), (2015, 7), (2017, 1)),
)
_LEAPS_IN_GPS_TIME = [
    datetime(year, month, 1, tzinfo=UTC).timestamp() + count for count, (year, month) in enumerate(_LEAP_MONTHS, 1)
]
_BEIDOU_BEHIND_GPS_S = 14


def full_year(year: int) -> int:
    return year if year > 99 else year + (1900 if year >= 80 else 2000)


def parse_epoch(text: str | bytes) -> float:
    """Return the seconds since 1970 of "year month day hour minute second", in its own time system."""
    year, month, day, hour, minute, second = text.split()
    if not (0 <= float(second) <= 61 and 1980 <= full_year(int(year)) < 2200):
        raise ValueError("out of range")
    start = datetime(full_year(int(year)), int(month), int(day), int(hour), int(minute), tzinfo=UTC)
    return start.timestamp() + float(second)


def to_utc(moment: float, time_system: str) -> float:
    if time_system in ("GLO", "UTC"):
        return moment
    gps = moment + (_BEIDOU_BEHIND_GPS_S if time_system in ("BDT", "BDS") else 0)
    return gps - bisect_right(_LEAPS_IN_GPS_TIME, gps)
