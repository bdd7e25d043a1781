"""The time and memory that `refwatch estimate` takes on the longest installation table that it accepts."""

import json
import os
import random
import subprocess
import sys
import time
from datetime import date, timedelta

from adapters.files.installations import MAX_INSTALLATIONS
from benchmarks.measure import report, scratch

SECONDS, MEBIBYTES = 60, 1024
MODELS = ("LEICA GR50", "TRIMBLE NETR9", "SEPT POLARX5")
REASONS = ("", "", "", "upgrade", "moved", "failed")


def write_table(path, rows, per_station):
    """Every row is another unit, which costs the most. Returns the hours and the failures that the rows hold."""
    rng, hours, failures = random.Random(rows), 0, 0
    with path.open("w") as file:
        file.write("station,model,serial,installed,removed,reason\n")
        for row in range(rows):
            station, turn = divmod(row, per_station)
            if turn == 0:
                day = date(1995, 1, 1) + timedelta(rng.randrange(365))
            start, day = day, day + timedelta(rng.randrange(3, 10_000 // per_station))
            end, reason = ("", "") if turn == per_station - 1 else (day, rng.choice(REASONS))
            file.write(f"S{station},{rng.choice(MODELS)},{1_000_000 + row},{start},{end},{reason}\n")
            hours += 24 * ((end or date(2025, 1, 1)) - start).days
            failures += reason == "failed"
    return hours, failures


def measure(rows, per_station):
    with scratch() as folder:
        expected = write_table(folder / "installations.csv", rows, per_station)
        command = [sys.executable, "-m", "refwatch", "estimate", folder / "installations.csv", "--until", "2025-01-01"]
        began = time.monotonic()
        with subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE) as process:
            answer = process.stdout.read()
            usage = os.wait4(process.pid, 0)[2]
    groups = json.loads(answer)["groups"]
    assert tuple(round(sum(group[key] for group in groups)) for key in ("hours", "failures")) == expected
    return {
        "rows": rows,
        "stations": rows // per_station,
        "seconds": round(time.monotonic() - began, 1),
        "cpu_seconds": round(usage.ru_utime + usage.ru_stime, 1),
        "mebibytes": usage.ru_maxrss // 1024,
    }


def main():
    rows = int(sys.argv[1]) if sys.argv[1:] else MAX_INSTALLATIONS
    results = [measure(rows, per_station) for per_station in (25, 1)]
    report(results)
    met = all(each["cpu_seconds"] < SECONDS and each["mebibytes"] < MEBIBYTES for each in results)
    sys.exit(0 if met else "a target was missed")


if __name__ == "__main__":
    main()
