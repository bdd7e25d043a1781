"""Rows that put two units at one station, or one unit at two, at the same time."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from operator import attrgetter

from collector.clock import HOUR, iso
from collector.history.rows import DATE_SLACK_S, InstallationRow, listing
from collector.history.watched import grouped


def without_forgotten_removals(rows: list[InstallationRow], notes: list[str]) -> list[InstallationRow]:
    """Return the rows, where of two units still installed at a station the earlier ends when another comes."""
    ended: dict[int, InstallationRow] = {}
    for here in _at_each_station(rows):
        present = next((row for row in reversed(here) if row.in_place), None)
        for index, row in enumerate(here):
            if present and row.in_place and _succeeds(present, row):
                successor = next(here[i] for i in range(index + 1, len(here)) if _succeeds(here[i], row))
                ended[id(row)] = replace(row, end=min(row.end, successor.start), in_place=False)
    if not ended:
        return rows
    notes.append(
        "Units with no date of removal, at a station where another has been installed since. Each is taken to have "
        f"been removed: {listing([f'{row.unit} at {row.station} on {iso(row.end)[:10]}' for row in ended.values()])}."
    )
    return [ended.get(id(row), row) for row in rows]


def _succeeds(later: InstallationRow, earlier: InstallationRow) -> bool:
    if later.start <= earlier.start + DATE_SLACK_S:  # fitted together, as a pair
        return False
    if later.serial and earlier.serial:
        return later.unit != earlier.unit
    return bool(later.model and earlier.model and later.model != earlier.model)


def overlap_notes(rows: list[InstallationRow]) -> Iterator[str]:
    """Yield what the merge will make of the rows that overlap."""
    beside, repeated = [], []
    for here in _at_each_station(rows):
        longest = here[0]
        for row in here[1:]:
            if row.start < min(longest.end - DATE_SLACK_S, row.end) or row == longest:
                where = f"at {row.station} from {iso(row.start)[:10]}"
                if row.serial and longest.serial and row.unit != longest.unit:
                    beside.append(f"{longest.unit} and {row.unit} {where}")
                else:
                    repeated.append(f"{row.model or 'a unit'} {where}")
            longest = max(longest, row, key=attrgetter("end"))
    if beside:
        yield f"Two units listed at one station at once, of which both count: {listing(beside)}."
    if repeated:
        yield f"Rows that overlap another of the same unit, or without a serial, and count once: {listing(repeated)}."
    ordered = sorted((row for row in rows if row.serial), key=attrgetter("start"))
    for name in ("serial", "model"):
        ordered.sort(key=lambda row: getattr(row, name) or "")
    doubled = [
        (first, second)
        for first, second in pairwise(ordered)
        if (first.serial, first.model) == (second.serial, second.model)
        and second.start < first.end - DATE_SLACK_S
        and first.site != second.site
    ]
    if doubled:
        names = [f"{first.unit} at {first.station} and {second.station}" for first, second in doubled]
        lost = sum(first.end - second.start for first, second in doubled) / HOUR
        yield (
            f"Units listed at two stations at once: {listing(names)}. "
            f"Each installation is taken to end when the next begins, which leaves out {lost:,.0f} h."
        )


def _at_each_station(rows: list[InstallationRow]) -> Iterator[list[InstallationRow]]:
    """Yield the rows of each station that has several, in order of time."""
    ordered = sorted((row for row in rows if row.station), key=attrgetter("start"))
    ordered.sort(key=attrgetter("site"))
    for _, rows_here in groupby(ordered, key=attrgetter("site")):
        here = list(rows_here)
        if len(here) == 1:
            continue
        if len({row.station.upper() for row in here if len(row.station) == 9}) > 1:  # one id in two countries
            yield from grouped(here, lambda row: row.station.upper()).values()
        else:
            yield here
