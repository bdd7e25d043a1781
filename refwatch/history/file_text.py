"""How a file of history was read, in a sentence."""

from adapters.files.formats import FORMATS
from adapters.files.found import FileRead
from estimator.wording import counted

_KIND_NAMES = {
    "spells": "a spell table",
    "installations": "an installation table",
    "failures": "a failure log",
    "stations": "a station list",
    "readings": "a table of readings",
}


def file_text(file: FileRead) -> str:
    titles = _KIND_NAMES | {each.kind: each.title for each in FORMATS}
    ignored = f" Columns not used: {', '.join(file.ignored_columns)}." if file.ignored_columns else ""
    return f"Read {file.path} as {titles[file.kind]}: {counted(file.rows, 'row')}.{ignored}"
