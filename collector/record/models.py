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
_LEGAL_FORM = re.compile(r",?\s(?:INC|LTD|GMBH|CORP|(?<=GEOSYSTEMS\s)AG)\b\.?")
_MAKER_LAST = re.compile(rf"^(.+?)\s*\(((?:{'|'.join(_MAKER_OF)})[\w ]*)\)$")
_SEPARATORS = re.compile(r"[\s_\-\u2010-\u2015]+")


@lru_cache(maxsize=4096)
def _maker_and_key(name: str) -> tuple[str | None, str]:
    name = _MAKER_LAST.sub(r"\2 \1", _LEGAL_FORM.sub("", name.upper()))
    joined = _SEPARATORS.sub("", name)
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
    return _spelling_in(tuple(names), name)


@lru_cache(maxsize=4096)
def _spelling_in(names: tuple[str, ...], name: str) -> str | None:
    return name if name in names else next((each for each in names if is_one_model(each, name)), None)


def may_be_one_model(first: str | None, second: str | None) -> bool:
    return first is None or second is None or is_one_model(first, second)


class Speller:
    """Gives every spelling of a model as the first one that it met."""

    def __init__(self, names: Iterable[str | None] = ()) -> None:
        self.models: list[str] = []
        self._spelt: dict[str | None, str | None] = {None: None}
        for name in names:
            self(name)

    def __call__(self, name: str | None) -> str | None:
        if name is not None and name not in self._spelt:
            if (known := spelling_in(self.models, name)) is None:
                self.models.append(name)
            self._spelt[name] = known or name
        return self._spelt[name]
