"""An outage, the evidence about it, and the one table that turns evidence into a cause."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from collector.clock import iso, spoken_duration
from collector.intervals import Interval, union
from collector.record.counter import Counts, Proof, prove
from collector.record.coverage import Coverage
from collector.record.plan import Rules


class Cause(StrEnum):
    LINK = "link"
    POWER = "power"
    RESTART = "restart"
    UNKNOWN = "unknown"
    MAINTENANCE = "maintenance"
    BLIND = "blind"
    REPLACED = "replaced"
    FAILURE = "failure"


_COUNTS_PROVEN_HOURS = {Cause.POWER, Cause.RESTART, Cause.MAINTENANCE, Cause.BLIND}


@dataclass(frozen=True, slots=True)
class Pause:
    """Time in which refwatch did not watch a station."""

    start: float
    end: float | None = None
    retired: bool = False  # by the config, so that not even its counter earns hours


class Amendment(NamedTuple):
    """What the register says about one outage. It keeps what it overrules, so that it can be taken back."""

    unwatched: tuple[tuple[float, float | None], ...] = ()  # retired, or on record under another id
    taken_over: float | None = None  # the end of an outage that a merge has left open
    no_swap: bool = False  # the two serials are one unit
    no_move: str | None = None  # the station that its unit seemed to move to is the same one, or none
    repeats: str | None = None  # the outage that tells of the same failure
    ran_through: bool = False  # by the counter with which its unit came back under another id


@dataclass(slots=True)
class Evidence:
    paths: list[str] = field(default_factory=list)  # by which we were hearing the station
    counts_before: Counts = field(default_factory=dict)
    counts_after: Counts = field(default_factory=dict)
    low_power: bool = False
    reported: bool = False  # the receiver or a feed said that the hardware failed
    swapped: bool = False
    began_in_maintenance: bool = False
    watched_s: float = 0.0  # silence outside blindness and maintenance
    blind_s: float = 0.0
    maintenance_s: float = 0.0
    heard_at: float | None = None  # by our clock, when the silence began, or the window that it began in ended
    down_after: float | None = None  # as it was then, so that an edit leaves the past alone; None in format 1
    moved_to: str | None = None  # the station at which the unit was next seen to work
    blind_period: int | None = None  # the one that excuses it, and others with it
    slept_by_plan: bool = False  # a daily window explains why its counter did not run through the gap
    stops_nightly: bool = False  # it has been going off and coming back by itself, so a reset proves nothing
    continued: bool = False  # a report of a failure ended it, and is the next outage
    back_with_others: bool = False  # a cut that other stations shared explains it
    judged_blind: bool = False  # the operator's verdict was given while the station could not be seen
    outlasted: bool = False  # it has been excused for longer than `failure_after`
    pauses: list[Pause] = field(default_factory=list)
    amendment: Amendment | None = None
    unwatched_s: float = 0.0
    files: Coverage | None = None
    others_left: Interval | None = None  # with `back_with_others`: when the first and last of them fell silent

    @property
    def unwatched(self) -> list[Interval]:
        """The times that neither run towards a failure nor count in availability."""
        spans = [*((each.start, each.end) for each in self.pauses), *(self.amendment or Amendment()).unwatched]
        return union((start, math.inf if end is None else end) for start, end in spans)

    @property
    def as_observed(self) -> tuple[bool, str | None]:
        """`swapped` and `moved_to`, as they were before any amendment."""
        amendment = self.amendment or Amendment()
        return self.swapped or amendment.no_swap, self.moved_to or amendment.no_move

    def amend(self, amendment: Amendment | None) -> None:
        (swapped, moved_to), self.amendment = self.as_observed, amendment
        self.swapped = swapped and not (amendment and amendment.no_swap)
        self.moved_to = None if amendment and amendment.no_move == moved_to else moved_to


@dataclass(slots=True)
class Outage:
    id: str
    station: str
    start: float
    end: float | None = None
    installation: int | None = None  # None: whichever was there at the start
    evidence: Evidence = field(default_factory=Evidence)
    automatic_cause: Cause | None = None  # None: an operator added this outage
    reason: str = ""
    proven_s: float = 0.0
    operator_cause: Cause | None = None
    note: str | None = None
    together: tuple[str, ...] = ()  # not stored: the outages that this one stands for in the review queue

    @property
    def silent_since(self) -> float:
        return self.start if self.evidence.heard_at is None else self.evidence.heard_at

    @property
    def cause(self) -> Cause:
        return self.operator_cause or self.automatic_cause or Cause.UNKNOWN

    @property
    def added_by_operator(self) -> bool:
        """Whether it was entered afterwards, on top of time that the record had counted as service."""
        return self.automatic_cause is None

    @property
    def imported(self) -> bool:
        return (self.installation or 0) < 0

    @property
    def confirmed(self) -> bool:
        """Whether the cause is an operator's verdict or the receiver's own report, and so not inferred."""
        return self.operator_cause is not None or self.evidence.reported

    @property
    def overruled(self) -> bool:
        """Whether an operator has said that it is no failure."""
        return self.operator_cause not in (None, Cause.FAILURE)

    @property
    def is_mere_silence(self) -> bool:
        """Whether the record infers a failure from nothing but its length."""
        return self.automatic_cause is Cause.FAILURE and not (self.evidence.reported or self.evidence.swapped)

    @property
    def needs_review(self) -> bool:
        return (self.cause in (Cause.FAILURE, Cause.REPLACED) or self.evidence.outlasted) and not self.confirmed

    @property
    def counted_s(self) -> float:
        """The part of the gap that counts as service."""
        if self.end is None or self.evidence.swapped:
            return 0.0
        if self.evidence.files and self.operator_cause is None and self.cause in (Cause.LINK, Cause.UNKNOWN):
            return self.proven_s
        if self.cause is Cause.LINK:
            return max(0.0, self.end - self.start)
        return self.proven_s if self.cause in _COUNTS_PROVEN_HOURS else 0.0

    def as_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "station": self.station,
            "start": iso(self.start),
            "end": None if self.end is None else iso(self.end),
            "cause": self.cause.value,
            "confirmed": self.confirmed,
            "needs_review": self.needs_review,
            "reason": self.reason,
            "note": self.note,
        } | ({"together": list(self.together)} if self.together else {})


def judge(outage: Outage, rules: Rules) -> None:
    """Set the outage's automatic cause, reason and proven seconds, and whether its excuse has run out."""
    proof = _proof(outage, rules)
    logged = outage.evidence.files.ran_s if outage.evidence.files and outage.end is not None else 0.0
    outage.proven_s = max(logged, proof.seconds if proof else 0.0)
    if (amendment := outage.evidence.amendment) and amendment.repeats:
        verdict = Cause.UNKNOWN, f"the same failure as {amendment.repeats}"
    elif outage.evidence.reported:
        verdict = Cause.FAILURE, "a hardware failure was reported"
    elif amendment and amendment.ran_through:
        verdict = Cause.LINK, "the receiver ran through the gap, and came back under another id"
    elif outage.evidence.moved_to:
        verdict = Cause.REPLACED, f"its receiver now works at {outage.evidence.moved_to}"
    elif outage.evidence.swapped:
        verdict = _swap_verdict(outage.evidence, rules)
    else:
        verdict = _silence_verdict(outage, proof, rules)
    outage.automatic_cause, outage.reason = verdict
    evidence = outage.evidence
    unexplained = _unproven(outage, evidence.watched_s + evidence.blind_s)
    excused = verdict[0] in (Cause.POWER, Cause.BLIND) or evidence.slept_by_plan or evidence.back_with_others
    excused |= _hidden_by_nights(outage) and verdict[0] is Cause.UNKNOWN
    excused |= proof is not None and proof.counter == "coarse" and verdict[0] is Cause.UNKNOWN
    evidence.outlasted = excused and unexplained > rules.failure_after
    evidence.outlasted |= verdict[0] is Cause.LINK and _may_hide_a_failure(evidence, proof, rules)


