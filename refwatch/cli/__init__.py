"""The command line. A module here adds its commands in a function `register`.

Commands import what they need when they run, so that --help stays quick.
"""

import importlib
import pkgutil
import sys
from typing import Annotated

import typer

from adapters.errors import InputError, RunError
from refwatch import __version__

# Plain help, since loading Rich for it would double the time that --help takes.
app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_NO_COMMANDS = {"daemon_process", "hook_trial"}  # and they load the whole daemon
for _name in (module.name for module in pkgutil.iter_modules(__path__) if module.name not in _NO_COMMANDS):
    if register := getattr(importlib.import_module(f"{__name__}.{_name}"), "register", None):
        register(app)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"refwatch {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """Monitor GNSS reference receivers, keep their failure record and estimate their reliability."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # a Windows code page has no ν
    try:
        app(prog_name="refwatch")
    except (InputError, RunError) as error:
        print(f"refwatch: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
