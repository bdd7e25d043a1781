"""The time that a sender gives its message. It is only a claim, and the record judges whether it can be true."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

_LATEST = datetime(2200, 1, 1, tzinfo=UTC).timestamp()
_DIGITS_ONLY = re.compile(r"((?:19|20|21)\d\d[01]\d[0-3]\d)(\d{6})?")
_NUMBER = re.compile(r"\d+(?:\.\d*)?(?:E\+?\d\d?)?")


def parse_stamp(raw: str | float) -> float:
    """Return seconds since 1970, held within 1970 to 2200. Raises ValueError for what is no time.

    Text is ISO 8601 or RFC 2822, in UTC unless it says otherwise. A number counts seconds, milliseconds,
    microseconds or nanoseconds, which its size tells apart.
    """
    text = str(raw).strip().upper().removesuffix(" UTC")
    if digits := _DIGITS_ONLY.fullmatch(text):
        text = f"{digits[1]}T{digits[2] or '00'}"
    if _NUMBER.fullmatch(text):
        counts = (float(text) / per_second for per_second in (1, 1e3, 1e6, 1e9))
        return round(next((seconds for seconds in counts if seconds <= _LATEST), _LATEST), 3)
    for parse in (datetime.fromisoformat, parsedate_to_datetime):
        with suppress(ValueError, OverflowError):
            moment = parse(text)
            return round(min(max(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp(), 0.0), _LATEST), 3)
    raise ValueError(f"{str(raw)[:40]!r} is not a time such as 2026-03-01T12:00:00Z")
