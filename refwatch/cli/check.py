"""check."""

import typer

from adapters.errors import InputError
from refwatch.cli.common import DEFAULT_CONFIG, SET_UP, ConfigOption, JsonOption, print_json, say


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


def register(root: typer.Typer) -> None:
    root.command(rich_help_panel=SET_UP)(check)
