"""An operator's corrections. They go straight to the database, where a running daemon picks them up."""

import sqlite3
from dataclasses import replace

from adapters.errors import InputError
from adapters.settings import nearest
from adapters.storage import backup, imports, noted_failures, record, register, settled
from collector.clock import spoken_time
from collector.record.changes import Verdict
from collector.record.outage import Cause, Outage

MAX_NOTE = 2000
AWAITS_REVIEW = """
    operator_cause IS NULL AND (automatic_cause IN ('failure', 'replaced') OR json_extract(evidence, '$.outlasted'))
    AND NOT json_extract(evidence, '$.reported')
"""
BLIND_PERIOD = "json_extract(evidence, '$.blind_period')"
REVIEW_ITEM = f"coalesce({BLIND_PERIOD}, id)"
_ALL = ".all"  # after an outage's id: it, and those that fell silent with it


def find_outage(db: sqlite3.Connection, outage_id: str) -> Outage:
    """Return the outage with this id, or the one that stands for a whole mass silence."""
    found = record.outages(db, "id = ?", (outage_id.removesuffix(_ALL),))
    found = found or [each for each in noted_failures.outages(db) if each.id == outage_id]
    found = found or record.outages(db, "id = ? COLLATE NOCASE", (outage_id.removesuffix(_ALL),))
    if not found:
        raise InputError(f"there is no outage '{outage_id}'; `refwatch outages` lists them")
    return _with_the_others(db, found[0]) if outage_id.endswith(_ALL) else found[0]


def list_outages(
    db: sqlite3.Connection, station: str | None = None, *, for_review: bool = False, limit: int = -1
) -> list[Outage]:
    """Return outages, oldest first. For review, those of one mass silence come as one unless a station is named."""
    noted = [each for each in noted_failures.outages(db, station) if each.needs_review or not for_review]
    found = sorted(noted + _watched_outages(db, station, for_review, limit), key=lambda outage: outage.start)
    return found[-limit:] if limit > 0 else found


def page_of_outages(
    db: sqlite3.Connection, station: str | None, after: tuple[float, str], limit: int, *, for_review: bool = False
) -> list[Outage]:
    """Return the first outages that come after this start and id, in that order."""
    if for_review:
        found = list_outages(db, station, for_review=True)
    else:
        scope = register.not_forgotten(db) if station is None else register.OF_STATION
        first = f"""
            SELECT rowid FROM outages WHERE {scope} AND start >= :start AND (start, id) > (:start, :id)
            ORDER BY start, id LIMIT {limit:d}
        """
        values = {"keys": station and register.keys_json(db, station), "start": after[0], "id": after[1]}
        found = record.outages(db, f"rowid IN ({first})", values) + noted_failures.outages(db, station)
    return sorted((each for each in found if (each.start, each.id) > after), key=lambda o: (o.start, o.id))[:limit]


def _watched_outages(db: sqlite3.Connection, station: str | None, for_review: bool, limit: int) -> list[Outage]:
    where = register.not_forgotten(db) if station is None else register.OF_STATION
    if for_review and station is None:
        first = f"SELECT min(id) FROM outages WHERE {AWAITS_REVIEW} AND {where} GROUP BY {REVIEW_ITEM}"
        return [_with_the_others(db, each) for each in record.outages(db, f"id IN ({first})", (), limit)]
    if for_review:
        where += f" AND {AWAITS_REVIEW}"
    return record.outages(db, where, {"keys": station and register.keys_json(db, station)}, limit)


def _with_the_others(db: sqlite3.Connection, outage: Outage) -> Outage:
    """Return one outage that stands for all that the same blind period excuses, and that are judged alike."""
    if outage.evidence.blind_period is None:
        return outage
    alike = f"{BLIND_PERIOD} = ? AND operator_cause IS ? AND (end IS NULL OR json_extract(evidence, '$.outlasted'))"
    members = record.outages(db, alike, (outage.evidence.blind_period, outage.operator_cause))
    if len(members) < 2:
        return outage
    (why,) = db.execute("SELECT reason FROM blind_spells WHERE number = ?", (outage.evidence.blind_period,)).fetchone()
    ends = [each.end for each in members if each.end is not None]
    return replace(
        outage,
        id=outage.id + _ALL,
        start=members[0].start,
        end=max(ends) if len(ends) == len(members) else None,
        reason=f"nothing shows that {len(members)} receivers ran while they could not be seen: {why}",
        together=tuple(sorted(each.id for each in members)),
    )


