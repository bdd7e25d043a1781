"""CSV that a spreadsheet shows as it stands, and that our reader takes back unchanged."""

import csv
from collections.abc import Iterable, Sequence
from typing import TextIO

_STARTS_A_FORMULA = ("=", "+", "-", "@", "＝", "＋", "－", "＠", "'")


def write_csv(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([_cell(value) for value in row] for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, str):
        text = value.replace("\r", "\n")
        return f"'{text}" if text.lstrip().startswith(_STARTS_A_FORMULA) else text
    return int(value) if isinstance(value, bool) else value
