"""import and export."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.errors import InputError, RunError
from refwatch.cli import table_options as reading
from refwatch.cli.common import (
    DEFAULT_CONFIG,
    ConfigOption,
    JsonOption,
    open_record,
    print_json,
    print_table,
    say,
)

if TYPE_CHECKING:
    from adapters.files.service import FileRead

KindOption = Annotated[
    str | None,
    typer.Option(
        metavar="KIND",
        help="spells, installations, failures, stations or readings. Default: by the header.",
    ),
]
UntilOption = Annotated[
    str | None, typer.Option(metavar="DATE", help="The date up to which the files are true. Default: now.")
]
_KIND_NAMES = {
    "spells": "a spell table",
    "installations": "an installation table",
    "failures": "a failure log",
    "stations": "a station list",
    "readings": "a table of readings",
    "site_logs": "IGS site logs",
}


def moment_from(flag: str, text: str | None, dates: str | None = None) -> float | None:
    from adapters.files.dates import parse_date

    try:
        return (
            None
            if text is None
            else min(parse_date(text.strip(), None if dates is None else dates.lower() == "dmy"), 1e11)
        )
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def file_text(file: "FileRead") -> str:
    from refwatch.estimates import counted

    ignored = f" Columns not used: {', '.join(file.ignored_columns)}." if file.ignored_columns else ""
    return f"Read {file.path} as {_KIND_NAMES[file.kind]}: {counted(file.rows, 'row')}.{ignored}"


def import_(
    files: Annotated[list[Path], typer.Argument(help="Tables, IGS site logs, or folders of site logs.")],
    config: ConfigOption = DEFAULT_CONFIG,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would change, and change nothing.")] = False,
    afresh: Annotated[bool, typer.Option("--replace", help="Drop all history imported before.")] = False,
    until: UntilOption = None,
    kind: KindOption = None,
    columns: reading.ColumnsOption = None,
    dates: reading.DatesOption = None,
    decimal: reading.DecimalOption = None,
    separator: reading.SeparatorOption = None,
    encoding: reading.EncodingOption = None,
    sheet: reading.SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add service history to the record, and a station list to the config. All of it, or none."""
    import sqlite3
    import time
    from contextlib import closing

    from adapters.files.service import read_history
    from adapters.storage import imports, readings
    from adapters.storage.database import FILE_NAME, Database
    from refwatch import importing, station_list
    from refwatch.config import load_config

    now, last = time.time(), moment_from("--until", until, dates)
    if last is not None and last > now:
        raise InputError("--until is in the future, and those hours have not been run yet")
    settings = load_config(config, offline=True)
    found = read_history(
        files, reading.hints_from(columns, dates, decimal, separator, encoding, sheet), kind, last, now
    )
    if afresh and not (found.past.stays or found.past.failures or found.past.spells):
        raise InputError("--replace needs the history that is to take the place of the old")
    added = station_list.new_stations(found.stations, settings)
    config_text = station_list.config_with(config, added) if added else None
    stations = [each.values for each in found.stations]
    stations += [{"station": each.id} | each.model_dump(exclude={"sources", "limits"}) for each in settings.stations]
    before = importing.NOTHING_STORED
    if (settings.data_dir / FILE_NAME).exists():
        with closing(Database(settings.data_dir)) as database:
            before = database.read(importing.stored)
    outcome = importing.plan_import(found, before, stations, afresh, now)

    def write(db: sqlite3.Connection) -> None:
        if imports.revision(db) != before.revision:
            raise RunError("another import ran meanwhile, so nothing was changed; run this one again")
        if outcome.past != before.past:
            imports.store(db, outcome.past)
        readings.save(found.readings)(db)
        if config_text:  # last, so that failing to write it undoes the rest
            station_list.write_config(config, config_text)

    if not dry_run:
        with closing(Database(settings.data_dir)) as database:
            database.write(write)
    document = {
        "dry_run": dry_run,
        "files": [file._asdict() for file in found.files],
        "rows": dict(outcome.rows),
        "stations_added": [station["id"] for station in added],
        "readings": len(found.readings),
        "groups": outcome.groups,
        "notes": outcome.notes,
    }
    if as_json:
        print_json(document)
        return
    for file in found.files:
        say(file_text(file))
    _print_import(document, config, len(found.stations))


def _print_import(document: dict[str, Any], config: Path, listed: int) -> None:
    if any(document["rows"].values()):
        say("Rows of history: {added:,} new, {updated:,} updated, {known:,} already known.".format(**document["rows"]))
    if listed:
        new = len(document["stations_added"])
        say(f"Stations: {new:,} new in {config}, {listed - new:,} already there and left as they are.")
    if document["readings"]:
        say(f"Readings: {document['readings']:,}, less any already stored. They add no hours and no failures.")
    keys = ("units", "hours", "failures")
    changed = [group for group in document["groups"] if any(group[key] != group["before"][key] for key in keys)]
    if changed:
        rows = [[g["group"], *(f"{g[key]:,.0f} ({g[key] - g['before'][key]:+,.0f})" for key in keys)] for g in changed]
        say()
        print_table(["Group", "Units", "Hours", "Failures"], rows, numbers_from=1)
        say()
    elif any(document["rows"].values()):
        say("No group's units, hours or failures change.")
    if unexplained := sum(group["unexplained_removals"] for group in changed):
        say(
            f"Warning: units removed for good with no reason on record: {unexplained:,}. They are counted as not "
            "having failed, and each estimate also gives the bound that holds if they all did."
        )
    for note in document["notes"]:
        say(note)
    if document["dry_run"]:
        say("This was a dry run: nothing was changed.")
    elif document["stations_added"]:
        say("A running daemon takes up the new stations when it is reloaded or restarted.")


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

    from refwatch import exporting

    if what not in exporting.TABLES:
        raise InputError(f"export writes one of {', '.join(exporting.TABLES)}, not '{what}'")
    if what == "spells" and (station or start or end):
        raise InputError("spells are exported whole, since a part would give a false estimate")
    wanted = exporting.Wanted(station, moment_from("--from", start) or 0.0, moment_from("--to", end) or 1e11)
    settings, database = open_record(config)
    with closing(database):
        if output and (output.resolve() == config.resolve() or output.resolve().name.startswith(database.path.name)):
            raise InputError(f"{output} is refwatch's own file; choose another")
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        try:
            with output.open("w", encoding="utf-8", newline="") if output else nullcontext(sys.stdout) as file:
                exporting.write(database, settings, what, wanted, file, as_json)
        except OSError as error:
            raise InputError(f"cannot write {output or 'the output'}: {error.strerror}") from None


def register(root: typer.Typer) -> None:
    root.command("import")(import_)
    root.command()(export)
