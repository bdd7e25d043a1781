"""What an archive of observation files shows of an installation, from before refwatch watched."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from collector.intervals import Interval, difference, intersection, length, union


@dataclass(frozen=True, slots=True)
class Archived:
    logged: list[Interval] = field(default_factory=list)
    # Time without files that is the station's own and not the whole archive's, up to the next unit's first file.
    missing: list[Interval] = field(default_factory=list)
    firmware: list[tuple[float, str]] = field(default_factory=list)  # each version, from its first file

    def within(self, start: float, end: float) -> "Archived":
        logged, missing = (intersection(each, [(start, end)]) for each in (self.logged, self.missing))
        return Archived(logged, missing, [each for each in self.firmware if each[0] < end])

    @property
    def availability(self) -> float | None:
        return length(self.logged) / length(self.logged + self.missing) if self.logged or self.missing else None


def combined(parts: Iterable[Archived | None]) -> Archived | None:
    """Return what the parts show together, in which a file outweighs a gap, or None if there is no part."""
    if not (known := [each for each in parts if each]):
        return None
    logged = union(run for each in known for run in each.logged)
    firmware = sorted(version for each in known for version in each.firmware)
    return Archived(
        logged,
        difference(union(gap for each in known for gap in each.missing), logged),
        [each for index, each in enumerate(firmware) if not index or each[1] != firmware[index - 1][1]],
    )
