"""The real daemon on a simulated fleet that has three years behind it."""

import asyncio
import importlib.util
import logging
import sqlite3
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import tomli_w

from adapters.extras import needs_extra
from adapters.storage import verdicts
from collector.clock import DAY, HOUR, ManualClock
from collector.record.outage import Cause
from collector.record.plan import Rules
from refwatch.analysis.estimates import headline
from refwatch.config import Config, load_config
from refwatch.config.demo_pointer import pointing_at
from refwatch.daemon import dispatch
from refwatch.daemon.jobs.estimates import EstimateJob
from refwatch.daemon.lifecycle import Daemon, open_daemon
from refwatch.daemon.monitor import Monitor
from refwatch.harness.demo_archive import add_archive, read_archive, tell_of_archive
from refwatch.harness.demo_warning import add_early_warning
from refwatch.harness.replay import replay
from refwatch.harness.simulation import config_for, quick_timing
from refwatch.views.results import latest_estimates
from refwatch.web.server import serve_web
from simulators import Fleet, serve

log = logging.getLogger(__name__)

_VIA: tuple[str, ...] = (
    *("leica", "leica", "mqtt", "leica", "leica+nmea+rinex", "spider+rinex"),
    *("snmp", "leica+ntrip+rinex", "mqtt", "http+rinex", "leica+rtcm", "spider+rinex"),
    *("trimble+ntrip", "septentrio+ntrip", "novatel"),
)
_OPTIONAL = {"mqtt": "amqtt", "snmp": "pysnmp"}
_HISTORY_S = 3 * 365 * DAY
_MEAN_LIFE_HOURS = 90_000
_INTERVAL_S = 2.0
_SEED = 1
_TOKEN = "demo"  # it guards only simulated data, on loopback
# Faults stop this long before today, so that the alerts on screen are about what the viewer sees happen.
_CALM_S = 120 * DAY
_TELEMETRY_S = 14 * DAY
_ESTIMATE_EVERY_S = 90 * DAY  # each forecast of the past lengthens the wait for the console
_TRUE_CAUSES = {"hardware_failure": Cause.FAILURE, "power_cut": Cause.POWER, "link_cut": Cause.LINK}
_HISTORY_RULES = Rules(down_after=7 * HOUR, failure_after=DAY, swap_within=7 * HOUR)


@asynccontextmanager
async def open_demo(data_dir: Path, listen: str) -> AsyncIterator[tuple[Daemon, Fleet, str]]:
    """Yields the running daemon, the fleet that it watches, and the console's URL."""
    via = _VIA
    for protocol, library in _OPTIONAL.items():
        if importlib.util.find_spec(library) is None:
            log.info("No station uses %s, which %s", protocol.upper(), needs_extra("demo"))
            via = tuple("leica" if entry == protocol else entry for entry in via)
    fleet = Fleet(len(via), via=via, age_hours=_HISTORY_S / HOUR, seed=_SEED)
    fleet.add_random_faults(time.time() - _CALM_S, _MEAN_LIFE_HOURS)
    add_early_warning(fleet)
    async with serve(fleet, interval=_INTERVAL_S, archive=add_archive(fleet, data_dir / "rinex")) as site:
        settings: dict[str, Any] = {"data_dir": str(data_dir), "web": {"listen": listen, "token": _TOKEN}} | config_for(
            site
        )
        for number, station in enumerate(settings["stations"]):
            station |= {"latitude": 46.5 + number * 2.1 % 5.4, "longitude": 23.5 + number * 1.1}
        path = data_dir / "refwatch.toml"
        path.write_text(tomli_w.dumps(settings | quick_timing(_INTERVAL_S)), encoding="utf-8")
        config = load_config(path)
        log.info("Replaying three years of %d simulated receivers…", len(via))
        await _write_history(fleet, config)
        async with open_daemon(config, path=path) as daemon, serve_web(daemon) as url:
            daemon.start()
            with pointing_at(path):
                yield daemon, fleet, url


async def _write_history(fleet: Fleet, config: Config) -> None:
    clock = ManualClock(fleet.commissioned)
    monitor = Monitor(config, clock)
    monitor.record.configure(replace(config.plan(), rules=_HISTORY_RULES))
    job = EstimateJob(monitor)
    dispatch.log.disabled = True  # the alerts of past years are not news
    try:
        while (left := time.time() - _TELEMETRY_S - clock.now()) > HOUR:
            replay(fleet, monitor.record, clock, clock.now() + min(left, _ESTIMATE_EVERY_S), 6 * HOUR)
            monitor.record.timeline.changes.readings.clear()
            await monitor.journal.apply(partial(_review, fleet=fleet, now=clock.now()))
            await monitor.step()
            await job.run()
        for _ in range(2):  # the second pass covers the time that the first one took
            replay(fleet, monitor.record, clock, time.time(), HOUR / 2)
            await monitor.journal.commit()
            await read_archive(monitor)
        await monitor.step()
        await job.run()
    finally:
        dispatch.log.disabled = False
        monitor.journal.close()


def _review(db: sqlite3.Connection, fleet: Fleet, now: float) -> None:
    """Judge the past failures as an operator would after a visit: by what really happened."""
    for outage in verdicts.list_outages(db, for_review=True):
        if outage.cause is Cause.FAILURE and outage.end is not None:
            faults = fleet.receivers[outage.station].state((outage.start + outage.end) / 2).faults
            cause = next((cause for kind, cause in _TRUE_CAUSES.items() if kind in faults), Cause.UNKNOWN)
            verdicts.give_verdict(db, outage.id, cause, "from the simulator's ground truth", now)


async def tell_story(daemon: Daemon, fleet: Fleet, url: str) -> None:
    log.info("The console is at %s; to act on it, log in with the token '%s'.", url, _TOKEN)
    config = daemon.monitor.config.data_dir / "refwatch.toml"
    log.info("Commands reach it from any folder without a refwatch.toml, or else with --config %s", config)
    log.info("Here, 6 s of silence is an outage and 20 s a failure.")
    for estimate in await daemon.monitor.read(latest_estimates):
        log.info("%s: %s", estimate["group"], headline(estimate))
    tell_of_archive()
    await asyncio.sleep(4)
    log.info("Simulator: the link to SIM002 is cut for 12 s, and the receiver at SIM001 dies.")
    fleet.inject("link_cut", "SIM002", 12)
    fleet.inject("hardware_failure", "SIM001")
    while not daemon.monitor.alerts.is_firing("EstimateDegraded", {"group": fleet.receivers["SIM001"].model}):
        await asyncio.sleep(1)
    await asyncio.sleep(1)
    log.info("The link cut was not counted, and the failure was. The daemon runs on until Ctrl+C.")
