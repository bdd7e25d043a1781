"""analyze rate-change, drift, excursions, flow and network."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated

import typer

from adapters.errors import InputError
from adapters.files.hints import Hints
from estimator.durations import YEAR_HOURS
from refwatch.analysis.findings import WARNING, Finding, lacking
from refwatch.analysis.wording import rough
from refwatch.cli.common import JsonOption, print_json, print_table, say
from refwatch.cli.table_options import table_flags

analyze = typer.Typer(no_args_is_help=True, help="Look for early warnings in a file, without a daemon.")

PlotOption = Annotated[Path | None, typer.Option(help="Also draw the result in this .png, .svg or .pdf file.")]
SeedOption = Annotated[int, typer.Option(min=0, help="For the simulation.")]
SeriesFile = Annotated[Path, typer.Argument(help="A table with the columns `time` and `value`.")]
LowerOption = Annotated[float | None, typer.Option(help="The lower limit.")]
UpperOption = Annotated[float | None, typer.Option(help="The upper limit.")]

_SIGNIFICANT = 0.05
_HORIZON = "30d"


def _show(found: Finding, as_json: bool) -> None:
    if as_json:
        print_json(found)
    else:
        say(found["summary"])


@contextmanager
def _explained(as_json: bool) -> Iterator[None]:
    """Too little data is an answer, not a mistake."""
    from estimator.sufficiency import TooLittleData

    try:
        yield
    except TooLittleData as what:
        _show(lacking(what), as_json)
    except ValueError as error:
        raise InputError(str(error)) from None


def _hours(horizon: str) -> float:
    from adapters.settings import parse_duration

    try:
        return float(horizon) if horizon.replace(".", "", 1).isdecimal() else parse_duration(horizon) / 3600
    except ValueError as error:
        raise InputError(f"--horizon: {error}") from None


@analyze.command()
@table_flags(dates=False)
def rate_change(
    file: Annotated[Path, typer.Argument(help="A table whose column `hours` has the fleet's hours between failures.")],
    rate: Annotated[float | None, typer.Option(help="The failures per hour before the jump, if known.")] = None,
    ratio: Annotated[float | None, typer.Option(help="The new rate over the old one, if known.")] = None,
    k: Annotated[int | None, typer.Option(help="The last failure before the jump, if known.")] = None,
    seed: SeedOption = 0,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    *,
    hints: Hints,
) -> None:
    """Find when the failure rate jumped, and by how much."""
    from adapters.files.series import read_gaps
    from estimator.warning.rate_change import Known, find_change
    from refwatch.analysis import warning_plots
    from refwatch.analysis.findings.rate_change import describe

    with _explained(as_json):
        gaps = read_gaps(file, hints)
        change = find_change(gaps, Known(rate, ratio, k), seed=seed)
        shown = change.p_value <= _SIGNIFICANT
        if plot:
            warning_plots.rate_change(plot, gaps, change, shown)
        _show(describe(change, shown), as_json)


@analyze.command()
@table_flags()
def drift(
    file: SeriesFile,
    lower: LowerOption = None,
    upper: UpperOption = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    *,
    hints: Hints,
) -> None:
    """Find since when a value has drifted, and when it will reach its limit."""
    from adapters.files.series import read_series
    from estimator.sufficiency import TooLittleData
    from estimator.warning.drift import find_drift
    from estimator.warning.outlook import course_of, look_ahead
    from estimator.warning.series import Limits
    from refwatch.analysis import warning_plots
    from refwatch.analysis.findings.outlook import Subject, describe

    with _explained(as_json):
        limits = Limits(lower, upper)
        times, values, dated = read_series(file, hints)
        change, forecast = find_drift(times, values, limits), None
        if plot:
            warning_plots.drift(plot, times, values, limits, dated, change)
        if limits != Limits():
            with suppress(TooLittleData):
                forecast = look_ahead(times, values, values, limits, _hours(_HORIZON), course_of(change))
        found = describe(change, forecast, times[-1], Subject(dated=dated))["drift"]
        if limits == Limits() and change.ongoing:
            found["status"] = WARNING
        _show(found, as_json)


@analyze.command()
@table_flags()
def excursions(
    file: SeriesFile,
    lower: LowerOption = None,
    upper: UpperOption = None,
    horizon: Annotated[str, typer.Option(help="How far ahead: hours, or a duration such as 30d.")] = _HORIZON,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    *,
    hints: Hints,
) -> None:
    """Forecast how often, and for how long, a value will leave its limits."""
    from adapters.files.series import read_series
    from estimator.sufficiency import TooLittleData
    from estimator.warning.drift import find_drift
    from estimator.warning.outlook import course_of, look_ahead
    from estimator.warning.series import Limits
    from refwatch.analysis import warning_plots
    from refwatch.analysis.findings.outlook import Subject, describe

    if lower is None and upper is None:
        raise InputError("give --lower, --upper or both")
    with _explained(as_json):
        limits, hours = Limits(lower, upper), _hours(horizon)
        times, values, dated = read_series(file, hints)
        change = None
        with suppress(TooLittleData):
            change = find_drift(times, values, limits)
        forecast = look_ahead(times, values, values, limits, hours, course_of(change))
        if plot:
            warning_plots.excursions(plot, times, values, limits, dated, hours, course_of(change))
        _show(describe(change, forecast, times[-1], Subject(dated=dated))["excursions"], as_json)


@analyze.command()
@table_flags(dates=False)
def flow(
    file: Annotated[Path, typer.Argument(help="Inspections (`hours`, and `failed` since the last), or a spell file.")],
    units: Annotated[int | None, typer.Option(min=1, max=10**9, help="For inspections: the size of the batch.")] = None,
    horizon: Annotated[str | None, typer.Option(help="Hours, or a duration. Default: a quarter of the record.")] = None,
    seed: SeedOption = 0,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    *,
    hints: Hints,
) -> None:
    """Fit the failure rate against age, for spares in store or units in service, and forecast the failures."""
    from adapters.files.series import read_fleet, read_inspections
    from estimator.warning.flow import fit_flow, in_service, in_store
    from refwatch.analysis import warning_plots
    from refwatch.analysis.findings.flow import describe

    with _explained(as_json):
        data = in_store(*read_inspections(file, hints), units) if units else in_service(read_fleet(file, hints))
        fit = fit_flow(data, None if horizon is None else _hours(horizon), seed)
        if plot:
            warning_plots.flow(plot, data, fit)
        _show(describe(fit), as_json)
        if not as_json:
            terms = (f"{c:+.4g}{power}" for c, power in zip(fit.coefficients, ("", "·t", "·t²", "·t³"), strict=False))
            say(f"\nω(t) = {' '.join(terms).lstrip('+')} per hour, with t in hours from age {fit.from_hours:,.0f}\n")
            rows = [[rough(s.hours), *(f"{p:.4f}" for p in (s.lower, s.point, s.upper))] for s in fit.forecast[1::2]]
            print_table(["Age, h", "Lower", "Share working", "Upper"], rows, numbers_from=0)


@analyze.command()
def network(
    file: Annotated[Path, typer.Argument(help="A TOML model of the system.")],
    runs: Annotated[int, typer.Option(min=10, max=1_000_000, help="How many histories to simulate.")] = 1000,
    seed: SeedOption = 0,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Work out how much of the time a whole system is ready, and rank its weak spots."""
    from estimator.network.readiness import readiness
    from refwatch.analysis import warning_plots
    from refwatch.analysis.findings.network import describe
    from refwatch.analysis.network_file import read_system

    with _explained(as_json):
        system = read_system(file)
        result = readiness(system.top, system.hours, runs, seed)
        if plot:
            warning_plots.network(plot, result)
        _show(describe(result, system.target, system.warnings), as_json)
        if not as_json and (spots := [spot for spot in result.weak_spots[:10] if spot.gain > 0]):
            say()
            rows = [[s.name, f"{s.count:,}", f"{s.gain:.2e}", rough(YEAR_HOURS * s.gain)] for s in spots]
            print_table(["Weak spot", "Count", "Gain if one never failed", "Hours a year"], rows, numbers_from=1)


def register(root: typer.Typer) -> None:
    root.add_typer(analyze, name="analyze")
