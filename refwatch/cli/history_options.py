"""What the commands that read or write service history share."""

from typing import TYPE_CHECKING, Annotated

import typer

from adapters.errors import InputError

if TYPE_CHECKING:
    from adapters.files.history import FileRead

KindOption = Annotated[
    str | None,
    typer.Option(
        metavar="KIND",
        help="spells, installations, failures, stations or readings. Default: by the header.",
    ),
]
UntilOption = Annotated[
    str | None, typer.Option(metavar="DATE", help="The date up to which the files are true. Default: now.")
]
_KIND_NAMES = {
    "spells": "a spell table",
    "installations": "an installation table",
    "failures": "a failure log",
    "stations": "a station list",
    "readings": "a table of readings",
    "site_logs": "IGS site logs",
}


def moment_from(flag: str, text: str | None, day_first: bool | None = None) -> float | None:
    from adapters.files.dates import parse_date

    try:
        return None if text is None else min(parse_date(text.strip(), day_first), 1e11)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def file_text(file: "FileRead") -> str:
    from estimator.wording import counted

    ignored = f" Columns not used: {', '.join(file.ignored_columns)}." if file.ignored_columns else ""
    return f"Read {file.path} as {_KIND_NAMES[file.kind]}: {counted(file.rows, 'row')}.{ignored}"
