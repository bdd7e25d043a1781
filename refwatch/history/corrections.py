"""What an operator's actions share, whether they come from the command line or the API."""

import getpass
import sqlite3
import time
from collections.abc import Callable
from typing import NamedTuple

from adapters.errors import InputError
from adapters.files.moments import parse_moment
from adapters.settings import nearest, parse_duration
from adapters.storage import actions, verdicts
from adapters.storage.actions import Act
from collector.record.outage import Cause, Outage
from collector.record.register import Correction, Entry


class Change(NamedTuple):
    """A correction that needs more stored than its entry in the register."""

    correction: Correction
    write: Callable[[sqlite3.Connection, Entry], object]


def at_the_terminal(note: str) -> Act:
    try:
        user = getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        user = "unknown user"
    return Act(f"command line ({user})", time.time(), note)


def span(start: str | None, end: str | None, duration: str | None, now: float) -> tuple[float, float]:
    if bool(end) == bool(duration):
        raise InputError("give either an end or a duration")
    try:
        first = parse_moment(start) if start else now
        return first, first + parse_duration(duration) if duration else parse_moment(end)
    except ValueError as error:
        raise InputError(str(error)) from None


def parse_cause(text: str) -> Cause:
    try:
        return Cause(text.strip().lower())
    except ValueError:
        raise InputError(f"unknown cause {text[:40]!r}; {nearest(text[:40], map(str, Cause))}") from None


def judge(db: sqlite3.Connection, outage_id: str, cause: Cause | None, act: Act) -> Outage:
    """Store and log an operator's verdict, and return the outage. With no cause, confirm the one that it has."""
    was = verdicts.find_outage(db, outage_id).cause
    outage = verdicts.give_verdict(db, outage_id, cause, act.note, act.time)
    actions.log(db, act, "confirm" if outage.cause is was else "reclassify", f"{outage.id} as {outage.cause}")
    return outage


def add_outage(db: sqlite3.Connection, station: str, start: float, end: float, cause: Cause, act: Act) -> Outage:
    outage = verdicts.add_outage(db, station, start, end, cause, act.note, act.time)
    actions.log(db, act, "add outage", f"{outage.id} as {outage.cause}")
    return outage
