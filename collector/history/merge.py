"""Imported history and refwatch's own as one, with no hour and no failure in it twice.

From first contact with a station, refwatch's record alone speaks for it. Files speak for the time before, and
`in_service_since` for what they leave uncovered.
"""

import math
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from collector.history import corrected
from collector.history.failure_rows import Report, as_outages, place
from collector.history.identities import Spellings, as_installations, same_model
from collector.history.rows import DATE_SLACK_S, FailureRow, Rows
from collector.history.spells import History
from collector.history.watched import Watched, grouped
from collector.intervals import difference, union
from collector.record.archived import combined
from collector.record.installation import ImportedInstallation, Installation, Stint


class Merged(NamedTuple):
    history: History
    unplaced: list[FailureRow]  # no unit is on record there and then
    disputed: list[FailureRow]  # refwatch was watching, and has no such failure


def merge(watched: History, rows: Rows) -> Merged:
    register = watched.register
    rows = corrected.rows(register, rows)
    if not rows.installations and not rows.failures:
        return Merged(replace(watched, spell_rows=rows.spells), [], [])
    seen, spellings = Watched(watched), Spellings(watched.installations)
    installations = as_installations(rows.installations, seen.first, spellings)
    reports = [Report(FailureRow(s.station, s.serial, s.last_seen), s) for s in installations if s.failed]
    reports += [Report(replace(f, station=f.station and spellings.station(f.station))) for f in rows.failures]
    vouched = [_vouched_for(each) for each in seen.first.values() if each.in_service_since is not None]
    installations = _one_place_at_a_time(_without_doubles(installations, vouched), seen)
    placed, unplaced, disputed = place(reports, installations, seen)
    own = [replace(each, in_service_since=None) for each in watched.installations]
    stints, outages = list(watched.stints), list(watched.outages)
    for index, imported in enumerate(installations):
        imported.number = index - len(installations)
        failures = as_outages(imported, placed.get(index, []))
        starts = [imported.first_seen, *(imported.last_seen if each.end is None else each.end for each in failures)]
        ends = [*(each.start for each in failures), imported.last_seen]
        worked = difference(list(zip(starts, ends, strict=True)), imported.gaps)
        stints += [Stint(imported.station, 0, imported.number, a, b) for a, b in worked]
        outages += failures
        if (met := seen.first.get(imported.station)) and met.unit == imported.unit and imported.in_place:
            imported.unrecorded_s = max(0.0, min(met.first_seen, imported.until) - imported.last_seen)
        for key in register.keys_of(imported.station)[-1:]:
            imported.idle = imported.idle + register.retirements(key)
            imported.unwatched = register.is_retired(key)
        imported.in_place &= imported.until == math.inf
    outages.sort(key=lambda outage: outage.start)
    whole = History([*installations, *own], stints, outages, rows.spells, register)
    return Merged(replace(whole, settled=watched.settled), unplaced, disputed)


def _vouched_for(watched: Installation) -> ImportedInstallation:
    each = ImportedInstallation(watched.station, 0, watched.start, watched.model, watched.serial, watched.named_group)
    each.known_as, each.last_seen, each.in_place = watched.unit, watched.first_seen, True
    each.idle = watched.idle
    return each


def _without_doubles(
    installations: list[ImportedInstallation], vouched: list[ImportedInstallation]
) -> list[ImportedInstallation]:
    """Return the installations, with each that has no serial cut back to where no other covers its station.

    Two serials at one station are two receivers, while a row without one may tell of the same unit again.
    """
    sure = [each for each in installations if each.serial]
    if len(sure) == len(installations) and not vouched:
        return sure
    at_station, of_unit = (grouped(sure, lambda each: each.station), grouped(sure, lambda each: each.unit))
    for each in [*(each for each in installations if not each.serial), *vouched]:
        rivals = [other for other in at_station[each.station] if other.unit != each.unit]
        rivals += [other for other in of_unit[each.unit] if other.station != each.station and not other.in_place]
        rivals = [other for other in rivals if other.first_seen < each.last_seen and each.first_seen < other.last_seen]
        if rivals:
            last = max(rivals, key=lambda other: other.last_seen)
            each.first_seen = max(each.first_seen, last.last_seen)
            if each.in_place and last.in_place and not each.serial and same_model(each.model, last.model):
                last.last_seen = max(last.last_seen, each.last_seen)
                continue
        if each.first_seen < each.last_seen or not rivals:
            at_station[each.station].append(each)
    return [each for here in at_station.values() for each in here]


def _one_place_at_a_time(installations: list[ImportedInstallation], seen: Watched) -> list[ImportedInstallation]:
    """Return the installations, each ended where its unit's next one or the watched record begins."""
    kept = []
    for unit, life in grouped(sorted(installations, key=lambda each: each.first_seen), lambda each: each.unit).items():
        joined = _joined(life)
        for each, following in zip_longest(joined, joined[1:]):
            limits = [following.first_seen if following else math.inf]
            if each.station in seen.first:
                limits.append(seen.first[each.station].first_seen)
            for start, end in seen.spans(unit):
                if each.first_seen < end - DATE_SLACK_S or each.first_seen < start:
                    limits.append(start)
                else:
                    each.first_seen = max(each.first_seen, end)
            each.until = min(limits)
            each.last_seen = min(each.last_seen, each.until)
            if each.first_seen < each.until and each.first_seen <= each.last_seen:
                kept.append(each)
    return sorted(kept, key=lambda each: each.first_seen)


def _joined(life: list[ImportedInstallation]) -> list[ImportedInstallation]:
    joined = life[:1]
    for each in life[1:]:
        last = joined[-1]
        if each.station != last.station or each.first_seen >= last.last_seen:
            joined.append(each)
            continue
        if last.archived or each.archived:
            served = union(
                part for one in (last, each) for part in difference([(one.first_seen, one.last_seen)], one.gaps)
            )
            last.gaps = difference(union(last.gaps + each.gaps), served)
            last.archived = combined([last.archived, each.archived])
        if each.last_seen > last.last_seen:
            last.last_seen, last.in_place, last.failed = each.last_seen, each.in_place, each.failed
        elif last.failed is None and not last.in_place and last.last_seen - each.last_seen < DATE_SLACK_S:
            last.failed = each.failed
    return joined
