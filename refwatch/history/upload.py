"""Files from the browser, as history. This runs in a process of its own, which it may change as it likes."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from adapters.errors import InputError
from adapters.files.hints import Hints
from adapters.files.unzip import unzip
from adapters.rinex.names import is_observation_name
from adapters.storage.actions import Act
from refwatch.config import Config, console_stations
from refwatch.config.load import with_console_stations

MOST_FILES, MOST_UNPACKED_BYTES = 5000, 256 * 2**20


@dataclass(frozen=True, slots=True)
class Upload:
    folder: Path  # that holds the files and nothing else
    hints: Hints
    until: float | None
    commit: bool


def take(upload: Upload, config: Config, act: Act) -> dict[str, Any]:
    """Return how the files were read and what they do, and with `commit` store their history.

    The blocks of any new stations are returned under `stations`, for the daemon to add.
    """
    # The daemon imports this file, and should not grow by the readers and the statistics.
    from adapters.files.history import read_history
    from collector.history.merge import merge
    from collector.history.noted import judged
    from refwatch.analysis.stored_fleet import assess_history
    from refwatch.history.file_text import file_text
    from refwatch.history.pending_import import PendingImport
    from refwatch.history.station_list import new_stations

    os.chdir(upload.folder)  # so that messages name the files as their owner does
    os.environ["XDG_CACHE_HOME"] = str(upload.folder / ".cache")
    paths = _unpacked()
    found = read_history(paths, upload.hints, None, upload.until, act.time, lenient=len(paths) > 1)
    blocks = [_as_json(each) for each in new_stations(found.stations, config)]
    with_console_stations(config, console_stations.read(config.data_dir) + blocks)
    pending = PendingImport(found, config, act)
    outcome, before = pending.outcome, pending.before
    document = {
        "read": [file_text(file) for file in found.files],
        "left_out": found.left_out,
        "rows": outcome.tally,
        "stations": blocks,
        "readings": len(found.readings),
        "notes": [note for note in outcome.notes if not note.startswith("Left out: ")],
    }
    if upload.commit:
        return document | {"id": pending.store()}
    old, new = (
        assess_history(
            merge(before.watched, judged(rows, before.verdicts)).history, config.plan(), config.settings_by_group()
        )
        for rows in (before.rows, outcome.rows)
    )
    changed = [each["group"] for each in outcome.groups if any(each[key] != was for key, was in each["before"].items())]
    return document | {"groups": [(name, old.estimates.get(name), new.estimates.get(name)) for name in changed]}


def _unpacked() -> list[Path]:
    """Return the files in the current folder, with a folder of the same name in place of each zip."""
    paths = sorted(Path().iterdir())
    files, size = MOST_FILES - len(paths), MOST_UNPACKED_BYTES
    for path in paths:
        if path.suffix.lower() == ".zip" and not is_observation_name(path.name):
            packed = path.rename(Path("..", "packed"))
            count, taken = unzip(packed, path, files, size)
            files, size = files - count, size - taken
            packed.unlink()
    if not paths:
        raise InputError("choose a file first")
    return paths


def _as_json(block: dict[str, Any]) -> dict[str, Any]:
    since = block.get("in_service_since")
    return block | {"in_service_since": since.isoformat()} if since else block
