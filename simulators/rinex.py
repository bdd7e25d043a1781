"""An archive of RINEX 3 observation files. A receiver logs while it runs, and uploads when its link allows."""

import asyncio
import gzip
import math
import os
import random
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from simulators.faults import DAY, HOUR
from simulators.fleet import Fleet, protocols
from simulators.receiver import Receiver
from simulators.reception import LEVELS_DBHZ, cn0_dbhz, equipment
from simulators.site import Site
from simulators.sky import LEAP_SECONDS, constellations

_LIGHT_M_S = 299_792_458.0
_BANDS_HZ = {"1": 1575.42e6, "2": 1227.60e6, "5": 1176.45e6}
_SYSTEMS = {"G": "GPS", "E": "Galileo"}
_CODE_NOISE_M = 0.15
_PERIODS = {60.0: "01M", 900.0: "15M", HOUR: "01H", DAY: "01D"}
_INTERVALS_S = (1, 5, 10, 15, 30, 60, 300, 900, 1800, 3600)
_UNITS_S = {"H": 3600, "M": 60, "S": 1}
_DELAYS = (1 / 60, 1 / 12)  # of a file's period: an hourly file takes one to five minutes


class Upload(NamedTuple):
    """One file, before it is written."""

    receiver: Receiver
    start: float  # of its period, in UTC
    runs: list[tuple[float, float]]  # when the receiver logged
    arrives: float


@dataclass
class Archive:
    """The files of a fleet's `rinex` stations, each `period_s` long with an epoch every `interval_s`."""

    fleet: Fleet
    folder: Path
    period_s: float = DAY
    interval_s: int = 30
    since: float | None = None  # default: now
    _next: dict[str, float] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if self.period_s not in _PERIODS:
            raise ValueError("a file is a minute, 15 minutes, an hour or a day long")
        if self.interval_s not in _INTERVALS_S or self.interval_s > self.period_s:
            raise ValueError(f"the interval must fit a file, and be one of {', '.join(map(str, _INTERVALS_S))} s")
        self.folder = Path(self.folder)
        since = self.fleet.now() if self.since is None else self.since
        first = (since + LEAP_SECONDS) // self.period_s * self.period_s - LEAP_SECONDS  # files follow GPS time
        self._next = {name: first for name, each in self.fleet.receivers.items() if "rinex" in protocols(each.via)}

    def deliver(self, until: float | None = None) -> list[Path]:
        """Write the files that have arrived since the last call, up to `until` or now, and return them."""
        self.folder.mkdir(parents=True, exist_ok=True)
        return [self._write(upload) for upload in self.uploads(self.fleet.now() if until is None else until)]

    def uploads(self, until: float) -> Iterator[Upload]:
        """Yield each station's next files, in order, without writing them. Those that a cut held up come after it."""
        for station in self._next:
            receiver = self.fleet.receivers[station]
            while (end := (start := self._next[station]) + self.period_s) <= until:
                delay = self.period_s * random.Random(f"{receiver.seed}/{station}/{start}").uniform(*_DELAYS)
                if (arrives := _first_chance(receiver, end + delay, until)) is None:
                    break
                self._next[station] = end
                if runs := _logged(receiver, start, end, arrives, self.interval_s):
                    yield Upload(receiver, start, runs, arrives)

    def _write(self, upload: Upload) -> Path:
        start = _gps(upload.start)
        interval = next(f"{self.interval_s // s:02d}{u}" for u, s in _UNITS_S.items() if self.interval_s % s == 0)
        site = upload.receiver.station.replace("SIM", "S")[-4:]
        name = f"{site}00SIM_R_{start:%Y%j%H%M}_{_PERIODS[self.period_s]}_{interval}_MO.rnx.gz"
        path = self.folder / f"{start:%Y}" / f"{start:%j}" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        text = "\n".join([*_header(upload, self.interval_s), *_epochs(upload, self.interval_s), ""])
        partial = path.with_name(f".{name}.part")
        partial.write_bytes(gzip.compress(text.encode(), compresslevel=1, mtime=0))
        os.utime(partial, (upload.arrives, upload.arrives))
        return partial.replace(path)


def _first_chance(receiver: Receiver, time: float, until: float) -> float | None:
    """Return the first moment from `time` to `until` at which the station can upload."""
    for moment in [time, *receiver.changes(time, until)] if time <= until else ():
        if receiver.reachable(moment) and "upload_stall" not in receiver.state(moment).faults:
            return moment
    return None


