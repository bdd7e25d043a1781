"""probe."""

import sys
from typing import Annotated, Any

import typer

from adapters.errors import InputError, RunError
from refwatch.cli.common import JsonOption, print_json, print_table


def probe(
    source_type: Annotated[str, typer.Argument(metavar="TYPE", help="A source or feed type, such as leica.")],
    url: str,
    username: Annotated[str | None, typer.Option("--username", "--user", "-u")] = None,
    password: Annotated[str | None, typer.Option(envvar="REFWATCH_PASSWORD", help="Asked for if needed.")] = None,
    timeout: Annotated[str, typer.Option(help="How long to wait.")] = "10s",
    setting: Annotated[
        list[str] | None,
        typer.Option("--set", help="Any other key of the source, as in --set fields.temperature_c=board/temp."),
    ] = None,
    trace: Annotated[bool, typer.Option("--trace", help="Show the exchange, with secrets masked.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Poll one source once and print the reading."""
    import asyncio

    from adapters.trace import Trace, tracing
    from refwatch.daemon.probing import probe_once, secrets_of, source_settings

    if username and password is None and sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, err=True)
    table: dict[str, Any] = {"type": source_type, "url": url}
    table["timeout"] = f"{timeout}s" if timeout.replace(".", "", 1).isdecimal() else timeout
    table |= {key: value for key, value in (("username", username), ("password", password)) if value is not None}
    for assignment in setting or []:
        _assign(table, assignment)
    settings, is_feed = source_settings(table)
    transcript = Trace(secrets_of(settings)) if trace else None
    try:
        with tracing(transcript):
            harvest = asyncio.run(probe_once(settings))
    finally:
        for line in transcript.lines() if transcript else ():
            print(line, file=sys.stderr)
    readings = [reading.as_json() for reading in harvest.readings]
    if as_json:
        print_json(readings if is_feed or not readings else readings[0])
    elif len(readings) == 1:
        print_table(["Field", "Value"], ([key, _cell(value)] for key, value in readings[0].items()))
    elif readings:
        columns = [key for key in readings[0] if any(reading[key] is not None for reading in readings)]
        print_table(columns, ([_cell(reading[key]) for key in columns] for reading in readings))
    for problem in harvest.problems:
        print(f"Not read: {problem}", file=sys.stderr)
    if not readings:
        raise RunError("it answered, but gave no reading")


def _cell(value: object) -> str:
    return "–" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _assign(table: dict[str, Any], assignment: str) -> None:
    import tomllib

    key, equals, text = assignment.partition("=")
    *parents, name = key.strip().split(".")
    for parent in parents:
        table = table.setdefault(parent, {}) if isinstance(table, dict) else table
    if not equals or not isinstance(table, dict):
        raise InputError(f"--set {key}: expected KEY=VALUE, with a key of the source")
    if name in ("path", "pattern") and not text.startswith(('"', "'")):  # [0] or 1.30 is meant as it is typed
        table[name] = text
        return
    try:
        table[name] = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        table[name] = text


def register(root: typer.Typer) -> None:
    root.command()(probe)
