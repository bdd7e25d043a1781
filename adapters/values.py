"""One raw value from a reply to one field of a reading. Every function raises ValueError for junk."""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, get_args

from adapters.numbers import parse_number
from adapters.serials import real_serial
from adapters.settings import check_name, parse_duration
from adapters.stamps import parse_stamp
from adapters.uptimes import parse_uptime
from collector.reading import Status

_WHOLE_AS_FLOAT = re.compile(r"^(\d+)\.0$")
_LONGEST_TEXT = 100
# What C, Windows and Arduino print for a float that is no number.
NOT_FINITE = r"[-+]?(?:nan(?:\(\w{0,20}\))?|inf(?:inity)?|1\.#(?:[qs]nan|ind|inf)\d{0,20}|ovf)"
_MISSING = re.compile(
    rf"(?:{NOT_FINITE}|n/a|-[-.,]*|[–—])(?: ?°?(?:m?v|[cf%]))?|n\.?a\.?|none|nil|null|undefined|unknown"
    r"|unavailable|not available|no data|0000-00-00.*|"
)
_NUMBER = re.compile(r"([-+−]?[\d.,][\d.,'’\s]*?(?:e[-+]?\d{1,3})?)\s*°?\s*([a-z%]*)")
_COMMA_EITHER_WAY = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}")
_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)

# Numbers that stand for "no value". A register at its limit always does, whatever a scale would make of it.
_FULL_32_BITS = frozenset({2**31 - 1, 2**32 - 1})
_FULL_REGISTERS = _FULL_32_BITS | {2**15 - 1, 2**16 - 1, -(2**15), -(2**15) + 1}
_SENTINEL = re.compile(r"-1|-12[78]|255|-2147483648|-?9{2,}(?:\.9+)?")  # where the field cannot have that value


class _Measure(NamedTuple):
    low: float
    high: float
    units: Mapping[str, tuple[float, float]]  # the scale and offset of each
    sentinels: tuple[float, ...] = ()  # those inside the range


_MEASURES = {
    "uptime_s": _Measure(0, 3.2e9, {}),
    "voltage_v": _Measure(0, 1000, {"v": (1, 0), "vdc": (1, 0), "mv": (0.001, 0)}, (999, 999.9, 999.99)),
    "temperature_c": _Measure(
        -100, 200, {"c": (1, 0), "degc": (1, 0), "f": (5 / 9, -160 / 9), "k": (1, -273.15)}, (-99, -99.9, -99.99)
    ),
    "storage_free_pct": _Measure(0, 100, {"%": (1, 0)}),
    "satellites": _Measure(0, 500, {}, (255,)),
    "cn0_dbhz": _Measure(0, 100, {"db": (1, 0), "dbhz": (1, 0)}, (99, 99.9)),
    "latency_s": _Measure(-1e6, 1e6, {"s": (1, 0), "ms": (0.001, 0)}, (-999, -9999, 9999)),
}


def is_missing(raw: Any) -> bool:
    if isinstance(raw, str):
        return len(raw) < _LONGEST_TEXT and _MISSING.fullmatch(raw.strip().lower()) is not None
    return raw is None or (isinstance(raw, float) and not math.isfinite(raw))


def convert(field: str, raw: Any, scale: float = 1.0, offset: float = 0.0, unit: str = "") -> Any:
    """Return the field's value, or None where the source has none.

    A number is multiplied by `scale` and moved by `offset`, and is then in `unit` unless it names its own.
    """
    if type(raw) is str and len(raw) < _LONGEST_TEXT:
        return _convert_text(field, raw, scale, offset, unit)
    return _convert(field, raw, scale, offset, unit)


