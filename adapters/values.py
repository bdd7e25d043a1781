"""One raw value from a reply to one field of a reading. Every function raises ValueError for junk."""

import math
import re
from collections.abc import Callable
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, get_args

from adapters.settings import check_name, parse_duration
from collector.reading import Status

_MISSING = {"", "-", "--", "n/a", "na", "nan", "none", "null", "unknown"}
_NUMBER = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d{1,3})?)\s*°?\s*([a-z%]*)")
_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)
_EARLIEST = datetime(1990, 1, 1, tzinfo=UTC).timestamp()
_LATEST = datetime(2200, 1, 1, tzinfo=UTC).timestamp()

# field: (lowest, highest, {unit: (scale, offset)}). The ranges catch sentinels such as -999.
_MEASURES: dict[str, tuple[float, float, dict[str, tuple[float, float]]]] = {
    "uptime_s": (0, 3.2e9, {}),
    "voltage_v": (0, 1000, {"v": (1, 0), "vdc": (1, 0), "mv": (0.001, 0)}),
    "temperature_c": (-100, 200, {"c": (1, 0), "degc": (1, 0), "f": (5 / 9, -160 / 9), "k": (1, -273.15)}),
    "storage_free_pct": (0, 100, {"%": (1, 0)}),
    "satellites": (0, 500, {}),
    "cn0_dbhz": (0, 100, {"db": (1, 0), "dbhz": (1, 0)}),
    "latency_s": (-1e6, 1e6, {"s": (1, 0), "ms": (0.001, 0)}),
}


def is_missing(raw: Any) -> bool:
    if isinstance(raw, str):
        return raw.strip().lower() in _MISSING
    return raw is None or (isinstance(raw, float) and math.isnan(raw))


def convert(field: str, raw: Any, scale: float = 1.0, offset: float = 0.0) -> Any:
    """The field's value, or None where the source has none."""
    if type(raw) is str and len(raw) < 100:
        return _convert_text(field, raw, scale, offset)
    return _convert(field, raw, scale, offset)


def _convert(field: str, raw: Any, scale: float, offset: float) -> Any:
    if raw is None or (field != "station" and is_missing(raw)):
        return None
    if field not in _MEASURES:
        return _OTHERS[field](raw)
    low, high, _ = _MEASURES[field]
    value = _number(field, raw, as_written=(scale, offset) != (1.0, 0.0)) * scale + offset
    if not low <= value <= high:
        raise ValueError(f"{value:g} is outside the possible range, {low:g} to {high:g}")
    return round(value) if field == "satellites" else round(value, 6)


# A network repeats the same few texts, such as "13.2 V", all day.
_convert_text = lru_cache(maxsize=4096)(_convert)


def _number(field: str, raw: Any, as_written: bool) -> float:
    if isinstance(raw, int | float) and not isinstance(raw, bool):
        return float(max(-1e300, min(1e300, raw)))
    if isinstance(raw, str):
        units = _MEASURES[field][2]
        match = _NUMBER.fullmatch(raw.strip().lower().replace("−", "-")) if len(raw) < 100 else None
        if match and (as_written or not match[2] or match[2] in units):
            scale, offset = (1, 0) if as_written else units.get(match[2], (1, 0))
            return float(match[1].replace(",", ".")) * scale + offset
        if field == "uptime_s":
            return parse_duration(raw[:100])
    raise ValueError(f"{_shown(raw)} is not a number in a known unit")


def _shown(raw: Any) -> str:
    return f"a {type(raw).__name__}" if isinstance(raw, dict | list) else repr(raw)[:40]


def _name(raw: Any) -> str:
    if isinstance(raw, bool) or not isinstance(raw, str | int | float):
        raise ValueError(f"{_shown(raw)} is not text")
    return check_name(str(raw))


def _status(raw: Any) -> str:
    status = raw.strip().lower() if isinstance(raw, str) else None
    if status is None or status not in get_args(Status):
        raise ValueError(f"{_shown(raw)} is not one of {', '.join(get_args(Status))}")
    return status


def truth(raw: Any) -> bool:
    answer = _TRUTH.get(str(raw).strip().lower()) if isinstance(raw, str | int) else None
    if answer is None:
        raise ValueError(f"{_shown(raw)} is neither true nor false")
    return answer


def _time(raw: Any) -> float:
    """ISO 8601, in UTC unless it says otherwise, or seconds or milliseconds since 1970."""
    try:
        if isinstance(raw, str) and not re.fullmatch(r"\d{9,}(\.\d+)?", raw.strip()):
            moment = datetime.fromisoformat(raw.strip().upper().removesuffix(" UTC"))
            seconds = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        else:
            seconds = float(raw) / (1000 if float(raw) > _LATEST else 1)
    except (ValueError, TypeError, OverflowError):
        raise ValueError(f"{_shown(raw)} is not a time such as 2026-03-01T12:00:00Z") from None
    if not _EARLIEST <= seconds <= _LATEST:
        raise ValueError(f"{_shown(raw)} is not a plausible time; is the sender's clock set?")
    return round(seconds, 3)


_OTHERS: dict[str, Callable[[Any], Any]] = {
    "station": _name,
    "time": _time,
    "status": _status,
    "on_battery": truth,
    "fix": truth,
    "model": _name,
    "serial": _name,
    "firmware": _name,
}
