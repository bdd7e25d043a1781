"""run."""

from typing import Annotated

import typer

from refwatch.cli.common import DEFAULT_CONFIG, OPERATE, ConfigOption


def run(
    config: ConfigOption = DEFAULT_CONFIG,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Log details too.")] = False,
) -> None:
    """Run the daemon until it is stopped."""
    import asyncio
    import logging

    from refwatch.cli.process import run_until_stopped, start_logging
    from refwatch.config import load_config
    from refwatch.config.advice import advice
    from refwatch.daemon import open_daemon

    loaded = load_config(config)
    start_logging(verbose)
    log = logging.getLogger(__name__)

    async def main(stop: asyncio.Event) -> None:
        async with open_daemon(loaded) as daemon:
            daemon.start()
            log.info("Serving %s, with the record in %s", daemon.url, loaded.data_dir)
            for note in advice(loaded):
                log.info("Note: %s", note)
            await stop.wait()
        log.info("Stopped")

    run_until_stopped(main)


def register(root: typer.Typer) -> None:
    root.command(rich_help_panel=OPERATE)(run)