def _convert(field: str, raw: Any, scale: float, offset: float, unit: str) -> Any:
    if raw is None or (field != "station" and is_missing(raw)):
        return None
    if field not in _MEASURES:
        return _OTHERS[field](_scalar(raw))
    if isinstance(raw, bool) or not isinstance(raw, str | int | float):
        raise ValueError(f"{_shown(raw)} is not a number")
    if not isinstance(raw, str):
        return _measured(field, [float(max(-1e300, min(1e300, raw)))], scale, offset, unit)
    if len(raw) >= _LONGEST_TEXT:
        raise ValueError(f"{_shown(raw)} is too long for a number")
    match = _NUMBER.fullmatch(raw.strip().lower())
    if match and match[2]:
        unit = match[2] if (scale, offset) == (1.0, 0.0) else ""  # a rule's scale overrules the text's own unit
    numbers = _readings_of(match[1], in_millivolts="mv" in (unit.lower(), match[2])) if match else []
    if field == "uptime_s" and not numbers:
        return _measured(field, [parse_uptime(raw)], 1.0, 0.0, "")
    if not numbers:
        raise ValueError(f"{_shown(raw)} is not a number in a known unit")
    return _measured(field, numbers, scale, offset, unit)


# A network repeats the same few texts, such as "13.2 V", all day.
_convert_text = lru_cache(maxsize=4096)(_convert)


def _readings_of(digits: str, in_millivolts: bool) -> list[float]:
    """Return each number that the digits may mean. A lone point is decimal, but nobody measures a supply to 1 µV."""
    try:
        if in_millivolts and _COMMA_EITHER_WAY.fullmatch(grouped := digits.replace(".", ",")):
            return [parse_number(grouped, ".")]
        return [parse_number(digits, mark) for mark in (".," if _COMMA_EITHER_WAY.fullmatch(digits) else ".")]
    except ValueError:
        return []


def _measured(field: str, numbers: list[float], scale: float, offset: float, unit: str) -> float | None:
    """Return the one of `numbers` that the field can have, in the field's own unit, or None for a sentinel."""
    low, high, _, sentinels = _MEASURES[field]
    per_unit, zero = _unit(field, unit.lower())
    values = [round((number * scale + offset) * per_unit + zero, 6) for number in numbers]
    possible = [value for value in values if low <= value <= high]
    if numbers[0] in (_FULL_32_BITS if field == "uptime_s" else _FULL_REGISTERS):
        return None
    if not possible:
        if _SENTINEL.fullmatch(f"{numbers[0]:.12g}"):
            return None
        raise ValueError(f"{values[0]:g} is outside the possible range, {low:g} to {high:g}")
    if len(possible) > 1:
        raise ValueError(f"it could be {numbers[0]:g} or {numbers[1]:g}: a comma may mark thousands or decimals")
    if possible[0] in sentinels:
        return None
    return round(possible[0]) if field == "satellites" else possible[0]


def _unit(field: str, unit: str) -> tuple[float, float]:
    if not unit:
        return 1.0, 0.0
    if field == "uptime_s":
        return parse_duration(f"1 {unit}"), 0.0
    if (known := _MEASURES[field].units.get(unit.lstrip("° "))) is None:
        raise ValueError(f"'{unit}' is not a unit of {field}")
    return known


def _shown(raw: Any) -> str:
    return f"a {type(raw).__name__}" if isinstance(raw, dict | list) else repr(raw)[:40]


def _scalar(raw: Any) -> str | float:
    if not isinstance(raw, str | int | float):
        raise ValueError(f"{_shown(raw)} is not a single value")
    return raw


def _name(raw: str | float) -> str:
    if isinstance(raw, bool):
        raise ValueError(f"{raw} is not text")
    return check_name(str(raw))


def _status(raw: str | float) -> str:
    if (status := str(raw).strip().lower()) not in get_args(Status):
        raise ValueError(f"{_shown(raw)} is not one of {', '.join(get_args(Status))}")
    return status


def truth(raw: Any) -> bool:
    if (answer := _TRUTH.get(str(raw).strip().lower().removesuffix(".0"))) is None:
        raise ValueError(f"{_shown(raw)} is neither true nor false")
    return answer


_OTHERS: dict[str, Callable[[str | float], Any]] = {
    "station": _name,
    "time": parse_stamp,
    "status": _status,
    "on_battery": truth,
    "fix": truth,
    "model": _name,
    "serial": lambda raw: real_serial(_WHOLE_AS_FLOAT.sub(r"\1", _name(raw))),
    "firmware": _name,
}