def _logged(receiver: Receiver, start: float, end: float, arrives: float, interval: int) -> list[tuple[float, float]]:
    """Return the runs of epochs. A unit that is taken away takes with it what it had not uploaded."""
    edges = [start, *receiver.changes(start, end), end]
    epochs = [start + math.ceil((edge - start) / interval) * interval for edge in edges]
    runs: list[tuple[float, float]] = []
    uploader = receiver.state(arrives).unit
    for edge, first, stop in zip(edges, epochs, epochs[1:], strict=False):
        state = receiver.state(edge)
        if first < stop and edge >= receiver.commissioned and state.running and state.unit == uploader:
            runs.append((runs.pop()[0] if runs and runs[-1][1] == first else first, stop))
    return runs


def _gps(time: float) -> datetime:
    return datetime.fromtimestamp(time + LEAP_SECONDS, UTC)


def _header(upload: Upload, interval: int) -> Iterator[str]:
    receiver, first = upload.receiver, _gps(upload.runs[0][0])
    serial, firmware, antenna_serial = equipment(receiver, upload.runs[0][0])
    lines = [
        (f"{3.04:9.2f}{'':11}{'OBSERVATION DATA':20}M", "RINEX VERSION / TYPE"),
        (f"{'refwatch simulator':40}{_gps(upload.arrives):%Y%m%d %H%M%S} GPS", "PGM / RUN BY / DATE"),
        (receiver.station, "MARKER NAME"),
        ("GEODETIC", "MARKER TYPE"),
        (f"{'simulated':20}simulated", "OBSERVER / AGENCY"),
        (f"{serial:20}{receiver.model:20}{firmware}", "REC # / TYPE / VERS"),
        (f"{antenna_serial:20}LEIAR25.R4      LEIT", "ANT # / TYPE"),
        (f"{3512889:14.4f}{2068980:14.4f}{4888903:14.4f}", "APPROX POSITION XYZ"),
        (f"{0:14.4f}" * 3, "ANTENNA: DELTA H/E/N"),
    ]  # fmt: skip
    for system in _SYSTEMS:
        types = [kind + signal[1:] for signal in LEVELS_DBHZ if signal[0] == system for kind in "CLS"]
        lines.append((f"{system}{len(types):5d} {' '.join(types)}", "SYS / # / OBS TYPES"))
    lines += [(f"{signal[0]} L{signal[1:]} {0:8.5f}", "SYS / PHASE SHIFT") for signal in LEVELS_DBHZ]
    date = "".join(f"{part:6d}" for part in first.timetuple()[:5])
    lines += [
        ("DBHZ", "SIGNAL STRENGTH UNIT"),
        (f"{interval:10.3f}", "INTERVAL"),
        (f"{date}{first.second:13.7f}     GPS", "TIME OF FIRST OBS"),
        ("", "END OF HEADER"),
    ]
    return (f"{text:60}{label}" for text, label in lines)


def _epochs(upload: Upload, interval: int) -> Iterator[str]:
    """Code and phase agree but for the code's noise, so multipath can be measured. The ranges follow no orbit."""
    receiver = upload.receiver
    rng = random.Random(f"{receiver.seed}/{receiver.station}/{upload.start}/epochs")
    levels = cn0_dbhz(receiver, (upload.runs[0][0] + upload.runs[0][1]) / 2)
    signals = {
        system: [(_BANDS_HZ[name[1]] / _LIGHT_M_S, level) for name, level in levels.items() if name[0] == system]
        for system in _SYSTEMS
    }
    for time in (time for start, end in upload.runs for time in range(round(start), round(end), interval)):
        sky, moment = constellations(receiver.sample(time)), _gps(time)
        tracked = [(system, number) for system, name in _SYSTEMS.items() for number in sky[name]]
        yield f"> {moment:%Y %m %d %H %M}{moment.second:11.7f}  0{len(tracked):3d}"
        for system, number in tracked:
            metres = 2.3e7 + 2.5e6 * math.sin(2 * math.pi * time / 43082 + number)
            yield f"{system}{number:02d}" + "  ".join(
                f"{value:14.3f}"
                for cycles, level in signals[system]
                for value in (metres + rng.gauss(0, _CODE_NOISE_M), metres * cycles, level + rng.uniform(-1, 1))
            )


async def start(site: Site, receivers: list[Receiver]) -> None:
    """Keep the site's archive up to date. Without one, write files a minute long to a temporary folder."""
    if "rinex" not in site.servers:
        folder = site.stack.enter_context(tempfile.TemporaryDirectory(prefix="refwatch-rinex-"))
        site.servers["rinex"] = Archive(site.fleet, Path(folder), 60.0, 1)
    archive: Archive = site.servers["rinex"]
    archive.deliver()

    async def keep_delivering() -> None:
        while True:
            await asyncio.sleep(site.interval)
            archive.deliver()

    site.stack.callback(asyncio.create_task(keep_delivering()).cancel)
    site.feeds.append({"type": "rinex", "path": str(archive.folder.resolve())})
