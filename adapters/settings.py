"""The building blocks of every table in the config."""

import difflib
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationInfo, model_validator

from collector.clock import YEAR

_SECONDS = {
    name: seconds
    for names, seconds in (
        ("ms", 0.001),
        ("s sec secs second seconds", 1),
        ("m min mins minute minutes", 60),
        ("h hr hrs hour hours", 3600),
        ("d day days", 86400),
        ("w week weeks", 7 * 86400),
        ("y year years", YEAR),
    )
    for name in names.split()
}
_DURATION_PART = r"(\d{1,15}(?:[.,]\d{1,9})?)\s*([a-z]+)[\s,]*"
_DURATION = re.compile(rf"(?:{_DURATION_PART}){{1,6}}")
MAX_NAME = 64


def nearest(word: str, choices: Iterable[str]) -> str:
    """The end of an error message: the closest right word, or all of them."""
    known = list(choices)
    close = difflib.get_close_matches(word.lower(), known, n=1)
    return f"did you mean '{close[0]}'?" if close else f"expected one of: {', '.join(known)}"


def parse_duration(text: str) -> float:
    """Seconds from text such as "90s", "1h 30m" or "2908d 09h 54min"."""
    text = text.strip().lower()
    parts = re.findall(_DURATION_PART, text) if _DURATION.fullmatch(text) else []
    if not parts or any(unit not in _SECONDS for _, unit in parts):
        raise ValueError(f'{text[:40]!r} is not a duration such as "90s", "5m", "24h" or "14d"')
    return sum(float(number.replace(",", ".")) * _SECONDS[unit] for number, unit in parts)


def check_name(name: str) -> str:
    name = name.replace("\xa0", " ").strip()
    if not 0 < len(name) <= MAX_NAME or not name.isprintable():
        raise ValueError(f"{name[:MAX_NAME]!r} must be 1 to {MAX_NAME} printable characters")
    return name


def _duration(value: object) -> float:
    # A bare number could mean seconds or hours, and here that would decide what counts as a failure.
    if not isinstance(value, str):
        raise ValueError(f'needs a unit, as in "{value}s" or "{value}h"')
    return parse_duration(value)


def _positive(seconds: float) -> float:
    if seconds <= 0:
        raise ValueError("must be longer than zero")
    return seconds


def _beside_config(path: Path, info: ValidationInfo) -> Path:
    return Path((info.context or {}).get("folder", "."), path.expanduser())


def _existing(path: Path) -> Path:
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    return path


def url_with(*schemes: str) -> AfterValidator:
    def check(url: str) -> str:
        url = url.strip()
        try:
            parts = urlsplit(url)
            usable = parts.scheme in schemes and parts.hostname and parts.port != 0 and " " not in parts.netloc
            if usable and parts.hostname:
                parts.hostname.encode("idna")
        except ValueError:
            usable = False
        if not usable:
            raise ValueError(f"must be a URL such as {schemes[0]}://host:port ({' or '.join(schemes)})")
        if parts.username is not None:
            raise ValueError("must not hold a login; give `username` and `password` instead")
        return url

    return AfterValidator(check)


Delay = Annotated[float, BeforeValidator(_duration)]
Duration = Annotated[Delay, AfterValidator(_positive)]
Name = Annotated[str, AfterValidator(check_name)]
LocalPath = Annotated[Path, AfterValidator(_beside_config)]
LocalFile = Annotated[LocalPath, AfterValidator(_existing)]
HttpUrl = Annotated[str, url_with("http", "https")]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'; {nearest(key, cls.model_fields)}")
        return data
