"""Corrections to outages' causes: an operator's verdicts, and judging again by today's config."""

import sqlite3
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace

from adapters.errors import InputError
from adapters.storage import orders, record, register, rulings, verdicts
from adapters.storage.actions import Act
from adapters.storage.rulings import Ruling
from collector.clock import ManualClock
from collector.history.rows import listing
from collector.record.changes import Changes, Verdict
from collector.record.maintenance import Maintenance
from collector.record.outage import Cause, Outage, judge
from collector.record.plan import Plan
from collector.record.record import Record
from collector.record.register import VERDICTS, Correction, Entry
from collector.record.shared_cuts import SharedCuts
from estimator.wording import counted
from refwatch.history import corrections
from refwatch.history.corrections import Change


def give_verdicts(db: sqlite3.Connection, outage_ids: Sequence[str], cause: Cause | None) -> Change:
    """Return the change that gives these outages a cause, or with none confirms the ones that they have."""
    if not outage_ids:
        raise InputError("name at least one outage")
    named = [verdicts.find_outage(db, each) for each in dict.fromkeys(outage_ids)]
    before = {each: verdicts.find_outage(db, each) for outage in named for each in outage.together or (outage.id,)}

    def write(db: sqlite3.Connection, entry: Entry) -> None:
        # A mass silence comes first: a verdict on one of its outages takes that one out of it.
        for outage in sorted(named, key=lambda each: not each.together):
            corrections.judge(db, outage.id, cause, Act(entry.actor, entry.time, entry.note))
        rulings.keep(db, entry.id, (Ruling(each, verdicts.find_outage(db, each.id)) for each in before.values()))

    known, ids = register.read(db), listing([outage.id for outage in named])
    touches = tuple(key for name in sorted({each.station for each in before.values()}) for key in known.keys_of(name))
    said = (
        Correction("reclassify", f"reclassify {ids} as {cause}") if cause else Correction("confirm", f"confirm {ids}")
    )
    imported = any(outage.imported for outage in named)
    return Change(replace(said, touches=touches, whole=imported, watched_only=not imported), write)


def rejudge(db: sqlite3.Connection, plan: Plan, now: float, *, windows: bool = True) -> Change:
    """Return the change that judges by this plan every outage on which no operator has given a verdict.

    With `windows`, the plan's windows also come into force for the time before they were configured.
    """
    checkpoint, in_force = record.restore(db), orders.in_force(db, plan)
    since = min((state.known_since for state in checkpoint.stations), default=now)
    backdated = _not_in_force(db, plan.maintenance if windows else (), since, now)
    clock = ManualClock(checkpoint.last_tick or now)  # nothing has been watched since
    today = Record(replace(in_force, maintenance=in_force.maintenance + backdated), clock, checkpoint)
    observed = record.stored_outages(db, f"automatic_cause IS NOT NULL AND {register.not_forgotten(db)}")
    found = [Ruling(each, _judged_by(today, each)) for each in observed]
    _find_shared_cuts(today, [each.after for each in found])
    inferred = (each for each in found if each.before.operator_cause is None)
    changed = [each for each in inferred if _outcome(each.before) != _outcome(each.after)]
    summary = f"judge {counted(len(changed), 'outage')} anew" if changed else "judge anew, which changes no outage"
    if backdated:
        summary += f", with {counted(len(backdated), 'window')} of the config reaching back"
    touches = tuple(sorted({each.before.station for each in changed}))
    correction = Correction("rejudge", summary, touches=touches, watched_only=True, windows=backdated)
    return Change(correction, lambda db, entry: _store_judgements(db, entry, changed))


def take_back(db: sqlite3.Connection, taken: Entry, entry: Entry) -> None:
    """Restore the verdicts that stood before `taken`. `entry` is the correction that takes it back."""
    by_operator, later = taken.correction.kind in VERDICTS, rulings.later_ones(db, taken.id)
    for each in reversed(register.read(db, with_verdicts=True).standing):
        if each.id in later and (each.correction.kind in VERDICTS) == by_operator:
            raise InputError(f"correction {each.id} ({each.correction.summary}) builds on it; take that back first")
    made = rulings.of(db, taken.id)
    if by_operator:
        for before, _ in made:
            verdicts.restore_verdict(db, before, f"correction {taken.id} was taken back", entry.time)
        return
    restored = []
    for before, after in made:
        (stored,) = record.stored_outages(db, "id = ?", (before.id,))
        # One that later evidence has had judged again keeps that verdict.
        if (stored.start, stored.end, stored.automatic_cause) == (after.start, after.end, after.automatic_cause):
            restored.append(Ruling(stored, before))
    _store_judgements(db, entry, restored)


def _not_in_force(
    db: sqlite3.Connection, configured: Sequence[Maintenance], since: float, now: float
) -> tuple[Maintenance, ...]:
    """Return, up to now, those windows that had not been in force at some time when they would have applied."""
    noted = orders.configured_windows(db)
    known = [*(configured if noted is None else noted), *orders.backdated_windows(db)]

    def was_in_force(window: Maintenance) -> bool:
        same = [each for each in known if replace(each, since=None, until=None) == window]
        began = min((each.since or since for each in same), default=now)
        return not any(window.spans(since, began))

    return tuple(replace(window, until=now) for window in configured if not was_in_force(window))


def _judged_by(today: Record, outage: Outage) -> Outage:
    """Return a copy of the outage, judged on its own."""
    outage = replace(outage, evidence=replace(outage.evidence, back_with_others=False, others_left=None))
    station, trial = today.roster.records[outage.station], deepcopy(outage)
    today.timeline.rejudge(station, trial, today.last_tick)
    if outage.end is not None and trial.evidence.watched_s > outage.evidence.watched_s:
        # What excused it then still does: format 1 did not keep a window that was deleted from the config.
        trial = deepcopy(outage)
        judge(trial, station.rules)
    return trial


def _find_shared_cuts(today: Record, outages: list[Outage]) -> None:
    """Judge again those of these outages that are explained by a cut among them."""
    cuts = SharedCuts(today.stations.values(), today.blindness)
    for end, outage in sorted(((o.end, o) for o in outages if o.end is not None), key=lambda each: each[0]):
        for station, explained in cuts.note(today.roster.records[outage.station], outage, end):
            judge(explained, station.rules)


def _outcome(outage: Outage) -> tuple[Cause, float, bool]:
    return outage.cause, round(outage.counted_s, 3), outage.needs_review


def _store_judgements(db: sqlite3.Connection, entry: Entry, changed: list[Ruling]) -> None:
    outages = {after.id: after for _, after in changed}
    said = [
        Verdict(
            each.id, entry.time, each.cause, each.evidence.reported, False, f"{each.reason} (correction {entry.id})"
        )
        for each in outages.values()
    ]
    record.save(Changes(outages=outages, verdicts=said))(db)
    rulings.keep(db, entry.id, changed)
