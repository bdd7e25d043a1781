"""Whether each station's signals are fading."""

from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from adapters.storage import archive
from adapters.storage.database import Database
from refwatch.analysis.findings import Findings

_FLEET_SAMPLE = 200


class Asked(NamedTuple):
    keys: list[str]
    firing: bool


def signal_findings(data_dir: Path, today: int, stations: dict[str, Asked]) -> Findings:
    """Assess these stations. A large fleet is compared with an even sample."""
    from estimator.warning.fading import LONGEST_DAYS
    from refwatch.analysis.findings.signals import Strengths, assess, of_fleet, strengths

    with closing(Database(data_dir)) as database:

        def load(station: str) -> Strengths:
            keys, first = stations[station].keys, today + 1 - LONGEST_DAYS
            return strengths(database.read(lambda db: archive.days(db, keys, first, today)), today)

        sample = {name: load(name) for name in sorted(stations)[:: 1 + len(stations) // _FLEET_SAMPLE]}
        fleet = of_fleet([each.cn0 for each in sample.values()])
        return {
            name: assess(sample.get(name) or load(name), fleet, today, each.firing) for name, each in stations.items()
        }
