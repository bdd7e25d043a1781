"""export."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from adapters.errors import InputError
from refwatch.cli.common import (
    DEFAULT_CONFIG,
    ConfigOption,
    JsonOption,
    open_record,
)
from refwatch.cli.history_options import moment_from


def export(
    what: Annotated[str, typer.Argument(metavar="spells|outages|readings")],
    config: ConfigOption = DEFAULT_CONFIG,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Default: standard output.")] = None,
    station: Annotated[str | None, typer.Option(help="Only this station's outages or readings.")] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="DATE", help="Outages or readings from then.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="DATE", help="Outages or readings up to then.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Write the record as CSV that `refwatch import` reads back."""
    import io
    from contextlib import closing, nullcontext

    from refwatch.history import exports

    if what not in exports.TABLES:
        raise InputError(f"export writes one of {', '.join(exports.TABLES)}, not '{what}'")
    if what == "spells" and (station or start or end):
        raise InputError("spells are exported whole, since a part would give a false estimate")
    wanted = exports.Wanted(station, moment_from("--from", start) or 0.0, moment_from("--to", end) or 1e11)
    settings, database = open_record(config)
    with closing(database):
        if output and (output.resolve() == config.resolve() or output.resolve().name.startswith(database.path.name)):
            raise InputError(f"{output} is refwatch's own file; choose another")
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        try:
            with output.open("w", encoding="utf-8", newline="") if output else nullcontext(sys.stdout) as file:
                exports.write(database, settings, what, wanted, file, as_json)
        except OSError as error:
            raise InputError(f"cannot write {output or 'the output'}: {error.strerror}") from None


def register(root: typer.Typer) -> None:
    root.command()(export)
