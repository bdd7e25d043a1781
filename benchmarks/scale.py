"""Many Leica stations at one interval, a tenth of them hanging. With --seconds 1800 it is the soak test.

python -m benchmarks.scale [--stations 10000] [--interval 10] [--seconds 180]
"""

import argparse
import statistics
import time
from collections import defaultdict
from itertools import pairwise

from benchmarks.measure import leica_stations, refwatch, report, scratch, watch
from benchmarks.targets import STATUS, targets

LATE = 1.1  # times the interval
HANG_EVERY = 10


def main(count, interval, seconds, warm_up):
    with targets(count, HANG_EVERY) as (urls, requests), scratch() as folder:
        with refwatch(folder, polling={"interval": f"{interval}s"}, stations=leica_stations(urls)) as daemon:
            time.sleep(warm_up)
            requests()
            began = time.time()
            (cpu,), (memory,) = watch([daemon], seconds)
            ended, asked = time.time(), requests()
        log = (folder / "log").read_text()
    polls = defaultdict(list)
    for moment, index, path in asked:
        if path == STATUS and began <= moment <= ended:
            polls[index].append(moment)
    # As the targets saw it. The window's ends stand in for polls, so that one which never came is late too.
    gaps = [b - a for n in range(count) if n % HANG_EVERY for a, b in pairwise([began, *polls[n], ended])]
    healthy = sum(len(polls[n]) for n in range(count) if n % HANG_EVERY)
    quarter = len(memory) // 4
    report(
        {
            "start_up_s": round(daemon.start_up, 1),
            "healthy_polls": healthy,
            "late": sum(gap > LATE * interval for gap in gaps),
            "longest_delay_s": round(max(gaps) - interval, 2),
            "cpu_share": round(cpu / (ended - began), 3),
            "cpu_us_per_station_second": round(1e6 * cpu / count / (ended - began), 1),
            "peak_mib": round(max(memory)),
            "median_mib_by_quarter": [round(statistics.median(memory[n * quarter :][:quarter]), 1) for n in range(4)],
            "crashes": log.count("Traceback"),
        }
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=10_000)
    parser.add_argument("--interval", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=180)
    parser.add_argument("--warm-up", type=float, default=65)
    options = parser.parse_args()
    main(options.stations, options.interval, options.seconds, options.warm_up)
