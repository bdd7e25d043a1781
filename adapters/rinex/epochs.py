"""The epochs of a file's body: when the receiver logged. Hatanaka files are read as they are, without the values."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from adapters.rinex.header import ANY_SYSTEM, Preamble, describe, read_preamble
from adapters.rinex.results import Epochs, Header
from adapters.rinex.times import parse_epoch, to_utc
from adapters.rinex.unpack import CUT, Damaged, open_lines
from collector.clock import YEAR, iso
from collector.intervals import Interval, length

MAX_EPOCHS = 2_000_000  # a day at 20 Hz fits
GAP_INTERVALS = 1.5  # a longer step has lost an epoch
_USUAL_INTERVAL_S = 30.0
_CHANGES = re.compile(rb"[^ ]+")


class Epoch(NamedTuple):
    time: float  # in the file's own time system
    satellites: bytes  # three letters each; empty from version 3 on, where each line names its own
    lines: list[bytes]


class Body:
    """Walks the epochs of a file once, and then sums them up."""

    def __init__(self, lines: Iterator[bytes], file_name: str) -> None:
        self._lines, self._file_name = lines, file_name
        self.preamble = read_preamble(lines)
        self._times = array("d")
        self._headers: list[tuple[float, Header]] = []

    def __iter__(self) -> Iterator[Epoch]:
        """Yield each epoch that has a satellite. One that is no later than the last is a repeat, and is left out."""
        receiver, times = None, self._times
        for epoch in self._records():
            if times and epoch.time <= times[-1]:
                continue
            if times and epoch.time - times[-1] > YEAR:
                raise Damaged(f"it is damaged: an epoch of {iso(epoch.time)[:10]} follows one of {iso(times[-1])[:10]}")
            if receiver != self.preamble.receiver:
                receiver = self.preamble.receiver
                self._headers.append((epoch.time, describe(self.preamble, self._file_name, epoch.time)))
            times.append(epoch.time)
            yield epoch

    def _records(self) -> Iterator[Epoch]:
        preamble, lines, previous, rows = self.preamble, self._lines, b"", 0
        old = preamble.version < 3
        flag_at = 28 if old else 31
        taken: list[bytes] = []
        for number, line in enumerate(lines):
            taken = []
            if number > MAX_EPOCHS:
                raise Damaged(f"it has more than the limit of {MAX_EPOCHS:,} epochs")
            if not line.strip():
                if preamble.compact:  # there, no change means the same epoch again
                    repeated = list(islice(lines, rows))
                    if line and rows and not repeated:  # the file stops in the blanks that open an epoch's line
                        raise Damaged(CUT)
                continue
            if preamble.compact:
                if line.startswith(b"&") and not old:  # a line that the format keeps for later use
                    continue
                line = previous = _apply_changes(b"" if line[0] in b"&>" else previous, line)
            try:
                flag, count = int(line[flag_at : flag_at + 1].strip() or 0), int(line[flag_at + 1 : flag_at + 4])
                time = parse_epoch(line[1 : flag_at - 2]) if flag < 2 else 0.0
                if flag > 6 or count < 0 or line[0] != ord(" " if old else ">"):
                    raise ValueError
            except ValueError:
                raise self._broken() from None
            if 2 <= flag <= 5:  # an event, followed by header records
                preamble.take(self._take(count))
                continue
            satellites, rows = b"", count
            if preamble.compact:
                rows += flag < 2  # the clock's offset
            elif old:
                more = self._take(max(count - 1, 0) // 12)
                satellites = b"".join(each[32:68].ljust(36) for each in (line, *more))[: 3 * count]
                rows *= lines_per_satellite(preamble)
            taken = self._take(rows)
            if flag < 2 and count:  # 6 repeats an epoch, to list its slips
                yield Epoch(time, satellites, taken)
        # A whole file ends in an empty rest. Without it, only a line that stops between two values can be whole.
        if taken and (preamble.compact or not _stops_between_values(taken[-1], old)):
            raise Damaged(CUT)

    def _take(self, count: int) -> list[bytes]:
        taken = list(islice(self._lines, count))
        if len(taken) < count:
            raise Damaged(CUT)
        return taken

    def _broken(self) -> Damaged:
        if next(self._lines, None) is None:
            return Damaged(CUT)
        where = f"after {iso(to_utc(self._times[-1], self.preamble.time_system))}" if self._times else "at its start"
        return Damaged(f"it is damaged {where}: a line stands where an epoch should")

    def summary(self) -> Epochs:
        times, system = self._times, self.preamble.time_system
        if not times:
            raise Damaged("it has a header and no epochs")
        header = self._headers[0][1]
        interval = _interval(times, header.interval_s)
        runs: list[Interval] = []
        start = times[0]
        for before, after in pairwise([*times, float("inf")]):
            if after - before > GAP_INTERVALS * interval:
                runs.append((to_utc(start, system), to_utc(before + interval, system)))
                start = after
        return Epochs(
            header=header,
            runs=runs,
            start=runs[0][0],
            end=to_utc(times[-1], system),
            interval_s=interval,
            count=len(times),
            expected=max(round(max(length([header.period]), times[-1] + interval - times[0]) / interval), len(times)),
            swaps=tuple((to_utc(time, system), later) for time, later in self._headers[1:]),
        )


def read_epochs(path: Path) -> Epochs:
    """Read a file to its end, but none of its values. Raises `BadFile`."""
    with open_lines(path) as lines:
        body = Body(lines, path.name)
        for _ in body:
            pass
        return body.summary()


def lines_per_satellite(preamble: Preamble) -> int:
    return (len(preamble.types[ANY_SYSTEM]) + 4) // 5 if preamble.version < 3 else 1


def _stops_between_values(line: bytes, old: bool) -> bool:
    width = len(line) - (0 if old else 3)
    return width > 0 and line[-3:].strip() != b"" and width % 16 in (14, 15, 0)


def _apply_changes(previous: bytes, changes: bytes) -> bytes:
    """Restore a Hatanaka epoch line, up to its satellites: a blank keeps the last line's letter, and & is a blank."""
    line = bytearray(previous.ljust(35))
    for change in _CHANGES.finditer(changes, 0, 35):
        line[change.start() : change.end()] = change[0].replace(b"&", b" ")
    return bytes(line)


def _interval(times: "array[float]", stated: float | None) -> float:
    """Return the commonest step. A header may be stale after thinning, so it decides only where no step recurs."""
    steps = Counter(round(after - before, 2) for before, after in pairwise(times))
    step, count = min(steps.items(), key=lambda each: (-each[1], each[0]), default=(0.0, 0))
    if step and (count > 1 or stated is None):
        return step
    return stated or _USUAL_INTERVAL_S
