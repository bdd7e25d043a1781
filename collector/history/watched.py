"""What refwatch saw for itself, indexed for the questions that an import asks."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TypeVar

from collector.history.rows import DATE_SLACK_S, FailureRow
from collector.history.spells import History, Settled
from collector.record.installation import Stint
from collector.record.outage import Cause

T = TypeVar("T")


def grouped(items: Iterable[T], key: Callable[[T], str]) -> dict[str, list[T]]:
    groups: dict[str, list[T]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


class Watched:
    def __init__(self, watched: History) -> None:
        self.first = {
            e.station: e for e in sorted(watched.installations, key=lambda e: (e.first_seen, e.number), reverse=True)
        }
        self._installed = {(each.station, each.number): each for each in watched.installations}
        self._last = {key: each.first_seen for key, each in self._installed.items()}
        stretches: list[Stint | Settled] = [*watched.stints, *watched.settled]
        for stint in stretches:
            key = stint.station, stint.installation
            self._last[key] = max(self._last[key], stint.end)
        self._by_unit = grouped(watched.installations, lambda each: each.unit)
        self._by_serial = grouped(watched.installations, lambda each: (each.serial or "").upper())
        self._failures = grouped((o for o in watched.outages if o.cause is Cause.FAILURE), lambda o: o.station)

    def spans(self, unit: str) -> list[tuple[float, float]]:
        return sorted((each.first_seen, self._last[each.station, each.number]) for each in self._by_unit.get(unit, ()))

    def was_watching(self, failure: FailureRow) -> bool:
        return any(
            station in self.first and self.first[station].first_seen < failure.time for station in self._at(failure)
        )

    def has(self, failure: FailureRow) -> bool:
        return any(
            outage.start - DATE_SLACK_S <= failure.time <= (outage.end or math.inf) + DATE_SLACK_S
            for station in self._at(failure)
            for outage in self._failures[station]
        )

    def _at(self, failure: FailureRow) -> list[str]:
        if failure.station or not failure.serial:
            return [failure.station or ""]
        seen = [each for each in self._by_serial[failure.serial.upper()] if each.start <= failure.time]
        return [max(seen, key=lambda each: each.start).station] if seen else []
