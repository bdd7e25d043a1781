"""How long network readiness takes, and how often its interval holds the closed form.

python -m benchmarks.network
"""

import json
import time
from dataclasses import replace
from pathlib import Path

from estimator.durations import YEAR_HOURS
from estimator.network.model import Group, Link, Part
from estimator.network.readiness import readiness
from refwatch.analysis.network_file import read_system

EXAMPLE = Path(__file__).parents[1] / "examples" / "rtk-network.toml"
WITH_FORMULA = {
    "3 of 5 repairable": Group("g", (Part("unit", 1000, repair_hours=100.0),) * 5, 3),
    "4 of 6 satellites": Group("g", (Part("satellite", 10_000, 0.8),) * 6, 4),
    "three segments": Group("g", (Link("a", (0.9989589,)), Link("b", (0.99519,)), Link("c", (0.990290836,)))),
}


def hundred_stations():
    """The RTK example, grown to need 97 of 100 stations."""
    (service,) = read_system(EXAMPLE).top.members
    *others, stations = service.members
    return replace(service, members=(*others, Group("stations", stations.members[:1] * 100, 97)))


def coverage(system, seeds=300):
    results = [readiness(system, YEAR_HOURS, 500, seed) for seed in range(seeds)]
    return sum(each.lower <= each.closed_form <= each.upper for each in results) / seeds


if __name__ == "__main__":
    system, began = hundred_stations(), time.process_time()
    result = readiness(system, 87_660, 1000)
    figures = {"cpu_seconds": time.process_time() - began, "readiness": result.readiness}
    print(json.dumps(figures | {name: coverage(each) for name, each in WITH_FORMULA.items()}, indent=2))
