"""The flags of every command that reads a table."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from adapters.files.hints import hints_from

_FLAGS = {
    "columns": (list[str] | None, "NAME=HEADING,...", "Headings that refwatch does not recognise."),
    "dates": (str | None, "dmy|mdy", "How to read 01/02/2024."),
    "decimal": (str | None, "point|comma", "The decimal mark, to read 1,234."),
    "separator": (str | None, "CHARACTER", "What is between cells, or `tab`."),
    "encoding": (str | None, "NAME", "The text encoding, such as cp1250."),
    "sheet": (str | None, "NAME", "The sheet of a workbook."),
}

Command = Callable[..., None]


def table_flags(*, dates: bool = True) -> Callable[[Command], Command]:
    """Give a command these flags in place of its keyword argument `hints`, which then gets their values."""
    names = [name for name in _FLAGS if dates or name != "dates"]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**arguments: Any) -> None:
            given = {name: arguments.pop(name) for name in names}
            command(hints=hints_from(**given), **arguments)

        # Typer reads a command's flags from its signature and its annotations.
        own = [each for each in inspect.signature(command).parameters.values() if each.name != "hints"]
        parameters = own + [_parameter(name) for name in names]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate


def _parameter(name: str) -> inspect.Parameter:
    kind, metavar, text = _FLAGS[name]
    flag = Annotated[kind, typer.Option(f"--{name}", metavar=metavar, help=text)]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