def _may_hide_a_failure(evidence: Evidence, proof: Proof | None, rules: Rules) -> bool:
    """Whether a coarse counter that seems to have run could have stood still for longer than `failure_after`."""
    if proof is None or (evidence.files and evidence.files.ran_through):
        return False
    return proof.unseen_s - evidence.maintenance_s - evidence.unwatched_s > rules.failure_after


def _hidden_by_nights(outage: Outage) -> bool:
    return outage.evidence.stops_nightly and outage.end is not None


def _unproven(outage: Outage, seconds: float) -> float:
    """Return so many seconds of the silence, or fewer where the counter or the files vouch for the rest."""
    if files := outage.evidence.files:
        seconds = min(seconds, files.unexplained_s)
    return seconds if outage.end is None else min(seconds, outage.end - outage.start - outage.proven_s)


def _proof(outage: Outage, rules: Rules) -> Proof | None:
    evidence = outage.evidence
    if outage.end is None or evidence.swapped:
        return None
    gap = outage.end - outage.start
    proof = prove(evidence.counts_before, evidence.counts_after, outage.start, outage.end)
    if evidence.files and evidence.files.only_source:
        return proof
    if gap <= rules.down_after and (proof is None or proof.counter != "reset"):
        return Proof("ran", gap)  # the readings were only held up on their way
    return proof


