"""The analysis jobs on 90 days of roll-ups, while every station is polled over loopback once a minute.

python -m benchmarks.analysis_jobs [--stations 1000] [--no-polling]
"""

import argparse
import asyncio
import json
import logging
import tempfile
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from adapters.storage import results
from adapters.storage.database import Database
from benchmarks.weather import healthy
from refwatch.config import Config
from refwatch.daemon.jobs.analysis import AnalysisJob
from refwatch.daemon.lifecycle import open_daemon
from refwatch.daemon.worker import Worker
from refwatch.harness.simulation import config_for
from simulators import Fleet, serve

DAYS = 90
COLUMNS = [f"{name}_{part}" for name in ("voltage_v", "temperature_c") for part in ("min", "mean", "max")]
INSERT = f"INSERT INTO rollups (station, hour, count, {', '.join(COLUMNS)}) VALUES (?, ?, 60, ?, ?, ?, ?, ?, ?)"


def write_rollups(db, names):
    _, voltages, temperatures = healthy(np.random.default_rng(1), len(names), DAYS)
    first = int(time.time() // 3600) - 24 * DAYS
    for name, volts, degrees in zip(names, voltages, temperatures, strict=True):
        rows = np.column_stack([volts - 0.05, volts, volts + 0.05, degrees - 0.5, degrees, degrees + 0.5]).tolist()
        db.executemany(INSERT, [(name, first + hour, *row) for hour, row in enumerate(rows)])


async def watch_loop(delays):
    """A poll is late by as much as the event loop is."""
    while True:
        began = time.monotonic()
        await asyncio.sleep(0.05)
        delays.append(time.monotonic() - began - 0.05)


async def run(folder, stations, polling):
    fleet = Fleet(stations, age_hours=4320)
    with closing(Database(folder)) as database:
        database.write(lambda db: write_rollups(db, list(fleet.receivers)))
    async with serve(fleet) as site:
        config = Config.model_validate({"data_dir": folder, "web": {"listen": "127.0.0.1:0"}} | config_for(site))
        async with open_daemon(config) as daemon:
            daemon.monitor.run_apart = (worker := Worker()).run
            jobs = [job for job in daemon.jobs if isinstance(job, AnalysisJob)]
            daemon.jobs = [job for job in daemon.jobs if job not in jobs]
            if polling:
                daemon.start()
                await asyncio.sleep(15)  # the first round, with its logins
            delays, began = [], time.time()
            watcher = asyncio.create_task(watch_loop(delays))
            await asyncio.gather(*(job.run() for job in jobs))
            figures = {"seconds": time.time() - began}
            worker.close()
            watcher.cancel()
            with suppress(asyncio.CancelledError):
                await watcher
            heard = [station.state.last_alive or 0 for station in daemon.monitor.record.stations.values()]
            figures["worst_loop_delay_s"] = max(delays)
            figures["oldest_reading_s"] = time.time() - min(heard) if polling else None
            for kind in ("drift", "excursions"):
                rows = await daemon.monitor.read(lambda db, kind=kind: results.latest(db, kind))
                figures[kind] = Counter(found["status"] for row in rows for found in row.body.values())
            return figures


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=1000)
    parser.add_argument("--no-polling", action="store_true", help="time the jobs alone")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(asyncio.run(run(Path(scratch), options.stations, not options.no_polling)), indent=2))
