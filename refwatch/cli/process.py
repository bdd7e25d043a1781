"""What the long-running commands share: an event loop, and a clean stop on a signal."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import asyncio


def run_until_stopped(main: "Callable[[asyncio.Event], Awaitable[None]]", seconds: float | None = None) -> None:
    """The event is set by Ctrl+C, by SIGTERM, or after `seconds`."""
    import asyncio

    from refwatch.daemon.host import new_event_loop, on_signal

    async def run() -> None:
        stop = asyncio.Event()
        for name in ("SIGINT", "SIGTERM"):
            on_signal(name, stop.set)
        if seconds is not None:
            asyncio.get_running_loop().call_later(seconds, stop.set)
        await main(stop)

    with suppress(KeyboardInterrupt), asyncio.Runner(loop_factory=new_event_loop) as runner:
        runner.run(run())
