"""Which session at an MQTT broker is this daemon's.

A session belongs to a data folder on a host, and not to a database: a second client under the same id takes it over,
and with it the first one's messages. So it is kept in a file beside the database, which a backup leaves behind. The
database has a copy, by which a backup knows that it has left home.
"""

import logging
import secrets
import socket
import sqlite3
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from adapters.storage.database import FILE_NAME, Write, dump, load, load_state, save_state

log = logging.getLogger(__name__)

_KEY = "broker_session"


@dataclass(frozen=True, slots=True)
class Home:
    instance: str  # the part of a client id that is ours
    host: str
    folder: str
    topics: dict[str, str] = field(default_factory=dict)  # what each client id is subscribed to


class BrokerSession:
    def __init__(self, data_dir: Path, db: sqlite3.Connection, instance: str) -> None:
        """`instance` is the database's own, which served as the session until sessions had a home."""
        self._file = data_dir / f"{_KEY}.json"
        host, folder, on_file = _host(), str(data_dir.resolve()), self._read()
        known = on_file or load_state(db, _KEY, Home)
        if known is None:
            self._home = Home(instance, host, folder)
        # Containers all look alike, so there only the file can show that this is the same folder.
        elif known.host == host and (on_file or host) and (known.folder == folder or not _in_use(known.folder)):
            self._home = Home(known.instance, host, folder, known.topics)
        else:
            self._home = Home(secrets.token_hex(4), host, folder)
            log.info("This data comes from elsewhere, so MQTT sessions begin anew, not as refwatch-%s", known.instance)
        if self._home != on_file:
            self._write()

    @property
    def instance(self) -> str:
        return self._home.instance

    def save(self) -> Write:
        return save_state(_KEY, self._home)

    def topic(self, client_id: str) -> str | None:
        return self._home.topics.get(client_id)

    def remember(self, client_id: str, topic: str) -> None:
        if self.topic(client_id) != topic:
            self._home.topics[client_id] = topic
            self._write()

    def _read(self) -> Home | None:
        try:
            return load(Home, self._file.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None

    def _write(self) -> None:
        draft = self._file.with_suffix(".partial")
        with suppress(OSError):  # a full disk is waited out, and the next start writes it
            draft.write_text(dump(self._home), encoding="utf-8")
            draft.replace(self._file)


def leave_home(db: sqlite3.Connection) -> None:
    """Mark a backup that is restored into a new folder. One from before sessions had a home cannot tell by itself."""
    if load_state(db, _KEY, Home) is None:
        save_state(_KEY, Home(load_state(db, "instance", str) or "", host="unknown", folder=""))(db)


def _in_use(folder: str) -> bool:
    try:
        return Path(folder, FILE_NAME).exists()
    except OSError:  # another user's
        return True


def _host() -> str:
    """Return what tells this host from others; nothing in a container, whose name changes with each upgrade."""
    if sys.platform != "linux":
        return socket.gethostname()
    try:
        return Path("/etc/machine-id").read_text().strip()
    except OSError:
        return ""
