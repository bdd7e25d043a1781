"""corrections: list them or take one back, and what the commands that make them share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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

if TYPE_CHECKING:
    import sqlite3
    from collections.abc import Callable

    from collector.record.plan import Plan
    from collector.record.register import Correction
    from refwatch.history.corrections import Change

    Build = Callable[[sqlite3.Connection, Plan, float], Correction | Change]

app = typer.Typer()

DryRunOption = Annotated[bool, typer.Option("--dry-run", help="Show the effect, and change nothing.")]
NoteOption = Annotated[str, typer.Option(help="Why. It is kept with the correction.")]


@app.callback(invoke_without_command=True)
def corrections(context: typer.Context, config: ConfigOption = DEFAULT_CONFIG, as_json: JsonOption = False) -> None:
    """List the corrections to the record, or take one back."""
    context.obj = config, as_json
    if context.invoked_subcommand:
        return
    from refwatch.views.corrections import entry_documents

    found = open_record(config)[1].read(entry_documents)
    if as_json:
        print_json({"corrections": found})
    elif found:
        rows = (
            [str(each["id"]), each["time"][:16].replace("T", " "), each["actor"], _described(each), each["note"]]
            for each in found
        )
        print_table(["ID", "Made (UTC)", "By", "Correction", "Note"], rows)
    else:
        say("No correction is on record.")


@app.command()
def undo(
    context: typer.Context,
    number: Annotated[int, typer.Argument(metavar="ID", help="As listed.")],
    dry_run: DryRunOption = False,
    note: NoteOption = "",
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Take a correction back. Both it and this stay on record."""
    from refwatch.history import register

    correct(*outer_options(context, config, as_json), dry_run, note, lambda db, plan, now: register.undo(db, number))


def correct(config: Path, as_json: bool, dry_run: bool, note: str, build: "Build") -> None:
    """Make a correction, and print its effect."""
    print_correction(make_correction(config, dry_run, note, build), as_json)


def make_correction(config: Path, dry_run: bool, note: str, build: "Build") -> dict[str, Any]:
    from refwatch.history import register
    from refwatch.history.corrections import at_the_terminal

    loaded, database = open_record(config)
    plan, act = loaded.plan(), at_the_terminal(note)
    return database.write(
        lambda db: register.make(db, plan, lambda db: build(db, plan, act.time), act, dry_run=dry_run)
    )


def print_correction(made: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(made)
        return
    dry_run = made["dry_run"]
    say(f"Dry run: {made['summary']}.\n" if dry_run else f"Correction {made['id']}: {made['summary']}.\n")
    _print_effect(made["effect"])
    if dry_run:
        say("Nothing was changed.")
    elif made["kind"] != "undo":
        say(f"`refwatch corrections undo {made['id']}` takes it back.")


def _print_effect(effect: dict[str, Any]) -> None:
    def row(title: str, sums: dict[str, Any]) -> list[str]:
        hours = [f"{sums[when]['hours']:,.1f}" for when in ("before", "after")]
        return [title, *hours, *(str(sums[when]["failures"]) for when in ("before", "after"))]

    rows = [row(f"{kind.title()} {each[kind]}", each) for kind in ("station", "group") for each in effect[f"{kind}s"]]
    header = ["At the stations concerned", "Hours before", "after", "Failures before", "after"]
    if rows:
        print_table(header, [*rows, row("Together", effect)], numbers_from=1)
    say("" if rows else "No hours or failures change.")
    if effect["before"]["units"] != effect["after"]["units"]:
        say(f"Units: {effect['before']['units']} before, {effect['after']['units']} after.")
    for outage in effect["outages"]:
        say(f"The outage {outage['id']} goes from {outage['before']} to {outage['after']}.")


def _described(entry: dict[str, Any]) -> str:
    return str(entry["summary"]) + (f" [taken back by {entry['taken_back_by']}]" if entry["taken_back_by"] else "")


def register(root: typer.Typer) -> None:
    root.add_typer(app, name="corrections")
