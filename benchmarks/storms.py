"""What storms of over a day leave in the record at the default thresholds, which `ground_truth` has to widen.

python -m benchmarks.storms [--storms 40] [--seed 1]
"""

import argparse
import math
import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

from benchmarks.ground_truth import START, Setting, faults_of, plan_for
from benchmarks.habits import storms
from collector.clock import DAY, HOUR, ManualClock
from collector.record.outage import Cause
from collector.record.plan import Rules
from collector.record.record import Record
from refwatch.harness.replay import replay
from simulators import Fleet

STEP_S = 240.0


def play(stations, seed):
    """Send one long storm over a healthy fleet, and count what became of its stations a day and a half after it."""
    clock = ManualClock(START)
    fleet = Fleet(stations, via=Setting.via, now=clock.now)
    for number, receiver in enumerate(fleet.receivers.values()):
        receiver.cumulative_uptime = number % 2 == 0
    drawn = storms(random.Random(seed), list(fleet.receivers), START, math.inf)
    storm = replace(next(each for each in drawn if each.duration > DAY), start=START + 2 * HOUR)
    fleet.add(storm)
    record = Record(replace(plan_for(fleet, STEP_S), rules=Rules()), clock)
    replay(fleet, record, clock, storm.end + storm.spread + 1.5 * DAY, STEP_S, every_source=True)
    outages = record.take_changes().outages.values()
    killed = {fault.station for fault in faults_of(fleet, "hardware_failure")}
    counted = {outage.station for outage in outages if outage.cause is Cause.FAILURE}
    return Counter(
        {
            "power cuts": len(faults_of(fleet, "power_cut")),
            "link cuts": len(faults_of(fleet, "link_cut")),
            "cuts left as failures": len(counted - killed),
            "receivers killed": len(killed),
            "of those counted": len(counted & killed),
            "items for review": len({o.evidence.blind_period or o.id for o in outages if o.needs_review}),
        }
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--storms", type=int, default=40)
    parser.add_argument("--stations", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    totals = Counter()
    with ProcessPoolExecutor() as pool:
        seeds = [f"{options.seed}/{number}" for number in range(options.storms)]
        for counts in pool.map(partial(play, options.stations), seeds):
            totals.update(counts)
    for name, count in totals.items():
        print(f"{name}: {count}")


if __name__ == "__main__":
    main()
