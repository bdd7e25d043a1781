"""Holds the history in brief to the one that reads every row."""

from adapters.storage import record, settled
from collector.history.spell_rows import all_spells
from collector.history.spells import station_hours


def _figures(history):
    found = [
        (
            *(each.unit, each.group, each.station, each.start, each.end, each.retired, each.unexplained),
            *(round(each.entry_hours, 5), round(each.hours, 5), each.failure.id if each.failure else ""),
        )
        for each in all_spells(history)
    ]
    return sorted(found), {name: round(hours, 5) for name, hours in station_hours(history).items()}


def assert_brief_is_whole(db):
    assert _figures(settled.history(db)) == _figures(record.history(db))
