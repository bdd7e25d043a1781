"""The availability of chosen stations in a chosen period, as a document and as CSV."""

import io
import re
import sqlite3
from collections import defaultdict
from datetime import UTC, datetime
from itertools import zip_longest
from typing import NamedTuple

from adapters.errors import InputError
from adapters.files.csv_out import write_csv
from adapters.settings import nearest
from adapters.storage import orders, record, register
from adapters.storage.orders import NotOnRecord
from collector.clock import DAY, iso
from collector.history.watched import grouped
from collector.intervals import Interval
from collector.record.installation import UNKNOWN_MODEL
from collector.record.models import spelling_in
from collector.record.plan import Plan
from refwatch.views import Document
from refwatch.views.availability import Presence, overall, presences
from refwatch.views.imported_history import ImportedHistory

COLUMNS = ("id", "availability", "up_hours", "down_hours", "unwatched_hours", "outages", "from", "to")


class Selection(NamedTuple):
    stations: tuple[str, ...] = ()
    group: str | None = None


EVERY_STATION = Selection()


class Selected(NamedTuple):
    presences: list[Presence]  # by id
    groups: list[str]  # that those stations were in


def month_of(text: str, now: float) -> Interval:
    """Return the month in UTC that `2026-11` names, or for `last` the one before `now`."""
    if text.strip().lower() == "last":
        text = iso(month_of(iso(now)[:7], now)[0] - DAY)[:7]
    match = re.fullmatch(r"(19[7-9][0-9]|2[0-9]{3})[-/.](0?[1-9]|1[0-2])", text.strip())
    if not match:
        raise InputError(f"{text[:40]!r} is not a month such as 2026-11")
    year, month = int(match[1]), int(match[2])
    start, end = datetime(year, month, 1, tzinfo=UTC), datetime(year + month // 12, month % 12 + 1, 1, tzinfo=UTC)
    return start.timestamp(), end.timestamp()


def selected(
    db: sqlite3.Connection, plan: Plan, period: Interval, wanted: Selection, imported: ImportedHistory | None = None
) -> Selected:
    """Raises NotOnRecord for a station or a group that there never was."""
    archived = (imported or ImportedHistory()).archived(db, 0)
    groups, ever = _groups_by_station(db, plan, period)
    for name, each in archived.items():
        if each.within(*period).availability is not None:
            groups.setdefault(name, [])
    names = sorted(groups)
    if wanted.stations:
        folded = {name.casefold(): name for name in archived}
        names = sorted(
            {register.station_named(db, t) or folded.get(t.casefold()) or _refuse(db, t) for t in wanted.stations}
        )
    if wanted.group:
        if not spelling_in(ever, wanted.group):
            raise NotOnRecord(f"there is no group {wanted.group[:64]!r}; {nearest(wanted.group[:64], ever[:20])}")
        names = [name for name in names if spelling_in(groups.get(name, ()), wanted.group)]
    found = presences(db, names, orders.in_force(db, plan), period, archived)
    return Selected(list(found.values()), sorted({group for name in names for group in groups.get(name, ())}))


def _refuse(db: sqlite3.Connection, text: str) -> str:
    try:
        return register.known_station(db, text)
    except InputError as error:
        raise NotOnRecord(str(error)) from None


def _groups_by_station(db: sqlite3.Connection, plan: Plan, period: Interval) -> tuple[dict[str, list[str]], list[str]]:
    """Return the groups that each station was in during the period, and every group that there has been."""
    found: dict[str, list[str]] = defaultdict(list)
    installations = record.installations(db)
    for name, here in grouped(installations, lambda each: each.station).items():
        for each, following in zip_longest(here, here[1:]):
            if each.start < period[1] and (following is None or following.start > period[0]):
                found[name].append(each.group)
    listed = {name: own.group or own.model or UNKNOWN_MODEL for name, own in plan.stations.items() if not own.retired}
    for text, name in register.ids_of(db, listed).items():
        found.setdefault(name, [listed[text]])
    return dict(found), sorted({*(each.group for each in installations), *listed.values()})


def availability_document(found: list[Presence], period: Interval) -> Document:
    stations = [each.summed() for each in found]
    rows = [
        {"id": each.station, "availability": each.availability}
        | {key: round(getattr(each, key), 4) for key in ("up_hours", "down_hours", "unwatched_hours", "outages")}
        for each in stations
    ]
    return {"from": iso(period[0]), "to": iso(period[1]), "availability": overall(stations), "stations": rows}


def availability_csv(found: list[Presence], period: Interval) -> str:
    document, text = availability_document(found, period), io.StringIO()
    write_csv(text, COLUMNS, ([(document | row)[key] for key in COLUMNS] for row in document["stations"]))
    return text.getvalue()
