"""import."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.errors import InputError
from adapters.files.hints import Hints
from refwatch.cli.common import (
    DEFAULT_CONFIG,
    ConfigOption,
    JsonOption,
    open_record,
    print_json,
    print_table,
    say,
)
from refwatch.cli.corrections import DryRunOption, NoteOption, correct
from refwatch.cli.history_options import (
    FILES_HELP,
    KindOption,
    StrictOption,
    UntilOption,
    account_of,
    moment_from,
)
from refwatch.cli.table_options import table_flags

if TYPE_CHECKING:
    from adapters.files.found import Found
    from adapters.storage.actions import Act
    from refwatch.config import Config


@table_flags()
def import_(
    files: Annotated[list[Path] | None, typer.Argument(help=FILES_HELP)] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    dry_run: DryRunOption = False,
    afresh: Annotated[bool, typer.Option("--replace", help="Withdraw all history imported before.")] = False,
    listed: Annotated[bool, typer.Option("--list", help="List the imports that have been made.")] = False,
    remove: Annotated[
        list[int] | None, typer.Option(metavar="ID", help="Withdraw this import; may be repeated.")
    ] = None,
    note: NoteOption = "",
    until: UntilOption = None,
    kind: KindOption = None,
    strict: StrictOption = False,
    as_json: JsonOption = False,
    *,
    hints: Hints,
) -> None:
    """Add service history to the record, and a station list to the config. All of it, or none."""
    from adapters.files.history import read_history
    from adapters.files.text import NoRows
    from refwatch.config import load_config
    from refwatch.history.corrections import at_the_terminal
    from refwatch.history.withdrawals import withdraw

    if [bool(files or afresh), listed, bool(remove)].count(True) != 1:
        raise InputError("give the files to import, or --list, or --remove ID; one of these at a time")
    if listed:
        return _list_imports(config, as_json)
    act, last = at_the_terminal(note), moment_from("--until", until, hints.day_first)
    if last is not None and last > act.time:
        raise InputError("--until is in the future, and those hours have not been run yet")
    settings = load_config(config, offline=True)
    try:
        found = read_history(files, hints, kind, last, act.time, strict=strict) if files else None
    except NoRows:
        if not afresh or len(files or ()) > 1:
            raise
        found = None
    if found is None:
        return correct(config, as_json, dry_run, note, lambda db, plan, now: withdraw(db, remove or None))
    if afresh and not found.rows.count:
        raise InputError("these files hold no history to take the place of the old; `--replace` alone withdraws it all")
    document = _import(found, config, settings, act, afresh, dry_run)
    if as_json:
        return print_json(document)
    from refwatch.history.file_text import file_text

    for file in found.files:
        say(file_text(file))
    return _print_import(document, config, len(found.stations))


def _import(
    found: "Found", config: Path, settings: "Config", act: "Act", afresh: bool, dry_run: bool
) -> dict[str, Any]:
    from refwatch.history import station_list
    from refwatch.history.pending_import import PendingImport

    added = station_list.new_stations(found.stations, settings)
    config_text = station_list.config_with(config, added) if added else None
    pending = PendingImport(found, settings, act, afresh)

    def write_config() -> None:
        if config_text:
            station_list.write_config(config, config_text)

    return {
        "id": None if dry_run else pending.store(write_config),
        "dry_run": dry_run,
        "files": [file._asdict() for file in found.files],
        "rows": dict(pending.outcome.tally),
        "stations_added": [station["id"] for station in added],
        "readings": len(found.readings),
        "groups": pending.outcome.groups,
        "notes": pending.outcome.notes,
        **account_of(found),
    }


def _list_imports(config: Path, as_json: bool) -> None:
    from refwatch.history.import_list import import_documents

    found = open_record(config)[1].read(import_documents)
    if as_json:
        print_json({"imports": found})
    elif found:
        rows = (
            [
                str(each["id"]),
                (each["time"] or "")[:16].replace("T", " "),
                each["actor"] or "",
                each["summary"] + (f" [withdrawn by {each['withdrawn_by']}]" if each["withdrawn_by"] else ""),
                each["note"],
                f"{each['rows']:,}",
            ]
            for each in found
        )
        print_table(["ID", "Made (UTC)", "By", "Import", "Note", "Rows"], rows, numbers_from=5)
    else:
        say("No history has been imported.")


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
    if document["id"]:
        say(f"`refwatch import --remove {document['id']}` withdraws this history.")
    if document["dry_run"]:
        say("This was a dry run: nothing was changed.")
    elif document["stations_added"]:
        say("A running daemon takes up the new stations when it is reloaded or restarted.")


def register(root: typer.Typer) -> None:
    root.command("import")(import_)
