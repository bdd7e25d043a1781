"""Options and output that the commands share."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.errors import InputError

if TYPE_CHECKING:
    from adapters.storage.database import Database
    from refwatch.config import Config

DEFAULT_CONFIG = Path("refwatch.toml")
ConfigOption = Annotated[Path, typer.Option("--config", "-c", envvar="REFWATCH_CONFIG", help="The config file.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
SecondsOption = Annotated[float | None, typer.Option(min=0, help="Stop by itself after this many seconds.")]


_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def say(text: str = "") -> None:
    """Print text that may hold a user's words, which must not steer the terminal."""
    print(_CONTROL.sub(" ", text))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], numbers_from: int = 99) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(Text(title), justify="right" if index >= numbers_from else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(_CONTROL.sub(" ", cell)) for cell in row))
    console = Console()
    if not console.is_terminal:
        console.width = 200
    console.print(table)


def outer_options(context: typer.Context, config: Path, as_json: bool) -> tuple[Path, bool]:
    """Return --config and --json, whether they stood before the subcommand or after it."""
    outer_config, outer_json = context.obj
    return outer_config if config == DEFAULT_CONFIG else config, as_json or outer_json


def write_file(path: Path, text: str) -> None:
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def config_or_demos(path: Path) -> Path:
    """Return the running demo's config if none was named and there is none here, so that its alerts' commands work."""
    from refwatch.config.demo_pointer import running_demo

    if path == DEFAULT_CONFIG and not path.exists() and (demos := running_demo()):
        print(f"There is no {path} here, so this is the running demo.", file=sys.stderr)
        return demos
    return path


def open_record(config_path: Path) -> tuple["Config", "Database"]:
    """The database of an installation that has run, whether or not it is running now."""
    from adapters.storage.database import FILE_NAME, Database
    from refwatch.config import load_config

    config = load_config(config_or_demos(config_path), offline=True)
    if not (config.data_dir / FILE_NAME).exists():
        raise InputError(f"there is no record in {config.data_dir} yet; `refwatch run` starts one")
    return config, Database(config.data_dir)
