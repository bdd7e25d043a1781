"""The record as tables."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TextIO

from adapters.files.csv_out import write_csv
from adapters.storage import exports, record, register, settled
from adapters.storage.database import Database
from collector.clock import iso
from collector.record.outage import Cause
from refwatch.analysis.spells import fleet_spells
from refwatch.config import Config

Lines = Iterator[Sequence[Any]]


class Wanted(NamedTuple):
    station: str | None
    start: float
    end: float


def _spells(db: sqlite3.Connection, config: Config, wanted: Wanted) -> Lines:
    for s in sorted(fleet_spells(settled.history(db), config.plan()), key=lambda s: (s.group, s.start, s.unit)):
        confirmed = s.failure.confirmed if s.failure else None
        yield (
            s.group, s.unit or None, s.station or None, _time(s.start), _time(s.end), s.entry_hours, s.hours,
            s.failure is not None, s.count, confirmed, s.retired, s.unexplained,
        )  # fmt: skip


def _outages(db: sqlite3.Connection, config: Config, wanted: Wanted) -> Lines:
    station = wanted.station and (register.station_named(db, wanted.station) or wanted.station)
    for o in record.history(db).outages:
        if station in (None, o.station) and o.start <= wanted.end and (o.end or wanted.end) >= wanted.start:
            failed = o.cause is Cause.FAILURE
            yield o.id, o.station, iso(o.start), _time(o.end), o.cause.value, failed, o.confirmed, o.reason, o.note


def _readings(db: sqlite3.Connection, config: Config, wanted: Wanted) -> Lines:
    return exports.readings(db, *wanted)


def _time(moment: float | None) -> str | None:
    return iso(moment) if moment else None


_SPELL_COLUMNS = "group unit station start end entry_hours hours failed count confirmed retired unexplained"
TABLES = {
    "spells": (_SPELL_COLUMNS.split(), _spells),
    "outages": (["id", "station", "start", "end", "cause", "failed", "confirmed", "evidence", "note"], _outages),
    "readings": (list(exports.READING_COLUMNS), _readings),
}


def write(database: Database, config: Config, name: str, wanted: Wanted, file: TextIO, as_json: bool) -> None:
    header, rows = TABLES[name]

    def stream(db: sqlite3.Connection) -> OSError | None:
        try:
            if as_json:
                _write_json(file, name, header, rows(db, config, wanted))
            else:
                write_csv(file, header, rows(db, config, wanted))
        except OSError as error:  # the output's, which the database would take for its own
            return error
        return None

    if (error := database.read(stream)) and not isinstance(error, BrokenPipeError):
        raise error


def _write_json(file: TextIO, name: str, header: list[str], rows: Lines) -> None:
    file.write(f'{{"{name}": [')
    for number, row in enumerate(rows):
        file.write(f"{',' if number else ''}\n{json.dumps(dict(zip(header, row, strict=True)))}")
    file.write("\n]}\n")
