"""What a user may tell us about a table that the file itself does not."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from adapters.errors import InputError

_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}


@dataclass(frozen=True, slots=True, kw_only=True)
class Hints:
    """None: work it out from the file, and stop if the file leaves it open."""

    columns: Mapping[str, str] = field(default_factory=dict)  # our name, and the file's heading for it
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None  # "." or ","
    day_first: bool | None = None
    sheet: str | None = None
    shared: bool = False  # among several files, so that each need have only some of the `columns`


def hints_from(
    columns: list[str] | None,
    decimal: str | None,
    separator: str | None,
    encoding: str | None,
    sheet: str | None,
    dates: str | None = None,
) -> Hints:
    """Return the hints that these texts give, as a user typed them."""
    if separator is not None:
        separator = _SEPARATORS.get(separator.lower(), separator)
        if len(separator) != 1 or separator in '"\r\n':
            raise InputError("--separator takes one character, or `tab`")
    return Hints(
        columns=_columns(columns or []),
        day_first=_choice("--dates", dates, {"dmy": True, "mdy": False}),
        decimal=_choice("--decimal", decimal, {"point": ".", "comma": ",", ".": ".", ",": ","}),
        separator=separator,
        encoding=encoding,
        sheet=sheet,
    )


def _choice(flag: str, given: str | None, choices: dict[str, Any]) -> Any:
    if given is not None and given.lower() not in choices:
        raise InputError(f"{flag} takes {' or '.join(list(choices)[:2])}, not '{given}'")
    return None if given is None else choices[given.lower()]


def _columns(given: list[str]) -> dict[str, str]:
    columns = {}
    for pair in (pair for text in given for pair in re.split(r",(?=\s*\w+\s*=)", text)):
        name, _, heading = pair.partition("=")
        if not name.strip() or not heading.strip():
            raise InputError(f"--columns takes pairs such as 'hours=Age,failed=Broken', not '{pair}'")
        columns[name.strip().lower()] = heading.strip()
    return columns
