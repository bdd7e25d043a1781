"""stations: rename, retire, resume or forget one."""

from typing import Annotated

import typer

from refwatch.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, outer_options
from refwatch.cli.corrections import DryRunOption, NoteOption, correct

app = typer.Typer(no_args_is_help=True)

IdArgument = Annotated[str, typer.Argument(metavar="ID")]
OnOption = Annotated[str | None, typer.Option(metavar="DATE", help="In UTC unless it says otherwise. Default: now.")]


@app.callback()
def stations(context: typer.Context, config: ConfigOption = DEFAULT_CONFIG, as_json: JsonOption = False) -> None:
    """Rename, retire, resume or forget a station."""
    context.obj = config, as_json


@app.command()
def rename(
    context: typer.Context,
    old: str,
    new: str,
    dry_run: DryRunOption = False,
    note: NoteOption = "",
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Move a station's record to another id. If that has a record too, they are merged."""
    from refwatch.history import register

    correct(
        *outer_options(context, config, as_json), dry_run, note, lambda db, plan, now: register.rename(db, old, new)
    )


@app.command()
def retire(
    context: typer.Context,
    station: IdArgument,
    on: OnOption = None,
    dry_run: DryRunOption = False,
    note: NoteOption = "",
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Stop watching a station. From that date it earns no hours, and its silence is no failure."""
    from refwatch.history import register

    correct(
        *outer_options(context, config, as_json),
        dry_run,
        note,
        lambda db, plan, now: register.retire(db, station, on, now),
    )


@app.command()
def resume(
    context: typer.Context,
    station: IdArgument,
    on: OnOption = None,
    dry_run: DryRunOption = False,
    note: NoteOption = "",
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Watch a station again that `retire` stopped."""
    from refwatch.history import register

    correct(
        *outer_options(context, config, as_json),
        dry_run,
        note,
        lambda db, plan, now: register.resume(db, plan, station, on, now),
    )


@app.command()
def forget(
    context: typer.Context,
    station: IdArgument,
    dry_run: DryRunOption = False,
    note: NoteOption = "",
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Leave out all that is on record of a station that never existed."""
    from refwatch.history import register

    correct(*outer_options(context, config, as_json), dry_run, note, lambda db, plan, now: register.forget(db, station))


def register(root: typer.Typer) -> None:
    root.add_typer(app, name="stations")
