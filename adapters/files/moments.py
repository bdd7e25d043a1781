"""Dates and times as people type them."""

import re
from datetime import UTC, date, datetime, tzinfo

_YEAR_FIRST = re.compile(r"(\d{4})[-./](\d{1,2})[-./](\d{1,2})")


def parse_moment(value: object, zone: tzinfo = UTC) -> float:
    """Seconds since 1970 from a date or a date-time, in `zone` unless it says otherwise."""
    moment = value
    if isinstance(value, str):
        text = value.strip().upper().removesuffix("UTC").strip()
        zone = UTC if "UTC" in value.upper() else zone
        if match := _YEAR_FIRST.match(text):
            text = f"{match[1]}-{match[2]:0>2}-{match[3]:0>2}{text[match.end() :]}"
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            moment = None
    if isinstance(moment, date) and 1970 <= moment.year <= 9000:
        if isinstance(moment, datetime):
            return moment.replace(tzinfo=moment.tzinfo or zone).timestamp()
        return datetime(moment.year, moment.month, moment.day, tzinfo=zone).timestamp()
    raise ValueError(f"{str(value)[:40]!r} is not a date such as 2024-05-01 or 2024-05-01T12:00:00Z")
