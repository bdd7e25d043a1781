"""Bringing in history, and taking back imports and corrections."""

import asyncio
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path

from aiohttp import BodyPartReader, web

from adapters.errors import InputError, RunError
from adapters.files.hints import hints_from
from adapters.files.moments import parse_moment
from adapters.files.unzip import free_name
from refwatch.daemon.worker import Worker
from refwatch.history import upload
from refwatch.history.import_list import import_documents
from refwatch.views.corrections import entry_documents
from refwatch.web import stations
from refwatch.web.base import DAEMON, failure
from refwatch.web.operations import act_of
from refwatch.web.pages.frame import ROWS, framed
from refwatch.web.rendering import page

MOST_BYTES = 64 * 2**20
_LONGEST_S = 300.0
_FIELDS = ("commit", "until", "dates", "decimal", "separator", "encoding", "sheet", "columns")
_LONGEST_FIELD = 2000

routes = web.RouteTableDef()
UPLOADING = web.AppKey("uploading", asyncio.Lock)


@routes.get("/history")
async def show_history(request: web.Request) -> web.Response:
    imports, entries = await request.app[DAEMON].monitor.read(lambda db: (import_documents(db), entry_documents(db)))
    return await framed(
        request,
        "history.html",
        imports=imports[::-1],
        corrections=[each for each in entries[::-1] if each["kind"] not in ("import", "undo")][:ROWS],
        limits=(MOST_BYTES // 2**20, upload.MOST_FILES, upload.MOST_UNPACKED_BYTES // 2**20),
    )


@routes.post("/console/history")
async def take_files(request: web.Request) -> web.Response:
    """The browser sends the files twice, to preview and to import, so nothing is kept in between."""
    if request.app[UPLOADING].locked():
        raise failure(web.HTTPConflict, "other files are being read; try again when they are done")
    if (request.content_length or 0) > MOST_BYTES + 2**20:
        raise _too_large()
    monitor = request.app[DAEMON].monitor
    async with request.app[UPLOADING]:
        scratch = await asyncio.to_thread(tempfile.TemporaryDirectory, prefix="refwatch-upload-")
        try:
            async with asyncio.timeout(_LONGEST_S):
                files = await _receive(request, Path(scratch.name, "files"))
                await monitor.journal.commit()
                with closing(Worker()) as worker:
                    found = await worker.run(partial(upload.take, files, monitor.config, act_of(request)))
        except TimeoutError:
            raise RunError(f"the files were not sent and read within {_LONGEST_S:g} s; send fewer at a time") from None
        except OSError as error:
            raise RunError(f"the files could not be kept for reading: {error.strerror}") from None
        finally:
            await asyncio.to_thread(scratch.cleanup)
        if files.commit and found["stations"]:
            await stations.add(request, found["stations"])
    names = [block["id"] for block in found["stations"]]
    return page(request, "read.html", 200, **found | {"stations": names}, done=files.commit)


async def _receive(request: web.Request, folder: Path) -> upload.Upload:
    if request.content_type != "multipart/form-data":
        raise InputError("expected the form with the files")
    folder.mkdir()
    fields: dict[str, str] = {}
    size = count = 0
    try:
        async for part in await request.multipart():
            count += 1
            if count > upload.MOST_FILES + len(_FIELDS):
                raise InputError(f"the limit is {upload.MOST_FILES:,} files")
            if not isinstance(part, BodyPartReader):
                raise ValueError
            content = bytearray()
            while chunk := await part.read_chunk(2**16):
                content += chunk
                if (size := size + len(chunk)) > MOST_BYTES:
                    raise _too_large()
            if part.filename:
                await asyncio.to_thread(free_name(folder, part.filename).write_bytes, content)
            elif part.name in _FIELDS and content.strip():
                fields[part.name] = content[:_LONGEST_FIELD].decode().strip()
    except (ValueError, AssertionError):  # aiohttp asserts on a body that is cut
        raise InputError("the form did not arrive whole") from None
    return _with_options(folder, fields, request.app[DAEMON].monitor.clock.now())


def _with_options(folder: Path, fields: dict[str, str], now: float) -> upload.Upload:
    try:
        until = parse_moment(fields["until"]) if "until" in fields else None
    except ValueError as error:
        raise InputError(f"--until: {error}") from None
    if until is not None and until > now:
        raise InputError("--until is in the future, and those hours have not been run yet")
    options = (fields.get(name) for name in ("decimal", "separator", "encoding", "sheet", "dates"))
    hints = hints_from([fields["columns"]] if "columns" in fields else None, *options)
    return upload.Upload(folder, hints, until, "commit" in fields)


def _too_large() -> InputError:
    return InputError(f"the files are larger than the limit of {MOST_BYTES // 2**20} MiB; pack them in a zip")
