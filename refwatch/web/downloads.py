"""Answers that are files to save."""

import asyncio
import io
import tempfile
from urllib.parse import quote

from aiohttp import web

from adapters.errors import InputError
from adapters.files.csv_out import write_csv
from adapters.storage import readings
from adapters.storage.readings import ROLLED_UP, Spread
from collector.clock import iso
from collector.intervals import Interval
from refwatch.history import exports
from refwatch.web.base import DAEMON

_CHUNK_BYTES = 2**18


def wants_csv(request: web.Request) -> bool:
    if (asked := request.query.get("format", "").lower()) not in ("", "json", "csv"):
        raise InputError("format: expected json or csv")
    return asked == "csv"


def download(subject: str, period: Interval, suffix: str) -> dict[str, str]:
    """Return the header that has a browser save the answer."""
    name = quote(f"{subject}-{iso(period[0])[:10]}.{suffix}", safe="")
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{name}"}


async def readings_csv(request: web.Request, station: str, period: Interval) -> web.StreamResponse:
    """By way of a file, so that neither memory nor a slow client bears on the database."""
    monitor = request.app[DAEMON].monitor
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as file:
        wanted = exports.Wanted(station, *period)
        await asyncio.to_thread(exports.write, monitor.database, monitor.config, "readings", wanted, file, False)
        file.seek(0)
        response = web.StreamResponse(headers=download(station, period, "csv"))
        response.content_type, response.charset = "text/csv", "utf-8"
        await response.prepare(request)
        while chunk := await asyncio.to_thread(file.read, _CHUNK_BYTES):
            await response.write(chunk.encode())
    return response


def rollups_csv(station: str, rollups: list[readings.Rollup], period: Interval) -> web.Response:
    header = ["station", "time", "count", *(f"{name}_{part}" for name in ROLLED_UP for part in Spread._fields)]
    rows = (
        [station, iso(each.time), each.readings]
        + [value for name in ROLLED_UP for value in each.values[name] or (None, None, None)]
        for each in rollups
    )
    write_csv(text := io.StringIO(), header, rows)
    return web.Response(text=text.getvalue(), content_type="text/csv", headers=download(station, period, "csv"))
