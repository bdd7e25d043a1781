"""How `refwatch reload` asks the daemon, and hears back: through the database, so it needs no address or token."""

import sqlite3
from dataclasses import dataclass

from adapters.storage import actions
from adapters.storage.actions import Act
from adapters.storage.database import Write, load_state, save_state

_ASKED, _ANSWER = "reload_asked", "reload_answer"


@dataclass(frozen=True, slots=True)
class Answer:
    request: int  # it answers the earlier ones too
    config: str  # the file that the daemon reads
    error: str | None = None
    bad_input: bool = False
    notes: tuple[str, ...] = ()


def ask(db: sqlite3.Connection, act: Act) -> int:
    """Store a request, and return its number."""
    actions.log(db, act, "reload", "the config")
    request = actions.newest_id(db)
    save_state(_ASKED, request)(db)
    return request


def unanswered(db: sqlite3.Connection) -> int | None:
    """Return the newest request, if it has no answer yet."""
    request = load_state(db, _ASKED, int)
    return request if request and not answer_to(db, request) else None


def save_answer(answer: Answer) -> Write:
    return save_state(_ANSWER, answer)


def answer_to(db: sqlite3.Connection, request: int) -> Answer | None:
    answer = load_state(db, _ANSWER, Answer)
    return answer if answer and answer.request >= request else None
