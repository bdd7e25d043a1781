"""What 10 years of history cost against 1, with 1,000 stations that each have 100 outages a year.

python -m benchmarks.growth [STATIONS]
"""

import asyncio
import pickle
import random
import statistics
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace
from functools import partial

from adapters.storage import record, results, settled
from adapters.storage.database import Database, save_state
from benchmarks.measure import get, mebibytes, refwatch, report, scratch, wait_for_first_jobs
from benchmarks.stored import timed
from collector.clock import DAY, HOUR, YEAR, iso
from collector.record.blindness import BlindPeriod
from collector.record.changes import Changes
from collector.record.counter import Count
from collector.record.installation import Installation, Stint
from collector.record.outage import Cause, Evidence, Outage
from collector.record.station import StationState
from refwatch.analysis.estimates import ESTIMATE
from refwatch.analysis.scheduled.estimates import assess_folder
from refwatch.config import load_config
from tests.support.daemon import daemon_on, write_config

OUTAGES, FLAPS, FAILURES = 100, 1000, 0.03  # a year: of a station, of the feed, of a unit
MOST_GROWTH = 1.5
_MEASURED = """
import pickle, sys, time
work, began = pickle.load(sys.stdin.buffer), time.process_time()
work()
# getrusage would give the parent's peak.
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]
print(time.process_time() - began, int(peak) / 1024)
"""


def station_history(name, start, now, rng):
    """Return one station's rows, and its hours of service."""
    changes, unit, last, hours = Changes(), 1, start, 0.0
    changes.installations[name, 1] = Installation(name, 1, start, "LEICA GR50", f"{name}1")
    count = round(OUTAGES * (now - start) / YEAR)
    for number in range(1, count + 1):
        began = start + (number - rng.uniform(0.2, 0.9)) * (now - start) / count
        end, cause = began + rng.uniform(600, 4 * HOUR), rng.choice((Cause.LINK, Cause.LINK, Cause.RESTART))
        counts = {"mqtt": Count(began, began - start)}, {"mqtt": Count(end, end - start)}
        outage = Outage(f"{name}-{number}", name, began, end, unit, Evidence(["mqtt"], *counts, down_after=300), cause)
        changes.stints[name, number] = Stint(name, number, unit, last, began)
        if rng.random() < FAILURES / OUTAGES:
            unit += 1
            outage = replace(outage, automatic_cause=Cause.FAILURE, evidence=Evidence(reported=True, swapped=True))
            changes.installations[name, unit] = Installation(name, unit, end, "LEICA GR50", f"{name}{unit}")
        changes.outages[outage.id] = outage
        hours, last = hours + ((end if outage.cause is Cause.LINK else began) - last) / HOUR, end
    changes.stints[name, count + 1] = Stint(name, count + 1, unit, last, now)
    changes.stations[name] = StationState(name, start, now, False, now, {"push": now}, outage_count=count)
    changes.stations[name].stint_count = count + 1
    return changes, hours + (now - last) / HOUR


def write_history(folder, stations, years, now):
    """Return the hours of service in it."""
    rng, start, hours = random.Random(years), now - years * YEAR, 0.0
    with closing(Database(folder / "data")) as database:
        for station in stations:
            changes, own = station_history(station["id"], start, now, rng)
            database.write(record.save(changes))
            hours += own
        moments = sorted(rng.uniform(start, now - DAY) for _ in range(years * FLAPS))
        flaps = [BlindPeriod(number, "mqtt", "no connection", at, at + 60) for number, at in enumerate(moments, 1)]
        database.write(record.save(Changes(blind_periods=flaps)))
        database.write(save_state(record.LAST_TICK, now, float))
    return hours


async def settle(folder, tables):
    """As the daemon does each hour. Here it has all the years to catch up with, as after an upgrade."""
    async with daemon_on(folder, **tables) as daemon:
        await next(job for job in daemon.jobs if type(job).__name__ == "SettlingJob").run()
        assert not await daemon.monitor.read(partial(settled.due, latest=time.time() - 2 * DAY))


def apart(work):
    """The CPU seconds and peak MiB of a call in a process of its own, as the worker makes it."""
    command = [sys.executable, "-c", _MEASURED]
    runs = [subprocess.run(command, input=pickle.dumps(work), capture_output=True, check=True) for _ in range(3)]
    return min(tuple(map(float, run.stdout.split())) for run in runs)


def measure(count, years):
    now, stations = time.time(), [{"id": f"S{number:04}", "model": "LEICA GR50"} for number in range(count)]
    tables = {"stations": stations, "failures": {"down_after": "12h"}}
    with scratch() as folder:
        hours = write_history(folder, stations, years, now)
        began = time.monotonic()
        asyncio.run(settle(folder, tables))
        found = {"first_settling_s": time.monotonic() - began}
        config = load_config(write_config(folder, **tables))
        work = partial(assess_folder, config.data_dir, config.plan(), config.settings_by_group())
        (group,) = work().estimates.values()
        assert abs(group["hours"] - hours) < 1, (group["hours"], hours)
        with closing(Database(config.data_dir)) as database:
            runs = [
                results.save(ESTIMATE, now - day * DAY, {group["group"]: group}) for day in range(365 * years, 0, -1)
            ]
            database.write(lambda db: [run(db) for run in runs])
        found["estimator_s"], found["estimator_mib"] = apart(work)
        starts = []
        for _ in range(2):
            with refwatch(folder, **tables) as daemon:
                starts.append(daemon.start_up)
        with refwatch(folder, **tables) as daemon:
            wait_for_first_jobs(daemon)
            found |= {"start_up_s": statistics.median([*starts, daemon.start_up]), "daemon_mib": mebibytes(daemon)}
            for name, path in {"fleet": "", "station": "station?id=S0007", "stations_api": "api/v1/stations"}.items():
                found[f"{name}_ms"] = timed(partial(get, f"{daemon.url}/{path}"), 15)
            found["outages_page_ms"] = timed(partial(get, f"{daemon.url}/api/v1/outages?limit=1000"))
            found["daemon_after_pages_mib"] = mebibytes(daemon)
        month = ["--from", iso(now - 60 * DAY), "--to", iso(now - 30 * DAY), "--output", folder / "report.html"]
        command = [sys.executable, "-m", "refwatch", "report", *month, "--config", folder / "refwatch.toml"]
        found["months_report_ms"] = timed(partial(subprocess.run, command, check=True, capture_output=True), 3)
    return found


def main():
    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    one, ten = measure(count, 1), measure(count, 10)
    report({name: f"{one[name]:.2f} to {ten[name]:.2f}: {ten[name] / one[name]:.2f} times" for name in one})
    missed = [name for name in one if ten[name] > MOST_GROWTH * one[name] and name != "first_settling_s"]
    sys.exit(f"grew too much: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
