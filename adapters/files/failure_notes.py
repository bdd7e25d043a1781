"""Which receiver a note in a site log speaks of: its own, the one before, or one that it names."""

import re
from collections.abc import Iterator
from dataclasses import replace

from adapters.files.found import Found, LeftOut
from adapters.files.reasons import Meaning, meaning_of, speaks_of_breaking
from adapters.files.sites import Entry, readable_dates
from adapters.serials import real_serial
from adapters.settings import MAX_NAME
from collector.clock import DAY
from collector.history.rows import FailureRow, serial_key

_LONGEST_NOTE = 300
_UNIT = r"(?:\w+ ){0,2}?(?:rec(?:ei|ie)ver|rx|rcvr|unit|one)"
_ITS_OWN = re.compile(
    rf"\b(?:this {_UNIT}|removed|removal|sent|returned (?:to|for)|shipped|(?:replaced|exchanged|swapped) (?:by|with)"
    r"|and (?:was )?(?:replaced|exchanged|swapped))\b"
)
_THE_ONE_BEFORE = re.compile(
    rf"\b(?:(?:previous|old|former|prior|earlier|last|preceding|original) {_UNIT}|predecessor)\b"
)
_A_SWAP = re.compile(
    r"\b(?:replace(?:s|d|ment)?|replacing|(?:ex)?changed?|swap(?:ped)?|switch(?:ed)?|installed|spare|back-?up|loan\w*"
    rf"|temporary|new {_UNIT})\b"
)
_TOOK_OVER = re.compile(r"\b(?:replaces|replacing|replacement (?:for|of)|in place of|instead of|installed)\b")
_STANDS_IN = re.compile(
    r"\b(?:replaces|replacing|replacement (?:for|of)|in place of|instead of)\b"
    r"|\b(?:loan\w*|temporary|spare|substitute)\b.*\b(?:while|during|until)\b"
)
_MENDED = re.compile(
    r"\b(?:repaired|(?:back|returned) from (?:\w+ )?(?:repair|rma)|(?:after|following) (?:its )?(?:repair|rma))\b"
)
_SENT_OFF = re.compile(r"\b(?:to be|being|for) repair")
_DATE = re.compile(r"\b(?:\d{4}-\d\d-\d\d|\d\d?-[a-z]{3}-\d{4})(?!\d)")
_SERIAL = re.compile(r"(?<![\w.-])(?!\d{4}-\d\d-)[a-z\d][a-z\d-]{3,}")
_ITEM = re.compile(r"\b(?:item|section|entry|receiver|repair of) 3\.(\d\d?)\b")
_SUCCESSOR = re.compile(r"\b(?:replaced|exchanged|swapped) (?:by|with|for) .*?(?:[,;]|\. |$)")


def take_notes(station: str, entries: list[Entry], found: Found, *, in_a_log: bool) -> set[int]:
    """Add each failure that the notes of a station's entries tell of, once. The entries are in order of time.

    Returns the indexes of those whose given reason a note contradicts.

    A log's note is written when its unit comes, and a table's comment when it goes. So "replaced after a failure"
    blames the unit before in a log, and the row's own unit in a table.
    """
    blamed, contradicted = set[int](), set[int]()
    for first, last in _runs(entries):
        source = max(entries[first : last + 1], key=lambda entry: len(entry.note))
        meaning = meaning_of(source.note)
        if meaning is not Meaning.FAILURE:
            if meaning is Meaning.DOUBT and speaks_of_breaking(source.note):
                found.doubtful.append(LeftOut(source.origin, source.note[:_LONGEST_NOTE]))
            continue
        note = source.note.casefold()
        dates = readable_dates(*_DATE.findall(note))
        index = _subject(entries, first, last, note, in_a_log)
        if index is not None and (index in blamed or entries[index].failed):
            continue
        if index is not None and entries[index].failed is False:
            contradicted.add(index)
        time = None if index is None else _when(entries[index], dates)
        if index is None or time is None or index in contradicted:
            found.doubtful.append(LeftOut(source.origin, source.note[:_LONGEST_NOTE]))
            continue
        blamed.add(index)
        serial, words = real_serial(entries[index].serial[:MAX_NAME]), source.note[:_LONGEST_NOTE]
        failure = FailureRow(station or None, serial, time, confirmed=False, origin=source.origin, note=words)
        found.rows.failures.append(replace(failure, noted_since=entries[first].start))
    return contradicted


def _runs(entries: list[Entry]) -> Iterator[tuple[int, int]]:
    """Yield the first and last index of each note. A new entry is often a copy of the last, note and all."""
    first = 0
    for index, entry in enumerate(entries):
        following = entries[index + 1] if index + 1 < len(entries) else None
        if not (following and _carries_over(entry.note, following.note) and _same_unit(entry, following)):
            if entry.note:
                yield first, index
            first = index + 1


def _carries_over(note: str, following: str) -> bool:
    return note in following if note else not following


def _same_unit(first: Entry, second: Entry) -> bool:
    ours, theirs = real_serial(first.serial), real_serial(second.serial)
    return serial_key(ours) == serial_key(theirs) if ours and theirs else first.model == second.model


def _subject(entries: list[Entry], first: int, last: int, note: str, in_a_log: bool) -> int | None:
    """Return the index of the entry whose receiver failed, by the first of these signs that the note has."""
    own, before = entries[first], first - 1 if first else None
    dates, earlier = readable_dates(*_DATE.findall(note)), range(first - 1, -1, -1)
    if _MENDED.search(note) and not _SENT_OFF.search(note) and not _ITS_OWN.search(note):
        away = next((index for index in earlier if _same_unit(entries[index], own)), None)
        if away is not None or not dates:
            return away
    named = {serial_key(word) for word in _SERIAL.findall(_SUCCESSOR.sub("", note))} - {""}
    for index in earlier:
        if serial_key(entries[index].serial) in named and not _same_unit(entries[index], own):
            return index
    if in_a_log and (item := _ITEM.search(note)) and 0 < int(item[1]) <= first:
        return int(item[1]) - 1
    if _THE_ONE_BEFORE.search(note):
        return before
    names_itself = serial_key(own.serial) in named and not _TOOK_OVER.search(note)
    if (names_itself or _ITS_OWN.search(note)) and entries[last].end is not None:
        return last
    while last + 1 < len(entries) and dates and _same_unit(own, entries[last + 1]) and _runs_on(entries[last], dates):
        last += 1
    for index in range(last, max(first - 2, -1), -1):
        if any(_inside(entries[index], date) for date in dates):
            return index
    came_new = before is not None and not _same_unit(entries[before], own)
    if _STANDS_IN.search(note):
        return before if came_new else None
    swap = _A_SWAP if in_a_log or entries[last].end is None else _TOOK_OVER
    return before if came_new and swap.search(note) else last


def _runs_on(entry: Entry, dates: list[float]) -> bool:
    """Whether the note's dates all lie after this entry, which then ended for some other reason."""
    return entry.end is not None and entry.end < min(dates)


def _inside(entry: Entry, date: float) -> bool:
    """A date on the day of a swap speaks of the unit that left."""
    return entry.start is not None and entry.start + DAY < date <= (entry.end or date)


def _when(entry: Entry, dates: list[float]) -> float | None:
    """Return the date in the note, or else that of the removal. A receiver that is still there has neither."""
    return None if entry.fault else next((date for date in dates if _inside(entry, date)), entry.end)
