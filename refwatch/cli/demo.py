"""demo."""

from pathlib import Path
from typing import Annotated

import typer

from refwatch.cli.common import SecondsOption


def demo(
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="Default: 8650, or else any free one.")] = None,
    seconds: SecondsOption = None,
) -> None:
    """Run the daemon on a simulated fleet, in which a receiver soon fails."""
    import asyncio
    import socket
    import sys
    import tempfile

    from refwatch.cli.logs import start_logging
    from refwatch.cli.process import run_until_stopped
    from refwatch.harness.demo import open_demo, tell_story

    if port is None:
        try:
            socket.create_server(("127.0.0.1", port := 8650)).close()
        except OSError:
            port = 0
    start_logging(stream=sys.stdout)

    async def main(stop: asyncio.Event) -> None:
        with tempfile.TemporaryDirectory(prefix="refwatch-demo-") as folder:
            async with open_demo(Path(folder), f"127.0.0.1:{port}") as (daemon, fleet, url):
                story = asyncio.create_task(tell_story(daemon, fleet, url))
                await stop.wait()
                story.cancel()

    run_until_stopped(main, seconds)


def register(root: typer.Typer) -> None:
    root.command()(demo)
