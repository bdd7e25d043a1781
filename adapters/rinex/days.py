"""A station's health on one day, from whichever files it has for that day."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import median

from adapters.rinex.results import Signal
from collector.clock import DAY
from collector.intervals import length, union
from collector.record.archive import Equipment, File


@dataclass(frozen=True, slots=True)
class Measured:
    file: File
    interval_s: float
    signals: tuple[Signal, ...]


@dataclass(frozen=True, slots=True)
class Day:
    station: str
    day: int  # since 1970
    completeness: float = 0.0
    lateness_s: float | None = None
    files: int = 0
    equipment: Equipment = field(default_factory=Equipment)
    signals: tuple[Signal, ...] = ()


def day_of(station: str, files: Sequence[Measured]) -> Day:
    """Sum up one day's files. Epochs that lie in several, such as an hourly and a daily one, count once."""
    kinds: dict[tuple[float, float], dict[float, Measured]] = defaultdict(dict)
    # Of two files for one period the fuller counts, or else the earlier.
    for each in sorted(files, key=lambda each: (_logged_s([each]), -each.file.arrived)):
        start, end = each.file.period
        kinds[round(end - start), each.interval_s][start] = each
    chosen = list(kinds[max(kinds, key=lambda kind: (round(_logged_s(kinds[kind].values()) / DAY, 2), kind))].values())
    return Day(
        station,
        files[0].file.day,
        min(1.0, _logged_s(files) / DAY),
        median(max(0.0, each.file.arrived - each.file.period[1]) for each in chosen),
        len(files),
        max(chosen, key=lambda each: each.file.period).file.equipment,
        _together(signal for each in chosen for signal in each.signals),
    )


def _logged_s(files: Iterable[Measured]) -> float:
    return length(union(run for each in files for run in each.file.runs))


def _together(signals: Iterable[Signal]) -> tuple[Signal, ...]:
    by_name: dict[tuple[str, str], list[Signal]] = defaultdict(list)
    for signal in signals:
        by_name[signal.system, signal.signal].append(signal)
    return tuple(
        Signal(
            *name,
            sum(each.observations for each in parts),
            _mean([(each.cn0_dbhz, each.observations) for each in parts], 2),
            _mean([(each.multipath_m, each.observations) for each in parts], 3),
            sum(each.slips for each in parts),
        )
        for name, parts in by_name.items()
    )


def _mean(weighted: list[tuple[float | None, int]], digits: int) -> float | None:
    known = [(value, weight) for value, weight in weighted if value is not None and weight]
    return round(sum(v * w for v, w in known) / sum(w for _, w in known), digits) if known else None
