"""What a destination of the outbox must do: accept, reject for good, or ask us to try later."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

REJECTED_FOR_GOOD = (400, 413, 422)
_LONGEST_RETRY_AFTER_S = 3600


class Parcel(NamedTuple):
    id: int
    created: float
    payload: str


class Rejection(NamedTuple):
    payload: str
    reason: str


class TryLater(Exception):
    def __init__(self, reason: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(reason)
        asked = (headers or {}).get("Retry-After", "").strip()
        self.after = min(int(asked[:9]), _LONGEST_RETRY_AFTER_S) if asked.isdecimal() else 0


class Destination(ABC):
    @abstractmethod
    async def send(self, payloads: list[str]) -> list[Rejection]:
        """Raises TryLater unless every payload is now accepted or rejected for good."""

    @abstractmethod
    async def close(self) -> None: ...
