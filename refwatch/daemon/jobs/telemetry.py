"""Gives each station's voltage, temperature and storage one outlook, and raises ParameterDrift or ExcursionForecast."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from collector.alerts.book import Condition, Hold
from collector.alerts.conditions import QUANTITIES
from collector.clock import HOUR
from refwatch.analysis.findings import INSUFFICIENT, WARNING, Finding, Findings, onset_of
from refwatch.analysis.scheduled.outlooks import DRIFT, EXCURSION, STORAGE, WATCHED, Gauge, Outlook, outlooks
from refwatch.daemon.jobs.analysis import AnalysisJob
from refwatch.daemon.jobs.rollups import RollupJob


class OutlookJob(AnalysisJob):
    kind = "drift"
    alert_names = (DRIFT, EXCURSION)

    async def run(self) -> None:
        await self.monitor.journal.commit()
        await RollupJob(self.monitor).run()  # or a backlog of hours would pass for missing data until the next run
        await super().run()

    def work(self, now: float) -> Callable[[], Findings]:
        config, gauges = self.monitor.config, []
        for name, station in self.monitor.record.stations.items():
            for quantity in WATCHED if station.watched else ():
                limits = station.limits.get(quantity, (-math.inf, math.inf))
                lower, upper = (each if math.isfinite(each) else None for each in limits)
                gauges.append(Gauge(name, quantity, lower, upper, self._firing_at(name, quantity)))
        return partial(outlooks, config.data_dir, int(now // HOUR), gauges, config.analysis.excursion_count)

    def by_kind(self, findings: Findings) -> dict[str, Findings]:
        return {
            kind: {
                station: {quantity: outlook[kind] for quantity, outlook in quantities.items() if kind in outlook}
                for station, quantities in findings.items()
            }
            for kind in ("drift", "excursions")
        }

    def judge(self, findings: Findings) -> Iterator[Condition | Hold]:
        for station, quantities in findings.items():
            for quantity, outlook in quantities.items():
                if alert := self._alert(station, quantity, outlook):
                    yield alert

    def _firing_at(self, station: str, quantity: str) -> tuple[str, ...]:
        about = {"station": station, "quantity": quantity}
        return tuple(name for name in self.alert_names if self.monitor.alerts.is_firing(name, about))

    def _alert(self, station: str, quantity: str, outlook: Outlook) -> Condition | Hold | None:
        """At most one. A drift comes first, since it names the cause and a date."""
        about, (noun, _, _, advice) = {"station": station, "quantity": quantity}, QUANTITIES[quantity]
        drift, excursions = outlook["drift"], outlook.get("excursions", {})

        def condition(name: str, headline: str, found: Finding) -> Condition:
            summary, group = f"The {noun} at {station} {headline}", self.monitor.record.stations[station].group
            text = f"{found['summary']} {advice}"
            return Condition(name, about, "warning", summary, text, {"group": group}, onset=onset_of(found))

        if drift["status"] == WARNING:
            return condition(DRIFT, "is running out" if quantity == STORAGE else "is drifting towards its limit", drift)
        crossing = excursions.get("status") == WARNING
        # What a drift leaves behind, as a change of the mean or as lopsided scatter, is no new trouble.
        aftermath = crossing and (drift.get("model") != "none" or not excursions["gaussian"])
        if DRIFT in self._firing_at(station, quantity) and (drift["status"] == INSUFFICIENT or aftermath):
            return Hold(DRIFT, about)
        if crossing:
            return condition(EXCURSION, "is likely to leave its limits", excursions)
        return Hold(EXCURSION, about) if excursions.get("status") == INSUFFICIENT else None
