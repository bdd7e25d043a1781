"""What the long-running commands share: a log, and a clean stop on a signal."""

import signal
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import asyncio


def start_logging(*arguments: Any, **options: Any) -> None:
    from refwatch import logs

    logs.start_logging(*arguments, **options)


def on_signal(name: str, action: Callable[[], object]) -> None:
    """Not loop.add_signal_handler, which Windows lacks, as it lacks SIGHUP."""
    import asyncio

    loop = asyncio.get_running_loop()
    if number := getattr(signal, name, None):
        signal.signal(number, lambda *_: loop.is_closed() or loop.call_soon_threadsafe(action))


def run_until_stopped(main: "Callable[[asyncio.Event], Awaitable[None]]", seconds: float | None = None) -> None:
    """The event is set by Ctrl+C, by SIGTERM, or after `seconds`."""
    import asyncio

    from refwatch.host import new_event_loop

    async def run() -> None:
        stop = asyncio.Event()
        for name in ("SIGINT", "SIGTERM"):
            on_signal(name, stop.set)
        if seconds is not None:
            asyncio.get_running_loop().call_later(seconds, stop.set)
        await main(stop)

    with suppress(KeyboardInterrupt), asyncio.Runner(loop_factory=new_event_loop) as runner:
        runner.run(run())
