"""Which station a file is of. RINEX names a site by four characters, or by nine, as in AJAC and AJAC00FRA."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from collector.record.station import Station

_LONG_ID = re.compile(r"[A-Z0-9]{4}\d\d[A-Z]{3}")
_NO_COUNTRY = {"XXX", "UNK"}


class AmbiguousName(ValueError):
    """A short name that fits several stations."""


class SiteNames:
    def __init__(self, stations: Iterable[Station], chosen: Mapping[str, str]) -> None:
        """`chosen` gives station ids by their names in the files, and goes before any likeness."""
        self._chosen = {name.upper(): station for name, station in chosen.items()}
        self._ids: dict[str, str] = {}
        self._long_ids: dict[str, str] = {}  # by station: the site whose files it has had
        self._by_code: dict[str, list[str]] = defaultdict(list)
        for station in stations:
            self._add(station.id)
            if (archive := station.state.archive) and archive.long_id:
                self._long_ids[station.id] = archive.long_id

    def station_of(self, code: str, long_id: str | None, marker: str | None) -> str:
        """Return the id of the station that these names mean. For a new station it is the shortest that is free."""
        marker = (marker or "").upper()
        station = next((self._chosen[name] for name in (long_id, code, marker) if name in self._chosen), None)
        station = station or self._known(code, long_id, marker) or (long_id if code in self._ids else None) or code
        station = self._ids.get(station.upper(), station)
        self._add(station)
        if long_id:
            self._long_ids.setdefault(station, long_id)
        return station

    def _known(self, code: str, long_id: str | None, marker: str) -> str | None:
        if long_id in self._ids:
            return self._ids[long_id]
        short, named = self._ids.get(code), self._ids.get(marker)
        if short and _is_one_site(self._long_ids.get(short), long_id):
            return short
        longer = [each for each in self._by_code.get(code, ()) if _is_one_site(each.upper(), long_id)]
        if len(longer) > 1 and named not in longer:
            raise AmbiguousName(f"{code} may be {' or '.join(longer)}; say which under the feed's `stations`")
        if len(longer) == 1:
            return longer[0]
        return named if named and _is_one_site(self._long_ids.get(named), long_id) else None

    def _add(self, station: str) -> None:
        name = station.upper()
        if name not in self._ids:
            self._ids[name] = station
            if _LONG_ID.fullmatch(name):
                self._by_code[name[:4]].append(station)


def _is_one_site(first: str | None, second: str | None) -> bool:
    if first is None or second is None:
        return True
    return first[:6] == second[:6] and len({first[6:], second[6:]} - _NO_COUNTRY) < 2
