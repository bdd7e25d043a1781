"""Station lists, and tables of readings."""

from functools import partial
from typing import Any, NamedTuple

from adapters.files.grids import Cell
from adapters.files.serials import serials_in
from adapters.files.table import Layout, Table, text_in
from adapters.values import convert
from collector.reading import LABELS, MEASURES, Reading
from collector.record.changes import Stamped

_LISTED = (
    "model",
    "serial",
    "group",
    "in_service_since",
    "latitude",
    "longitude",
    "url",
    "source",
    "username",
    "password",
)
_HEADINGS = {
    "station": "station id, station code, site, site id, site code, mark, marker, id, code, marker name, "
    "station name, site name, name, станція, станция, пункт",
    "in_service_since": "in service, since, installed, date installed, install date, installation date, commissioned, "
    "receiver date installed, start, start date, встановлено, установлен",
    "latitude": "lat, широта",
    "longitude": "lon, long, lng, довгота, долгота",
    "url": "host, hostname, ip, ip address",
    "source": "source type, protocol, type",
    "username": "user, login",
}
_WORDS = ("station", "model", "serial", "group", "url", "source", "username", "password", "firmware")


def _station_list(*required: str) -> Layout:
    optional = tuple(name for name in _LISTED if name not in required)
    return Layout("a station list", ("station", *required), optional, _HEADINGS, _WORDS)


def _readings(*required: str) -> Layout:
    optional = tuple(name for name in ("source", "status", *MEASURES, *LABELS) if name not in required)
    return Layout("a table of readings", ("station", "time", *required), optional, labels=_WORDS)


STATIONS = tuple(_station_list(name) for name in ("model", "url", "latitude", "in_service_since", "serial"))
ANY_STATIONS = (_station_list(),)
READINGS = tuple(_readings(name) for name in ("uptime_s", "voltage_v", "temperature_c"))
ANY_READINGS = (_readings(),)


class ListedStation(NamedTuple):
    origin: str  # the file and line
    values: dict[str, Any]  # `station`, and whichever other columns are filled


def stations_in(table: Table) -> list[ListedStation]:
    columns: dict[str, list[Any]] = {
        "station": table.filled("station", table.optional_names("station")),
        "model": table.optional_names("model"),
        "serial": serials_in(table),
        "group": table.optional_names("group"),
        "in_service_since": table.optional_moments("in_service_since"),
        "latitude": table.optional_numbers("latitude", least=-90, most=90),
        "longitude": table.optional_numbers("longitude", least=-180, most=360),
        **{name: table.optional_texts(name) for name in ("url", "source", "username")},
        "password": [cell if isinstance(cell, str) else text_in(cell) for cell in table.cells("password")],
    }
    seen: dict[str, int] = {}
    for row, station in enumerate(columns["station"]):
        if seen.setdefault(station.upper(), row) != row:
            raise table.error(
                row,
                "station",
                f"{station} is also on line {table.lines[seen[station.upper()]]}. If this is an installation table and "
                "not a station list, name its dates with --columns 'start=Your heading,end=Your heading'",
            )
    return [
        ListedStation(
            f"{table.path}, line {line}", {n: v for n, cells in columns.items() if (v := cells[row]) not in (None, "")}
        )
        for row, line in enumerate(table.lines)
    ]


def readings_in(table: Table, now: float) -> list[Stamped]:
    stations, times = table.filled("station", table.optional_names("station")), table.moments("time")
    if max(times) > now:
        raise table.error(times.index(max(times)), "time", "it is in the future")
    columns: dict[str, list[Any]] = {name: table.optional_names(name) for name in LABELS}
    for name in filter(table.has, ("status", *MEASURES)):
        columns[name] = table.parsed(name, partial(_measure, table, name))
    sources = table.optional_names("source")
    readings = []
    for row, (station, time) in enumerate(zip(stations, times, strict=True)):
        values = {name: cells[row] for name, cells in columns.items() if cells[row] is not None}
        readings.append(Stamped(time, sources[row] or "import", Reading(station, time, **values)))
    return readings


def _measure(table: Table, name: str, cell: Cell) -> Any:
    return convert(name, text_in(cell) if name in ("status", "on_battery", "fix") else table.number_in(name, cell))
