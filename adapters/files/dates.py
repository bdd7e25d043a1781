"""The dates in a table, in the spellings that spreadsheets and people use."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

NEVER = float("inf")  # a date such as 9999-01-01, which stands for "not yet"

_MONTHS = (
    "jan ene gen січ янв", "feb fév fev лют фев", "mar mär mrz бер мар", "apr avr abr кві апр",
    "may mai mag тра мая май", "jun juin giu чер июн", "jul juil lug лип июл", "aug aoû ago сер авг",
    "sep set вер сен", "oct okt ott out жов окт", "nov лис ноя", "dec dez déc dic гру дек",
)  # fmt: skip
_CLOCK = re.compile(
    r"(?:t|,? (?:at )?)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt)? ?"
    r"(?:([-+])(\d\d?):?(\d\d)?)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})[-./ ] ?(\d\d?)[-./ ] ?(\d\d?)\.?")
_YEAR_LAST = re.compile(r"(\d\d?)([-./]) ?(\d\d?)[-./] ?(\d{4}|\d\d)(?!\d)")
_DAY_OF_YEAR = re.compile(r"(\d{4})[-:/ ](\d{3})")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NAMED = (
    re.compile(
        r"(?P<day>\d\d?)(?:st|nd|rd|th)?[-./ ]*(?P<month>[^\W\d]{3,})[-./, ]*(?P<year>\d{4}|\d\d)(?: ?[рг]\.?)?"
    ),
    re.compile(r"(?P<month>[^\W\d]{3,})[-./ ]*(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<year>\d{4})[-./ ](?P<month>[^\W\d]{3,})[-./ ](?P<day>\d\d?)"),
)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)


class _Ambiguous(ValueError):
    pass


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """What the first date such as 25/03/2024 or 03/25/2024 shows."""
    for text in texts:
        if (match := _YEAR_LAST.match(text)) and (int(match[1]) > 12) != (int(match[3]) > 12):
            return int(match[1]) > 12
    return None


def parse_date(cell: str | float | datetime, day_first: bool | None = None) -> float:
    """Seconds since 1970, in UTC unless the cell says otherwise."""
    try:
        moment = cell if isinstance(cell, datetime) else _moment(str(cell), day_first)
    except _Ambiguous:
        raise
    except (ValueError, OverflowError, OSError):
        order = "" if day_first is None else f" (this file has the {'day' if day_first else 'month'} first)"
        raise ValueError(f"{str(cell)[:40]!r} is not a date such as 2024-05-01 or 2024-05-01 12:00{order}") from None
    if moment.year < 1970:
        raise ValueError(f"{str(cell)[:40]!r} is before 1970")
    return NEVER if moment.year >= 2999 else moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _moment(text: str, day_first: bool | None) -> datetime:
    if len(text) > 64:
        raise ValueError
    if re.fullmatch(r"\d+([.,]\d+)?", text):
        return _from_number(float(text.replace(",", ".")))
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        text = _WEEKDAY.sub("", " ".join(text.lower().split()))
    clock = _CLOCK.search(text)
    if clock is None:
        return _day(text.removesuffix("utc").removesuffix("z").strip(), day_first)
    hour, minute, second = int(clock[1]), int(clock[2]), float((clock[3] or "0").replace(",", "."))
    if hour > (12 if clock[4] else 24) or minute > 59 or second >= 61:
        raise ValueError
    if clock[4]:
        hour = hour % 12 + 12 * (clock[4] == "p")
    ahead = timedelta(hours=int(clock[6] or 0), minutes=int(clock[7] or 0)) * (-1 if clock[5] == "-" else 1)
    return _day(text[: clock.start()], day_first) + timedelta(hours=hour, minutes=minute, seconds=second) - ahead


def _from_number(number: float) -> datetime:
    """The ranges do not meet: a spreadsheet's day number, 20240501, and Unix seconds or milliseconds."""
    if 25_569 <= number < 80_000:
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86_400))
    if 19_700_101 <= number <= 99_991_231:
        return datetime(int(number // 10_000), int(number // 100 % 100), int(number % 100), tzinfo=UTC)
    if 1e8 <= number < 5e9 or 1e11 <= number < 5e12:
        return datetime.fromtimestamp(number if number < 5e9 else number / 1000, UTC)
    raise ValueError


def _day(text: str, day_first: bool | None) -> datetime:
    if match := _YEAR_FIRST.fullmatch(text):
        return _date(match[1], int(match[2]), int(match[3]))
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        if day_first is None:
            # Nobody writes the month first with dots.
            if match[2] != "." and first != second and max(first, second) <= 12:
                raise _Ambiguous(f"{text!r} could have the day or the month first; say --dates dmy or --dates mdy")
            day_first = second <= 12
        return _date(match[4], second, first) if day_first else _date(match[4], first, second)
    if (match := _DAY_OF_YEAR.fullmatch(text)) and 1 <= int(match[2]) <= 366:
        return _date(match[1], 1, 1) + timedelta(days=int(match[2]) - 1)
    for pattern in _NAMED:
        if match := pattern.fullmatch(text):
            for month, names in enumerate(_MONTHS, 1):
                if match["month"].startswith(tuple(names.split())):
                    return _date(match["year"], month, int(match["day"]))
    raise ValueError


def _date(year: str, month: int, day: int) -> datetime:
    century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
    return datetime(century + int(year), month, day, tzinfo=UTC)
