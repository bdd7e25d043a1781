"""Sessions that are kept between polls and renewed once when they expire."""

import re
from collections.abc import Awaitable, Callable

from adapters.errors import Refused, Unreachable, Unreadable
from adapters.http import Reply
from collector.clock import HOUR, Clock

_FIRST_PAUSE_S = 300.0
_LONGEST_PAUSE_S = 6 * HOUR
_HTML = re.compile(rb"<(!doctype\s+html|html|form)\b", re.IGNORECASE)


def wants_login(reply: Reply) -> bool:
    """Whether a reply shows any usual sign of a lost session. No vendor documents its own."""
    if reply.status in (401, 403) or 300 <= reply.status < 400:
        return True
    return reply.status == 200 and _HTML.search(reply.body[:1024]) is not None


class LoginPause:
    """Repeating a wrong password locks accounts, so each refusal triples the wait before the next try."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._pause = _FIRST_PAUSE_S
        self._until = float("-inf")

    @property
    def active(self) -> bool:
        return self._clock.monotonic() < self._until

    def refused(self) -> None:
        self._until = self._clock.monotonic() + self._pause
        self._pause = min(3 * self._pause, _LONGEST_PAUSE_S)

    def accepted(self) -> None:
        self._pause = _FIRST_PAUSE_S


class Session:
    def __init__(self, log_in: Callable[[], Awaitable[None]], username: str, clock: Clock) -> None:
        self._log_in = log_in
        self._refusal = f"the login as '{username}' was refused"
        self._pause = LoginPause(clock)

    async def fetch(self, request: Callable[[], Awaitable[Reply]]) -> bytes:
        reply = await request()
        if not wants_login(reply):
            return reply.ok_body()
        if self._pause.active:
            raise Refused(self._refusal)
        try:
            await self._log_in()
            reply = await request()
        except Unreachable as error:
            raise Unreadable(f"it asked for a login, then: {error}") from None
        if wants_login(reply):
            self._pause.refused()
            raise Refused(self._refusal)
        self._pause.accepted()
        return reply.ok_body()
