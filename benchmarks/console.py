"""What each page costs the daemon, in CPU time and bytes, with a large fleet that has 100 outages a station-year.

python -m benchmarks.console [--stations 2000]
"""

import argparse
import asyncio
import logging
import random
import statistics
import tempfile
import time
from pathlib import Path

import aiohttp

from benchmarks.growth import write_history
from collector.clock import DAY, HOUR, ManualClock
from collector.reading import PUSHED, Reading
from refwatch.config import Config
from refwatch.daemon.jobs.estimates import EstimateJob
from refwatch.daemon.jobs.rollups import RollupJob
from refwatch.daemon.lifecycle import open_daemon
from refwatch.web.server import serve_web

NOW = 1_767_225_600.0
YEAR = 365 * DAY
ADDRESSES = {
    "Fleet": "/",
    "Fleet, searched and sorted": "/?q=s1&sort=voltage_v",
    "Station": "/station?id=S0",
    "Visit next": "/visits",
    "Availability": "/availability",
    "Reliability": "/reliability",
    "Review": "/review",
    "Alerts": "/alerts",
    "Chart data, 1 day": f"/api/v1/stations/S0/series?from={NOW - DAY}",
    "Chart data, 7 days": f"/api/v1/stations/S0/series?from={NOW - 7 * DAY}",
    "Chart data, 1 year": f"/api/v1/stations/S0/series?from={NOW - YEAR}",
}


async def fill(monitor, stations):
    """A year of hourly readings and a week of them each minute at one station; one in 20 has a low voltage."""
    times = [*range(int(NOW - YEAR), int(NOW - 7 * DAY), int(HOUR)), *range(int(NOW - 7 * DAY), int(NOW), 60)]
    for moment in times:
        monitor.record.observe(PUSHED, Reading("S0", moment, "ok", moment - NOW + 2 * YEAR, 12.5, 20.0, 70.0, 30))
    for number in range(1, stations):
        monitor.record.observe(PUSHED, Reading(f"S{number}", voltage_v=12.5 if number % 20 else 9.0))
    await monitor.step()
    await EstimateJob(monitor).run()
    await RollupJob(monitor).run()


async def main(stations):
    logging.disable(logging.WARNING)
    chance = random.Random(1)
    listed = [
        {"id": f"S{n}", "model": "LEICA GR50", "latitude": chance.uniform(44, 52), "longitude": chance.uniform(22, 40)}
        for n in range(stations)
    ]
    with tempfile.TemporaryDirectory() as folder:
        settings = {"data_dir": f"{folder}/data", "web": {"listen": "127.0.0.1:0"}, "failures": {"down_after": "2h"}}
        config = Config.model_validate(settings | {"stations": listed})
        write_history(Path(folder), listed[1:], 1, NOW - 60)
        async with (
            open_daemon(config, ManualClock(NOW)) as daemon,
            serve_web(daemon) as url,
            aiohttp.ClientSession() as session,
        ):
            await fill(daemon.monitor, stations)
            for name, address in ADDRESSES.items():
                costs = []
                for _ in range(7):
                    began = time.process_time()
                    async with session.get(url + address, raise_for_status=True) as response:
                        body = await response.read()
                    costs.append(time.process_time() - began)
                print(f"{name:28} {1000 * statistics.median(costs):6.0f} ms {len(body) / 1000:6.0f} kB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=2000)
    asyncio.run(main(parser.parse_args().stations))
