"""backtest."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from adapters.errors import InputError
from adapters.files.hints import Hints
from estimator.durations import PLANNING_YEAR_HOURS
from refwatch.cli import estimate as options
from refwatch.cli.common import JsonOption, print_json, print_table, say
from refwatch.cli.history_options import (
    KindOption,
    StrictOption,
    UntilOption,
    moment_from,
)
from refwatch.cli.table_options import table_flags

if TYPE_CHECKING:
    from refwatch.analysis.backtest import Score, Trial

_YEARS_SHOWN_UP_TO = 8  # groups


@table_flags()
def backtest(
    files: Annotated[list[Path], typer.Argument(help="Dated service history, as for `estimate`.")],
    cut: Annotated[
        list[str] | None, typer.Option(metavar="DATE", help="Forecast from this date. Default: each 1 January.")
    ] = None,
    until: UntilOption = None,
    group: options.GroupOption = None,
    cv: Annotated[float, typer.Option(help=options.CV_HELP)] = 0.8,
    datasheet_mtbf_hours: options.DatasheetOption = None,
    spares_horizon_hours: options.HorizonOption = PLANNING_YEAR_HOURS,
    spares_probability: options.ProbabilityOption = 0.95,
    plot: Annotated[Path | None, typer.Option(help="Draw the spares against the failures: .png, .svg or .pdf.")] = None,
    kind: KindOption = None,
    strict: StrictOption = False,
    as_json: JsonOption = False,
    *,
    hints: Hints,
) -> None:
    """Show how each method's forecasts would have done on your own history, year by year."""
    import time
    from dataclasses import asdict
    from functools import partial

    from adapters.files.history import read_history
    from collector.clock import iso
    from estimator.wording import stretch
    from refwatch.analysis.backtest import new_years, scores, trials
    from refwatch.history.as_of import require_dates, spells_as_of
    from refwatch.history.imports import spells_of

    settings = options.settings_from(
        cv=cv,
        datasheet_mtbf_hours=datasheet_mtbf_hours,
        spares_horizon_hours=spares_horizon_hours,
        spares_probability=spares_probability,
    )
    now, last = time.time(), moment_from("--until", until, hints.day_first)
    if last is not None and last > now:
        raise InputError("--until is in the future, and those failures cannot be counted yet")
    cuts = sorted({moment_from("--cut", text, hints.day_first) or 0.0 for text in cut or ()})
    found = read_history(files, hints, kind, last, now, strict=strict)
    require_dates(found)
    whole = options.only_group(spells_of(found, last, now), group)
    results = list(trials(whole, partial(spells_as_of, found), cuts or new_years(whole), settings))
    results.sort(key=lambda trial: trial.group)
    horizon = stretch(spares_horizon_hours)
    if not results:
        dates = "that date" if cuts else "any 1 January"
        raise InputError(f"no group's units were on record for half of the {horizon} after {dates}; try another --cut")
    if skipped := sorted(set(cuts) - {trial.cut for trial in results}):
        dates = ", ".join(iso(each)[:10] for each in skipped)
        found.notes.append(f"Skipped, since no units were on record for half of the {horizon} that followed: {dates}.")
    if plot:
        from refwatch.analysis import backtest_plot

        backtest_plot.plot(plot, results)
    by_method = scores(results, spares_probability)
    if as_json:
        documents = [asdict(trial) | {"cut": iso(trial.cut)} for trial in results]
        print_json({"cuts": documents, "scores": {m: asdict(s) for m, s in by_method.items()}, "notes": found.notes})
        return
    _print_scores(by_method, spares_probability)
    _print_trials(results, horizon)
    from refwatch.history.file_text import file_text

    for line in ["", *map(file_text, found.files), *found.notes]:
        say(line)


def _print_scores(by_method: "dict[str, Score]", probability: float) -> None:
    from refwatch.analysis.estimates import METHOD_TITLES

    def row(method: str, score: "Score") -> list[str]:
        means = f"{score.mean_stock:,.1f}", f"{score.mean_failures:,.1f}", f"{score.mean_loss:,.2f}"
        return [METHOD_TITLES[method], f"{score.sufficed:,} of {score.cuts:,}", *means]

    rows = [row(method, score) for method, score in by_method.items()]
    print_table(
        ["Method", "Spares sufficed", "Mean spares", "Mean failures", "Loss (less is better)"], rows, numbers_from=1
    )
    say(f"The loss is {probability:g} for each spare short and {1 - probability:.2g} for each left over.")


def _failed(trial: "Trial") -> str:
    return f"{trial.failures:,}" + (f" + {trial.repeats:,}" if trial.repeats else "")


def _print_trials(results: "list[Trial]", horizon: str) -> None:
    from collector.history.watched import grouped
    from refwatch.analysis.estimates import METHOD_TITLES
    from refwatch.analysis.wording import day

    def cell(trial: "Trial", method: str) -> str:
        if (advice := trial.methods.get(method)) is None:
            return "–"
        expected = "–" if advice.expected is None else f"{advice.expected:,.0f}"
        return f"{'' if trial.sufficed(method) else '* '}{expected} / {advice.stock:,}"

    groups = grouped(results, lambda trial: trial.group)
    if len(groups) > _YEARS_SHOWN_UP_TO:
        say(f"That is over {len(groups)} groups. `--group NAME` shows one year by year: {', '.join(groups)}.")
        return
    for group, own in groups.items():
        say(f"\n{group}" if group != "all" else "")
        rows = (
            [day(t.cut), f"{t.units:,}", f"{t.watched:.0%}", _failed(t), *(cell(t, m) for m in METHOD_TITLES)]
            for t in own
        )
        print_table(["From", "Units", "Watched", "Failed", *METHOD_TITLES.values()], rows, numbers_from=1)
    say(
        f"\nEach method shows the failures that it expected in the next {horizon} / the spares that it advised.\n"
        "* It would have run out. Where units were watched for part of the time, the advice for that part is judged."
    )
    if any(trial.repeats for trial in results):
        say("+ Failures of the repaired or new units that took their places.")


def register(root: typer.Typer) -> None:
    root.command()(backtest)
