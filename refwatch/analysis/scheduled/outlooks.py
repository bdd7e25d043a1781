"""One outlook for each station's voltage, temperature and storage."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from adapters.storage.database import Database
from collector.alerts.conditions import QUANTITIES
from refwatch.analysis.findings import Finding, Findings, finding, lacking

if TYPE_CHECKING:
    from estimator.arrays import Floats

STORAGE = "storage_free_pct"
WATCHED = ("voltage_v", "temperature_c", STORAGE)
DRIFT, EXCURSION = "ParameterDrift", "ExcursionForecast"
_DRIFT_DAYS, _DRIFT_LEAST_DAYS, _STORAGE_LEAST_DAYS = 90, 12, 7
_EXCURSION_DAYS, _EXCURSION_LEAST_DAYS = 60, 7
_HORIZON_HOURS = 30 * 24.0
_STALE_HOURS = 48
_FLEET_QUORUM, _FLEET_SAMPLE = 3, 200

Outlook = dict[str, Finding]  # by the kind of result: "drift", and "excursions" except for storage


class Gauge(NamedTuple):
    """One quantity at one station."""

    station: str
    quantity: str
    lower: float | None
    upper: float | None
    firing: tuple[str, ...]  # the names of its alerts


def outlooks(data_dir: Path, hour: int, gauges: list[Gauge], alarm_count: float) -> Findings:
    """Return an `Outlook` for each quantity of each station."""
    findings: Findings = {}
    with closing(Database(data_dir)) as database:
        fleet = _fleet_temperature(database, hour, gauges)
        for gauge in gauges:
            findings.setdefault(gauge.station, {})[gauge.quantity] = (
                _storage_outlook(database, gauge, hour)
                if gauge.quantity == STORAGE
                else _outlook(database, gauge, hour, fleet, alarm_count)
            )
    return findings


def _outlook(database: Database, gauge: Gauge, hour: int, fleet: "Floats", alarm_count: float) -> Outlook:
    import numpy as np

    from estimator.sufficiency import TooLittleData
    from estimator.warning.drift import find_drift
    from estimator.warning.outlook import course_of, look_ahead
    from estimator.warning.series import Limits
    from refwatch.analysis.findings.outlook import Subject, describe

    (noun, unit, _, _), seasonal = QUANTITIES[gauge.quantity], gauge.quantity == "temperature_c"
    outlook: Outlook = {"excursions": finding(False, [f"The {noun} has no limits."], {})}
    drift = forecast = None
    with _or_lacking(outlook, "drift"):
        hours, means = _recent(database, gauge, ("mean",), hour, _DRIFT_DAYS, _DRIFT_LEAST_DAYS)
        shared = fleet[hours.astype(int) - hour - 1] if seasonal else None
        if shared is not None and np.isfinite(shared).sum() < len(shared) / 2:
            raise TooLittleData(f"This needs temperatures from {_FLEET_QUORUM} stations, to allow for the weather.")
        drift = find_drift(hours, means, Limits(gauge.lower, gauge.upper), shared, DRIFT in gauge.firing)
    with _or_lacking(outlook, "excursions"):
        if (limits := Limits(gauge.lower, gauge.upper)) != Limits():
            hours, lows, highs = _recent(database, gauge, ("min", "max"), hour, _EXCURSION_DAYS, _EXCURSION_LEAST_DAYS)
            forecast = look_ahead(hours, lows, highs, limits, _HORIZON_HOURS, course_of(drift, seasonal))
    subject = Subject(noun, unit, True, seasonal, alarm_count, DRIFT in gauge.firing, bool(gauge.firing))
    return outlook | describe(drift, forecast, hour, subject)


def _storage_outlook(database: Database, gauge: Gauge, hour: int) -> Outlook:
    from estimator.warning.filling import find_filling
    from refwatch.analysis.findings.filling import describe

    outlook: Outlook = {}
    with _or_lacking(outlook, "drift"):
        hours, free = _recent(database, gauge, ("mean",), hour, _DRIFT_DAYS, _STORAGE_LEAST_DAYS)
        outlook["drift"] = describe(find_filling(hours, free, gauge.lower), hour, bool(gauge.firing))
    return outlook


@contextmanager
def _or_lacking(outlook: Outlook, kind: str) -> Iterator[None]:
    from estimator.sufficiency import TooLittleData

    try:
        yield
    except (TooLittleData, ValueError) as what:  # one station's absurd readings must not silence the others
        outlook[kind] = lacking(what)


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
