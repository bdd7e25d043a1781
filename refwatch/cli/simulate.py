"""simulate."""

from pathlib import Path
from typing import Annotated, Any

import typer

from adapters.errors import InputError, RunError
from adapters.extras import needs_extra
from refwatch.cli.common import SecondsOption, say, write_file

_WRITTEN_BY_US = "# Written by `refwatch simulate`.\n"


def simulate(
    scenario: Annotated[Path | None, typer.Option(help="A TOML file of these options and timed faults.")] = None,
    stations: Annotated[int | None, typer.Option(help="How many. Default: 8.")] = None,
    via: Annotated[
        str | None, typer.Option(help="Protocols that the stations take turns at, as in leica+ntrip,trimble,mqtt.")
    ] = None,
    age_hours: Annotated[float | None, typer.Option(help="How long they have served. Default: 4320.")] = None,
    seed: int | None = None,
    speed: Annotated[float | None, typer.Option(help="Play the faults this many times faster.")] = None,
    fault: Annotated[
        list[str] | None,
        typer.Option(help="KIND:STATION:AFTER or KIND:STATION:AFTER:FOR, as in link_cut:SIM002:10s:1m."),
    ] = None,
    interval: Annotated[
        float | None, typer.Option(min=0.05, max=3600, help="Seconds between readings. Default: 5.")
    ] = None,
    broker: Annotated[str | None, typer.Option(help="An mqtt:// URL to publish to. Default: a built-in one.")] = None,
    archive: Annotated[Path | None, typer.Option(help="Keep the rinex stations' files in this folder.")] = None,
    archive_days: Annotated[
        int, typer.Option(min=0, max=3660, help="Begin --archive with this many past days, in daily files.")
    ] = 0,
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

    from refwatch.cli.logs import start_logging
    from refwatch.cli.process import run_until_stopped
    from refwatch.harness.scenario import load_scenario
    from refwatch.harness.simulation import config_for, quick_timing, scaled_timing
    from simulators import Archive, serve

    flags: dict[str, Any] = {"stations": stations, "via": via, "age_hours": age_hours, "seed": seed, "speed": speed}
    flags |= {"interval": interval and f"{interval:f}s", "faults": [_fault_table(text) for text in fault or []]}
    plan = load_scenario(scenario, {key: value for key, value in flags.items() if value is not None})
    if "mqtt" in "".join(plan.via) and broker is None and importlib.util.find_spec("amqtt") is None:
        raise InputError(f"MQTT stations need --broker URL, or the built-in broker, which {needs_extra('demo')}")
    if config.exists() and not (config.is_file() and config.read_bytes().startswith(_WRITTEN_BY_US.strip().encode())):
        raise InputError(f"{config} exists and was not written by this command; name another with --config")
    if truth and (truth.is_dir() or not truth.parent.is_dir() or (scenario and truth.resolve() == scenario.resolve())):
        raise InputError(f"--truth: cannot write {truth}")  # better known now than after the run
    if (archive and "rinex" not in "".join(plan.via)) or (archive_days and not archive):
        raise InputError("an archive needs --archive FOLDER and stations that write it, as with --via spider+rinex")
    timing = scaled_timing(plan.interval, plan.speed) if scenario or speed else quick_timing(plan.interval)
    if seconds is None and plan.duration:
        seconds = plan.duration / plan.speed
    fleet = plan.fleet()
    started = fleet.commissioned + 3600 * plan.age_hours
    start_logging()
    pace = (86400, 300) if archive_days else (60, 1)
    files = Archive(fleet, archive, *pace, since=started - 86400 * archive_days) if archive else None

    async def main(stop: asyncio.Event) -> None:
        async with serve(fleet, interval=plan.interval, broker=broker, archive=files) as site:
            document = {"data_dir": f"{config.stem}-data"} | timing | config_for(site)
            write_file(config, _WRITTEN_BY_US + tomli_w.dumps(document))
            say(f"Serving {plan.stations} simulated stations. Watch them with: refwatch run --config {config}")
            sys.stdout.flush()
            await stop.wait()
        if truth:
            run = {"seed": plan.seed, "speed": plan.speed, "started": started}
            write_file(truth, json.dumps(run | fleet.truth(), indent=2))

    try:
        run_until_stopped(main, seconds)
    except OSError as error:
        raise RunError(f"cannot serve {plan.stations} stations: {error.strerror}") from None


def _fault_table(text: str) -> dict[str, str]:
    parts = text.split(":")
    if len(parts) not in (3, 4):
        raise InputError(f"--fault {text}: expected KIND:STATION:AFTER or KIND:STATION:AFTER:FOR")
    return dict(zip(("kind", "station", "at", "for"), parts, strict=False))


def register(root: typer.Typer) -> None:
    root.command()(simulate)
