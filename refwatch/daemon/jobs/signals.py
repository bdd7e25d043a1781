"""Watches the C/N0 in each station's files, and raises SignalDegraded."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from adapters.storage import archive
from adapters.storage.database import Database
from collector.alerts.book import Condition, Hold
from collector.clock import DAY
from refwatch.analysis.findings import INSUFFICIENT, WARNING
from refwatch.daemon.jobs.analysis import AnalysisJob, Findings
from refwatch.daemon.monitor import Monitor

_ALERT = "SignalDegraded"
_ADVICE = "Check the antenna, its cable and connectors, and look for snow, new growth or interference."
_FLEET_SAMPLE = 200
_REST_FACTOR = 20  # times as long as the last run took


class Asked(NamedTuple):
    keys: list[str]
    firing: bool


class SignalJob(AnalysisJob):
    kind = "signals"
    alert_names = (_ALERT,)

    def __init__(self, monitor: Monitor) -> None:
        super().__init__(monitor)
        self._files_seen = 0
        self._took_s = 0.0

    @property
    def every(self) -> float:
        return _REST_FACTOR * self._took_s if self.monitor.files_taken > self._files_seen else DAY

    async def run(self) -> None:
        began, self._files_seen = self.monitor.clock.monotonic(), self.monitor.files_taken
        await super().run()
        self._took_s = self.monitor.clock.monotonic() - began

    def work(self, now: float) -> Callable[[], Findings] | None:
        firing = self.firing("station")
        stations = {
            station.id: Asked(station.keys, (station.id,) in firing)
            for station in self.monitor.record.stations.values()
            if station.state.archive and station.is_served_by(station.state.archive.feed) and station.watched
        }
        return partial(signal_findings, self.monitor.config.data_dir, int(now // DAY), stations) if stations else None

    def judge(self, findings: Findings) -> Iterator[Condition | Hold]:
        for name, found in findings.items():
            about, station = {"station": name}, self.monitor.record.stations.get(name)
            if found["status"] == INSUFFICIENT:
                yield Hold(_ALERT, about)
            elif found["status"] == WARNING and station:
                summary, text = f"The signals at {name} have weakened", f"{found['summary']} {_ADVICE}"
                yield Condition(_ALERT, about, "warning", summary, text, {"group": station.group})


def signal_findings(data_dir: Path, today: int, stations: dict[str, Asked]) -> Findings:
    """Assess these stations. A large fleet is compared with an even sample."""
    from estimator.warning.fading import LONGEST_DAYS
    from refwatch.analysis.findings.signals import Strengths, assess, of_fleet, strengths

    with closing(Database(data_dir)) as database:

        def load(station: str) -> Strengths:
            keys, first = stations[station].keys, today + 1 - LONGEST_DAYS
            return strengths(database.read(lambda db: archive.days(db, keys, first, today)), today)

        sample = {name: load(name) for name in sorted(stations)[:: 1 + len(stations) // _FLEET_SAMPLE]}
        fleet = of_fleet([each.cn0 for each in sample.values()])
        return {
            name: assess(sample.get(name) or load(name), fleet, today, each.firing) for name, each in stations.items()
        }
