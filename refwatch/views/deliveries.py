"""Each destination's queue, as a document."""

import sqlite3
from collections.abc import Mapping

from adapters.storage import outbox, set_aside
from refwatch.views import Document

_UNKNOWN = "it is not in the config; give a destination this name to have its queue sent"


def delivery_documents(db: sqlite3.Connection, troubles: Mapping[str, str | None]) -> list[Document]:
    """Return the configured destinations, with their `troubles`, and then any other that has a queue."""
    waiting, rejected = outbox.backlog(db), set_aside.counts(db)
    return [
        {"name": name, "waiting": waiting.get(name, 0), "rejected": rejected.get(name, 0), "trouble": trouble}
        for name, trouble in [*troubles.items(), *((name, _UNKNOWN) for name in waiting if name not in troubles)]
    ]
