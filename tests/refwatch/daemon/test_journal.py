import threading
import weakref

from adapters.storage.database import Database
from refwatch.daemon.journal import Journal


async def test_a_writes_cursor_is_freed_by_the_thread_that_writes(tmp_path):
    """Freed by another, it resets a statement that the next commit may be using, and that commit fails."""
    wrote, freed = [], []

    def write(db):
        cursor = db.executemany("INSERT OR REPLACE INTO state VALUES (?, ?)", [("a", "1"), ("b", "2")])
        wrote.append(threading.get_ident())
        weakref.finalize(cursor, lambda: freed.append((threading.get_ident(), db.in_transaction)))
        return cursor

    journal = Journal(Database(tmp_path), lambda: None)
    journal.add(write)
    await journal.commit()
    assert freed == [(wrote[0], True)]
    journal.close()
