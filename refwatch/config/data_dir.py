"""What lives beside the database: the lock of a running daemon, and the generated tokens."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from adapters.errors import StorageError

_LOCK = "refwatch.lock"
TOKEN_FILE = "token"
READ_TOKEN_FILE = "read_token"


@contextmanager
def claim(data_dir: Path) -> Iterator[None]:
    """Two daemons on one folder would count every hour twice."""
    lock = FileLock(data_dir / _LOCK, thread_local=False)
    try:
        data_dir.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0.5)  # long enough to outlast a glance from is_claimed
    except Timeout:
        raise StorageError(f"another refwatch is already running on {data_dir}") from None
    except OSError as error:
        raise StorageError(f"cannot use the data folder {data_dir}: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def is_claimed(data_dir: Path) -> bool:
    try:
        with FileLock(data_dir / _LOCK, timeout=0):
            return False
    except OSError:  # held, or ours to read but not to lock
        return True


def generated_token(data_dir: Path, name: str = TOKEN_FILE) -> str:
    path = data_dir / name
    try:
        if not path.exists() or not path.read_text().strip():
            with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT, 0o600), "w") as file:
                file.write(secrets.token_urlsafe(32) + "\n")
        return path.read_text().strip()
    except OSError as error:
        raise StorageError(f"cannot keep the token in {path}: {error.strerror}") from None
