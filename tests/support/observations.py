"""RINEX files written from the format's tables, with values whose right answers are known."""

import bz2
import gzip
import io
import math
import re
import zipfile
from datetime import UTC, datetime, timedelta

import hatanaka
import ncompress

DAY_ONE = datetime(2024, 3, 1, tzinfo=UTC)  # as the file writes it, in GPS time
GPS_AHEAD = 18
_HZ = {"1": 1575.42e6, "2": 1227.60e6, "5": 1176.45e6}
TYPES = {"G": "C1C L1C S1C C2W L2W S2W", "E": "C1C L1C S1C C5Q L5Q S5Q"}
TYPES_2 = "L1 L2 C1 P2 S1 S2"
STRENGTH = {"1": 45.0, "2": 39.5, "5": 48.25}
# The code is off by this much, up and down in turn. Of 15 values, 8 go one way.
WOBBLE_M = {"1": 0.1, "2": 0.2, "5": 0.3}
MULTIPATH_M = {band: size * math.sqrt((15 - 1 / 15) / 14) for band, size in WOBBLE_M.items()}


def record(text, label):
    return f"{text:<60}{label}"


def receiver(serial="1830001", model="LEICA GR50", firmware="4.31/7.403"):
    return record(f"{serial:<20}{model:<20}{firmware:<20}", "REC # / TYPE / VERS")


def types_record(system, types):
    return record(f"{system}  {len(types.split()):3} {types}", "SYS / # / OBS TYPES")


def header(start=DAY_ONE, last=None, version=3.04, interval=30, marker="ALFA", time_system="GPS", extra=(), **unit):
    def moment(when, label):
        return record("".join(f"{n:6}" for n in when.timetuple()[:5]) + f"{when.second:13.7f}     {time_system}", label)

    lines = [
        record(f"{version:9.2f}           OBSERVATION DATA    M", "RINEX VERSION / TYPE"),
        record(marker, "MARKER NAME"),
        receiver(**unit),
        record(f"{'725001':<20}LEIAR25.R4      LEIT", "ANT # / TYPE"),
    ]
    if version < 3:
        lines.append(record("     6" + "".join(f"{each:>6}" for each in TYPES_2.split()), "# / TYPES OF OBSERV"))
    else:
        lines += [types_record(*each) for each in TYPES.items()]
    lines += [record(f"{interval:10.3f}", "INTERVAL")] if interval else []
    lines += [moment(start, "TIME OF FIRST OBS"), *([moment(last, "TIME OF LAST OBS")] if last else [])]
    return [*lines, *extra, record("", "END OF HEADER")]


def _field(kind, satellite, seconds, change):
    band = kind[1]
    metres = 2.1e7 + 1e5 * int(satellite[1:]) + 4e5 * math.sin(seconds / 9000)
    delay = (3 + seconds % 86400 / 500) * (_HZ["1"] / _HZ[band]) ** 2  # the ionosphere's
    if kind[0] in "CP":
        value = metres + delay + WOBBLE_M[band] * (-1) ** int(seconds // 30)
    else:
        value = (metres - delay) * _HZ[band] / 299792458 + 1000 if kind[0] == "L" else STRENGTH[band]
    value, flag = change(satellite, kind, seconds, value) or (value, " ")
    return " " * 16 if value is None else f"{value:14.3f}{flag} "


def epoch(when, satellites=("G01", "G02", "E11"), version=3.04, flag=0, change=lambda *_: None, types=TYPES):
    """`change(satellite, type, seconds since DAY_ONE, value)` may return another value and a loss-of-lock flag."""
    seconds, clock = (when - DAY_ONE).total_seconds(), f"{when:%m %d %H %M}{when.second:11.7f}  {flag}"

    def fields(satellite, kinds):
        return "".join(_field(kind, satellite, seconds, change) for kind in kinds.split())

    if version >= 3:
        rows = [(each + fields(each, types[each[0]])).rstrip() for each in satellites]
        return [f"> {when:%Y} {clock}{len(satellites):3}", *rows]
    names = "".join(satellites)
    lines = [f" {when:%y} {clock}{len(satellites):3}{names[:36]}"]
    lines += [" " * 32 + names[at : at + 36] for at in range(36, len(names), 36)]
    rows = [fields(each, TYPES_2) for each in satellites]
    return lines + [part.rstrip() for row in rows for part in (row[:80], row[80:])]


def event(records, version=3.04):
    return [f"{'>' if version >= 3 else '':<{31 if version >= 3 else 28}}4{len(records):3}", *records]


def at(seconds):
    return DAY_ONE + timedelta(seconds=seconds)


def text(lines):
    return "".join(f"{line}\n" for line in lines).encode()


def observations(seconds=range(0, 3600, 30), version=3.04, head=None, **options):
    lines = header(at(seconds[0]), version=version, **(head or {}))
    return text(lines + [line for each in seconds for line in epoch(at(each), version=version, **options)])


def zipped(content, name="alfa061a.24o", **others):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for member, data in {**others, name: content}.items():
            archive.writestr(member, data)
    return buffer.getvalue()


def lzw(content):
    return ncompress.compress(content)  # pytest would keep the library's own function alive past its exit


WRAPPINGS = {"": bytes, ".gz": gzip.compress, ".bz2": bz2.compress, ".Z": lzw, ".zip": zipped}


def compact(content):
    """Hatanaka's form, with a fixed stamp in place of the time of packing, so that every run gets the same bytes."""
    return re.sub(rb"\d\d-\w{3}-\d\d \d\d:\d\d", b"01-Mar-24 01:00", hatanaka.rnx2crx(content), count=1)


def write_days(folder, station, days, hours=range(24), version=3.04, interval=3600, wrapping="", **unit):
    """Write a daily file for each of these days since DAY_ONE, and return their paths. The header claims it all."""
    paths = []
    for day in days:
        start = at(86400 * day)
        lines = header(start, at(86400 * (day + 1) - interval), version, interval, station, **unit)
        for second in (each for each in range(0, 86400, interval) if each // 3600 in hours):
            lines += epoch(at(86400 * day + second), ("G01", "G02", "G03"), version)
        long_name = f"{station}00UKR_R_{start:%Y%j}0000_01D_30S_MO.rnx"
        name = long_name if version >= 3 else f"{station.lower()}{start:%j}0.{start:%y}o"
        paths.append(folder / f"{start:%Y/%j}" / f"{name}{wrapping}")
        paths[-1].parent.mkdir(parents=True, exist_ok=True)
        paths[-1].write_bytes(WRAPPINGS[wrapping](text(lines)))
    return paths
