"""simulate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from adapters.errors import InputError
from refwatch.cli.common import TRY, SecondsOption, say, write_file

if TYPE_CHECKING:
    from simulators import Fault

_WRITTEN_BY_US = "# Written by `refwatch simulate`.\n"


def simulate(
    stations: Annotated[int, typer.Option(min=1, max=10_000)] = 8,
    via: Annotated[str, typer.Option(help="Protocols that the stations take turns at: leica,mqtt,spider.")] = "leica",
    age_hours: Annotated[float, typer.Option(min=0, max=200_000, help="How long they have served.")] = 4320,
    seed: int = 0,
    fault: Annotated[
        list[str] | None,
        typer.Option(help="KIND:STATION:AFTER or KIND:STATION:AFTER:FOR, as in link_cut:SIM002:10s:1m."),
    ] = None,
    interval: Annotated[float, typer.Option(min=0.05, max=3600, help="Seconds between readings.")] = 5.0,
    broker: Annotated[str | None, typer.Option(help="An mqtt:// URL to publish to. Default: a built-in one.")] = None,
    config: Annotated[Path, typer.Option("--config", "-c", help="The config to write.")] = Path("simulated.toml"),
    truth: Annotated[Path | None, typer.Option(help="Write the ground truth here, as JSON, on stopping.")] = None,
    seconds: SecondsOption = None,
) -> None:
    """Serve an emulated fleet, and write a config for it."""
    import asyncio
    import importlib.util
    import json
    import sys

    import tomli_w

    from adapters.settings import nearest
    from refwatch.cli.process import run_until_stopped, start_logging
    from refwatch.simulation import config_for, quick_timing
    from simulators import Fleet, serve
    from simulators.server import PROTOCOLS

    protocols = [name.strip().lower() for name in via.split(",")]
    for unknown in set(protocols) - PROTOCOLS.keys():
        raise InputError(f"--via: unknown protocol '{unknown}'; {nearest(unknown, PROTOCOLS)}")
    if "mqtt" in protocols and broker is None and importlib.util.find_spec("amqtt") is None:
        raise InputError("MQTT stations need --broker URL, or the built-in broker from the `demo` extra")
    if config.exists() and not (config.is_file() and config.read_bytes().startswith(_WRITTEN_BY_US.strip().encode())):
        raise InputError(f"{config} exists and was not written by this command; name another with --config")
    fleet = Fleet(stations, via=protocols, age_hours=age_hours, seed=seed)
    for text in fault or []:
        try:
            fleet.add(_parse_fault(text, fleet.now()))
        except ValueError as error:
            raise InputError(f"--fault {text}: {error}") from None
    start_logging()

    async def main(stop: asyncio.Event) -> None:
        async with serve(fleet, interval=interval, broker=broker) as site:
            document = {"data_dir": f"{config.stem}-data"} | quick_timing(interval) | config_for(site)
            write_file(config, _WRITTEN_BY_US + tomli_w.dumps(document))
            say(f"Serving {stations} simulated stations. Watch them with: refwatch run --config {config}")
            sys.stdout.flush()
            await stop.wait()
        if truth:
            write_file(truth, json.dumps(fleet.truth(), indent=2))

    run_until_stopped(main, seconds)


def _parse_fault(text: str, now: float) -> "Fault":
    from adapters.settings import parse_duration
    from simulators import Fault

    parts = text.split(":")
    if len(parts) not in (3, 4):
        raise ValueError("expected KIND:STATION:AFTER or KIND:STATION:AFTER:FOR")
    after, *lasting = map(parse_duration, parts[2:])
    return Fault(parts[0], parts[1], now + after, lasting[0] if lasting else float("inf"))  # type: ignore[arg-type]


def register(root: typer.Typer) -> None:
    root.command(rich_help_panel=TRY)(simulate)
