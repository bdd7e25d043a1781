"""Imported history and refwatch's own as one, with no hour and no failure in it twice.

From first contact with a station, refwatch's record alone speaks for it. Files speak for the time before, and
`in_service_since` for what they leave uncovered.
"""

import math
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from collector.history.failure_rows import Report, as_outages, place
from collector.history.identities import Spellings, as_installations, same_model
from collector.history.rows import LoggedFailure, Past
from collector.history.spells import History
from collector.history.watched import SLACK_S, Sight, grouped
from collector.record.installation import ImportedInstallation, Installation, Stint


class Merged(NamedTuple):
    history: History
    unplaced: list[LoggedFailure]  # no unit is on record there and then
    disputed: list[LoggedFailure]  # refwatch was watching, and has no such failure


def merge(watched: History, past: Past) -> Merged:
    if not past.stays and not past.failures:
        return Merged(replace(watched, tabulated=past.spells), [], [])
    sight, spellings = Sight(watched), Spellings(watched.installations)
    stays = as_installations(past.stays, sight.first, spellings)
    reports = [Report(LoggedFailure(s.station, s.serial, s.last_seen), s) for s in stays if s.failed]
    reports += [Report(replace(f, station=f.station and spellings.station(f.station))) for f in past.failures]
    vouched = [_vouched_for(each) for each in sight.first.values() if each.in_service_since is not None]
    stays = _one_place_at_a_time(_without_doubles(stays, vouched), sight)
    placed, unplaced, disputed = place(reports, stays, sight)
    installations = [replace(each, in_service_since=None) for each in watched.installations]
    stints, outages = list(watched.stints), list(watched.outages)
    for index, stay in enumerate(stays):
        stay.number = index - len(stays)
        failures = as_outages(stay, placed.get(index, []))
        starts = [stay.first_seen, *(stay.last_seen if each.end is None else each.end for each in failures)]
        ends = [*(each.start for each in failures), stay.last_seen]
        stints += [Stint(stay.station, 0, stay.number, a, b) for a, b in zip(starts, ends, strict=True) if a < b]
        outages += failures
        if (met := sight.first.get(stay.station)) and met.unit == stay.unit and stay.in_place:
            stay.unrecorded_s = max(0.0, met.first_seen - stay.last_seen)
        stay.in_place &= stay.until == math.inf
    outages.sort(key=lambda outage: outage.start)
    return Merged(History([*stays, *installations], stints, outages, past.spells), unplaced, disputed)


def _vouched_for(watched: Installation) -> ImportedInstallation:
    stay = ImportedInstallation(watched.station, 0, watched.start, watched.model, watched.serial, watched.named_group)
    stay.known_as, stay.last_seen, stay.in_place = watched.unit, watched.first_seen, True
    return stay


def _without_doubles(
    stays: list[ImportedInstallation], vouched: list[ImportedInstallation]
) -> list[ImportedInstallation]:
    """Two serials at one station are two receivers. A stay without one may be a second telling, and gives way."""
    sure = [stay for stay in stays if stay.serial]
    at_station, of_unit = grouped(sure, lambda stay: stay.station), grouped(sure, lambda stay: stay.unit)
    for stay in [*(stay for stay in stays if not stay.serial), *vouched]:
        rivals = [other for other in at_station[stay.station] if other.unit != stay.unit]
        rivals += [other for other in of_unit[stay.unit] if other.station != stay.station and not other.in_place]
        rivals = [other for other in rivals if other.first_seen < stay.last_seen and stay.first_seen < other.last_seen]
        if rivals:
            last = max(rivals, key=lambda other: other.last_seen)
            stay.first_seen = max(stay.first_seen, last.last_seen)
            if stay.in_place and last.in_place and not stay.serial and same_model(stay.model, last.model):
                last.last_seen = max(last.last_seen, stay.last_seen)
                continue
        if stay.first_seen < stay.last_seen or not rivals:
            at_station[stay.station].append(stay)
    return [stay for here in at_station.values() for stay in here]


def _one_place_at_a_time(stays: list[ImportedInstallation], sight: Sight) -> list[ImportedInstallation]:
    """Each stay, cut off where the unit's next one begins or refwatch takes over."""
    kept = []
    for unit, life in grouped(sorted(stays, key=lambda stay: stay.first_seen), lambda stay: stay.unit).items():
        joined = _joined(life)
        for stay, following in zip_longest(joined, joined[1:]):
            limits = [following.first_seen if following else math.inf]
            if stay.station in sight.first:
                limits.append(sight.first[stay.station].first_seen)
            for start, end in sight.spans(unit):
                if stay.first_seen < end - SLACK_S or stay.first_seen < start:
                    limits.append(start)
                else:
                    stay.first_seen = max(stay.first_seen, end)
            stay.until = min(limits)
            stay.last_seen = min(stay.last_seen, stay.until)
            if stay.first_seen < stay.until and stay.first_seen <= stay.last_seen:
                kept.append(stay)
    return sorted(kept, key=lambda stay: stay.first_seen)


def _joined(life: list[ImportedInstallation]) -> list[ImportedInstallation]:
    joined = life[:1]
    for stay in life[1:]:
        last = joined[-1]
        if stay.station != last.station or stay.first_seen >= last.last_seen:
            joined.append(stay)
        elif stay.last_seen > last.last_seen:
            last.last_seen, last.in_place, last.failed = stay.last_seen, stay.in_place, stay.failed
        elif last.failed is None and not last.in_place and last.last_seen - stay.last_seen < SLACK_S:
            last.failed = stay.failed
    return joined
