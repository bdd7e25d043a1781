"""With 1,000 stations and 7 days of readings a minute apart: start-up, a chart, the estimator, and disk use.

python -m benchmarks.stored
"""

import asyncio
import sqlite3
import statistics
import subprocess
import sys
import time
from contextlib import closing
from functools import partial

from adapters.storage import readings
from benchmarks.measure import get, leica_stations, refwatch, report, scratch, wait_for_first_jobs
from benchmarks.targets import targets
from collector.clock import DAY, iso
from refwatch.daemon.jobs.estimates import EstimateJob
from tests.support.daemon import daemon_on

STATIONS, DAYS = 1000, 7


def timed(action, times=9):
    def once():
        began = time.perf_counter()
        action()
        return time.perf_counter() - began

    return round(1000 * statistics.median(once() for _ in range(times)), 1)


def fill(db, first_hour):
    """A minute at a time, as the daemon writes, would take hours. Rows in key order pack a little tighter."""
    for hour in range(first_hour, first_hour + DAYS * 24):
        db.execute("INSERT OR REPLACE INTO hours VALUES (?, 0)", (hour,))
        db.execute(
            """
            WITH RECURSIVE minutes (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM minutes WHERE n < 59)
            INSERT INTO readings (hour, series, ms, status, uptime_s, voltage_v, temperature_c, storage_free_pct,
                satellites)
            SELECT :hour, id, n * 60000 + id, 'ok', :hour * 60 + n * 60, 12.05 + abs(random() % 20) / 10.0,
                20.05 + abs(random() % 200) / 10.0, 78.39, 30 + n % 7 FROM series CROSS JOIN minutes
            """,
            {"hour": hour},
        )
    readings.roll_up(db, readings.hours_to_roll_up(db, time.time()))
    db.commit()


def estimator_ms(folder, stations):
    async def measure():
        async with daemon_on(folder, stations=stations) as daemon:
            job, times = EstimateJob(daemon.monitor), []
            for _ in range(5):
                began = time.perf_counter()
                await job.run()
                times.append(time.perf_counter() - began)
            return round(1000 * statistics.median(times))

    return asyncio.run(measure())


def main():
    with targets(STATIONS) as (urls, _), scratch() as folder:
        stations = [station | {"in_service_since": "2024-01-01"} for station in leica_stations(urls)]
        with refwatch(folder, stations=stations):
            time.sleep(10)
        result = {"estimator_ms_without_readings": estimator_ms(folder, stations)}
        with closing(sqlite3.connect(folder / "data/refwatch.db")) as db:
            fill(db, int(time.time() // 3600) - DAYS * 24 - 1)
            for table in ("readings", "rollups"):
                (rows,) = db.execute(f"SELECT count(*) FROM {table}").fetchone()
                (size,) = db.execute("SELECT sum(pgsize) FROM dbstat WHERE name = ?", (table,)).fetchone()
                result[table] = {"rows": rows, "bytes_per_row": round(size / rows, 1)}
        result["estimator_ms_with_readings"] = estimator_ms(folder, stations)
        with refwatch(folder, stations=stations) as daemon:
            result["start_up_s"] = round(daemon.start_up, 2)
            wait_for_first_jobs(daemon)
            station, since = f"{daemon.url}/api/v1/stations/S00500", iso(time.time() - DAYS * DAY)
            result["hourly_7_days_ms"] = timed(lambda: get(f"{station}/readings?step=1h&from={since}"))
            for days in (1, DAYS):
                chart = f"{station}/series?from={iso(time.time() - days * DAY)}"
                result[f"chart_{days}_days_ms"] = timed(partial(get, chart))
    command = [sys.executable, "-m", "refwatch", "--help"]
    result["help_ms"] = timed(lambda: subprocess.run(command, check=True, capture_output=True))
    report(result)


if __name__ == "__main__":
    main()
