"""estimate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.errors import InputError
from adapters.files.hints import Hints
from estimator.durations import PLANNING_YEAR_HOURS
from refwatch.cli.common import JsonOption, print_json, say
from refwatch.cli.history_options import KindOption, UntilOption, file_text, moment_from
from refwatch.cli.table_options import table_flags

if TYPE_CHECKING:
    from estimator import Settings, Spell

UnitsOption = Annotated[int | None, typer.Option(min=1, max=10**9, help="How many units there are.")]
HoursOption = Annotated[float | None, typer.Option(min=0, max=1e9, help="How long each has run.")]
FailuresOption = Annotated[int, typer.Option(min=0, help="How many of them failed at that age.")]
ConfidenceOption = Annotated[float, typer.Option(help="q: the confidence of the bounds.")]
DistributionOption = Annotated[str, typer.Option(metavar="dn|dm", help="DN for electronics, DM for mechanical wear.")]
ErrorOption = Annotated[float, typer.Option(help="ξ: the relative error that is acceptable.")]
TargetOption = Annotated[float | None, typer.Option(help="A mean life to judge the units against.")]
CV_HELP = "ν: the assumed spread of lives, as a share of the mean."


def settings_from(**values: Any) -> "Settings":
    from estimator import Settings

    try:
        return Settings(**values | {"distribution": values["distribution"].lower()})
    except ValueError as error:
        raise InputError(str(error)) from None


def like_units(units: int, hours: float, failures: int) -> list["Spell"]:
    from estimator import Spell

    if failures > units:
        raise InputError("--failures cannot exceed --units; describe repaired units in a spell file")
    if not hours >= 0:
        raise InputError("--hours must be a number")
    return [Spell(hours, failed, count) for failed, count in ((False, units - failures), (True, failures)) if count]


@table_flags()
def estimate(
    files: Annotated[list[Path] | None, typer.Argument(help="Tables, IGS site logs, or folders of site logs.")] = None,
    units: UnitsOption = None,
    hours: HoursOption = None,
    failures: FailuresOption = 0,
    until: UntilOption = None,
    group: Annotated[str | None, typer.Option(help="Only this model or group.")] = None,
    confidence: ConfidenceOption = 0.9,
    distribution: DistributionOption = "dn",
    cv: Annotated[float, typer.Option(help=CV_HELP)] = 0.8,
    cv_low: Annotated[float, typer.Option(help="The least that ν might be.")] = 0.5,
    cv_high: Annotated[float, typer.Option(help="The most that ν might be.")] = 1.0,
    gamma: Annotated[float, typer.Option(help="The share that survives the γ-percent life.")] = 0.9,
    mission_hours: Annotated[
        float, typer.Option(help="The age at which to give the reliability.")
    ] = PLANNING_YEAR_HOURS,
    interval_from_hours: Annotated[float | None, typer.Option(help="Default: the units' present age.")] = None,
    interval_to_hours: Annotated[float | None, typer.Option(help="Default: one mission later.")] = None,
    allowed_error: ErrorOption = 0.4,
    target_mttf_hours: TargetOption = None,
    spares_horizon_hours: Annotated[float, typer.Option(help="How long the spares must last.")] = PLANNING_YEAR_HOURS,
    spares_probability: Annotated[float, typer.Option(help="The chance that they do.")] = 0.95,
    as_printed: Annotated[bool, typer.Option("--as-printed", help="Follow the source's worked example.")] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw the reliability curve: a .png, .svg or .pdf.")] = None,
    kind: KindOption = None,
    as_json: JsonOption = False,
    *,
    hints: Hints,
) -> None:
    """Estimate reliability and spares from service history, or from --units and --hours, without a daemon."""
    import time
    from dataclasses import asdict

    import estimator
    from refwatch.analysis.spells import by_group, for_estimator
    from refwatch.cli.estimate_text import print_estimates

    settings = settings_from(
        confidence=confidence,
        distribution=distribution,
        cv=cv,
        cv_low=cv_low,
        cv_high=cv_high,
        gamma=gamma,
        mission_hours=mission_hours,
        interval_from_hours=interval_from_hours,
        interval_to_hours=interval_to_hours,
        allowed_error=allowed_error,
        target_mttf_hours=target_mttf_hours,
        spares_horizon_hours=spares_horizon_hours,
        spares_probability=spares_probability,
        as_printed=as_printed,
    )
    notes: list[str] = []
    read = []
    if files and units is None and hours is None and not failures:
        from adapters.files.history import read_history
        from refwatch.history.imports import spells_of

        now, last = time.time(), moment_from("--until", until, hints.day_first)
        found = read_history(files, hints, kind, last, now)
        groups = {name: [*map(for_estimator, each)] for name, each in by_group(spells_of(found, last, now)).items()}
        notes, read = found.notes, found.files
        if last is not None and last > now:
            notes.append("--until is in the future, so these figures count hours that have not been run yet.")
    elif files or units is None or hours is None:
        raise InputError("give either files of service history, or both --units and --hours")
    else:
        groups = {"all": like_units(units, hours, failures)}
    names = sorted(name for name in groups if group is None or name.casefold() == group.casefold())
    if not names:
        raise InputError(f"there is no group '{group}'; there are: {', '.join(sorted(groups)[:30])}")
    results = [estimator.estimate(groups[name], settings, group=name) for name in names]
    if plot:
        from refwatch.analysis import reliability_plot

        reliability_plot.plot(plot, [(result, groups[result.group]) for result in results])
    if as_json:
        print_json({"groups": [asdict(result) for result in results], "notes": notes})
        return
    print_estimates([asdict(result) for result in results])
    for line in ["", *map(file_text, read), *notes] if read else ():
        say(line)


def register(root: typer.Typer) -> None:
    root.command()(estimate)
