"""The header: who logged the file, and how its body is laid out."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

from adapters.positions import from_cartesian_text
from adapters.rinex.names import LONG_ID, parse_name
from adapters.rinex.results import Header
from adapters.rinex.times import parse_epoch, to_utc
from adapters.rinex.unpack import CUT, Damaged, OtherKind, open_lines
from adapters.serials import real_serial
from collector.clock import DAY

_MAX_HEADER_LINES = 50_000
_OWN_TIME_SYSTEM = {"R": "GLO", "C": "BDT"}
_RECEIVER, _ANTENNA = "REC # / TYPE / VERS", "ANT # / TYPE"
ANY_SYSTEM = ""  # version 2 has one list of types for all


@dataclass(slots=True)
class Preamble:
    """The header records so far. Records in the body change it as they are met."""

    version: float
    compact: bool
    satellite_system: str
    records: dict[str, str] = field(default_factory=dict)  # the latest under each label
    types: dict[str, tuple[str, ...]] = field(default_factory=dict)  # the observation types of each system
    scales: dict[tuple[str, str], int] = field(default_factory=dict)  # by system and type; "" is every type
    glonass_channels: dict[int, int] = field(default_factory=dict)

    @property
    def time_system(self) -> str:
        stated = self.records.get("TIME OF FIRST OBS", "")[43:].strip()
        return stated or _OWN_TIME_SYSTEM.get(self.satellite_system, "GPS")

    def take(self, lines: Iterable[bytes]) -> None:
        system, scale = ANY_SYSTEM, 1
        for text, label in map(_record, lines):
            self.records[label] = text
            if label in ("SYS / # / OBS TYPES", "# / TYPES OF OBSERV"):
                if text[:6].strip():  # or else it continues the line before
                    system = text[0] if self.version >= 3 else ANY_SYSTEM
                    self.types[system] = ()
                self.types[system] = (*self.types.get(system, ()), *text[6:].split())
                if len(self.types[system]) > 999:
                    raise Damaged("its header lists more than 999 observation types")
            elif label == "SYS / SCALE FACTOR":
                if text[2:6].strip().isdecimal():
                    system, scale = text[0], int(text[2:6]) or 1
                self.scales.update({(system, kind): scale for kind in text[10:].split() or [""]})
            elif label == "GLONASS SLOT / FRQ #":
                pairs = re.findall(r"R([ \d]\d) +(-?\d)", text)
                self.glonass_channels.update({int(slot): int(channel) for slot, channel in pairs})

    def field(self, label: str, index: int) -> str | None:
        return " ".join(self.records.get(label, "")[20 * index : 20 * index + 20].split()) or None

    @property
    def receiver(self) -> str:
        return self.records.get(_RECEIVER, "")


def read_header(path: Path) -> Header:
    """Read no more than the header. Raises `BadFile`."""
    with open_lines(path) as lines:
        return describe(read_preamble(lines), path.name)


def read_preamble(lines: Iterator[bytes]) -> Preamble:
    """Take the lines up to the end of the header."""
    text, label = _record(next((line for line in islice(lines, 100) if line.strip()), b""))
    if compact := label.startswith("CRINEX VERS"):
        text, label = _record(next(islice(lines, 1, None), b""))
    if label != "RINEX VERSION / TYPE":
        raise Damaged(CUT if compact else "it is not RINEX")
    if text[20].upper() != "O":
        raise OtherKind(f"it holds no observations, but {' '.join(text[20:40].split())}")
    if not re.fullmatch(r"[234](\.\d*)?", version := text[:20].strip()):
        raise Damaged(f"it is RINEX {version}, and versions 2 to 4 are read")
    preamble, records = Preamble(float(version), compact, text[40]), list[bytes]()
    for line in islice(lines, _MAX_HEADER_LINES):
        if line[60:].startswith(b"END OF HEADER") or line.strip() == b"END OF HEADER":
            preamble.take(records)
            if not any(preamble.types.values()):
                raise Damaged("its header lists no observation types")
            return preamble
        records.append(line[:240])
    raise Damaged(f"{CUT}: the header has no end")


def _record(line: bytes) -> tuple[str, str]:
    """Split a header line into its 60 columns of text and its label."""
    if line.isascii():
        text = line.decode().ljust(60)
        return text[:60], text[60:80].strip()
    try:
        text = line.decode()
    except UnicodeDecodeError:
        text = line.decode("latin-1")
    # Some writers count columns in bytes, and others in letters.
    by_bytes = line[60:].decode("latin-1").rstrip()
    at = len(text.rstrip()) - len(by_bytes) if by_bytes[:1].strip() and len(by_bytes) <= 20 else 60
    return text[:at].ljust(60), text[at:].strip()


def describe(preamble: Preamble, file_name: str, first_epoch: float | None = None) -> Header:
    """Join what the header and the file's name say. `first_epoch`, from the body, overrules the header's."""
    name, marker = parse_name(file_name), preamble.records.get("MARKER NAME", "").strip()
    marker_id = marker.upper() if re.fullmatch(LONG_ID, marker.upper()) else None
    station = name.station if name else marker_id[:4] if marker_id else marker.upper() or file_name[:4].upper()
    interval = _interval(preamble)
    first = first_epoch or _moment(preamble, "TIME OF FIRST OBS") or (name.period[0] if name else None)
    if first is None:
        raise Damaged("neither its header nor its name says when it starts")
    last = _moment(preamble, "TIME OF LAST OBS")
    end = last + (interval or 0) if last and first <= last < first + 366 * DAY else None
    # A file may begin a moment early, and one that begins elsewhere is misnamed.
    named = name.period if name and name.period[0] - 60 <= first < name.period[1] else None
    period = named or (first, end or first)
    if end is None or (interval is None and period[1] - end <= 60):
        end = period[1]
    system = preamble.time_system
    return Header(
        station=station,
        long_id=(name and name.long_id) or (marker_id if marker_id and marker_id[:4] == station else None),
        marker=marker or None,
        model=real_serial(preamble.field(_RECEIVER, 1)),
        serial=real_serial(preamble.field(_RECEIVER, 0)),
        firmware=preamble.field(_RECEIVER, 2),
        antenna=preamble.field(_ANTENNA, 1),
        antenna_serial=real_serial(preamble.field(_ANTENNA, 0)),
        version=preamble.version,
        interval_s=interval,
        period=(to_utc(period[0], system), to_utc(period[1], system)),
        logged=(to_utc(first, system), to_utc(end, system)),
        day=datetime.fromtimestamp(period[0], UTC).date(),
        from_stream=bool(name and name.from_stream),
        position=from_cartesian_text(
            *(preamble.records.get("APPROX POSITION XYZ", "")[n : n + 14] for n in (0, 14, 28))
        ),
    )


def _moment(preamble: Preamble, label: str) -> float | None:
    try:
        return parse_epoch(preamble.records.get(label, "")[:43])
    except ValueError:
        return None


def _interval(preamble: Preamble) -> float | None:
    try:
        interval = float(preamble.records.get("INTERVAL", ""))
    except ValueError:
        return None
    return interval if 0.001 <= interval <= DAY else None
