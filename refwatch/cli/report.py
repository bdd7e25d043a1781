"""report."""

from pathlib import Path
from typing import Annotated

import typer

from adapters.errors import InputError
from refwatch.cli.common import (
    DEFAULT_CONFIG,
    ConfigOption,
    JsonOption,
    open_record,
    print_json,
    say,
    write_file,
)

_DEFAULT_OUTPUT = Path("refwatch-report.html")


def report(
    start: Annotated[
        str | None, typer.Option("--from", help="A date or date-time. Default: 30 days before the end.")
    ] = None,
    end: Annotated[str | None, typer.Option("--to", help="The end; a date means its 00:00 UTC. Default: now.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help=f"Default: {_DEFAULT_OUTPUT}, or none with --json.")
    ] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Write a period's availability, outages and estimates as one printable HTML file."""
    from adapters.files.moments import parse_moment
    from collector.clock import spoken_time
    from refwatch.web import report as reports

    try:
        first, last = (None if text is None else parse_moment(text) for text in (start, end))
    except ValueError as error:
        raise InputError(str(error)) from None
    if output and output.is_file() and output.suffix.lower() not in (".html", ".htm") and output.stat().st_size:
        raise InputError(f"{output} exists and is not an HTML file, so it is left alone")
    loaded, database = open_record(config)
    period = database.read(lambda db: reports.period_of(db, first, last))
    if output or not as_json:
        write_file(output or _DEFAULT_OUTPUT, database.read(lambda db: reports.html(db, loaded, period)))
    if as_json:
        print_json(database.read(lambda db: reports.document(db, loaded, period)))
    else:
        say(f"Wrote {output or _DEFAULT_OUTPUT}, for {spoken_time(period[0])} to {spoken_time(period[1])}.")


def register(root: typer.Typer) -> None:
    root.command()(report)
