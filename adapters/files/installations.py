"""Installation tables and failure logs."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from adapters.files.failure_notes import take_notes
from adapters.files.found import Found
from adapters.files.grids import Cell
from adapters.files.reasons import Meaning, meaning_of, means_failure, means_failure_in_a_log
from adapters.files.serials import serials_in
from adapters.files.sites import Entry
from adapters.files.table import Layout, Table
from collector.history.rows import DATE_SLACK_S, FailureRow, InstallationRow, listing
from collector.history.watched import grouped

# Each row costs far more than one of another table, since it is fitted in with all the others.
MAX_INSTALLATIONS = 250_000
_STILL_THERE = re.compile(
    r"present|current|now|ongoing|open|active|(still )?(installed|running|in service|in use)|\(?ccyy.*|0000-00-00.*|0"
    r"|дотепер|працює|работает",
    re.IGNORECASE,
)
_OF_AN_INSTALLATION = ("station", "model", "serial", "group", "start", "end", "reason", "failed", "note")
_FITTING = {"start": "date installed, installed, install date, installation date, installed on"}
_FAILED_ON = "failure date, date of failure, failed on, failed at, date failed, failure time, дата відмови, дата отказа"
_LOG_HEADINGS = {
    "end": "repaired, repair date, date repaired, repaired on, restored, fixed, back, end date, end time, to, until",
    "reason": "cause, failure cause, причина",
    "failed": "",
}


def _installations(*required: str, synonyms: dict[str, str] | None = None) -> Layout:
    optional = tuple(name for name in _OF_AN_INSTALLATION if name not in required)
    return Layout("an installation table", required, optional, synonyms or {}, most_rows=MAX_INSTALLATIONS)


def _log(who: str, when: str, *also: str) -> Layout:
    optional = tuple(
        name for name in ("station", "serial", "end", "reason", "failed", "confirmed") if name not in (who, *also)
    )
    headings = _LOG_HEADINGS | {"time": when}
    return Layout("a failure log", (who, "time", *also), optional, headings, most_rows=MAX_INSTALLATIONS)


INSTALLATIONS = (
    _installations("station", "model", "start", "end"),
    _installations("serial", "start", "end"),
    _installations("station", "start", "end", synonyms=_FITTING),
)
ANY_INSTALLATIONS = (_installations("station", "start"), _installations("serial", "start"))
_ANY_TIME = f"{_FAILED_ON}, date, date time, timestamp, when, failed, дата"
FAILURES = (
    _log("station", _ANY_TIME),
    _log("serial", _ANY_TIME),
    _log("station", "start, start date, start time, from", "reason"),
)
ANY_FAILURES = tuple(_log(who, f"{_ANY_TIME}, start, start date, start time, from") for who in ("station", "serial"))


def take_installations(table: Table, known_until: float, found: Found) -> None:
    """Add the table's rows, and the failures that its comments tell of."""
    stations = table.filled("station", table.optional_names("station")) if table.has("station") else [""] * len(table)
    models, groups = table.optional_names("model"), table.optional_names("group")
    serials = serials_in(table)
    starts, ends = table.moments("start"), _ends(table)
    _end_failed_rows(table, stations, starts, ends, found.notes)
    verdicts = _verdicts(table, [end is not None for end in ends], means_failure, "taken as no reason", found.notes)
    comments = table.optional_texts("note")
    meanings = [comment and meaning_of(comment) for comment in comments]
    rows = []
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if end is not None and end < start:
            raise table.error(row, "end", "it is before the start")
        if end is None and verdicts[row]:
            raise table.error(row, "end", "the unit failed, so it needs the date on which it did")
        if not stations[row] and serials[row] is None:
            raise table.error(row, "serial", "without a station, a unit needs a real serial number")
        verdict = False if verdicts[row] is None and meanings[row] is Meaning.REMOVAL else verdicts[row]
        last, verdict = (max(start, known_until), None) if end is None else (end, verdict)
        rows.append(
            InstallationRow(stations[row], models[row], serials[row], groups[row], start, last, end is None, verdict)
        )

    def place(row: int) -> str:
        """Without stations, the rows that bear on each other are those of one unit."""
        return rows[row].site or serials[row] or ""

    def entry(row: int) -> Entry:
        origin, words = f"{table.path}, line {table.lines[row]}", comments[row] or ""
        failed = None if ends[row] is None else verdicts[row]
        return Entry(origin, models[row] or "", serials[row] or "", starts[row], ends[row], words, failed=failed)

    flags = table.optional_flags("failed")
    troubled = {place(row) for row, meaning in enumerate(meanings) if meaning in (Meaning.FAILURE, Meaning.DOUBT)}
    for here in grouped((row for row in range(len(rows)) if place(row) in troubled), place).values():
        here.sort(key=starts.__getitem__)
        for index in take_notes(stations[here[0]], [entry(row) for row in here], found, in_a_log=False):
            if flags[here[index]] is None:
                rows[here[index]] = replace(rows[here[index]], failed=None)
    found.rows.installations.extend(rows)


