"""How early a fading antenna is flagged, and how often a sound one is, when every day of simulated years is assessed.

python -m benchmarks.fading [--stations 30] [--years 4] [--seeds 1 2 3]
"""

import argparse
import math
import random
import statistics
from itertools import pairwise

import numpy as np

from benchmarks.measure import report
from estimator.warning.fading import LONGEST_DAYS
from refwatch.analysis.findings import INSUFFICIENT, WARNING
from refwatch.analysis.findings.signals import Strengths, assess, of_fleet
from simulators import Fault, Fleet
from simulators.faults import DAY, YEAR
from simulators.reception import FADE_DB, LEVELS_DBHZ, cn0_dbhz, equipment, fade_db

START = 1_767_225_600.0
FIRST_DAY = int(START // DAY)
PACE_DAYS = (30, 730)  # to lose 4 dB, evenly in the logarithm
BANDS = {"30 to 60 days": 60, "60 to 180 days": 180, "180 to 730 days": 730}
LAGGING_SHARE, LONGEST_LAG_DAYS = 1 / 3, 30  # of headers, after a change of equipment or firmware


def build_fleet(stations, years, seed):
    """Every other antenna fades once, and is replaced at 4 dB. All stations get new firmware once a year."""
    fleet, rng = Fleet(stations, via="rinex", seed=seed, now=lambda: START), random.Random(f"{seed}/fading")
    fleet.add_random_faults(START + years * YEAR)
    releases = [START + (year + rng.random()) * YEAR for year in range(years)]
    for number, name in enumerate(fleet.receivers):
        for release in releases:
            fleet.add(Fault("firmware_update", name, release + rng.uniform(0, 90 * DAY), 0))
        if (number + seed) % 2:
            pace = DAY * math.exp(rng.uniform(*map(math.log, PACE_DAYS)))
            fleet.add(
                Fault(
                    "fading_antenna", name, rng.uniform(START + 60 * DAY, START + years * YEAR - pace), pace, pace=pace
                )
            )
    return fleet


def observe(receiver, days):
    """Return each signal's daily C/N0 after an empty window, and the days on which the header changes."""
    rng, noons = random.Random(f"{receiver.seed}/{receiver.station}/headers"), START + DAY * (np.arange(days) + 0.5)
    levels = [cn0_dbhz(receiver, noon) if receiver.state(noon).running else {} for noon in noons]
    cn0 = {
        name: np.array([np.nan] * LONGEST_DAYS + [each.get(name, np.nan) for each in levels]) for name in LEVELS_DBHZ
    }
    units = pairwise(equipment(receiver, noon) for noon in noons)
    changes = [FIRST_DAY + day for day, (old, new) in enumerate(units, 1) if old != new]
    return cn0, [day + (rng.random() < LAGGING_SHARE) * rng.randint(1, LONGEST_LAG_DAYS) for day in changes]


def run(stations, years, seed):
    """Return each fade's pace in days with its loss when flagged or None, the false alerts, and the sound days."""
    fleet, days = build_fleet(stations, years, seed), int(years * YEAR / DAY)
    observed = {name: observe(receiver, days) for name, receiver in fleet.receivers.items()}
    flagged = {f: None for r in fleet.receivers.values() for f in r.faults if f.kind == "fading_antenna"}
    firing, false_alerts, sound_days = set(), 0, 0
    for day in range(days):
        today, evening = FIRST_DAY + day, START + (day + 1) * DAY
        windows = {
            name: Strengths(
                {s: v[day + 1 : day + 1 + LONGEST_DAYS] for s, v in cn0.items()}, [c for c in changes if c <= today]
            )
            for name, (cn0, changes) in observed.items()
        }
        shared = of_fleet([each.cn0 for each in windows.values()])
        for name, receiver in fleet.receivers.items():
            status = assess(windows[name], shared, today, name in firing)["status"]
            fade, loss = receiver.state(evening).faults.get("fading_antenna"), fade_db(receiver, evening)
            sound = loss < FADE_DB / 8  # an alert this early has some other cause
            sound_days += sound and status != INSUFFICIENT
            false_alerts += sound and status == WARNING and name not in firing
            if status == WARNING and not sound and flagged[fade] is None:
                flagged[fade] = loss
            if status != INSUFFICIENT:
                (firing.add if status == WARNING else firing.discard)(name)
    return [(fade.pace / DAY, loss) for fade, loss in flagged.items()], false_alerts, sound_days


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=30)
    parser.add_argument("--years", type=int, default=4)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    options = parser.parse_args()
    fades, false_alerts, sound_days = zip(
        *(run(options.stations, options.years, seed) for seed in options.seeds), strict=True
    )
    fades, months = [fade for each in fades for fade in each], sum(sound_days) * 12 * DAY / YEAR
    result = {"sound station-months": round(months), "false alerts": sum(false_alerts)}
    result["false alerts in 100 station-months"] = round(100 * sum(false_alerts) / months, 2)
    for (band, longest), shortest in zip(BANDS.items(), [0, *BANDS.values()], strict=False):
        losses = [loss for pace, loss in fades if shortest < pace <= longest]
        caught = [loss for loss in losses if loss is not None]
        median = f", at a median loss of {statistics.median(caught):.1f} dB" if caught else ""
        result[f"4 dB in {band}"] = f"{len(caught)} of {len(losses)} flagged in time{median}"
    report(result)


if __name__ == "__main__":
    main()
