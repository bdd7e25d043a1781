"""`refwatch estimate` on an archive of daily files, twice: how long it takes, and how many of them it opens."""

import argparse
import gzip
import json
import os
import subprocess
import sys
import time

from benchmarks.measure import report, scratch
from tests.support.observations import at, epoch, header, text

DAYS = 1000
_COUNTING_OPENS = """
import atexit, resource, sys
opened = set()
sys.addaudithook(lambda event, args: event == "open" and ".rnx" in str(args[0]) and opened.add(str(args[0])))
atexit.register(lambda: print(f"\\n{len(opened)}", resource.getrusage(0).ru_maxrss // 1024, file=sys.stderr))
from refwatch.cli import main
main()
"""


def write_archive(folder, stations):
    """Return the hours in it. One file in 100 holds a quarter of its day; each station loses a unit and 5 days."""
    hours = 0
    for day in range(DAYS):
        start = at(86400 * (day - 2 * DAYS))
        head = text(header(start, None, 3.04, 3600, "????", serial="#######"))
        epochs = [text(epoch(at(86400 * (day - 2 * DAYS) + 3600 * hour))) for hour in range(24)]
        bodies = {count: gzip.compress(b"".join(epochs[:count])) for count in (6, 24)}
        (here := folder / f"{start:%Y/%j}").mkdir(parents=True)
        for number in range(stations):
            fails = 100 + 37 * number % 800
            if not fails <= day < fails + 5:
                name, serial = f"{number:04}", f"{1 + (day > fails)}{number:06}"
                own = head.replace(b"????", name.encode()).replace(b"#######", serial.encode())
                hours += (count := 6 if (day + number) % 100 == 0 else 24)
                path = here / f"{name}00UKR_R_{start:%Y%j}0000_01D_01H_MO.rnx.gz"
                path.write_bytes(gzip.compress(own, 1) + bodies[count])
    return hours


def scan(folder):
    # Rich is told that it has a terminal, so that the progress bar is drawn and paid for.
    settings = os.environ | {"XDG_CACHE_HOME": str(folder / "cache"), "FORCE_COLOR": "1", "TERM": "xterm"}
    command = [sys.executable, "-c", _COUNTING_OPENS, "estimate", folder / "archive", "--json"]
    began, before = time.monotonic(), os.times()
    done = subprocess.run(command, env=settings, capture_output=True, text=True, check=True)
    (group,), (opened, memory) = json.loads(done.stdout)["groups"], done.stderr.splitlines()[-1].split()
    return {
        "seconds": round(time.monotonic() - began, 1),
        "cpu_s": round(sum(os.times()[2:4]) - sum(before[2:4]), 1),
        "peak_mib": int(memory),
        "files_opened": int(opened),
        "progress_bar": "Reading headers" in done.stderr,
        "hours": round(group["hours"]),
        "failures": group["failures"],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=101, help="each has about 1,000 files")
    stations = parser.parse_args().stations
    with scratch() as folder:
        hours = write_archive(folder / "archive", stations)
        first, second = scan(folder), scan(folder)
    report({"files": stations * (DAYS - 5), "true_hours": hours, "first": first, "second": second})
    right = all((each["hours"], each["failures"]) == (hours, stations) for each in (first, second))
    sys.exit(0 if right and first["seconds"] < 120 and not second["files_opened"] else "a target was missed")


if __name__ == "__main__":
    main()
