"""What the long-running commands share: a log, and a clean stop on a signal."""

import asyncio
import logging
import signal
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TextIO


def start_logging(verbose: bool = False, *, stream: TextIO | None = None) -> None:
    handler = logging.StreamHandler(stream)
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    logging.basicConfig(level=logging.ERROR, handlers=[handler])
    logging.getLogger("refwatch").setLevel(logging.DEBUG if verbose else logging.INFO)
    for chatty in ("mqtt", "amqtt"):  # what matters of theirs reaches us as exceptions
        logging.getLogger(chatty).setLevel(logging.CRITICAL)


def run_until_stopped(main: Callable[[asyncio.Event], Awaitable[None]], seconds: float | None = None) -> None:
    """The event is set by Ctrl+C, by SIGTERM, or after `seconds`."""

    async def run() -> None:
        stop, loop = asyncio.Event(), asyncio.get_running_loop()
        for number in (signal.SIGINT, signal.SIGTERM):
            # Not loop.add_signal_handler, which Windows lacks.
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
        if seconds is not None:
            loop.call_later(seconds, stop.set)
        await main(stop)

    with suppress(KeyboardInterrupt):
        asyncio.run(run())
