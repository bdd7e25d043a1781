"""Watches the C/N0 in each station's files, and raises SignalDegraded."""

from collections.abc import Callable, Iterator
from functools import partial

from collector.alerts.book import Condition, Hold
from collector.clock import DAY
from refwatch.analysis.findings import INSUFFICIENT, WARNING, Findings, onset_of
from refwatch.analysis.scheduled.signals import Asked, signal_findings
from refwatch.daemon.jobs.analysis import AnalysisJob
from refwatch.daemon.monitor import Monitor

_ALERT = "SignalDegraded"
_ADVICE = "Check the antenna, its cable and connectors, and look for snow, new growth or interference."
_REST_FACTOR = 20  # times as long as the last run took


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
                yield Condition(
                    _ALERT, about, "warning", summary, text, {"group": station.group}, onset=onset_of(found)
                )
