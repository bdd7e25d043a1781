"""What was left out of an operator's files, and what was read into their notes, in words."""

from collections import defaultdict

from adapters.files.found import Found
from collector.clock import iso

_PER_REASON = 20
_MOST_NOTES = 200


def left_out_lines(found: Found) -> list[str]:
    origins: dict[str, list[str]] = defaultdict(list)
    for origin, reason in found.left_out:
        origins[reason].append(origin)
    lines = []
    for reason, here in origins.items():
        lines += _first([f"{origin}: {reason}." for origin in here], _PER_REASON)
    return lines


def failure_lines(found: Found) -> list[str]:
    """Return the failures that refwatch inferred, each with its note, and then the notes that leave doubt."""
    noted = [
        f"Unconfirmed failure of {f'unit {each.serial}' if each.serial else 'the unit'}"
        f"{f' at {each.station}' if each.station else ''} on {iso(each.time)[:10]}: {each.note} ({each.origin})"
        for each in found.rows.failures
        if each.note
    ]
    doubtful = [f"In doubt, so not counted as a failure: {note} ({origin})" for origin, note in found.doubtful]
    return _first(noted, _MOST_NOTES) + _first(doubtful, _MOST_NOTES)


def _first(lines: list[str], most: int) -> list[str]:
    more = f"And {len(lines) - most:,} more like these, which --json lists."
    return lines if len(lines) <= most else [*lines[:most], more]
