"""A region's readiness model, built from what the record has measured."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime

import numpy as np

from collector.clock import DAY, HOUR, YEAR
from collector.history.spells import History, spells
from collector.intervals import Interval, difference, intersection, length, union
from collector.record.installation import Installation
from collector.record.models import spelling_in
from collector.record.outage import Cause, Outage
from estimator import Settings, estimate
from estimator.arrays import Floats
from estimator.network.model import Group, Link, Node, Part
from estimator.sufficiency import TooLittleData
from estimator.warning.rate_change import operating_hours
from refwatch.analysis.spells import by_group, for_estimator
from refwatch.config.analysis import Region

LEAST_DAYS = 30
_LEAST_DAYS_IN_MONTH = 10
_LOOK_BACK_S = 3 * YEAR
_MEASURED_CAUSES = {
    "link": {Cause.LINK},
    "power": {Cause.POWER},
    "other stops": {Cause.RESTART, Cause.UNKNOWN, Cause.MAINTENANCE, Cause.REPLACED},
}


class Measurements:
    def __init__(
        self, history: History, stopped: list[Interval], settings: Mapping[str | None, Settings], now: float
    ) -> None:
        """`stopped` is when refwatch did not run. `settings` are by group, with the default under None."""
        self._stopped, self._settings, self._now = union(stopped), settings, now
        self._outages: dict[str, list[Outage]] = defaultdict(list)
        self._installed: dict[str, list[Installation]] = defaultdict(list)
        for outage in history.outages:
            self._outages[outage.station].append(outage)
        for installation in history.installations:
            self._installed[installation.station].append(installation)
        self._heard: dict[str, list[Interval]] = defaultdict(list)
        for stint in history.stints:
            self._heard[stint.station].append((stint.start, stint.end))
        every = spells(history)
        self._groups = by_group(every)
        self._ids = history.register.former_ids | {name.casefold(): name for name in self._installed}
        self._ages = {spell.station: spell.hours for spell in every if not (spell.failure or spell.retired)}
        self._lives: dict[str, tuple[float, float]] = {}

    def model(self, region: Region) -> tuple[Group, list[str]]:
        """The model, and sentences on what it rests on."""
        names = [name if name in self._installed else self._ids.get(name.casefold(), name) for name in region.stations]
        region = region.model_copy(update={"stations": names})
        watched = {station: self._watched(station) for station in region.stations}
        if short := [station for station, spans in watched.items() if length(spans) < LEAST_DAYS * DAY]:
            raise TooLittleData(f"This needs {LEAST_DAYS} days of record at {', '.join(short[:10])}.")
        repairs, repairs_note = self._repairs(region)
        stations = tuple(self._station(station, spans, repairs) for station, spans in watched.items())
        notes = ["Receiver lives are the calibrated lower bounds, and stations are taken to fail independently."]
        if region.server_readiness is None:
            since = min(spans[0][0] for spans in watched.values())
            server = 1 - length(intersection(self._stopped, [(since, self._now)])) / (self._now - since)
            notes.append("The server is taken to be up as much as refwatch was; set `server_readiness` if it differs.")
        else:
            server = region.server_readiness
        members = Link("server", (server,)), Group("stations", stations, region.at_least)
        return Group(region.name, members), [*notes, repairs_note]

    def _spans(self, station: str, causes: Iterable[Cause]) -> list[Interval]:
        wanted = set(causes)
        found = (o for o in self._outages[station] if o.cause in wanted)
        return union(part for o in found for part in difference([(o.start, o.end or self._now)], o.evidence.unwatched))

    def _watched(self, station: str) -> list[Interval]:
        """When a cut would have been seen: not while we were blind, or the receiver was broken."""
        if not self._heard[station]:
            return []
        since = max(min(self._heard[station])[0], self._now - _LOOK_BACK_S)
        seen = self._heard[station] + self._spans(station, set().union(*_MEASURED_CAUSES.values()))
        return intersection(union(seen), [(since, self._now)])

    def _repairs(self, region: Region) -> tuple[float | tuple[float, ...], str]:
        if region.repair_time:
            return region.repair_time / HOUR, "The repair time is the configured one."
        for where, stations in (("the region", region.stations), ("the whole network", list(self._outages))):
            failures = [o for station in stations for o in self._outages[station] if o.cause is Cause.FAILURE]
            if done := [(o.end - o.start) / HOUR for o in failures if o.end is not None and o.end > o.start]:
                # Leaving out a repair that is dragging on would flatter the rest.
                waiting = [(self._now - o.start) / HOUR for o in failures if o.end is None]
                times = (*done, *(hours for hours in waiting if hours > np.mean(done)))
                return times, f"Repair times are drawn from the {len(times)} on record in {where}."
        raise TooLittleData("This needs one finished repair on record, or a `repair_time` for the region.")

    def _station(self, station: str, watched: list[Interval], repairs: float | tuple[float, ...]) -> Group:
        mttf, cv = self._life(self._installed[station][-1].group)
        members: list[Node] = [Part(f"{station} receiver", mttf, cv, repairs, self._ages.get(station, 0.0))]
        seen = self._by_month(watched)
        for name, causes in _MEASURED_CAUSES.items():
            lost = self._by_month(intersection(self._spans(station, causes), [(watched[0][0], self._now)]))
            # A month that has hardly been seen takes the station's figure for the whole year.
            shares = np.where(seen >= _LEAST_DAYS_IN_MONTH * DAY, lost / np.maximum(seen, 1), lost.sum() / seen.sum())
            if lost.any():
                members.append(Link(f"{station} {name}", tuple(np.clip(1 - shares, 0, 1).tolist())))
        return Group(station, tuple(members))

    def _by_month(self, spans: list[Interval]) -> Floats:
        """Seconds in each month of the year, from the present one on."""
        today = datetime.fromtimestamp(self._now, UTC)
        months = np.datetime64(f"{today:%Y-%m}") + np.arange(-48, 13)
        starts, ends = np.array(spans, dtype=np.float64).reshape(-1, 2).T
        seconds = np.diff(operating_hours(starts, ends, months.astype("datetime64[s]").astype(np.float64)))
        return np.asarray(np.maximum(seconds, 0).reshape(-1, 12).sum(axis=0))

    def _life(self, group: str) -> tuple[float, float]:
        if group not in self._lives:
            settings = self._settings[spelling_in(filter(None, self._settings), group)]
            lower = estimate(map(for_estimator, self._groups.get(group, [])), settings).calibrated.mttf.lower
            if not lower:
                raise TooLittleData(f"This needs service hours for {group}.")
            self._lives[group] = lower, settings.cv
        return self._lives[group]