def _end_failed_rows(
    table: Table, stations: list[str], starts: list[float], ends: list[float | None], notes: list[str]
) -> None:
    """Give a row that says "failed" and has no end the next start at its station, or else point it out."""
    said = zip(ends, table.optional_flags("failed"), table.optional_texts("reason"), strict=True)
    rows = [
        row
        for row, (end, flag, reason) in enumerate(said)
        if end is None and (flag or (flag is None and reason and means_failure(reason[:500])))
    ]
    wanted = {stations[row] for row in rows} - {""}
    at_station = grouped((row for row, name in enumerate(stations) if name in wanted), stations.__getitem__)
    for row in rows:
        later = (starts[other] for other in at_station[stations[row]] if starts[other] > starts[row] + DATE_SLACK_S)
        ends[row] = min(later, default=None)
    for dated, outcome in ((True, "failed when the next unit came"), (False, "still running; give the date")):
        if lines := [str(table.lines[row]) for row in rows if (ends[row] is not None) == dated]:
            notes.append(
                f"{table.path}: failed, with no date of removal, and taken as {outcome}: line {listing(lines)}."
            )


def failures_in(table: Table, notes: list[str]) -> list[FailureRow]:
    """Return a failure for each row of the log, unless its reason says that it was none."""
    stations, serials = table.optional_names("station"), serials_in(table)
    times, ends, confirmed = table.moments("time"), _ends(table), table.optional_flags("confirmed")
    verdicts = _verdicts(table, [True] * len(table), means_failure_in_a_log, "taken as failures", notes)
    failures = []
    for row, (time, end) in enumerate(zip(times, ends, strict=True)):
        if stations[row] is None and serials[row] is None:
            raise table.error(row, table.layout.required[0], "it has no value")
        if end is not None and end < time:
            raise table.error(row, "end", "it is before the failure")
        if verdicts[row] is not False:
            down, origin = end is None and table.has("end"), f"{table.path}, line {table.lines[row]}"
            failures.append(
                FailureRow(stations[row], serials[row], time, end, down, confirmed[row] is not False, origin)
            )
    return failures


def _ends(table: Table) -> list[float | None]:
    def end_in(cell: Cell) -> float | None:
        return None if _STILL_THERE.fullmatch(str(cell)) else table.moment_in(cell)

    return table.parsed("end", end_in)


def _verdicts(
    table: Table, ended: list[bool], judge: Callable[[str], bool | None], otherwise: str, notes: list[str]
) -> list[bool | None]:
    """Return whether each row is a failure, by its `failed` column or else its words, and note how they were taken."""
    verdicts = table.optional_flags("failed")
    taken: dict[bool | None, Counter[str]] = {True: Counter(), False: Counter(), None: Counter()}
    for row, reason in enumerate(table.optional_texts("reason")):
        if reason and verdicts[row] is None and ended[row]:
            verdicts[row] = judge(reason[:500])
            taken[verdicts[row]][reason[:40].lower()] += 1
    titles = {True: "taken as failures", False: "not taken as failures", None: f"not understood, and {otherwise}"}
    parts = [
        f"{titles[verdict]}: {', '.join(f'{words!r} ({n})' for words, n in reasons.most_common(8))}"
        + (f" and {len(reasons) - 8} more" if len(reasons) > 8 else "")
        for verdict, reasons in taken.items()
        if reasons
    ]
    if parts:
        notes.append(f"{table.path}: reasons {'; '.join(parts)}. A yes/no column `failed` overrides them.")
    return verdicts
