"""Which stations, models and units in an operator's files are the ones that refwatch watches."""

from collections import defaultdict

from collector.history.rows import InstallationRow, serial_key, site_key
from collector.intervals import difference
from collector.record.installation import ImportedInstallation, Installation
from collector.record.models import Speller, is_one_model, spelling_in


class Spellings:
    """One spelling for each station and model: the record's own if it has one, or else the first met."""

    def __init__(self, watched: list[Installation]) -> None:
        self._exact = {each.station for each in watched}
        self._stations = {site_key(each.station): each.station for each in watched}
        self._watched_models = sorted({each.model for each in watched if each.model})
        self._spell = Speller(self._watched_models)

    def station(self, name: str) -> str:
        return name if name in self._exact else self._stations.setdefault(site_key(name), name)

    def model(self, name: str | None) -> str | None:
        if name and not spelling_in(self._watched_models, name):
            name = next((model for model in self._watched_models if same_model(model, name)), name)
        return self._spell(name)


def same_model(first: str | None, second: str | None) -> bool:
    """Whether two names may be one model: spellings of one, one of them unknown, or one the other's last words."""
    if first is None or second is None or is_one_model(first, second):
        return True
    shorter, longer = sorted((f" {first.upper()}", f" {second.upper()}"), key=len)
    return longer.endswith(shorter)


def same_serial(first: str, second: str) -> bool:
    return serial_key(first) == serial_key(second)


def as_installations(
    rows: list[InstallationRow], first_watched: dict[str, Installation], spellings: Spellings
) -> list[ImportedInstallation]:
    """Return the rows under the record's spellings. A unit in place at first contact takes the watched unit's name."""
    imported = []
    for row in rows:
        station, model = spellings.station(row.station), spellings.model(row.model)
        group = first_watched[station].named_group if station in first_watched else None
        each = ImportedInstallation(station, 0, row.start, model, row.serial, group or row.group)
        each.known_as = None if row.serial else row.unit
        each.last_seen, each.in_place, each.failed = row.end, row.in_place, row.failed
        if row.archived:
            each.archived, each.gaps = row.archived, difference([(row.start, row.end)], row.archived.logged)
        imported.append(each)
    imported.sort(key=lambda each: each.first_seen)
    candidates: dict[str, list[ImportedInstallation]] = defaultdict(list)
    for each in imported:
        if each.station in first_watched and _could_be(each, first_watched[each.station]):
            candidates[each.station].append(each)
    met = {found[-1].unit: first_watched[station] for station, found in candidates.items()}
    for each in imported:
        if watched := met.get(each.unit):
            each.known_as, each.model = watched.unit, each.model or watched.model
    return imported


def _could_be(imported: ImportedInstallation, watched: Installation) -> bool:
    if imported.first_seen > watched.first_seen or not (imported.in_place or imported.last_seen >= watched.first_seen):
        return False
    if imported.serial and watched.serial:
        return same_serial(imported.serial, watched.serial)
    put_in_since = watched.in_service_since is not None and watched.in_service_since > imported.last_seen
    return same_model(imported.model, watched.model) and not put_in_since
