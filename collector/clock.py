"""Time as the rest of the program sees it: seconds since 1970 in UTC, from a clock that tests replace."""

import time
from datetime import UTC, datetime
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # the worker process never sleeps, and is smaller without it
    import asyncio

HOUR = 3600.0
DAY = 24 * HOUR
YEAR = 365.25 * DAY


class Clock:
    def now(self) -> float:
        return time.time()

    def monotonic(self) -> float:
        return time.monotonic()

    async def sleep(self, seconds: float) -> None:
        import asyncio

        await asyncio.sleep(seconds)


class ManualClock(Clock):
    """Moves only when told to, so that years pass in seconds."""

    def __init__(self, now: float) -> None:
        self._now = now
        self._elapsed = 0.0
        self._sleepers: list[tuple[float, asyncio.Future[None]]] = []

    def now(self) -> float:
        return self._now

    def monotonic(self) -> float:
        return self._elapsed

    async def sleep(self, seconds: float) -> None:
        import asyncio

        woken = asyncio.get_running_loop().create_future()
        self._sleepers.append((self._elapsed + seconds, woken))
        await woken

    def advance(self, seconds: float) -> None:
        self._now += seconds
        self._elapsed += seconds
        for due, woken in self._sleepers:
            if due <= self._elapsed and not woken.done():
                woken.set_result(None)
        self._sleepers = [sleeper for sleeper in self._sleepers if not sleeper[1].done()]

    def step(self, seconds: float) -> None:
        """Set the wall clock forward or back while no time passes."""
        self._now += seconds


def iso(moment: float) -> str:
    precision = "milliseconds" if moment % 1 else "seconds"
    return datetime.fromtimestamp(round(moment, 3), UTC).isoformat(timespec=precision).replace("+00:00", "Z")


def spoken_time(moment: float) -> str:
    return datetime.fromtimestamp(moment, UTC).strftime("%Y-%m-%d %H:%M UTC")


def spoken_duration(seconds: float) -> str:
    for length, name in ((DAY, "d"), (HOUR, "h"), (60, "min")):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {name}"
    return f"{seconds:.0f} s"
