"""How the record of a simulated fleet compares with what the simulator really did, with and without senders' habits.

python -m benchmarks.ground_truth [--habits all each wrong_clock+storm] [--seeds 1 2 3] [--overlap] [--misses]
"""

import argparse
import math
import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks.habits import HABITS, deal
from collector.clock import DAY, HOUR, ManualClock, iso
from collector.history.spells import History, station_hours
from collector.record.archive import Equipment, File
from collector.record.maintenance import Maintenance
from collector.record.outage import Cause
from collector.record.plan import Plan, Rules, StationPlan
from collector.record.record import Record
from refwatch.harness.replay import replay
from simulators import Archive, Fleet
from simulators.faults import STOPS_RECEIVER, YEAR, random_link_cuts
from simulators.fleet import protocols

START = 1_767_225_600.0
CASTER = "ntrip://caster:2101"
FEEDS = {"mqtt", "spider", "rinex"}


@dataclass(frozen=True)
class Setting:
    stations: int = 50
    years: float = 5
    mean_life_hours: float = 60_000
    step_minutes: float = 210
    poll_seconds: float = 60
    via: str = "leica,mqtt,leica+ntrip,mqtt,leica+spider"
    file_hours: float = 24  # of the stations that have rinex in `via`
    overlap: bool = False


def build_fleet(setting, seed, habits, clock):
    fleet = Fleet(setting.stations, via=setting.via, seed=seed, now=clock.now)
    end = START + setting.years * YEAR
    fleet.add_random_faults(end, setting.mean_life_hours)
    for number, (name, receiver) in enumerate(fleet.receivers.items()):
        receiver.cumulative_uptime = number % 2 == 0
        if setting.overlap:
            receiver.add(*random_link_cuts(random.Random(f"{seed}/{name}/link"), name, START, end))
    for habit in habits:
        deal(fleet, habit, end)
    return fleet


def faults_of(fleet, *kinds):
    return [fault for receiver in fleet.receivers.values() for fault in receiver.faults if fault.kind in kinds]


def plan_for(fleet, step):
    """What an operator would configure. They know of a timer's nights, and not of a flat battery's."""
    stations = {}
    for name, receiver in fleet.receivers.items():
        polled = tuple(each for each in protocols(receiver.via) if each not in FEEDS)
        stations[name] = StationPlan(receiver.model, sources=polled, relays=(f"{CASTER}/{name}",) * ("ntrip" in polled))
    relays = frozenset([CASTER, *(path for station in stations.values() for path in station.relays)])
    timers = [fault for fault in faults_of(fleet, "solar_nights") if fault.night and not fault.warning]
    nights = tuple(Maintenance(f.start, f.start + f.night, frozenset({f.station}), "day") for f in timers)
    rules = Rules(down_after=step + Rules().down_after, swap_within=max(2 * HOUR, 3 * step))
    return Plan(rules, stations, relays | FEEDS, nights, relays=relays, archives=frozenset({"rinex"}))


def run(setting, seed, habits=()):
    """Return the fleet, which knows the truth, and the history that the record made of it."""
    clock, step = ManualClock(START), 60 * setting.step_minutes
    fleet = build_fleet(setting, seed, habits, clock)
    record = Record(plan_for(fleet, step), clock)
    # A fault that is still going on has no final verdict, so play on until the last one is over.
    ends = [fault.end for fault in faults_of(fleet, "link_cut", *STOPS_RECEIVER)]
    archive, has_files = Archive(fleet, Path(), setting.file_hours * HOUR), "rinex" in setting.via
    end = max(START + setting.years * YEAR, *ends) + 2 * step + 2 * archive.period_s * has_files
    installations, stints, outages = {}, {}, {}
    while clock.now() < end:
        until = min(end, clock.now() + (step if has_files else 30 * DAY))
        replay(fleet, record, clock, until, step, poll=setting.poll_seconds, every_source=True)
        for receiver, start, runs, arrives in archive.uploads(clock.now()):
            unit = Equipment(receiver.model, receiver.serial(runs[0][0]))
            record.take_file("rinex", receiver.station, File((start, start + archive.period_s), runs, arrives, unit))
        changes = record.take_changes()
        installations |= changes.installations
        stints |= changes.stints
        outages |= changes.outages
    return fleet, History(*(list(table.values()) for table in (installations, stints, outages)))


def shared_s(outage, other):
    """For how long an outage and a fault, or two outages, overlap at one station."""
    if outage.station != other.station:
        return -math.inf
    return min(outage.end or math.inf, other.end or math.inf) - max(outage.start, other.start)


