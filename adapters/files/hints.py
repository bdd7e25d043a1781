"""What a user may tell us about a table that the file itself does not."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True, kw_only=True)
class Hints:
    """None: work it out from the file, and stop if the file leaves it open."""

    columns: Mapping[str, str] = field(default_factory=dict)  # our name, and the file's heading for it
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None  # "." or ","
    day_first: bool | None = None
    sheet: str | None = None
    shared: bool = False  # among several files, so that each need have only some of the `columns`
