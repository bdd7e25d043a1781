"""init."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from adapters.errors import InputError
from refwatch.cli.common import DEFAULT_CONFIG, SET_UP, ConfigOption, JsonOption, print_json, say, write_file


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


def register(root: typer.Typer) -> None:
    root.command(rich_help_panel=SET_UP)(init)
