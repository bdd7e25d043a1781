"""The daemon as the process that `refwatch run` is: limits, signals, its worker and systemd."""

import asyncio
import gc
import logging
from contextlib import closing, suppress
from pathlib import Path

from adapters.errors import InputError, RunError
from refwatch.config import load_config
from refwatch.config.advice import advice
from refwatch.daemon import host
from refwatch.daemon.lifecycle import Daemon, open_daemon
from refwatch.daemon.worker import Worker
from refwatch.web.server import serve_web

log = logging.getLogger(__name__)

# With the default of 700, the collector spends a large network's time re-examining its stations.
_ALLOCATIONS_PER_COLLECTION = 50_000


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
            for note in advice(config):
                log.info("Note: %s", note)
            reloading = asyncio.create_task(_reload_when(reload_wanted, daemon))
            await stop.wait()
            host.tell_systemd("STOPPING=1")
            reloading.cancel()
    log.info("Stopped")


async def _reload_when(wanted: asyncio.Event, daemon: Daemon) -> None:
    while True:
        await wanted.wait()
        wanted.clear()
        with suppress(InputError, RunError):  # the daemon has logged why
            await daemon.reload()
