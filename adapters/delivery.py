"""What a destination of the outbox must do: send one message, and say what the answer means.

It neither retries nor splits. What follows from an answer is decided once for all, in refwatch/daemon/delivery.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple

from adapters.errors import SourceError
from adapters.http import Dropped, Reply

_LONGEST_RETRY_AFTER_S = 3600
_NOT_THE_MESSAGE = (401, 404, 405, 407, 410, 429, 503)
_BAD_CONTENT = (400, 422)
_TOO_LARGE = 413
# How Go, nginx and Apache answer plain HTTP on a TLS port.
_WANTS_TLS = re.compile(rb"HTTP request (was sent )?to (an )?HTTPS|plain HTTP to an SSL")
_QUOTED_CHARACTERS = 300


class Rejection(NamedTuple):
    payload: str
    reason: str


class TryLater(Exception):
    """The destination takes nothing now, whatever the message."""

    def __init__(self, reason: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(reason)
        asked = (headers or {}).get("Retry-After", "").strip()
        self.after = min(int(asked[:9]), _LONGEST_RETRY_AFTER_S) if asked.isdecimal() else 0


class Blame(Enum):
    """How surely an answer lays the fault on the message."""

    POSSIBLE = auto()  # an error or a time-out, which a broken destination gives just as well
    LIKELY = auto()  # "bad request", which a wrong address gives just as well
    CERTAIN = auto()


class Declined(TryLater):
    """This message was not taken. A smaller one, or another, may be."""

    def __init__(self, reason: str, blame: Blame = Blame.POSSIBLE) -> None:
        super().__init__(reason)
        self.blame = blame


class Destination(ABC):
    most_bytes = 2**20  # of the items in one message
    in_order = False  # whether no item may overtake another

    def items(self, payload: str) -> list[str]:
        """Split a parcel into the smallest parts that can be sent alone. Each is a valid parcel."""
        return [payload]

    def parcel(self, items: list[str]) -> str:
        """Join some of one parcel's items again."""
        return "\n".join(items)

    @abstractmethod
    async def send(self, payloads: list[str]) -> list[Rejection]:
        """Send these items as one message. Returns those that it turned down while taking the rest.

        Raises TryLater, or its kind Declined, if the message was not taken.
        """

    @abstractmethod
    async def close(self) -> None: ...


def not_taken(reply: Reply, prefix: str = "") -> TryLater:
    """Return what an HTTP reply that is no success means."""
    reason = f"{prefix}HTTP {reply.status}"
    if _WANTS_TLS.search(reply.body):
        return TryLater(f"{reason}: the server speaks TLS, so its `url` must begin with https://")
    if reply.status < 400 or reply.status in _NOT_THE_MESSAGE or "Retry-After" in reply.headers:
        return TryLater(reason, reply.headers)
    if reply.status == _TOO_LARGE:
        return Declined(f"{reason}: too large", Blame.CERTAIN)
    if reply.status not in _BAD_CONTENT:
        return Declined(reason)
    # Other error pages are apt to quote the URL, and so any secret in it.
    said = "" if reply.body.lstrip().startswith(b"<") else quoted(reply.body.decode(errors="replace"))
    return Declined(f"{reason}: {said}" if said else reason, Blame.LIKELY)


def not_answered(error: SourceError) -> TryLater:
    """Return what an HTTP request without a reply means."""
    return Declined(str(error)) if isinstance(error, Dropped) else TryLater(str(error))


def quoted(text: str) -> str:
    """Return the start of a server's words, as one printable line."""
    return " ".join("".join(c if c.isprintable() else " " for c in text[:_QUOTED_CHARACTERS]).split())
