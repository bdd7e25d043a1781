"""What the daemon asks of the operating system. Each part does nothing where the system lacks it."""

import asyncio
import os
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress

from adapters.errors import RunError

_SPARE_FILES = 256
_MOST_FILES = 1_048_576


def new_event_loop() -> asyncio.AbstractEventLoop:
    if sys.platform == "win32":
        return asyncio.SelectorEventLoop()  # the MQTT client cannot work with the default one
    try:
        import uvloop
    except ImportError:
        return asyncio.new_event_loop()
    return uvloop.new_event_loop()


def on_signal(name: str, action: Callable[[], object]) -> None:
    """Call `action` on the loop at this signal, where the system has it. Windows lacks add_signal_handler."""
    loop = asyncio.get_running_loop()
    if number := getattr(signal, name, None):
        signal.signal(number, lambda *_: loop.is_closed() or loop.call_soon_threadsafe(action))


def allow_open_files(sources: int) -> None:
    """Raise the limit on open files to one for each source and some to spare. Raises RunError if it cannot."""
    if sys.platform == "win32":
        limit = 512  # sockets in one select()
    else:
        import resource

        limit, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        for wanted in (_MOST_FILES if hard == resource.RLIM_INFINITY else hard, sources + _SPARE_FILES):
            with suppress(ValueError, OSError):
                if wanted > limit:
                    resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
                    limit = wanted
    if sources + (64 if sys.platform == "win32" else _SPARE_FILES) > limit:
        raise RunError(
            f"{sources:,} sources need about {sources + _SPARE_FILES:,} open files, and this host allows {limit:,}; "
            "raise the limit (ulimit -Hn, or LimitNOFILE in systemd), or share the stations among edges"
        )


def tell_systemd(message: str) -> None:
    address = os.environ.get("NOTIFY_SOCKET")
    if address and sys.platform != "win32":
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notifier:
            notifier.setblocking(False)
            notifier.sendto(message.encode(), "\0" + address[1:] if address.startswith("@") else address)
