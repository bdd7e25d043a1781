"""The register: what operators have said about who was where.

The record is never rewritten. Each station's rows stay under the *key* that they were first stored with, and the
corrections that stand say what those rows mean today. Taking one back is one more entry.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

from collector.clock import iso
from collector.intervals import Interval
from collector.record.maintenance import Maintenance
from collector.record.models import is_one_model

AGAIN = "\t"  # in the key of an id's second record, before its number; no id can hold it
BY_CONFIG = "config"

Kind = Literal[
    "rename", "retire", "resume", "forget", "same", "edit", "undo",
    "import", "withdraw", "confirm", "reclassify", "rejudge",
]  # fmt: skip
VERDICTS = ("confirm", "reclassify")
MOVES = ("rename", "forget")  # the kinds that change which id a record is shown under


@dataclass(frozen=True, slots=True)
class Edit:
    """What was wrong about one installation. None leaves a value as it is."""

    model: str | None = None
    serial: str | None = None
    group: str | None = None
    start: float | None = None
    end: float | None = None
    instead_of: float | None = None  # the `in_service_since` that `start` overrides; a newer one overrides it in turn

    def then(self, later: "Edit") -> "Edit":
        given = {each.name: value for each in fields(self) if (value := getattr(later, each.name)) is not None}
        dated = self if later.start is None else later
        return replace(replace(self, **given), instead_of=dated.instead_of)


@dataclass(frozen=True, slots=True)
class Correction:
    kind: Kind
    summary: str
    station: str | None = None  # its id at the time
    keys: tuple[str, ...] = ()  # the records that it is about; of a merge, the one that goes on comes last
    new_id: str | None = None
    on: float | None = None
    serials: tuple[str, str] | None = None  # the wrong one and the right one
    model: str | None = None  # of those serials
    number: int | None = None  # of the edited installation within its record, or of the entry that is taken back
    edit: Edit | None = None
    touches: tuple[str, ...] = ()  # every record whose hours or outages it can change
    whole: bool = False  # it can change any station or group
    watched_only: bool = False  # it cannot change imported history, which is slow to read
    imports: tuple[int, ...] = ()  # those that it withdraws or replaces
    windows: tuple[Maintenance, ...] = ()  # those that it puts in force for the past
    rejoined: tuple[str, ...] = ()  # records begun under a station's former ids while it was forgotten


@dataclass(frozen=True, slots=True)
class Entry:
    id: int
    time: float
    actor: str
    note: str
    correction: Correction

    def as_json(self, taken_back_by: "Entry | None" = None) -> dict[str, Any]:
        return {
            "id": self.id,
            "time": iso(self.time),
            "actor": self.actor,
            "kind": self.correction.kind,
            "summary": self.correction.summary,
            "note": self.note,
            "taken_back_by": taken_back_by and taken_back_by.id,
        }


def first_id(key: str) -> str:
    return key.partition(AGAIN)[0]


class Register:
    def __init__(self, entries: Iterable[Entry] = (), sizes: Mapping[str, int] | None = None) -> None:
        """`sizes` counts the installations under each key that a rename or a forgetting can bear on."""
        self.entries = list(entries)
        self.revision = self.entries[-1].id if self.entries else 0
        self.taken_back = {each.correction.number: each for each in self.entries if each.correction.kind == "undo"}
        self.standing = [e for e in self.entries if e.id not in self.taken_back and e.correction.kind != "undo"]
        self.former_ids: dict[str, str] = {}  # case-folded, with the id that took over
        self.edits: dict[tuple[str, int], Edit] = {}
        self._names: dict[str, str | None] = {}
        self._earlier_ids: dict[str, list[str]] = {}
        self._places: dict[str, int] = {}
        self._dates: dict[str, list[tuple[float, int, Kind]]] = defaultdict(list)
        self._same: list[Correction] = []
        self._once_called: dict[str | None, set[str]] = defaultdict(set)
        for said in (each.correction for each in self.entries if each.correction.kind in MOVES):
            self._once_called[said.station].update(said.keys)
            self._once_called[said.new_id].update(said.keys)
        for entry in self.entries:
            if entry.id not in self.taken_back:
                self._take(entry)
        self._keys: dict[str | None, list[str]] = defaultdict(list)
        self._offsets: dict[str, int] = {}
        self._sizes = sizes = sizes or {}
        for key in sorted(sizes, key=self.rank):
            together = self._keys[self.name_of(key)]
            self._offsets[key] = sum(sizes[each] for each in together)
            together.append(key)
        self.forgotten = self._keys.pop(None, [])
        self.merged = {name for name, keys in self._keys.items() if name and len(keys) > 1}

    def _take(self, entry: Entry) -> None:
        said = entry.correction
        if said.kind == "undo":
            for key in said.rejoined:
                self._names.setdefault(key, self.former_ids.get(first_id(key).casefold(), first_id(key)))
        elif said.kind in MOVES and said.station:
            self._names |= dict.fromkeys(said.keys, said.new_id)
            self._places |= {key: place for place, key in enumerate(said.keys)}
            self._hand_over(said.station, said.new_id)
        elif said.on is not None:
            for key in said.keys:
                self._dates[key].append((said.on, entry.id, said.kind))
        elif said.edit and said.number:
            where = said.keys[0], said.number
            self.edits[where] = self.edits.get(where, Edit()).then(said.edit)
        elif said.serials:
            self._same.append(said)

    def _hand_over(self, old: str, new: str | None) -> None:
        """Lead this id, and those that led to it, to the new one or nowhere."""
        led_here = [each for each in self._earlier_ids.pop(old, ()) if self.former_ids.get(each) == old]
        for each in (*led_here, old.casefold()):
            self.former_ids.pop(each, None)
            if new:
                self.former_ids[each] = new
                self._earlier_ids.setdefault(new, []).append(each)
        self.former_ids.pop((new or "").casefold(), None)

    def name_of(self, key: str) -> str | None:
        """Return the id under which this record is shown, or None if it is forgotten."""
        return self._names.get(key, first_id(key))

    def keys_of(self, name: str) -> list[str]:
        """Return the records that are shown under this id. The last is the one that new readings go to."""
        return self._keys.get(name) or ([name] if self.name_of(name) == name else [])

    def rank(self, key: str) -> tuple[bool, float, int]:
        """Sorts the records of one station. One that has never been heard yields to any that has."""
        return self._sizes.get(key) != 0, self._places.get(key, math.inf), int(key.partition(AGAIN)[2] or 0)

    def keys_once_called(self, name: str) -> set[str]:
        """Return the records that a correction has ever given this id, or taken it from."""
        return self._once_called.get(name, set())

    def offset(self, key: str) -> int:
        """Return what to add to this record's installation numbers, so that they follow those merged with it."""
        return self._offsets.get(key, 0)

    def retirements(self, key: str) -> list[Interval]:
        """Return the times in which this record's station was retired by command. An open one ends at infinity."""
        spans: list[Interval] = []
        for on, _, kind in sorted(self._dates.get(key, ())):
            retired = bool(spans) and spans[-1][1] == math.inf
            if kind == "retire" and not retired:
                spans.append((on, math.inf))
            elif kind == "resume" and retired:
                spans[-1] = spans[-1][0], on
        return spans

    def is_retired(self, key: str) -> bool:
        return any(end == math.inf for _, end in self.retirements(key))

    def serial(self, model: str | None, serial: str | None) -> str | None:
        """Return the serial under which this unit is on record."""
        for said in self._same:
            if serial and said.serials and serial.upper() == said.serials[0].upper():
                serial = said.serials[1] if not (model and said.model) or is_one_model(model, said.model) else serial
        return serial

    def boundary(self, key: str, number: int) -> float | None:
        """Return when this installation took over from the one before it, if an operator has said so."""
        edit = self.edits.get((key, number)) if number > 1 else None
        return edit.start if edit else None

    def number_at(self, key: str, number: int, moment: float) -> int:
        """Return which of a record's installations was there at this moment, where the record says `number`."""
        while (start := self.boundary(key, number + 1)) is not None and moment >= start:
            number += 1
        while (start := self.boundary(key, number)) is not None and moment < start:
            number -= 1
        return number
