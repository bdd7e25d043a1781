"""What a destination of the outbox must do: accept, reject for good, or ask us to try later."""

from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Mapping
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


async def send_by_halves(items: list[str], attempt: Callable[[list[str]], Awaitable[str | None]]) -> list[Rejection]:
    """Send the items, halving a refused batch until the bad ones stand alone. Returns those.

    `attempt` sends one batch, and returns why it was refused for good, or None. A good item may be sent twice.
    """
    reason = await attempt(items)
    if reason is None:
        return []
    if len(items) == 1:
        return [Rejection(items[0], reason)]
    half = len(items) // 2
    return await send_by_halves(items[:half], attempt) + await send_by_halves(items[half:], attempt)
