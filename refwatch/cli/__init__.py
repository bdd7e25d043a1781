"""The command line. Commands import what they need when they run, so that --help stays quick."""

import sys
from typing import Annotated

import typer

from adapters.errors import InputError, RunError
from refwatch import __version__
from refwatch.cli import configure, estimate, outages, probe, run, simulate, status

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(simulate.demo)
app.command()(configure.init)
app.command()(configure.check)
app.command()(probe.probe)
app.command()(run.run)
app.command()(status.status)
app.add_typer(outages.app, name="outages")
app.command()(estimate.estimate)
app.command()(simulate.simulate)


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
