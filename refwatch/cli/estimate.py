"""estimate."""

from pathlib import Path
from typing import Annotated, Any

import typer

from adapters.errors import InputError
from refwatch.cli.common import ANALYZE, JsonOption, print_json, print_table, say


def estimate(
    file: Annotated[Path | None, typer.Argument(help="A spell file, with the columns `hours` and `failed`.")] = None,
    units: Annotated[int | None, typer.Option(min=1, max=10**9, help="Instead of a file: how many units.")] = None,
    hours: Annotated[float | None, typer.Option(min=0, max=1e9, help="How long each has run.")] = None,
    failures: Annotated[int, typer.Option(min=0, help="How many of them failed at that age.")] = 0,
    confidence: float = 0.9,
    cv: Annotated[float, typer.Option(help="ν: the assumed spread of lives, as a share of the mean.")] = 0.8,
    cv_low: float = 0.5,
    cv_high: float = 1.0,
    gamma: Annotated[float, typer.Option(help="The share that survives the γ-percent life.")] = 0.9,
    mission_hours: Annotated[float, typer.Option(help="The age at which to give the reliability.")] = 8760,
    interval_from_hours: Annotated[float | None, typer.Option(help="Default: the units' present age.")] = None,
    interval_to_hours: Annotated[float | None, typer.Option(help="Default: one mission later.")] = None,
    target_mttf_hours: Annotated[float | None, typer.Option(help="A mean life to judge the units against.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Estimate reliability from a file or from two numbers, without a daemon."""
    from dataclasses import asdict

    import estimator
    from adapters.files.spells import read_spells

    try:
        settings = estimator.Settings(
            confidence=confidence,
            cv=cv,
            cv_low=cv_low,
            cv_high=cv_high,
            gamma=gamma,
            mission_hours=mission_hours,
            interval_from_hours=interval_from_hours,
            interval_to_hours=interval_to_hours,
            target_mttf_hours=target_mttf_hours,
        )
        if file and units is None and hours is None and not failures:
            groups = read_spells(file)
        elif file or units is None or hours is None:
            raise InputError("give either a spell file, or both --units and --hours")
        elif failures > units:
            raise InputError("--failures cannot exceed --units; describe repaired units in a spell file")
        else:
            counts = {False: units - failures, True: failures}
            groups = {"all": [estimator.Spell(hours, failed, count) for failed, count in counts.items() if count]}
    except ValueError as error:
        raise InputError(str(error)) from None
    results = [asdict(estimator.estimate(spells, settings, group=group)) for group, spells in sorted(groups.items())]
    if as_json:
        print_json({"groups": results})
        return
    for result in results:
        _print_estimate(result, named=len(results) > 1 or result["group"] != "all")


def _print_estimate(result: dict[str, Any], named: bool) -> None:
    from refwatch.estimates import METHOD_NAMES, headline, hours_text, target_text

    def chance(value: float | None) -> str:
        return "–" if value is None else ">0.999" if value > 0.999 else f"{value:.3f}"

    settings, (start, end) = result["settings"], result["interval_hours"]
    indicators = [
        ("mttf", "Mean life", hours_text),
        ("gamma_life", f"{100 * settings['gamma']:g}% life", hours_text),
        ("reliability", f"Reliability at {hours_text(settings['mission_hours'])}", chance),
        ("interval_reliability", f"Reliability, {hours_text(start)} to {hours_text(end)}", chance),
    ]
    methods = {
        "calibrated": "Calibrated",
        "standard": METHOD_NAMES[result["standard"]["method"]].capitalize(),
    }
    rows = [
        [name if key == "mttf" else "", title, *map(show, result[method][key].values())]
        for method, name in (methods | {"constant_rate": "Constant rate"}).items()
        for key, title, show in indicators
        if key in result[method]
    ]
    say(f"{result['group']}: {headline(result)}\n" if named else f"{headline(result)}\n")
    print_table(["Method", "Indicator", "Lower", "Point", "Upper"], rows, numbers_from=2)
    say()
    if lowest := result["lower_over_cv_range"]:
        low, high = min(settings["cv_low"], settings["cv"]), max(settings["cv_high"], settings["cv"])
        say(f"If ν lies anywhere from {low:g} to {high:g}, the lower bound is at least {hours_text(lowest)}.")
    for sentence in filter(None, [target_text(result), *result["warnings"]]):
        say(sentence)


def register(root: typer.Typer) -> None:
    root.command(rich_help_panel=ANALYZE)(estimate)
