"""backup and restore."""

from pathlib import Path
from typing import Annotated

import typer

from refwatch.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, open_record, print_json, say


def backup(
    file: Annotated[Path, typer.Argument(help="A new file to write.")],
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Copy the database, even while the daemon runs."""
    from adapters.storage.backup import back_up
    from refwatch.config import console_stations

    loaded, database = open_record(config)
    blocks = console_stations.read(loaded.data_dir)
    back_up(database.path, file, [*map(console_stations.without_secrets, blocks)])
    if as_json:
        print_json({"backup": str(file), "bytes": file.stat().st_size})
    else:
        say(f"Wrote {file} ({file.stat().st_size / 2**20:,.1f} MiB). Keep the config with it.")
        if blocks:
            kept_in = loaded.data_dir / console_stations.FILE_NAME
            say(f"It holds the stations that were added in the browser, but their passwords are only in {kept_in}.")


def restore(
    file: Annotated[Path, typer.Argument(help="A file that `backup` wrote.")],
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Put a backup in place. The daemon must be stopped, and its database is kept beside the new one."""
    from adapters.storage import backup
    from refwatch.config import console_stations
    from refwatch.config.data_dir import claim
    from refwatch.config.load import load_file

    data_dir = load_file(config, offline=True).data_dir
    with claim(data_dir):
        kept, alerts, blocks = backup.restore(file, data_dir)
        if relisted := bool(blocks) and not (data_dir / console_stations.FILE_NAME).exists():
            console_stations.write(data_dir, blocks)
    if as_json:
        print_json({"restored": str(file), "previous": kept and str(kept), "alerts_carried_over": alerts})
        return
    say(f"Restored {file} into {data_dir}." + (f" The database that was there is now {kept.name}." if kept else ""))
    if relisted:
        say("The stations that were added in the browser are back. Type their passwords in again there.")
    if alerts is None:
        say("No later database could be read, so hooks will not hear the end of any alert that fired after the backup.")
    elif alerts:
        say(f"Alerts carried over from it, so that hooks hear their end: {alerts:,}.")


def register(root: typer.Typer) -> None:
    root.command()(backup)
    root.command()(restore)
