"""Slows down whoever guesses at the token."""

import ipaddress
import math

from aiohttp import web

from collector.clock import Clock
from refwatch.web.base import failure

FREE_TRIES = 10
STEP_S = 1.0  # between further wrong tries, and for one of the free ones to come back
LONGEST_WAIT_S = 10.0
_REMEMBERED = 10_000


class Throttle:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._forgiven_at: dict[str, float] = {}

    async def wait_turn(self, address: str | None, right: bool) -> None:
        """Wait as long as the wrong tries from this address demand, or raise 429.

        The right token waits too, or a guesser would take every slow answer for a no and hang up.
        """
        if right and not self._forgiven_at:
            return
        now, origin = self._clock.monotonic(), _origin(address or "")
        forgiven_at = max(now, self._forgiven_at.get(origin, now))
        wait = forgiven_at - now - FREE_TRIES * STEP_S
        if wait > LONGEST_WAIT_S:
            message = "too many wrong tokens have come from this address; try again shortly"
            raise failure(web.HTTPTooManyRequests, message, headers={"Retry-After": str(math.ceil(wait))})
        if not right:
            self._forgiven_at.pop(origin, None)
            self._forgiven_at[origin] = forgiven_at + STEP_S
            if len(self._forgiven_at) > _REMEMBERED:
                del self._forgiven_at[next(iter(self._forgiven_at))]
        if wait > 0:
            await self._clock.sleep(wait)


def _origin(address: str) -> str:
    """One host may have a whole IPv6 network to itself."""
    try:
        parsed = ipaddress.IPv6Address(address)
    except ValueError:
        return address
    return str(parsed.ipv4_mapped or int(parsed) >> 64)
