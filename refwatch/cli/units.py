"""units: which running unit is likeliest to fail next, and corrections to which unit was where."""

from typing import Annotated

import typer

from refwatch.cli.common import (
    DEFAULT_CONFIG,
    ConfigOption,
    JsonOption,
    open_record,
    outer_options,
    print_json,
    print_table,
    say,
)
from refwatch.cli.corrections import DryRunOption, NoteOption, correct

app = typer.Typer()


@app.callback(invoke_without_command=True)
def units(
    context: typer.Context,
    config: ConfigOption = DEFAULT_CONFIG,
    top: Annotated[int | None, typer.Option(min=1, help="Only so many. Default: 20, or all with --json.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Rank the running units by their chance of failing within the horizon, or correct one."""
    context.obj = config, as_json
    if context.invoked_subcommand:
        return
    import time

    from adapters.storage import settled
    from estimator.wording import counted, stretch
    from refwatch.analysis.stored_fleet import assess_history
    from refwatch.views.units import ranked_units

    loaded, database = open_record(config)
    fleet = assess_history(database.read(settled.history), loaded.plan(), loaded.settings_by_group())
    ranked = database.read(lambda db: ranked_units(db, fleet.units, time.time()))
    if as_json:
        print_json({"units": ranked[:top]})
        return
    if not ranked:
        say("No running unit is on record.")
        return
    shown = ranked[: top or 20]
    forecasts = [fleet.estimates[group]["forecast"] for group in {unit["group"] for unit in shown}]
    rows = (
        [
            *(unit[key] or "–" for key in ("station", "model", "serial")),
            f"{unit['risk']:.1%}",
            "; ".join(unit["reasons"]),
        ]
        for unit in shown
    )
    print_table(["Station", "Model", "Serial", "Risk", "Reasons"], rows)
    horizons = {stretch(forecast["horizon_hours"]) for forecast in forecasts}
    horizon = f"in the next {horizons.pop()}" if len(horizons) == 1 else "within its group's horizon"
    say(f"\nThe risk is a unit's chance of failing {horizon}, from its age and its group's record alone.")
    if any(forecast["rests_on"] == "assumption" for forecast in forecasts):
        say("While a group's record is short, its risks rest on an assumption, and their order says little.")
    if hidden := len(ranked) - len(shown):
        say(f"`--top {len(ranked)}` shows the other {counted(hidden, 'unit')} too.")


@app.command("list")
def list_installations(
    context: typer.Context,
    station: Annotated[str | None, typer.Option(help="Only this station's.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """List which unit was at which station, and when."""
    from refwatch.views.corrections import installation_documents

    config, as_json = outer_options(context, config, as_json)
    found = open_record(config)[1].read(lambda db: installation_documents(db, station))
    if as_json:
        print_json({"installations": found})
    elif found:
        rows = ([each[key] or "–" for key in ("id", "model", "serial", "group", "start", "end")] for each in found)
        print_table(["Installation", "Model", "Serial", "Group", "Start", "End"], rows)
    else:
        say("No receiver has been heard.")


@app.command()
def same(
    context: typer.Context,
    wrong: Annotated[str, typer.Argument(metavar="A", help="The serial to drop.")],
    right: Annotated[str, typer.Argument(metavar="B", help="The serial to keep.")],
    dry_run: DryRunOption = False,
    note: NoteOption = "",
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Say that two serials are one unit, so that the change between them was no swap."""
    from refwatch.history import register

    correct(
        *outer_options(context, config, as_json), dry_run, note, lambda db, plan, now: register.same(db, wrong, right)
    )


@app.command()
def edit(
    context: typer.Context,
    which: Annotated[
        str,
        typer.Argument(
            metavar="INSTALLATION", help="As listed, such as KYIV/2; a station, for its present one; or a serial."
        ),
    ],
    model: Annotated[str | None, typer.Option(help="The right model.")] = None,
    serial: Annotated[str | None, typer.Option(help="The right serial.")] = None,
    group: Annotated[str | None, typer.Option(help="The group that its hours and failures belong to.")] = None,
    start: Annotated[str | None, typer.Option("--start", "--from", metavar="DATE", help="When it was put in.")] = None,
    end: Annotated[str | None, typer.Option("--end", "--to", metavar="DATE", help="When it was taken out.")] = None,
    dry_run: DryRunOption = False,
    note: NoteOption = "",
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Correct an installation's model, serial, group or dates."""
    from refwatch.history import register

    changes = {"model": model, "serial": serial, "group": group, "start": start, "end": end}
    correct(
        *outer_options(context, config, as_json),
        dry_run,
        note,
        lambda db, plan, now: register.edit(db, which, changes, now),
    )


def register(root: typer.Typer) -> None:
    root.add_typer(app, name="units")
