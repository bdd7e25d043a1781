import asyncio
import json
import logging
import math
import os
import subprocess
import sys
import time
from functools import partial

import pytest

from adapters.errors import RunError
from adapters.storage import outbox
from collector.clock import ManualClock
from refwatch.cli.logs import _Journald, _Json
from refwatch.daemon.worker import Worker
from simulators.site import free_port
from tests.support.daemon import daemon_on, push, settle
from tests.support.network import DAY, HOUR, T0
from tests.support.servers import until
from tests.support.web import fetch, get_json


async def counts(daemon):
    url = f"{daemon.url}/api/v1/stations/A/readings"
    return [[row.get("count", 1) for row in (await get_json(url + query))["readings"]] for query in ("", "?step=1h")]


def twice_an_hour(days):
    return [{"station": "A", "time": T0 - n * HOUR / 2, "voltage_v": 12} for n in range(days * 48, 0, -1)]


async def test_raw_readings_expire_after_14_days_while_rollups_and_hours_stay(tmp_path):
    clock = ManualClock(T0)
    async with daemon_on(tmp_path, clock, failures={"down_after": "1h"}, storage={"keep_rollups": "3d"}) as daemon:
        await push(daemon, twice_an_hour(20))
        await settle(daemon)
        await push(daemon, {"station": "A", "time": T0 - 15 * DAY + 1, "voltage_v": 99})  # a straggler
        clock.advance(300)
        await settle(daemon)
        assert await counts(daemon) == [[1] * 14 * 48, [2] * 17 * 24]
        assert (await get_json(f"{daemon.url}/api/v1/stations"))["stations"][0]["hours"] == 20 * 24 - 0.5


async def test_a_clock_that_leaps_ahead_expires_nothing(tmp_path):
    clock = ManualClock(T0)
    async with daemon_on(tmp_path, clock) as daemon:
        await push(daemon, twice_an_hour(3))
        clock.step(20 * 365 * DAY)
        await settle(daemon)
        assert await counts(daemon) == [[1] * 3 * 48, [2] * 3 * 24]


async def test_a_full_outbox_warns_first_then_drops_its_oldest_readings_and_never_a_failure(tmp_path):
    clock = ManualClock(T0)
    tables = {"influxdb": {"url": f"http://127.0.0.1:{free_port()}"}, "storage": {"outbox_max_mib": 0.05}}
    async with daemon_on(tmp_path, clock, **tables) as daemon:

        async def queued():
            await settle(daemon)
            return "\n".join(
                parcel.payload for parcel in await daemon.monitor.read(lambda db: outbox.oldest(db, "influxdb"))
            )

        await push(daemon, {"station": "DEAD", "status": "failed"})
        for batch in range(10):
            await push(daemon, [{"station": f"S{batch}", "voltage_v": 12}] * 100)
        assert "station=S0" in await queued()
        assert daemon.monitor.alerts.is_firing("OutboxFilling", {"destination": "influxdb"})
        clock.advance(30)
        left = await queued()
    assert ("reading,source=push,station=S0" in left, "station=S9" in left) == (False, True)
    assert "outage,cause=failure" in left
    assert len(left) < 0.05 * 2**20


async def test_a_crashed_task_is_reported_and_restarted(tmp_path, caplog):
    clock, runs = ManualClock(T0), []

    async def crash_once():
        runs.append(1)
        assert len(runs) > 1, "a bug"

    async with daemon_on(tmp_path, clock) as daemon:
        daemon.jobs[0].keep_running = crash_once
        daemon.start()
        await until(lambda: clock.advance(1) or len(runs) == 2)
        assert "refwatch_task_crashes_total 1.0" in (await fetch(f"{daemon.url}/metrics"))[1]
    assert "crashed and will be restarted" in caplog.text


async def test_the_worker_is_another_process_that_passes_errors_on_and_survives_its_own_death():
    worker = Worker()
    try:
        assert await worker.run(os.getpid) != os.getpid()
        with pytest.raises(ValueError, match="math domain"):
            await worker.run(partial(math.sqrt, -1))
        with pytest.raises(RunError, match="worker process ended"):
            await worker.run(partial(os._exit, 1))
        assert await worker.run(partial(math.sqrt, 4)) == 2
    finally:
        worker.close()


async def test_urgent_work_does_not_wait_behind_a_long_job(monkeypatch):
    monkeypatch.setattr("refwatch.daemon.worker._PATIENCE_S", 0.01)
    worker = Worker()
    endless = asyncio.create_task(worker.run(partial(time.sleep, 3600)))
    await asyncio.sleep(0)
    assert await worker.run(partial(math.sqrt, 4), urgent=True) == 2
    endless.cancel()
    await asyncio.wait([endless])


def test_the_daemon_leaves_numpy_and_scipy_to_the_worker():
    code = "import sys, refwatch.cli.daemon_process; refwatch.config.Config(); "
    code += "print({'numpy', 'scipy'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_logs_for_journald_and_as_json():
    record = logging.makeLogRecord({"levelno": logging.WARNING, "levelname": "WARNING", "msg": "a\nb", "created": T0})
    assert _Journald().format(record) == "<4>a\n<4>b"
    assert json.loads(_Json().format(record)) == {"time": "2026-01-01T00:00:00Z", "level": "warning", "message": "a\nb"}