def give_verdict(db: sqlite3.Connection, outage_id: str, cause: Cause | None, note: str, now: float) -> Outage:
    """Store an operator's verdict and return the outage. With no cause, confirm the one that it has."""
    if len(note) > MAX_NOTE:
        raise InputError(f"the note is longer than {MAX_NOTE} characters")
    note = note.encode(errors="replace").decode()
    outage = find_outage(db, outage_id)
    if cause is None and outage.end is None and outage.cause is Cause.UNKNOWN:
        raise InputError(f"{outage_id} has no cause to confirm yet; give it one with `reclassify`")
    for each in [find_outage(db, member) for member in outage.together] or [outage]:
        given = cause or each.cause
        db.execute("UPDATE outages SET operator_cause = ?, note = ? WHERE id = ?", (given, note or None, each.id))
        db.execute(record.SAVE_VERDICT, Verdict(each.id, now, given, True, True, note))
    if outage.imported:
        imports.mark_changed(db)
    return find_outage(db, outage_id)


def restore_verdict(db: sqlite3.Connection, earlier: Outage, why: str, now: float) -> None:
    """Give an outage the operator's verdict and note that it had earlier, or none."""
    cause = earlier.operator_cause
    db.execute("UPDATE outages SET operator_cause = ?, note = ? WHERE id = ?", (cause, earlier.note, earlier.id))
    automatic = db.execute("SELECT automatic_cause FROM outages WHERE id = ?", (earlier.id,)).fetchone()
    stands = cause or (automatic and automatic[0]) or earlier.cause
    db.execute(record.SAVE_VERDICT, Verdict(earlier.id, now, stands, cause is not None, True, earlier.note or why))
    if earlier.imported:
        imports.mark_changed(db)


def add_outage(
    db: sqlite3.Connection, station: str, start: float, end: float, cause: Cause, note: str, now: float
) -> Outage:
    """Record an outage that refwatch did not see."""
    station = register.station_named(db, station) or station
    history = settled.history(db, in_full=[station])
    starts = [each.start for each in history.installations if each.station == station]
    if not starts:
        known = sorted({each.station for each in history.installations})[:50]
        hint = f"; {nearest(station, known)}" if known else ""
        raise InputError(f"no receiver is on record at '{station}'{hint}")
    if end < start:
        raise InputError("the outage ends before it starts")
    if end > now:
        raise InputError("the outage reaches into the future; plan those as [[maintenance]] in the config")
    if start < min(starts):
        raise InputError(
            f"the record of {station} starts on {spoken_time(min(starts))}. To count earlier failures, "
            "count the earlier hours too: set `in_service_since`, or use `refwatch import`"
        )
    here = (each for each in history.outages if each.station == station and (each.installation or 0) >= 0)
    if clashes := [each for each in here if each.start <= end and (each.end is None or each.end >= start)]:
        raise InputError(f"this overlaps the outage {clashes[0].id}; reclassify that one instead")
    (added,) = db.execute(
        "SELECT count(*) FROM outages WHERE instr(id, ?) = 1 AND automatic_cause IS NULL", (f"{station}-",)
    )
    outage = Outage(
        f"{station}-{backup.outage_tag(db)}m{added[0] + 1}", station, start, end, reason="added by an operator"
    )
    record.insert_outage(db, outage)
    return give_verdict(db, outage.id, cause, note, now)


def verdicts_of(db: sqlite3.Connection, outage_id: str) -> list[Verdict]:
    rows = db.execute("SELECT * FROM verdicts WHERE outage = ? ORDER BY id", (outage_id.removesuffix(_ALL),))
    return [Verdict(row[1], row[2], Cause(row[3]), bool(row[4]), bool(row[5]), row[6]) for row in rows]


def judged_since(db: sqlite3.Connection, cursor: int) -> tuple[int, list[Outage]]:
    """The outages that operators have judged after this verdict number, and the number to ask from next."""
    (newest,) = db.execute("SELECT coalesce(max(id), 0) FROM verdicts WHERE by_operator").fetchone()
    if newest <= cursor:
        return cursor, []
    return newest, record.outages(db, "id IN (SELECT outage FROM verdicts WHERE by_operator AND id > ?)", (cursor,))
