"""Dates and times as people type them."""

import re
from datetime import UTC, date, datetime

_YEAR_FIRST = re.compile(r"(\d{4})[-./](\d{1,2})[-./](\d{1,2})")


def parse_moment(value: object) -> float:
    """Seconds since 1970 from a date or a date-time, in UTC unless it says otherwise."""
    moment = value
    if isinstance(value, str):
        text = value.strip().upper().removesuffix("UTC").strip()
        if match := _YEAR_FIRST.match(text):
            text = f"{match[1]}-{match[2]:0>2}-{match[3]:0>2}{text[match.end() :]}"
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            moment = None
    if isinstance(moment, date) and 1970 <= moment.year <= 9000:
        if isinstance(moment, datetime):
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        return datetime(moment.year, moment.month, moment.day, tzinfo=UTC).timestamp()
    raise ValueError(f"{str(value)[:40]!r} is not a date such as 2024-05-01 or 2024-05-01T12:00:00Z")
