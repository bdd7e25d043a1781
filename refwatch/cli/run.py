"""run."""

from typing import Annotated

import typer

from refwatch.cli.common import DEFAULT_CONFIG, ConfigOption


def run(
    config: ConfigOption = DEFAULT_CONFIG,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Log details too.")] = False,
    log_json: Annotated[bool, typer.Option("--log-json", help="Log one JSON object a line.")] = False,
) -> None:
    """Run the daemon until it is stopped. `refwatch reload` or SIGHUP reloads the config."""
    from refwatch.cli.daemon_process import serve
    from refwatch.cli.logs import start_logging
    from refwatch.cli.process import run_until_stopped

    start_logging(verbose, as_json=log_json)
    run_until_stopped(lambda stop: serve(config.absolute(), stop))


def register(root: typer.Typer) -> None:
    root.command()(run)
