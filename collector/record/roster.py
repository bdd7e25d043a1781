"""Which record each station id leads to, whatever its case and whatever the station used to be called."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from collector.record.models import Speller, spelling_in
from collector.record.plan import Plan, StationPlan
from collector.record.register import AGAIN, Register
from collector.record.station import Station, StationState


class Roster:
    def __init__(self, records: Iterable[Station]) -> None:
        self.records = {station.key: station for station in records}  # merged and forgotten ones too
        self.stations: dict[str, Station] = {}  # by id: those that readings go to
        self.keys: dict[str, str] = {}  # by id, where the two differ
        self.register = Register()
        self._folded: dict[str, Station] = {}

    def adopt(self, register: Register) -> None:
        """Give each record the id that the register says, and shelve those that are forgotten or merged away."""
        self.register = register
        self.stations.clear()
        live = {register.name_of(key): self.records[key] for key in sorted(self.records, key=register.rank)}
        self.keys, self._folded = {}, {}
        for key, station in self.records.items():
            name = register.name_of(key)
            station.shelved, station.register = name is None or live[name] is not station, register
            self._enter(station, AGAIN + key if station.shelved or name is None else name)

    def find(self, name: str) -> Station | None:
        if station := self.stations.get(name):
            return station
        folded = name.casefold()
        return self._folded.get(folded) or self._folded.get(self.register.former_ids.get(folded, "").casefold())

    def add(self, name: str, plan: Plan, now: float) -> Station:
        """Begin a record for an id that leads to none."""
        name = self.register.former_ids.get(name.casefold(), name)
        keys = (f"{name}{AGAIN}{number}" if number else name for number in count())
        key = next(key for key in keys if key not in self.records and self.register.name_of(key) == name)
        station = self.records[key] = Station(StationState(name, now, followed=True), plan, key, self.register)
        self._enter(station, name)
        return station

    def _enter(self, station: Station, name: str) -> None:
        if name != station.key:
            self.keys[name] = station.key
        if station.id != name:
            station.state.id = name
            for row in (*station.installations, *station.stints, *station.outages, station.open_outage):
                if row:
                    row.station = name
        if station.shelved:
            return
        self.stations[name] = station
        self._folded.setdefault(name.casefold(), station)
        # An outage's id begins with its station's, so its number must pass all that were given under that id.
        for key in (*self.register.keys_once_called(name), name):
            if other := self.records.get(key):
                station.state.outage_count = max(station.state.outage_count, other.state.outage_count)

    def name(self, name: str) -> str:
        """Return the id of the station that this one leads to, or itself if there is none."""
        return station.id if (station := self.find(name)) else name

    def resolved(self, plan: Plan) -> Plan:
        """Return the plan under the stations' own ids, and with one spelling of each model: the config's first."""
        spell = Speller(each.model for each in plan.stations.values())
        for station in self.records.values():
            for installation in station.installations:
                spell(installation.model)
        blocks: dict[str, list[StationPlan]] = defaultdict(list)
        for listed, own in plan.stations.items():
            name = self.name(listed)
            group = own.group and (spelling_in(spell.models, own.group) or own.group)
            blocks[name].insert(
                0 if listed == name else len(blocks[name]), replace(own, model=spell(own.model), group=group)
            )
        windows = tuple(replace(each, stations=frozenset(map(self.name, each.stations))) for each in plan.maintenance)
        stations = {name: _as_one(found) for name, found in blocks.items()}
        return replace(plan, stations=stations, maintenance=windows, models=tuple(spell.models))


def _as_one(blocks: list[StationPlan]) -> StationPlan:
    """Return the first block that is not retired, with the sources of any others for the same station."""
    first, *others = [each for each in blocks if not each.retired] or blocks
    for other in others:
        first = replace(first, sources=first.sources + other.sources, relays=first.relays + other.relays)
    return first
