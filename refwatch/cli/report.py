"""report."""

from contextlib import suppress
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
        Path | None,
        typer.Option("--output", "-o", help=f"An .html or .csv file. Default: {_DEFAULT_OUTPUT}, or none with --json."),
    ] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="A month in UTC, or `last`.")] = None,
    station: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this one; may be repeated.")] = None,
    group: Annotated[str | None, typer.Option(metavar="NAME", help="Only the stations of this group.")] = None,
    customer: Annotated[bool, typer.Option("--customer", help="Availability alone, fit to hand out.")] = False,
) -> None:
    """Write a period's availability, outages and estimates as one printable HTML file, or its availability as CSV."""
    import time

    from adapters.files.moments import parse_moment
    from collector.clock import spoken_time
    from refwatch.views.selection import Selection, availability_csv, availability_document, month_of, selected
    from refwatch.web import report as reports

    if month and (start or end):
        raise InputError("give either --month, or --from and --to")
    try:
        first, last = (None if text is None else parse_moment(text) for text in (start, end))
    except ValueError as error:
        raise InputError(str(error)) from None
    first, last = month_of(month, time.time()) if month else (first, last)
    target = output or _DEFAULT_OUTPUT
    _check_name(target)
    loaded, database = open_record(config)
    period = database.read(lambda db: reports.period_of(db, first, last))
    wanted, as_csv = Selection(tuple(station or ()), group), target.suffix.lower() == ".csv"
    presences = (
        database.read(lambda db: selected(db, loaded.plan(), period, wanted)).presences if customer or as_csv else []
    )
    if as_csv:
        write_file(target, availability_csv(presences, period))
    elif customer and (output or not as_json):
        write_file(target, reports.customer_html(presences, period))
    elif output or not as_json:
        write_file(target, database.read(lambda db: reports.html(db, loaded, period, wanted)))
    if not as_json:
        say(f"Wrote {target}, for {spoken_time(period[0])} to {spoken_time(period[1])}.")
    elif customer:
        print_json(availability_document(presences, period))
    else:
        print_json(database.read(lambda db: reports.document(db, loaded, period, wanted)))


def _check_name(target: Path) -> None:
    """Raise InputError if the name promises another format, or the file is not an earlier report."""
    from refwatch.views.selection import COLUMNS

    suffix = target.suffix.lower()
    if suffix == ".pdf":
        raise InputError(f"refwatch writes no PDF; write {target.with_suffix('.html')}, and print that from a browser")
    if suffix not in (".html", ".htm") and target.is_file() and target.stat().st_size:
        with suppress(OSError), target.open("rb") as file:
            if suffix == ".csv" and file.readline(1000).strip() == ",".join(COLUMNS).encode():
                return
        raise InputError(f"{target} exists and is not a report, so it is left alone")


def register(root: typer.Typer) -> None:
    root.command()(report)
