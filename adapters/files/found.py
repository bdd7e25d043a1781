"""What was asked of an operator's files, what they held, and what was left out."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from adapters.files.hints import Hints
from adapters.files.sites import Site
from adapters.files.stations import ListedStation
from adapters.positions import Position
from collector.history.rows import Rows
from collector.record.changes import Stamped


class Asked(NamedTuple):
    until: float | None  # the date up to which the files are true
    now: float
    hints: Hints


class FileRead(NamedTuple):
    path: str
    kind: str
    rows: int
    ignored_columns: list[str]


class LeftOut(NamedTuple):
    origin: str  # the file, and perhaps the line
    reason: str


@dataclass(slots=True)
class Found:
    rows: Rows = field(default_factory=Rows)
    stations: list[ListedStation] = field(default_factory=list)
    readings: list[Stamped] = field(default_factory=list)
    files: list[FileRead] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    doubtful: list[LeftOut] = field(default_factory=list)  # notes that may tell of a failure, and are not counted
    sites: list[Site] = field(default_factory=list)  # they become rows once every file is read
    positions: dict[str, Position] = field(default_factory=dict)  # by `site_key`

    def leave_out(self, origin: Path | str, why: Exception | str) -> None:
        """List a file or an entry as unusable. An error's message need not repeat the file's name."""
        self.left_out.append(LeftOut(str(origin), str(why).removeprefix(str(origin)).lstrip(",: ")))
