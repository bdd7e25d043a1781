"""Numbers as spreadsheets and people write them."""

import math
import re
from collections.abc import Iterable

_SPACING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_DECIMAL = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}]\d\d)*(?:[{other}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
    )
    for mark, other in (".,", ",.")
}
_EXPONENT = re.compile(r"[eE][-+]?\d{1,3}$")
_MAX_LENGTH = 64


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark shown by the first number that can be read in only one way."""
    for text in texts:
        if ("." in text or "," in text) and len(text) <= _MAX_LENGTH:
            digits = _EXPONENT.sub("", _tidy(text))
            fitting = [mark for mark, pattern in _WITH_DECIMAL.items() if pattern.fullmatch(digits)]
            if len(fitting) == 1:
                return fitting[0]
    return None


def parse_number(text: str, decimal: str | None) -> float:
    """Return the cell's number. The decimal mark is needed only for one such as 1,234."""
    if len(text) <= _MAX_LENGTH:
        if text.isdecimal() or (decimal == "." and text.replace(".", "", 1).isdecimal()):
            return float(text)
        tidy = _tidy(text)
        digits = _EXPONENT.sub("", tidy)
        if decimal is None and _EITHER.fullmatch(tidy):
            raise ValueError(
                f"{text!r} could have thousands or decimals; say how the file writes decimals with "
                "--decimal point or --decimal comma"
            )
        for mark in (",", ".") if decimal == "," else (".", ","):
            if _WITH_DECIMAL[mark].fullmatch(digits):
                value = float(tidy.replace("," if mark == "." else ".", "").replace(",", "."))
                if math.isfinite(value):
                    return value
    raise ValueError(f"{text[:40]!r} is not a number")


def _tidy(text: str) -> str:
    return _SPACING.sub("", text.replace("−", "-"))
