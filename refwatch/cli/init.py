"""init."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from adapters.errors import InputError
from refwatch.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, print_json, say, write_file


def init(
    path: Annotated[Path | None, typer.Argument(help="Where to write it; the same as --config.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    from_caster: Annotated[
        str | None, typer.Option(metavar="URL", help="Add a station for each stream of this NTRIP caster.")
    ] = None,
    username: Annotated[str | None, typer.Option("--username", "--user", "-u", help="The caster's account.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a starter config."""
    target = path or config
    if target.exists():
        raise InputError(f"{target} already exists; move it away or name another file")
    text = (files("refwatch") / "config/starter.toml").read_text(encoding="utf-8")
    if from_caster is None:
        if username:
            raise InputError("--username goes with --from-caster")
        write_file(target, text)
        result: dict[str, object] = {"config": str(target)}
        message = f"Wrote {target}. Run `refwatch run` and add your stations in the browser, or list them in that file."
    else:
        from refwatch.history.caster_list import PASSWORD_VARIABLE, stations_from_caster

        found = stations_from_caster(from_caster, username)
        write_file(target, f"{text}\n{found.toml}")
        result = {"config": str(target), "stations": found.stations, "skipped": found.skipped}
        message = f"Wrote {target} with {len(found.stations)} stations."
        if found.skipped:
            message += f" {len(found.skipped)} more streams are in it as comments, each with the reason."
        login = f"Set {PASSWORD_VARIABLE}" if username else "Add a login to the sources if the caster wants one"
        message += f"\n{login}, then run `refwatch check` and `refwatch run`."
    if as_json:
        print_json(result)
    else:
        say(message)


def register(root: typer.Typer) -> None:
    root.command()(init)
