"""What do its files prove of an outage? Epochs show that the receiver ran, and their absence shows nothing."""

from dataclasses import dataclass, field

from collector.intervals import Interval, intersection, length, union
from collector.record.archive import Archive

_THROUGH = 0.9  # of an outage: a receiver that logged as much ran through it


@dataclass(slots=True)
class Coverage:
    runs: list[Interval] = field(default_factory=list)
    only_source: bool = False  # the outage is itself a gap in the files
    ran_s: float = 0.0
    unexplained_s: float = 0.0  # the longest time without epochs, which alone may hide a failure
    ran_through: bool = False
    unsent_s: float = 0.0  # the length of the file that a unit which was taken away may have been writing


def covered(
    known: Coverage | None, runs: list[Interval], archive: Archive, span: Interval, is_open: bool, down_after: float
) -> Coverage | None:
    """Return the coverage of an outage with these runs added, or None while the files say nothing of it."""
    start, end = span
    runs = intersection(union([*runs, *(known.runs if known else ())]), [span])
    only_source = bool(known and known.only_source)
    if length(runs) <= down_after and not only_source:
        return None  # a receiver logs for a little longer than we hear it
    edges = [start, *(edge for run in runs for edge in run), end]
    holes = [to - since for since, to in zip(edges[::2], edges[1::2], strict=True)]
    # One whole file that is missing between two others is likelier lost than never written.
    between = range(len(holes)) if only_source else range(1, len(holes) - 1)
    unexplained = [
        0.0 if number in between and abs(hole - archive.period_s) <= down_after else hole
        for number, hole in enumerate(holes)
    ]
    if is_open and (only_source or archive.end >= archive.period[1] - down_after):
        # It was logging when its last file closed, and the next may not be due yet.
        unexplained[-1] = max(0.0, holes[-1] - archive.lateness_s - archive.patience_s)
        end -= 0.0 if unexplained[-1] else holes[-1]
    ran = length(runs)
    ran_through = ran > 0 and ran >= _THROUGH * (end - start)
    unsent = archive.period_s if archive.closes_a_file(edges[-2], down_after) else 0.0
    return Coverage(runs, only_source, ran, max(unexplained), ran_through, unsent)
