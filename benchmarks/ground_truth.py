"""How the record of 50 stations over five simulated years compares with what the simulator really did.

python -m benchmarks.ground_truth [--step-minutes 30] [--seed 1] [--overlap]
"""

import argparse
import json
import random
from collections import Counter

from collector.clock import DAY, HOUR, ManualClock
from collector.history.spells import History, station_hours
from collector.record.outage import Cause
from collector.record.plan import Plan, Rules, StationPlan
from collector.record.record import Record
from refwatch.harness.replay import replay
from simulators import Fleet
from simulators.faults import YEAR, random_link_cuts

START = 1_767_225_600.0


def run(step, seed, overlap=False, stations=50, years=5):
    clock = ManualClock(START)
    fleet = Fleet(stations, via=("leica", "leica", "mqtt"), seed=seed, now=clock.now)
    end = START + years * YEAR
    fleet.add_random_faults(end)
    for number, (name, receiver) in enumerate(fleet.receivers.items()):
        receiver.cumulative_uptime = number % 2 == 0
        if overlap:
            receiver.add(*random_link_cuts(random.Random(f"{seed}/{name}/link"), name, START, end))
    plan = Plan(
        Rules(down_after=max(300, 1.5 * step), swap_within=max(2 * HOUR, 3 * step)),
        {name: StationPlan(r.model, sources=("leica",) * (r.via == "leica")) for name, r in fleet.receivers.items()},
        frozenset({"mqtt"}),
    )
    record = Record(plan, clock)
    # A fault that is still going on has no final verdict, so play on until the last one is over.
    end = max(end, *(fault.end for receiver in fleet.receivers.values() for fault in receiver.faults)) + 2 * step
    installations, stints, outages = {}, {}, {}
    while clock.now() < end:
        replay(fleet, record, clock, min(end, clock.now() + 30 * DAY), step)
        changes = record.take_changes()
        installations |= changes.installations
        stints |= changes.stints
        outages |= changes.outages
    return fleet, History(*(list(table.values()) for table in (installations, stints, outages)))


def compare(fleet, history):
    truth, hours = fleet.truth()["hours"], station_hours(history)
    failures = [outage for outage in history.outages if outage.cause is Cause.FAILURE]
    faults = [fault for receiver in fleet.receivers.values() for fault in receiver.faults]
    real = [fault for fault in faults if fault.kind == "hardware_failure"]

    def overlap(outage, fault):
        return min(outage.end, fault.end) - max(outage.start, fault.start) if outage.station == fault.station else -1

    false = [outage for outage in failures if not any(overlap(outage, fault) > 0 for fault in real)]
    blamed = Counter(max(faults, key=lambda fault: overlap(outage, fault)).kind for outage in false)
    return {
        "faults": dict(Counter(fault.kind for fault in faults)),
        "true_hours": round(sum(truth.values())),
        "hours_error": sum(hours.values()) / sum(truth.values()) - 1,
        "worst_station_error": max((hours[name] / truth[name] - 1 for name in truth), key=abs),
        "hardware_failures": len(real),
        "found": sum(any(overlap(outage, fault) > 0 for outage in failures) for fault in real),
        "longer_than_a_day": dict(Counter(fault.kind for fault in faults if fault.duration > DAY)),
        "left_as_failures": dict(blamed),
        "wrongly_confirmed": sum(outage.confirmed for outage in false),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--step-minutes", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--overlap", action="store_true", help="add link cuts that may overlap other faults")
    options = parser.parse_args()
    print(json.dumps(compare(*run(60 * options.step_minutes, options.seed, options.overlap)), indent=2))
