"""A station's health by its observation files, as a document."""

import sqlite3
from dataclasses import asdict

from adapters.rinex.days import Day
from adapters.storage import archive
from collector.clock import DAY, iso
from collector.record.archive import Archive
from refwatch.views import Document
from refwatch.views.results import latest_analyses


def archive_document(
    db: sqlite3.Connection, station: str, keys: list[str], known: Archive | None, start: float, end: float
) -> Document:
    """Return the days from `start` to `end`, oldest first. One that lacks files between two others is there too."""
    stored = {day.day: day for day in archive.days(db, keys, int(start // DAY), int(end // DAY))}
    numbers = range(min(stored), max(stored) + 1) if stored else ()
    due = known.due_day if known else -1
    return {
        "last_epoch": iso(known.end) if known else None,
        "file_s": known.period_s if known else None,
        "signal_trend": next(iter(latest_analyses(db, "signals", station)), None),
        "days": [_day_document(stored.get(number) or Day(station, number), number <= due) for number in numbers],
    }


def _day_document(day: Day, is_over: bool) -> Document:
    figures = {"completeness": round(day.completeness, 5), "lateness_s": day.lateness_s and round(day.lateness_s)}
    signals = [asdict(each) for each in day.signals]
    head = {"date": iso(day.day * DAY)[:10], "whole_day": is_over, "files": day.files}
    return head | figures | asdict(day.equipment) | {"signals": signals}
