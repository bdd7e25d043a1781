"""init and check."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from adapters.errors import InputError
from refwatch.cli.common import DEFAULT_CONFIG, ConfigOption, JsonOption, print_json, say, write_file


def init(
    path: Annotated[Path | None, typer.Argument(help="Where to write it; the same as --config.")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: JsonOption = False,
) -> None:
    """Write a starter config."""
    target = path or config
    if target.exists():
        raise InputError(f"{target} already exists; move it away or name another file")
    write_file(target, (files("refwatch") / "config/starter.toml").read_text(encoding="utf-8"))
    if as_json:
        print_json({"config": str(target)})
    else:
        say(f"Wrote {target}. Add your stations, then run `refwatch check` and `refwatch run`.")


def check(config: ConfigOption = DEFAULT_CONFIG, as_json: JsonOption = False) -> None:
    """Check a config without connecting to anything."""
    from refwatch.config import load_config
    from refwatch.config.advice import advice
    from refwatch.estimates import counted

    try:
        loaded = load_config(config)
    except InputError as error:
        if as_json:
            print_json({"valid": False, "error": str(error)})
        raise
    counts = {"stations": len(loaded.stations), "feeds": len(loaded.feeds), "hooks": len(loaded.hooks)}
    if as_json:
        print_json({"valid": True, **counts, "warnings": advice(loaded)})
        return
    say(f"{config} is valid: {', '.join(counted(n, noun[:-1]) for noun, n in counts.items())}.")
    for warning in advice(loaded):
        say(f"Note: {warning}")
