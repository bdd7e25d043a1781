"""Stations that fall silent together and come back together. Broken receivers are not all mended in one minute."""

from collections import deque
from itertools import islice

from collector.record.outage import Outage
from collector.record.station import Station

_FEWEST = 3


class Returns:
    """The long silences that have just ended with the same unit in place."""

    def __init__(self) -> None:
        self._recent: deque[tuple[Station, Outage]] = deque()

    def note(self, station: Station, outage: Outage) -> list[tuple[Station, Outage]]:
        """Note an outage that has ended. Return it and others that began and ended with it, if they are enough."""
        evidence, end, within = outage.evidence, outage.end or 0.0, 2 * station.plan.rules.down_after
        if evidence.watched_s <= station.rules.failure_after or evidence.swapped or evidence.reported:
            return []
        while self._recent and abs(end - (self._recent[0][1].end or 0.0)) > within:
            self._recent.popleft()
        self._recent.append((station, outage))
        alike = (each for each in reversed(self._recent) if abs(each[1].start - outage.start) <= within)
        found = list(islice(alike, _FEWEST))  # any earlier ones were returned in their turn
        return found if len(found) == _FEWEST else []
