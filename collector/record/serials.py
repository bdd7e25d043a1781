"""Which unit is it of? What serials show beyond a plain swap: two units under one name, and a unit that has moved."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from collector.record.installation import Installation, unit_name
from collector.record.outage import Outage
from collector.record.station import Rivalry, Station


def is_of_a_rival(station: Station, source: str, serial: str, time: float) -> bool:
    """Follow serials that alternate, and return whether this one is of another unit than the station's own."""
    state, serial = station.state, serial.upper()
    if station.is_alias(serial):
        state.rivalry = None
        return False
    present = (station.installations[-1].serial or "").upper() if station.installations else ""
    rivalry = state.rivalry
    if rivalry is None or serial not in rivalry.serials:
        if serial == present or not (serials := _alternating(station, source, serial, time)):
            return False
        rivalry = state.rivalry = Rivalry(source, serials, serial, time)
    elif source != rivalry.source:
        pass
    elif serial != rivalry.speaking or station.open_outage:
        rivalry.speaking, rivalry.since = serial, time
    elif time - rivalry.since > station.rules.failure_after:
        state.rivalry = None
        return False
    return serial != present


def _alternating(station: Station, source: str, serial: str, time: float) -> list[str]:
    """Return the serials that take turns, if this one is back with no silence within `failure_after` of its swap."""
    sighting = station.state.serials.get(source)
    if station.open_outage or sighting is None or sighting.serial.upper() == serial:
        return []
    serials = set()
    for installation in reversed(station.installations):
        serials.add((installation.serial or "").upper())
        if serial in serials:
            return sorted(serials - {""})
        if time - installation.first_seen > station.rules.failure_after:
            break
    return []


def is_new(station: Station, source: str, serial: str | None) -> bool:
    """Whether this source has changed its serial, to one that is not the present unit's."""
    sighting = station.state.serials.get(source)
    if serial is None or sighting is None or not station.installations:
        return False
    return serial.upper() not in (sighting.serial.upper(), (station.installations[-1].serial or serial).upper())


class Whereabouts:
    """The stations at which each serial has been seen."""

    def __init__(self, stations: Iterable[Station] = ()) -> None:
        self._stations: dict[str, dict[str, Station]] = defaultdict(dict)
        for station in stations:
            for installation in station.installations:
                if installation.serial:
                    self._stations[installation.serial.upper()][station.id] = station
        self._at_several = {serial for serial, found in self._stations.items() if len(found) > 1}

    def note(self, station: Station) -> list[Station]:
        """Note the station's present unit. Return the other stations that have had its serial."""
        serial = station.installations[-1].serial
        if serial is None:
            return []
        stations = self._stations[serial.upper()]
        stations[station.id] = station
        if len(stations) > 1:
            self._at_several.add(serial.upper())
        return [other for other in stations.values() if other is not station]

    def doubled(self) -> Iterator[list[Station]]:
        """Yield each set of stations that have all been heard with one unit, since the last of them got it."""
        for serial in self._at_several:
            by_unit: dict[str, list[Station]] = defaultdict(list)
            for station in self._stations[serial].values():
                model, own = station.registered_unit
                if station.watched and (own or "").upper() == serial:
                    by_unit[unit_name(model, serial)].append(station)
            for stations in by_unit.values():
                since = max(each.installations[-1].first_seen for each in stations) + stations[0].rules.down_after
                if len(heard := [each for each in stations if (each.state.last_alive or 0.0) > since]) > 1:
                    yield sorted(heard, key=lambda each: each.id)

    def moved_to(self, station: Station, outage: Outage) -> str | None:
        """Return the other station at which the unit that this outage took away was next seen to work."""
        unit = next((each for each in station.installations if each.number == outage.installation), None)
        if unit is None or unit.serial is None or not (outage.end is None or outage.evidence.swapped):
            return None
        since = max(outage.start - station.rules.down_after, unit.first_seen)
        later = [
            (each.first_seen, other.id)
            for other in self._stations.get(unit.serial.upper(), {}).values()
            for each in other.installations
            if each is not unit and each.first_seen >= since and _is_same(unit, each) and _worked(other, each)
        ]
        return name if later and (name := min(later)[1]) != station.register.name_of(station.key) else None


def _is_same(one: Installation, other: Installation) -> bool:
    if one.model and other.model:
        return one.unit == other.unit
    return (one.serial or "").upper() == (other.serial or "").upper()


def _worked(station: Station, installation: Installation) -> bool:
    outage = station.open_outage
    return not (outage and outage.evidence.reported and outage.start <= installation.first_seen)
