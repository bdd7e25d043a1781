"""The daemon as the process that `refwatch run` is: limits, signals, its worker and systemd."""

import asyncio
import gc
import logging
from contextlib import closing, suppress
from pathlib import Path

from adapters.errors import InputError, RunError, StorageError
from adapters.storage import reloads
from refwatch.config import load_config
from refwatch.config.advice import advice
from refwatch.config.data_dir import TOKEN_FILE
from refwatch.daemon import host
from refwatch.daemon.lifecycle import Daemon, open_daemon
from refwatch.daemon.worker import Worker
from refwatch.web.server import serve_web

log = logging.getLogger(__name__)

# With the default of 700, the collector spends a large network's time re-examining its stations.
_ALLOCATIONS_PER_COLLECTION = 50_000
_LOOK_FOR_REQUESTS_S = 0.5


async def serve(config_path: Path, stop: asyncio.Event) -> None:
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    reload_wanted = asyncio.Event()
    host.on_signal("SIGHUP", reload_wanted.set)
    config = load_config(config_path)
    host.allow_open_files(config.source_count)
    with closing(Worker()) as worker:
        async with open_daemon(config, path=config_path) as daemon, serve_web(daemon) as url:
            daemon.monitor.run_apart = worker.run
            daemon.start()
            host.tell_systemd("READY=1")
            log.info("Serving %s, with the record in %s", url, config.data_dir)
            if not (config.stations or config.feeds or config.web.token):
                log.info("To add stations there, log in with the token in %s", config.data_dir / TOKEN_FILE)
            for note in advice(config) + daemon.monitor.remarks():
                log.info("Note: %s", note)
            reloading = asyncio.create_task(_reload_when(reload_wanted, daemon))
            answering = asyncio.create_task(_answer_reload_requests(daemon, config_path))
            await stop.wait()
            host.tell_systemd("STOPPING=1")
            reloading.cancel()
            answering.cancel()
    log.info("Stopped")


async def _reload_when(wanted: asyncio.Event, daemon: Daemon) -> None:
    while True:
        await wanted.wait()
        wanted.clear()
        with suppress(InputError, RunError):  # the daemon has logged why
            await daemon.reload()


async def _answer_reload_requests(daemon: Daemon, config_path: Path) -> None:
    monitor = daemon.monitor
    while True:
        await asyncio.sleep(_LOOK_FOR_REQUESTS_S)
        with suppress(StorageError):  # the journal says so, and keeps the answer for later
            if not monitor.journal.error and (request := await monitor.read(reloads.unanswered)):
                monitor.journal.add(reloads.save_answer(await _try_reload(daemon, request, str(config_path))))
                await monitor.journal.commit()


async def _try_reload(daemon: Daemon, request: int, config: str) -> reloads.Answer:
    try:
        await daemon.reload()
    except (InputError, RunError) as error:
        return reloads.Answer(request, config, str(error), isinstance(error, InputError))
    return reloads.Answer(request, config, notes=(*advice(daemon.monitor.config), *daemon.monitor.remarks()))
