"""The flags of every command that reads a table. Each defaults to None, and `hints_from` gathers them."""

import re
from typing import Annotated, Any

import typer

from adapters.errors import InputError
from adapters.files.hints import Hints


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


ColumnsOption = Annotated[
    list[str] | None, _option("--columns", "NAME=HEADING,...", "Headings that refwatch does not recognise.")
]
DatesOption = Annotated[str | None, _option("--dates", "dmy|mdy", "How to read 01/02/2024.")]
DecimalOption = Annotated[str | None, _option("--decimal", "point|comma", "The decimal mark, to read 1,234.")]
SeparatorOption = Annotated[str | None, _option("--separator", "CHARACTER", "What is between cells, or `tab`.")]
EncodingOption = Annotated[str | None, _option("--encoding", "NAME", "The text encoding, such as cp1250.")]
SheetOption = Annotated[str | None, _option("--sheet", "NAME", "The sheet of a workbook.")]

_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}


def hints_from(
    columns: list[str] | None,
    dates: str | None,
    decimal: str | None,
    separator: str | None,
    encoding: str | None,
    sheet: str | None,
) -> Hints:
    if separator is not None:
        separator = _SEPARATORS.get(separator.lower(), separator)
        if len(separator) != 1 or separator in '"\r\n':
            raise InputError("--separator takes one character, or `tab`")
    return Hints(
        columns=_columns(columns or []),
        day_first=_choice("--dates", dates, {"dmy": True, "mdy": False}),
        decimal=_choice("--decimal", decimal, {"point": ".", "comma": ",", ".": ".", ",": ","}),
        separator=separator,
        encoding=encoding,
        sheet=sheet,
    )


def _choice(flag: str, given: str | None, choices: dict[str, Any]) -> Any:
    if given is not None and given.lower() not in choices:
        raise InputError(f"{flag} takes {' or '.join(list(choices)[:2])}, not '{given}'")
    return None if given is None else choices[given.lower()]


def _columns(given: list[str]) -> dict[str, str]:
    columns = {}
    for pair in (pair for text in given for pair in re.split(r",(?=\s*\w+\s*=)", text)):
        name, _, heading = pair.partition("=")
        if not name.strip() or not heading.strip():
            raise InputError(f"--columns takes pairs such as 'hours=Age,failed=Broken', not '{pair}'")
        columns[name.strip().lower()] = heading.strip()
    return columns
