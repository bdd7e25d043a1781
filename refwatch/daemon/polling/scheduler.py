"""When each source is polled: spread over the interval, bounded in number, and backing off from the dead."""

import asyncio
import math
from collections.abc import Awaitable, Callable

from collector.clock import Clock

_FIRST_ROUND_S = 0.005  # between sources, so that a small network shows readings at once
_BEAT_S = 0.25  # polls start on a common beat: waking once for a batch costs far less than once for each


class Scheduler:
    """Sources whose last poll was slow or unanswered share a lane of their own, so they hold up no others."""

    def __init__(self, clock: Clock, concurrency: int, longest_pause: float) -> None:
        self._clock = clock
        self._prompt = asyncio.Semaphore(concurrency)
        self._sluggish = asyncio.Semaphore(concurrency)
        self._longest_pause = longest_pause

    async def run(
        self, poll: Callable[[], Awaitable[bool]], interval: float, timeout: float, index: int, total: int
    ) -> None:
        """Poll source number `index` of `total` for ever. `poll` says whether anything answered."""
        clock = self._clock
        phase = clock.monotonic() + interval * index / total
        await clock.sleep(min(interval * index / total, index * _FIRST_ROUND_S))
        beat = min(_BEAT_S, interval / 10)
        lane, rounds = self._prompt, 1
        while True:
            async with lane:
                began = clock.monotonic()
                answered = await poll()
            now = clock.monotonic()
            lane = self._prompt if answered and now - began < timeout / 2 else self._sluggish
            # Back on its own phase, and without making up for rounds that it has missed.
            due = phase + interval * (math.floor((now - phase) / interval + 0.01) + 1)
            if answered:
                rounds = 1
            else:
                due += interval * (rounds - 1)
                rounds = max(1, min(2 * rounds, int(self._longest_pause / interval)))
            await clock.sleep(math.ceil(due / beat - 1e-6) * beat - now)
