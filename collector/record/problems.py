"""Sources that are not giving us readings, and why."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["unreachable", "refused", "unreadable", "bad_message"]


@dataclass(slots=True)
class Problem:
    source: str
    station: str | None  # None for a feed
    kind: Kind
    cause: str
    since: float
    last_seen: float
    count: int = 1


class Problems:
    def __init__(self, saved: list[Problem]) -> None:
        self._open = {self._key(each.source, each.station, each.kind): each for each in saved}
        self.changed = False

    @staticmethod
    def _key(source: str, station: str | None, kind: Kind | None) -> tuple[str, str | None, bool]:
        # A feed can work and still carry bad messages, so those are a problem of their own.
        return source, station, kind == "bad_message"

    @property
    def open(self) -> list[Problem]:
        return list(self._open.values())

    def report(self, source: str, station: str | None, kind: Kind, cause: str, now: float) -> bool:
        """Returns whether this is news, and so worth a line in the log."""
        key = self._key(source, station, kind)
        known = self._open.get(key)
        if known and known.kind == kind:
            known.cause, known.last_seen, known.count = cause, now, known.count + 1
            self.changed |= known.count == 2
            return False
        self._open[key] = Problem(source, station, kind, cause, now, now, known.count + 1 if known else 1)
        self.changed = True
        return True

    def clear(self, source: str, station: str | None, kind: Kind | None = None) -> Problem | None:
        problem = self._open.pop(self._key(source, station, kind), None)
        self.changed |= problem is not None
        return problem
