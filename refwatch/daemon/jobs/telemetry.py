"""Watches each station's voltage and temperature, and raises ParameterDrift and ExcursionForecast."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from adapters.storage.database import Database
from collector.alerts.book import Condition, Hold
from collector.alerts.conditions import QUANTITIES
from collector.clock import HOUR
from refwatch.analysis.findings import INSUFFICIENT, WARNING, Finding, lacking
from refwatch.daemon.jobs.analysis import AnalysisJob, Findings
from refwatch.daemon.jobs.rollups import RollupJob

if TYPE_CHECKING:
    from estimator.arrays import Floats

WATCHED = ("voltage_v", "temperature_c")
_DRIFT_DAYS, _DRIFT_LEAST_DAYS = 90, 12
_EXCURSION_DAYS, _EXCURSION_LEAST_DAYS = 60, 7
_HORIZON_HOURS = 30 * 24.0
_CALM = 0.001
_STALE_HOURS = 48
_FLEET_QUORUM, _FLEET_SAMPLE = 3, 200


class Gauge(NamedTuple):
    """One quantity at one station."""

    station: str
    quantity: str
    lower: float | None
    upper: float | None
    firing: bool


class _TelemetryJob(AnalysisJob):
    headline: str

    async def run(self) -> None:
        await self.monitor.journal.commit()
        await RollupJob(self.monitor).run()  # or a backlog of hours would pass for missing data until the next run
        await super().run()

    def gauges(self) -> list[Gauge]:
        firing, gauges = self.firing("station", "quantity"), []
        for name, station in self.monitor.record.stations.items():
            for quantity in WATCHED if station.watched else ():
                lower, upper = (each if math.isfinite(each) else None for each in station.limits[quantity])
                gauges.append(Gauge(name, quantity, lower, upper, (name, quantity) in firing))
        return gauges

    def judge(self, findings: Findings) -> Iterator[Condition | Hold]:
        (name,) = self.alert_names
        for station, quantities in findings.items():
            for quantity, found in quantities.items():
                about, (noun, _, _, advice) = {"station": station, "quantity": quantity}, QUANTITIES[quantity]
                if found["status"] == INSUFFICIENT:
                    yield Hold(name, about)
                elif found["status"] == WARNING:
                    summary = f"The {noun} at {station} {self.headline}"
                    context = {"group": self.monitor.record.stations[station].group}
                    yield Condition(name, about, "warning", summary, f"{found['summary']} {advice}", context)


class DriftJob(_TelemetryJob):
    kind = "drift"
    alert_names = ("ParameterDrift",)
    headline = "is drifting towards its limit"

    def work(self, now: float) -> Callable[[], Findings]:
        return partial(drifts, self.monitor.config.data_dir, int(now // HOUR), self.gauges())


class ExcursionJob(_TelemetryJob):
    kind = "excursions"
    alert_names = ("ExcursionForecast",)
    headline = "is likely to leave its limits"

    def work(self, now: float) -> Callable[[], Findings]:
        config = self.monitor.config
        return partial(excursions, config.data_dir, int(now // HOUR), self.gauges(), config.analysis.excursion_count)


def drifts(data_dir: Path, hour: int, gauges: list[Gauge]) -> Findings:
    import numpy as np

    from estimator.sufficiency import TooLittleData
    from estimator.warning.drift import find_drift
    from estimator.warning.series import Limits
    from refwatch.analysis.findings.drift import describe

    def analyse(gauge: Gauge) -> Finding:
        hours, means = _recent(database, gauge, ("mean",), hour, _DRIFT_DAYS, _DRIFT_LEAST_DAYS)
        (subject, unit, _, _), shared = QUANTITIES[gauge.quantity], None
        if gauge.quantity == "temperature_c":
            subject, shared = "temperature, set against the fleet's,", fleet[hours.astype(int) - hour - 1]
            if np.isfinite(shared).sum() < len(shared) / 2:
                raise TooLittleData(f"This needs temperatures from {_FLEET_QUORUM} stations, to allow for the weather.")
        drift = find_drift(hours, means, Limits(gauge.lower, gauge.upper), shared, gauge.firing)
        return describe(drift, hour, drift.threatens(hour, gauge.firing), subject, unit)

    with closing(Database(data_dir)) as database:
        fleet = _fleet_temperature(database, hour, gauges)
        return _for_each(gauges, analyse)


def excursions(data_dir: Path, hour: int, gauges: list[Gauge], alarm_count: float) -> Findings:
    from estimator.warning.excursions import forecast
    from estimator.warning.series import Limits
    from refwatch.analysis.findings import finding
    from refwatch.analysis.findings.excursions import describe

    def analyse(gauge: Gauge) -> Finding:
        subject, limits = QUANTITIES[gauge.quantity][0], Limits(gauge.lower, gauge.upper)
        if limits == Limits():
            return finding(False, [f"The {subject} has no limits."], {})
        hours, lows, highs = _recent(database, gauge, ("min", "max"), hour, _EXCURSION_DAYS, _EXCURSION_LEAST_DAYS)
        whole = forecast(hours, lows, highs, limits, _HORIZON_HOURS)
        found = describe(whole, subject, alarm_count, gauge.firing)
        if found["status"] == WARNING and not whole.gaussian:
            # A battery that has been replaced would otherwise go on alarming for as long as it is in the window.
            week = slice(-24 * _EXCURSION_LEAST_DAYS, None)
            lately = forecast(hours[week], lows[week], highs[week], limits, _HORIZON_HOURS)
            if lately.count + lately.hours_outside < _CALM:
                found = describe(lately, subject)
                found["summary"] += " This rests on the last week alone, as the readings before it were unlike it."
        return found

    with closing(Database(data_dir)) as database:
        return _for_each(gauges, analyse)


def _for_each(gauges: list[Gauge], analyse: Callable[[Gauge], Finding]) -> Findings:
    from estimator.sufficiency import TooLittleData

    findings: Findings = {}
    for gauge in gauges:
        try:
            found = analyse(gauge)
        except (TooLittleData, ValueError) as what:  # one station's absurd readings must not silence the others
            found = lacking(what)
        findings.setdefault(gauge.station, {})[gauge.quantity] = found
    return findings


def _recent(
    database: Database, gauge: Gauge, parts: tuple[str, ...], hour: int, days: int, least_days: int
) -> "Floats":
    """A row for the middle of each hour, and one for each of these parts of its roll-up."""
    import numpy as np

    from adapters.storage.telemetry import hourly_columns
    from estimator.sufficiency import TooLittleData, require

    table = database.read(lambda db: hourly_columns(db, gauge.station, gauge.quantity, parts, hour - 24 * days, hour))
    noun = QUANTITIES[gauge.quantity][0]
    require(len(np.unique((table[0] - table[0, :1]) // 24)), least_days, f"days of {noun} readings")
    if table[0, -1] < hour - _STALE_HOURS:
        raise TooLittleData(f"This needs a {noun} reading from the last {_STALE_HOURS} hours.")
    table[0] += 0.5
    return table


def _fleet_temperature(database: Database, hour: int, gauges: list[Gauge]) -> "Floats":
    """Return the fleet's median temperature in each hour of the window. A large fleet is sampled evenly."""
    import numpy as np

    from estimator.sufficiency import TooLittleData
    from estimator.warning.series import fleet_median

    thermometers = sorted(gauge for gauge in gauges if gauge.quantity == "temperature_c")
    stride = max(1, len(thermometers) // _FLEET_SAMPLE)
    values, found = np.full((_FLEET_SAMPLE, 24 * _DRIFT_DAYS + 1), np.nan), 0
    for gauge in (gauge for offset in range(stride) for gauge in thermometers[offset::stride]):
        try:
            hours, means = _recent(database, gauge, ("mean",), hour, _DRIFT_DAYS, 1)
        except TooLittleData:
            continue
        values[found, hours.astype(int) - hour - 1] = means
        if (found := found + 1) == _FLEET_SAMPLE:
            break
    return fleet_median(values[:found], _FLEET_QUORUM)
