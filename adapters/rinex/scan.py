"""What each file of an archive logged, at little cost: a header is believed unless the file's size belies it."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from statistics import median_high
from typing import Any, NamedTuple

from adapters.rinex.cache import Cache
from adapters.rinex.epochs import read_epochs
from adapters.rinex.header import read_header
from adapters.rinex.names import FileStamp
from adapters.rinex.results import BadFile, Header, Inaccessible, NotObservations
from collector.intervals import Interval, intersection, length

Progress = Callable[[Sequence[FileStamp], str], Iterable[FileStamp]]  # yields the files, and shows how far it is

_NEIGHBOURS = 15  # on each side
_SMALL = 0.7  # of the neighbours' median size
_LEAST_EPOCH_BYTES = 100  # even GPS alone, packed twice, takes more
# An archive within both of these takes a few seconds to read whole.
_WHOLE_BYTES, _WHOLE_EPOCHS = 64 * 2**20, 500_000


class Part(NamedTuple):
    """One receiver's epochs in a file."""

    runs: list[Interval]
    model: str | None
    serial: str | None
    firmware: str | None


class Scanned(NamedTuple):
    """What is known of a file. It is stored as JSON."""

    problem: str = ""
    parts: Sequence[Part] = ()  # none if it has a problem, or holds no observations
    read_whole: bool = True
    station: str = ""
    long_id: str | None = None
    version: float = 0.0
    from_stream: bool = False
    period_s: float = 0.0
    interval_s: float = 30.0
    claimed_s: float = 0.0
    position: Sequence[float] | None = None

    @property
    def logged_s(self) -> float:
        return length(run for part in self.parts for run in part.runs)


def scan(files: Sequence[FileStamp], cache: Cache, progress: Progress) -> dict[FileStamp, Scanned]:
    """Return what each file holds. One that the cache knows is not opened."""
    known = {file: _from_json(entry) for file in files if (entry := cache.get(file))}

    def read(chosen: Iterable[FileStamp], whole: bool, title: str) -> None:
        for file in progress([each for each in chosen if not (each in known and known[each].read_whole)], title):
            try:
                known[file] = _read(Path(file.path), whole)
            except BadFile as error:
                known[file] = Scanned("" if isinstance(error, NotObservations) else error.reason)
                if isinstance(error, Inaccessible):
                    continue
            cache.put(file, known[file])

    read([file for file in files if file not in known], False, "Reading headers")
    size, epochs = sum(file.size for file in files), sum(each.claimed_s / each.interval_s for each in known.values())
    if size <= _WHOLE_BYTES and epochs <= _WHOLE_EPOCHS:
        read(files, True, "Reading epochs")
    # A file that turns out to be bad is no longer a neighbour, which may put others in doubt.
    while doubtful := [file for file in _doubtful(known) if not known[file].read_whole]:
        read(doubtful, True, "Reading doubtful files")
    return known


def _doubtful(known: dict[FileStamp, Scanned]) -> Iterator[FileStamp]:
    """Yield the files that say nothing of their length, or are too small for what they say."""
    series: dict[tuple[object, ...], list[FileStamp]] = defaultdict(list)
    for file, each in known.items():
        if each.parts and not each.claimed_s:
            yield file
        elif each.parts:
            series[each.station, each.period_s, each.interval_s, int(each.version), _form(file)].append(file)
    for files in series.values():
        files.sort(key=lambda file: (known[file].parts[0].runs[0], file))
        density = [file.size * known[file].interval_s / known[file].claimed_s for file in files]
        for index, file in enumerate(files):
            if density[index] < _SMALL * median_high(density[max(0, index - _NEIGHBOURS) : index + _NEIGHBOURS + 1]):
                yield file
        if (usual := median_high(density)) < _LEAST_EPOCH_BYTES:  # all are small, so one is tried for the rest
            sample = files[density.index(usual)]
            yield from files if known[sample].logged_s < _SMALL * known[sample].claimed_s else [sample]


def _form(file: FileStamp) -> str:
    """Return the file's suffixes without a year, since each wrapping has a size of its own."""
    return os.path.basename(file.path).partition(".")[2].lstrip("0123456789").lower()  # noqa: PTH119


def _read(path: Path, whole: bool) -> Scanned:
    if whole:
        epochs = read_epochs(path)
        header, interval = epochs.header, epochs.interval_s
        changes = [(epochs.start, header), *epochs.swaps]
        ends = [*(time for time, _ in epochs.swaps), epochs.runs[-1][1]]
        parts = [_part(intersection(epochs.runs, [(a, b)]), each) for (a, each), b in zip(changes, ends, strict=True)]
    else:
        header = read_header(path)
        parts, interval = [_part([header.logged], header)], header.interval_s or 30.0
    return Scanned(
        parts=[part for part in parts if part.runs],
        read_whole=whole,
        station=header.station,
        long_id=header.long_id,
        version=header.version,
        from_stream=header.from_stream,
        period_s=round(length([header.period]), -1),
        interval_s=header.interval_s or interval,
        claimed_s=length([header.logged]),
        position=header.position,
    )


def _part(runs: list[Interval], header: Header) -> Part:
    return Part(runs, header.model, header.serial, header.firmware and header.firmware.partition("/")[0].strip())


def _from_json(entry: list[Any]) -> Scanned:
    scanned = Scanned(*entry)
    return scanned._replace(parts=[Part([(a, b) for a, b in runs], *unit) for runs, *unit in scanned.parts])
