"""Which spellings name one receiver model: those that differ only in case, spaces, hyphens or the maker's name."""

import re
from collections.abc import Iterable
from functools import lru_cache

# Each maker as people write it, and as the IGS receiver list abbreviates it.
_MAKERS = (
    "ALTUS", "ASHTECH", "CHCNAV|CHC", "COMNAV", "EMLID", "GEOMAX", "HEMISPHERE", "HITARGET", "JAVAD|JPS", "LEICA",
    "NAVCOM", "NOVATEL|NOV", "SEPTENTRIO|SEPT", "SOKKIA|SOK", "SOUTH", "SPECTRA", "STONEX", "SWIFT", "TERSUS",
    "TOPCON|TPS", "TRIMBLE", "UBLOX", "UNICORE",
)  # fmt: skip
_MAKER_OF = {name: names for names in _MAKERS for name in names.split("|")}
_AFTER_THE_MAKER = "(?:GEOSYSTEMS|GEOSPATIAL|GNSS|NAVIGATION|PRECISION)?"
_MADE_BY = re.compile(f"({'|'.join(sorted(_MAKER_OF, key=len, reverse=True))}){_AFTER_THE_MAKER}(.+)")
_SEPARATORS = re.compile(r"[\s_\-\u2010-\u2015]+")


@lru_cache(maxsize=4096)
def _maker_and_key(name: str) -> tuple[str | None, str]:
    joined = _SEPARATORS.sub("", name).upper()
    match = None if joined in _MAKER_OF else _MADE_BY.fullmatch(joined)
    return (_MAKER_OF[match[1]], match[2]) if match else (None, joined)


def model_key(name: str) -> str:
    """Return what every spelling of a model shares: `GR50` for `Leica GR-50`."""
    return _maker_and_key(name)[1]


def is_one_model(first: str, second: str) -> bool:
    """Whether two names share their key, and do not name two makers."""
    (maker, key), (other_maker, other_key) = _maker_and_key(first), _maker_and_key(second)
    return key == other_key and (maker == other_maker or None in (maker, other_maker))


def spelling_in(names: Iterable[str], name: str) -> str | None:
    """Return `name` if it is among `names`, or else the first other spelling of it there, or None."""
    found = [each for each in names if is_one_model(each, name)]
    return name if name in found else next(iter(found), None)
