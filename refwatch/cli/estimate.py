"""estimate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.errors import InputError
from adapters.files.hints import Hints
from estimator.durations import PLANNING_YEAR_HOURS
from refwatch.cli.common import JsonOption, print_json, say
from refwatch.cli.history_options import (
    FILES_HELP,
    KindOption,
    StrictOption,
    UntilOption,
    account_of,
    moment_from,
)
from refwatch.cli.table_options import table_flags

if TYPE_CHECKING:
    from collector.history.spells import UnitSpell
    from estimator import Settings

UnitsOption = Annotated[int | None, typer.Option(min=1, max=10**9, help="How many units there are.")]
HoursOption = Annotated[float | None, typer.Option(min=0, max=1e9, help="How long each has run.")]
FailuresOption = Annotated[int, typer.Option(min=0, help="How many of them failed at that age.")]
ConfidenceOption = Annotated[float, typer.Option(help="q: the confidence of the bounds.")]
DistributionOption = Annotated[str, typer.Option(metavar="dn|dm", help="DN for electronics, DM for mechanical wear.")]
ErrorOption = Annotated[float, typer.Option(help="ξ: the relative error that is acceptable.")]
TargetOption = Annotated[float | None, typer.Option(help="A mean life to judge the units against.")]
GroupOption = Annotated[str | None, typer.Option(help="Only this model or group.")]
HorizonOption = Annotated[float, typer.Option(help="How far to forecast, and how long the spares must last.")]
ProbabilityOption = Annotated[float, typer.Option(help="The chance that they do.")]
DatasheetOption = Annotated[float | None, typer.Option(help="What the forecast assumes while the record is short.")]
CV_HELP = "ν: the assumed spread of lives, as a share of the mean."


def settings_from(**values: Any) -> "Settings":
    from estimator import Settings

    try:
        return Settings(**values | {"distribution": values.get("distribution", "dn").lower()})
    except ValueError as error:
        raise InputError(str(error)) from None


def like_units(units: int, hours: float, failures: int) -> list["UnitSpell"]:
    from collector.history.rows import NO_GROUP, SpellRow
    from collector.history.spell_rows import as_spell

    if failures > units:
        raise InputError("--failures cannot exceed --units; describe repaired units in a spell file")
    if not hours >= 0:
        raise InputError("--hours must be a number")
    counts = {False: units - failures, True: failures}
    return [as_spell(SpellRow(NO_GROUP, None, hours, failed, count)) for failed, count in counts.items() if count]


def only_group(spells: list["UnitSpell"], group: str | None) -> list["UnitSpell"]:
    """Return the spells of the group that --group names, or all of them."""
    from collector.record.models import spelling_in

    name = group and spelling_in(sorted({spell.group for spell in spells}), group)
    chosen = [spell for spell in spells if group is None or spell.group == name]
    if not chosen:
        raise InputError(f"there is no group '{group}'; there are: {', '.join(sorted({s.group for s in spells})[:30])}")
    return chosen


@table_flags()
def estimate(
    files: Annotated[list[Path] | None, typer.Argument(help=FILES_HELP)] = None,
    units: UnitsOption = None,
    hours: HoursOption = None,
    failures: FailuresOption = 0,
    until: UntilOption = None,
    group: GroupOption = None,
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
    spares_horizon_hours: HorizonOption = PLANNING_YEAR_HOURS,
    spares_probability: ProbabilityOption = 0.95,
    datasheet_mtbf_hours: DatasheetOption = None,
    as_printed: Annotated[bool, typer.Option("--as-printed", help="Follow the source's worked example.")] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw the reliability curve: a .png, .svg or .pdf.")] = None,
    kind: KindOption = None,
    strict: StrictOption = False,
    as_json: JsonOption = False,
    *,
    hints: Hints,
) -> None:
    """Forecast failures and spares from service history, or from --units and --hours, without a daemon."""
    import time
    from dataclasses import asdict

    from adapters.files.found import Found
    from refwatch.analysis.assessment import assess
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
        datasheet_mtbf_hours=datasheet_mtbf_hours,
        as_printed=as_printed,
    )
    found = Found()
    if files and units is None and hours is None and not failures:
        from adapters.files.history import read_history
        from refwatch.history.imports import spells_of

        now, last = time.time(), moment_from("--until", until, hints.day_first)
        found = read_history(files, hints, kind, last, now, strict=strict)
        spells = spells_of(found, last, now)
        if last is not None and last > now:
            found.notes.append("--until is in the future, so these figures count hours that have not been run yet.")
    elif files or units is None or hours is None:
        raise InputError("give either files of service history, or both --units and --hours")
    else:
        spells = like_units(units, hours, failures)
    results, total, _ = assess(only_group(spells, group), lambda _: settings)
    if plot:
        from refwatch.analysis import reliability_plot

        groups = by_group(spells)
        reliability_plot.plot(plot, [(result, [*map(for_estimator, groups[result.group])]) for result in results])
    if as_json:
        document = {"groups": [asdict(result) for result in results], "fleet": asdict(total), "notes": found.notes}
        print_json(document | account_of(found))
        return
    print_estimates([asdict(result) for result in results], asdict(total))
    from refwatch.history.file_text import file_text

    for line in ["", *map(file_text, found.files), *found.notes] if found.files else ():
        say(line)


def register(root: typer.Typer) -> None:
    root.command()(estimate)
