"""units: which running unit is likeliest to fail next."""

from typing import Annotated

import typer

from refwatch.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, open_record, print_json, print_table, say

app = typer.Typer()


@app.callback(invoke_without_command=True)
def units(
    context: typer.Context,
    config: ConfigOption = DEFAULT_CONFIG,
    top: Annotated[int | None, typer.Option(min=1, help="Only so many. Default: 20, or all with --json.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Rank the running units by their chance of failing within the horizon."""
    context.obj = config, as_json
    if context.invoked_subcommand:
        return
    import time

    from adapters.storage import record
    from estimator.wording import counted, stretch
    from refwatch.analysis.stored_fleet import assess_history
    from refwatch.views.units import ranked_units

    loaded, database = open_record(config)
    fleet = assess_history(database.read(record.history), loaded.plan(), loaded.settings_by_group())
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


def register(root: typer.Typer) -> None:
    root.add_typer(app, name="units")
