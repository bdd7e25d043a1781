"""import."""

from pathlib import Path
from typing import Annotated, Any

import typer

from adapters.errors import InputError, RunError
from adapters.files.hints import Hints
from refwatch.cli.common import (
    DEFAULT_CONFIG,
    ConfigOption,
    JsonOption,
    print_json,
    print_table,
    say,
)
from refwatch.cli.history_options import (
    FILES_HELP,
    KindOption,
    StrictOption,
    UntilOption,
    account_of,
    file_text,
    moment_from,
)
from refwatch.cli.table_options import table_flags


@table_flags()
def import_(
    files: Annotated[list[Path], typer.Argument(help=FILES_HELP)],
    config: ConfigOption = DEFAULT_CONFIG,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would change, and change nothing.")] = False,
    afresh: Annotated[bool, typer.Option("--replace", help="Drop all history imported before.")] = False,
    until: UntilOption = None,
    kind: KindOption = None,
    strict: StrictOption = False,
    as_json: JsonOption = False,
    *,
    hints: Hints,
) -> None:
    """Add service history to the record, and a station list to the config. All of it, or none."""
    import sqlite3
    import time
    from contextlib import closing

    from adapters.files.history import read_history
    from adapters.storage import imports, readings
    from adapters.storage.database import FILE_NAME, Database
    from refwatch.config import load_config
    from refwatch.history import station_list
    from refwatch.history.imports import NO_BASELINE, baseline, plan_import

    now, last = time.time(), moment_from("--until", until, hints.day_first)
    if last is not None and last > now:
        raise InputError("--until is in the future, and those hours have not been run yet")
    settings = load_config(config, offline=True)
    found = read_history(files, hints, kind, last, now, strict=strict)
    if afresh and not (found.rows.installations or found.rows.failures or found.rows.spells):
        raise InputError("--replace needs the history that is to take the place of the old")
    added = station_list.new_stations(found.stations, settings)
    config_text = station_list.config_with(config, added) if added else None
    stations = [each.values for each in found.stations]
    stations += [{"station": each.id} | each.model_dump(exclude={"sources", "limits"}) for each in settings.stations]
    before = NO_BASELINE
    if (settings.data_dir / FILE_NAME).exists():
        with closing(Database(settings.data_dir)) as database:
            before = database.read(baseline)
    outcome = plan_import(found, before, stations, afresh, now)

    def write(db: sqlite3.Connection) -> None:
        if imports.revision(db) != before.revision:
            raise RunError("another import ran meanwhile, so nothing was changed; run this one again")
        if outcome.rows != before.rows:
            imports.store(db, outcome.rows)
        readings.save(found.readings)(db)
        if config_text:  # last, so that failing to write it undoes the rest
            station_list.write_config(config, config_text)

    if not dry_run:
        with closing(Database(settings.data_dir)) as database:
            database.write(write)
    document = {
        "dry_run": dry_run,
        "files": [file._asdict() for file in found.files],
        "rows": dict(outcome.tally),
        "stations_added": [station["id"] for station in added],
        "readings": len(found.readings),
        "groups": outcome.groups,
        "notes": outcome.notes,
        **account_of(found),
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


def register(root: typer.Typer) -> None:
    root.command("import")(import_)
