"""What corrections mean for a station's outages. A cause is stored, so these outages are judged again."""

import math
from copy import deepcopy
from typing import NamedTuple

from collector.intervals import Interval, intersection, union
from collector.record.counter import Count, prove
from collector.record.installation import Installation, Stint
from collector.record.outage import Amendment, Cause, Outage
from collector.record.register import Register
from collector.record.station import Station
from collector.record.timeline import Timeline


class Stored(NamedTuple):
    """One record of a station, as it is stored."""

    station: Station
    stints: list[Stint]
    outages: list[Outage]


def amend(
    register: Register, records: list[Stored], installations: list[Installation], timeline: Timeline, now: float
) -> None:
    """Judge again those of a station's outages that the register bears on, or bore on. `timeline` gathers the changes.

    `records` come in the register's order, and `installations` are the corrected ones. Where merged records overlap,
    the later one speaks from its first contact on, except while the earlier one was being heard.
    """
    units = {each.number: each.unit for each in installations}

    def unit_at(key: str, number: int | None, moment: float) -> str | None:
        return units.get(register.number_at(key, number or 0, moment) + register.offset(key))

    taken_over, failures = math.inf, list[tuple[Outage, str | None]]()
    heir: tuple[str, int, Installation] | None = None  # the first installation of the records that take over
    for place, (station, _, outages) in reversed(list(enumerate(records))):
        key = station.key
        heard = [(stint.start, stint.end) for earlier in records[:place] for stint in earlier.stints]
        unwatched = union([*register.retirements(key), *heard, (taken_over, math.inf)])
        own = []
        for outage in outages:
            if outage.added_by_operator:
                continue
            unit = unit_at(key, outage.installation, outage.start)
            swapped, moved_to = outage.evidence.as_observed
            amendment = Amendment(
                unwatched=_within(unwatched, outage),
                taken_over=max(outage.start, taken_over) if outage.end is None and taken_over < math.inf else None,
                no_swap=swapped and unit == unit_at(key, (outage.installation or 0) + 1, outage.end or now),
                no_move=moved_to if moved_to and _is_no_other_station(register, moved_to, station.id) else None,
            )
            if heir and amendment.taken_over and unit == unit_at(*heir[:2], taken_over):
                amendment = amendment._replace(ran_through=_ran_until(outage, heir[2]))
            if repeats := _told_again(outage, unit, amendment, failures):
                trial = deepcopy(outage)
                Timeline(timeline.blindness).amend(station, trial, amendment, now)
                amendment = amendment._replace(repeats=repeats if trial.cause is Cause.FAILURE else None)
            timeline.amend(station, outage, None if amendment == Amendment() else amendment, now)
            if outage.cause is Cause.FAILURE:
                own.append((outage, unit))
        failures += own
        if station.installations and (first := station.installations[0]).first_seen < taken_over:
            taken_over, heir = first.first_seen, (key, first.number, first)


def _ran_until(outage: Outage, heir: Installation) -> bool:
    """Whether the counter with which the unit was met under its next id ran through this outage."""
    if heir.entry_age_s is None or heir.first_seen <= outage.start:
        return False
    met = {"": Count(heir.first_seen, heir.entry_age_s)}
    proof = prove(outage.evidence.counts_before, met, outage.start, heir.first_seen)
    return proof is not None and proof.counter == "ran"


def _within(spans: list[Interval], outage: Outage) -> tuple[tuple[float, float | None], ...]:
    found = intersection(spans, [(outage.start, math.inf if outage.end is None else outage.end)])
    return tuple((start, None if end == math.inf else end) for start, end in found)


def _is_no_other_station(register: Register, name: str, station: str) -> bool:
    name = register.former_ids.get(name.casefold(), name)
    return name.casefold() == station.casefold() or not register.keys_of(name)


def _told_again(
    outage: Outage, unit: str | None, amendment: Amendment, failures: list[tuple[Outage, str | None]]
) -> str | None:
    """Return the id of a later record's failure of the same unit that overlaps this outage."""
    end = outage.end or amendment.taken_over or math.inf
    return next(
        (f.id for f, of in failures if of == unit and f.start <= end and outage.start <= (f.end or math.inf)), None
    )