def _excuse(evidence: Evidence) -> tuple[Cause, str] | None:
    """Return maintenance or blindness with its reason, if together they cover half of the silence or more."""
    excused = evidence.blind_s + evidence.maintenance_s
    if excused <= 0 or excused < evidence.watched_s:
        return None
    if evidence.maintenance_s >= evidence.blind_s:
        return Cause.MAINTENANCE, "inside a maintenance window"
    return Cause.BLIND, "refwatch could not see the station"


def _swap_verdict(evidence: Evidence, rules: Rules) -> tuple[Cause, str]:
    explained = evidence.began_in_maintenance or evidence.unwatched_s > evidence.watched_s or _excuse(evidence)
    silent = min(evidence.watched_s, evidence.files.unexplained_s) if evidence.files else evidence.watched_s
    unsent = evidence.files.unsent_s if evidence.files else 0.0
    if silent - unsent <= (rules.failure_after if explained else rules.swap_within):
        return Cause.REPLACED, "back with another serial number"
    return Cause.FAILURE, f"back with another serial number after {spoken_duration(silent)}"


def _silence_verdict(outage: Outage, proof: Proof | None, rules: Rules) -> tuple[Cause, str]:
    evidence = outage.evidence
    excuse = _excuse(evidence)
    if evidence.unwatched_s > evidence.blind_s and evidence.watched_s <= rules.down_after:
        excuse = Cause.MAINTENANCE, "the station was retired, unlisted or on record under another id"
    counted = proof is not None and proof.counter == "ran"
    if counted or (evidence.files and evidence.files.ran_through):
        if excuse and evidence.watched_s <= rules.down_after:
            return excuse
        if _may_hide_a_failure(evidence, proof, rules):
            return Cause.LINK, "its uptime counter moved on, but is too coarse to vouch for all of the gap"
        return Cause.LINK, "the receiver ran through the gap" if counted else "its files show that the receiver ran"
    asleep = evidence.maintenance_s > 0 and evidence.watched_s <= 2 * rules.down_after
    if evidence.low_power and not (asleep and excuse):
        return Cause.POWER, "low voltage or on battery before it went silent"
    if proof and proof.counter == "coarse":
        return excuse or (Cause.UNKNOWN, "back, with an uptime counter too coarse to say why")
    if _unproven(outage, evidence.watched_s) > rules.failure_after and not evidence.slept_by_plan:
        if evidence.back_with_others:
            return Cause.UNKNOWN, "back, after a cut that other stations shared"
        if evidence.continued:
            return Cause.UNKNOWN, "silent until a failure was reported, which is the next outage"
        if _hidden_by_nights(outage):
            return Cause.UNKNOWN, "back, at a site whose nights leave the uptime counter nothing to prove"
        return Cause.FAILURE, f"silent for over {spoken_duration(rules.failure_after)} with no other cause"
    if excuse:
        return excuse
    if proof:
        return Cause.RESTART, f"back, with its uptime counter {proof.counter}"
    if evidence.files and outage.end is not None:
        ran = evidence.files.ran_s
        return Cause.UNKNOWN, f"its files cover {spoken_duration(ran)} of the gap" if ran else "a gap in its files"
    return Cause.UNKNOWN, "still silent" if outage.end is None else "back, with no uptime counter to say why"