def compare(fleet, history, without_habits=None):
    """Set the record beside the truth. `without_habits` is this result for the same seed with no habits."""
    truth, hours = fleet.truth()["hours"], station_hours(history)
    real = faults_of(fleet, "hardware_failure")
    failures = [outage for outage in history.outages if outage.cause is Cause.FAILURE]
    queue = [outage for outage in history.outages if outage.needs_review]

    # One failure answers for one fault, so that a failure which is counted twice shows as a false one.
    uncounted, false = [], list(failures)
    for fault in real:
        match = max(false, key=lambda outage: shared_s(outage, fault), default=None)
        if match and shared_s(match, fault) > 0:
            false.remove(match)
        else:
            uncounted.append(fault)
    missed = [f for f in uncounted if not any(shared_s(outage, f) > f.duration / 2 for outage in queue)]
    anyway = without_habits["false"] if without_habits else false
    return {
        "true_hours": sum(truth.values()),
        "hours_error": sum(hours.values()) / sum(truth.values()) - 1,
        "worst_station_error": max((hours.get(name, 0) / truth[name] - 1 for name in truth), key=abs),
        "hardware_failures": len(real),
        "counted": len(real) - len(uncounted),
        "for_review": len(uncounted) - len(missed),
        "missed": missed,
        "false": false,
        "made_by_habits": [outage for outage in false if not any(shared_s(outage, old) > 0 for old in anyway)],
        "false_by_fault": Counter(blame(fleet, outage) for outage in false),
        "longer_than_a_day": Counter(f.kind for f in faults_of(fleet, "link_cut", "power_cut") if f.duration > DAY),
        "queue": len({outage.evidence.blind_period or outage.id for outage in queue}),  # a mass silence is one item
        "station_years": len(truth) * (fleet.now() - START) / YEAR,
    }


def measure(setting, habits, seed, without_habits=None):
    return compare(*run(setting, seed, habits), without_habits)


def blame(fleet, outage):
    """The kind of fault that covers most of an outage."""
    cuts = [f for f in faults_of(fleet, "link_cut", *STOPS_RECEIVER) if shared_s(outage, f) > 0]
    return max(cuts, key=lambda fault: shared_s(outage, fault)).kind if cuts else "nothing"


HEADER = (
    "| Habits | Error in hours, by seed | Worst station | Hardware failures | Counted | Only for review | Missed "
    "| False failures | Made by habits | Queue for a station-year |\n" + "|---" * 10 + "|"
)


def row(name, results):
    def total(key):
        return sum(len(result[key]) if isinstance(result[key], list) else result[key] for result in results)

    counts = ("hardware_failures", "counted", "for_review", "missed", "false", "made_by_habits")
    cells = [
        name,
        ", ".join(f"{result['hours_error']:+.3%}" for result in results),
        f"{max((result['worst_station_error'] for result in results), key=abs):+.2%}",
        *(str(total(key)) for key in counts),
        f"{total('queue') / total('station_years'):.2f}",
    ]
    return f"| {' | '.join(cells)} |"


def print_misses(seed, result):
    print(f"  seed {seed}: cuts of over a day {dict(result['longer_than_a_day'])}", end=", ")
    print(f"false failures {dict(result['false_by_fault'])}")
    for fault in result["missed"]:
        print(f"    missed: {fault.station} {iso(fault.start)} to {iso(fault.end)}")
    for outage in result["made_by_habits"]:
        print(f"    made: {outage.station} {iso(outage.start)} to {outage.end and iso(outage.end)}: {outage.reason}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--habits", nargs="*", default=["all"], help=f"all, each, or any of {', '.join(HABITS)}")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--misses", action="store_true", help="list what was missed, and what the habits made")
    parser.add_argument("--overlap", action="store_true", help="add link cuts that may overlap other faults")
    for name, kind in Setting.__annotations__.items():
        if kind is not bool:
            parser.add_argument(f"--{name.replace('_', '-')}", type=kind, default=getattr(Setting, name))
    options = parser.parse_args()
    setting = Setting(**{name: getattr(options, name) for name in Setting.__annotations__})
    names = [name for wanted in options.habits for name in (HABITS if wanted == "each" else [wanted])]
    mixes = {name: HABITS if name == "all" else name.split("+") for name in names}
    for unknown in {habit for mix in mixes.values() for habit in mix} - set(HABITS):
        parser.error(f"unknown habit '{unknown}'")
    print(HEADER)
    plain = [None] * len(options.seeds)
    with ProcessPoolExecutor(len(options.seeds)) as pool:
        for name, habits in ({"none": ()} | mixes).items():
            results = list(pool.map(partial(measure, setting, habits), options.seeds, plain))
            plain = plain if habits else results
            print(row(name, results), flush=True)
            for seed, result in zip(options.seeds, results, strict=True) if options.misses else ():
                print_misses(seed, result)


if __name__ == "__main__":
    main()
