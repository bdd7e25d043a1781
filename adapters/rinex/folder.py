"""One look at a watched folder: which files are complete and not yet read, and what the most urgent of them hold."""

import os
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from adapters.errors import InputError, Unreachable
from adapters.rinex.days import Measured
from adapters.rinex.names import FileStamp, observation_files, parse_name
from adapters.rinex.results import BadFile, Header, NotObservations
from collector.clock import HOUR
from collector.record.archive import Equipment, File

SETTLED_S = 60.0  # a file that nobody has written to for so long is complete
_BATCH_S, _BATCH_FILES = 10.0, 500  # after which the folder is searched again, so that new files go first

Stamps = Mapping[str, tuple[int, int]]  # size and time of change, by path within the folder


class Taken(NamedTuple):
    stamp: FileStamp
    header: Header
    measured: Measured


@dataclass(slots=True)
class Look:
    taken: list[Taken] = field(default_factory=list)
    skipped: dict[FileStamp, str] = field(default_factory=dict)  # with the reason; none for another kind of RINEX
    growing: dict[str, tuple[int, int]] = field(default_factory=dict)  # written to so lately that they may not be whole
    unsearched: list[str] = field(default_factory=list)  # what could not be looked into, and why
    waiting: int = 0  # complete, and left for the next look


def look(folder: Path, done: Stamps, growing: Stamps, news_since: float, now: float) -> Look:
    """Read a batch of the files that are not `done`. Raises Unreachable if the folder is gone, or emptied.

    Files for times after `news_since` go first, in order. Older ones follow, newest first.
    """
    found, errors, unread, present = Look(), list[OSError](), [], False
    prefix = len(str(folder).rstrip(os.sep)) + 1
    for stamp in observation_files(folder, errors.append):
        path, version, present = stamp.path[prefix:], stamp[1:], True
        if done.get(path) == version:
            continue
        if stamp.mtime_ns / 1e9 < now - SETTLED_S or growing.get(path) == version:
            unread.append(FileStamp(path, *version))
        else:
            found.growing[path] = version
    found.unsearched = [f"{error.filename}: {error.strerror}" for error in errors]
    if not present and (done or errors):
        raise Unreachable(found.unsearched[0] if errors else f"{folder} has lost all its files; is it still mounted?")
    unread.sort(key=lambda stamp: (0, end) if (end := _end_of(stamp)) > news_since else (1, -end))
    deadline = time.monotonic() + _BATCH_S
    for stamp in unread[:_BATCH_FILES]:
        _read(folder, stamp, now, found)
        if time.monotonic() > deadline:
            break
    found.waiting = len(unread) - len(found.taken) - len(found.skipped)
    return found


def _end_of(stamp: FileStamp) -> float:
    name = parse_name(stamp.path.rpartition(os.sep)[2])
    return name.period[1] if name else stamp.mtime_ns / 1e9


def _read(folder: Path, stamp: FileStamp, now: float, found: Look) -> None:
    from adapters.rinex.health import read_health  # loads NumPy

    try:
        health = read_health(folder / stamp.path)
    except NotObservations:
        found.skipped[stamp] = ""
        return
    except InputError as error:
        found.skipped[stamp] = error.reason if isinstance(error, BadFile) else str(error)
        return
    except Exception as error:  # a fault of ours must not keep the other files waiting for ever
        found.skipped[stamp] = f"refwatch could not handle it ({type(error).__name__})"
        return
    epochs, header = health.epochs, health.epochs.header
    if epochs.start > now or epochs.end > now + HOUR:
        found.skipped[stamp] = "its epochs lie in the future"
        return
    last = epochs.swaps[-1][1] if epochs.swaps else header
    antenna = " ".join(filter(None, [last.antenna, last.antenna_serial])) or None
    period = min(header.period[0], epochs.start), max(header.period[1], epochs.end)
    equipment = Equipment(last.model, last.serial, last.firmware, antenna)
    file = File(period, epochs.runs, min(now, stamp.mtime_ns / 1e9), equipment, header.long_id)
    found.taken.append(Taken(stamp, header, Measured(file, epochs.interval_s, health.signals)))
