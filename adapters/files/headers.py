"""Which heading in a file is which of our columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from adapters.files.grids import MAX_ROWS, Cell
from adapters.files.hints import Hints

# The nearest in meaning come first. A layout may replace an entry.
_SYNONYMS = {
    "time": "timestamp, date time, date, epoch, when, дата, час, время",
    "value": "reading, measurement, значення, значение",
    "hours": "age hours, operating hours, service hours, run hours, hours in service, hrs, h, age, runtime, "
    "напрацювання, наработка, години, часы",
    "failed": "failure, is failed, fail, failures, відмова, отказ",
    "count": "quantity, qty, n, кількість, количество",
    "station": "station id, station code, site, site id, site code, mark, marker, marker name, station name, "
    "site name, станція, станция, пункт",
    "model": "receiver model, receiver type, receiver name, модель, type, receiver, тип",
    "serial": "serial number, serial no, receiver serial, receiver serial number, s/n, sn, receiver sn, "
    "серійний номер, серийный номер",
    "group": "група, группа",
    "start": "start date, start time, date installed, installed, install date, installation date, installed on, "
    "from, date from, since, begin, in service since, встановлено, установлен, дата встановлення, дата установки, "
    "початок, начало",
    "end": "end date, end time, date removed, removed, removal date, removed on, to, date to, until, stop, "
    "знято, снят, дата зняття, дата снятия, кінець, конец",
    "reason": "removal reason, reason for removal, reason removed, end reason, cause, причина",
    "note": "notes, comment, comments, remarks, remark, additional information, description, коментар, комментарий, "
    "примітка, примечание",
}
_REMARK = re.compile(r"[(\[].*?[)\]]|, ?(?:h|utc|год|ч)\.?$")
_OTHER_UNIT = re.compile(r"[(\[]\s*(?:d|days?|weeks?|months?|y|yrs?|years?|min|minutes|s|sec|seconds)\s*[)\]]")


@dataclass(frozen=True)
class Layout:
    name: str  # for messages: "a spell table"
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    synonyms: Mapping[str, str] = field(default_factory=dict)  # a column's other headings, with commas between
    # These say nothing of how the file writes numbers and dates, whatever they look like.
    labels: tuple[str, ...] = ("station", "model", "serial", "firmware", "unit", "group", "reason", "note")
    most_rows: int = MAX_ROWS

    @property
    def names(self) -> tuple[str, ...]:
        return self.required + self.optional

    @cached_property
    def spellings(self) -> dict[str, list[str]]:
        others = {name: self.synonyms.get(name, _SYNONYMS.get(name, "")).split(",") for name in self.names}
        return {name: [key for each in (name, *others[name]) if (key := _key(each))] for name in self.names}


def _key(heading: Cell) -> str:
    return re.sub(r"[\W_]+", "", str(heading)[:200].casefold())


def _plain_key(heading: Cell) -> str:
    """Without a remark in brackets, unless that makes it a length of time in something other than hours."""
    text = str(heading)[:200].casefold()
    return _key(text if _OTHER_UNIT.search(text) else _REMARK.sub("", text))


def locate(header: Sequence[Cell], layouts: Sequence[Layout], hints: Hints) -> tuple[Layout, dict[str, int]] | None:
    """The first layout that this row is a header for, and the place of each of its columns."""
    header = header[:1000]
    exact, plain = [_key(cell) for cell in header], [_plain_key(cell) for cell in header]
    chosen = {name: heading for name, heading in hints.columns.items() if not hints.shared or _key(heading) in exact}
    for layout in layouts:
        named = {name: _key(heading) for name, heading in chosen.items() if name in layout.names}
        if len(named) < len(chosen) or not all(key in exact for key in named.values()):
            continue
        places = {name: exact.index(key) for name, key in named.items()}
        twins = []
        for name in (name for name in layout.names if name not in named):
            for spelling in layout.spellings[name]:
                if free := [i for i, key in enumerate(plain) if key == spelling and i not in places.values()]:
                    places[name] = free[0]
                    twins += [name] * (len(free) > 1)
                    break
        if all(name in places for name in layout.required):
            if twins:
                raise ValueError(f"two columns could be `{twins[0]}`; rename one, or choose with --columns")
            return layout, places
    return None


def no_header(path: Path, rows: list[list[Cell]], layouts: Sequence[Layout], chosen: Mapping[str, str]) -> str:
    known = dict.fromkeys(name for layout in layouts for name in layout.names)
    for name in chosen.keys() - known.keys():
        return f"--columns: there is no column `{name}` to fill; the columns are: {', '.join(known)}"
    widest = max(rows, key=lambda cells: len(cells) - cells.count(""), default=[])
    if widest.count("") == len(widest):
        return f"{path} is empty"
    has = ", ".join(str(cell)[:30] for cell in widest[:12] if cell != "")
    for heading in chosen.values():
        if not any(_key(heading) == _key(cell) for cells in rows for cell in cells):
            return f"{path} has no column '{heading}', which --columns names; it has: {has}"
    usual = {layout.name: layout.required for layout in reversed(layouts)}
    needs = "; ".join(f"{name} needs {', '.join(f'`{n}`' for n in usual[name])}" for name in reversed(usual))
    return (
        f"{path} has no header that refwatch knows: {needs}. It has: {has}. "
        f"Name the columns, as in --columns '{layouts[0].required[0]}=Your heading', or give a --separator"
    )
