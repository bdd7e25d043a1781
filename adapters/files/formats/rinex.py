"""An archive of RINEX observation files."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path

from adapters.files.formats.base import Candidate, Format
from adapters.files.found import Asked, Found
from adapters.rinex.cache import Cache, cache_path
from adapters.rinex.names import FileStamp, is_companion_name, is_observation_name
from adapters.rinex.scan import Scanned, scan
from collector.clock import HOUR, iso
from collector.history.archive import LoggedFile, archive_rows
from collector.history.rows import InstallationRow, listing, site_key
from collector.history.watched import grouped
from collector.intervals import intersection, length
from collector.record.archived import Archived, combined


def _claims(file: Candidate) -> bool:
    name = file.path.name
    return is_observation_name(name) or is_companion_name(name) or "RINEX VERS" in file.head[:80]


def _read(paths: list[Path], asked: Asked, found: Found) -> int:
    files = []
    for path in paths:
        try:
            if not is_companion_name(path.name):
                status = path.stat()
                files.append(FileStamp(str(path), status.st_size, status.st_mtime_ns))
        except OSError as error:
            found.leave_out(path, error.strerror or "")
    with closing(Cache(cache_path())) as cache:
        scanned = scan(files, cache, _progress)
    if cache.problem:
        found.notes.append(f"The next scan will open these files again: {cache.path} cannot be used ({cache.problem}).")
    for file in files:
        if problem := scanned[file].problem:
            found.leave_out(file.path, problem)
        elif scanned[file].parts and scanned[file].parts[0].runs[0][0] > asked.now:
            found.leave_out(file.path, "its epochs lie in the future")
    usable = [each for each in scanned.values() if each.parts]
    if not (stations := _by_station(usable, min(asked.until or asked.now, asked.now))):
        found.leave_out(paths[0], f"no RINEX file holds observations{' before --until' if asked.until else ''}")
        return 0
    rows = archive_rows(stations, found.notes)
    found.rows.installations.extend(rows.installations)
    found.rows.failures.extend(rows.failures)
    for each in sorted(usable, key=lambda each: each.parts[0].runs[0]):
        if each.position:
            found.positions[site_key(each.long_id or each.station)] = each.position[0], each.position[1]
    found.notes += _summary(usable, rows.installations)
    return len(rows.installations)


def _progress(files: Sequence[FileStamp], title: str) -> Iterable[FileStamp]:
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    return track(files, title, console=console, transient=True) if files and console.is_terminal else files


def _by_station(files: list[Scanned], until: float) -> dict[str, list[LoggedFile]]:
    """Sort the files by station. Short and long names are one, unless several long names begin alike."""
    long_ids: dict[str, set[str]] = defaultdict(set)
    by_serial = {}
    for file in files:
        if file.long_id:
            long_ids[file.station].add(file.long_id)
            by_serial[file.station, file.parts[0].serial] = file.long_id
    stations: dict[str, list[LoggedFile]] = defaultdict(list)
    for file in files:
        if len(alike := long_ids[file.station]) == 1:
            name = site_key(*alike)
        else:
            name = file.long_id or by_serial.get((file.station, file.parts[0].serial), file.station)
        for part in file.parts:
            # A receiver's own file is surer than a stream's, and an hourly one dates a swap better than a daily.
            rank = (not part.serial, file.from_stream, file.period_s > HOUR, -int(file.version))
            if runs := intersection(part.runs, [(0, until)]):
                stations[name].append(LoggedFile(runs, part.model, part.serial, part.firmware, rank))
    return stations


def _summary(files: list[Scanned], rows: list[InstallationRow]) -> list[str]:
    by_station = grouped(rows, lambda row: row.station)
    stations = {name: combined(row.archived for row in here) or Archived() for name, here in by_station.items()}
    up, down = (sum(length(getattr(each, part)) for each in stations.values()) for part in ("logged", "missing"))
    first, last = min(row.start for row in rows), max(row.end for row in rows)
    notes = [
        f"The RINEX archive runs from {iso(first)[:16]} to {iso(last)[:16]} UTC. Stations: {len(stations):,}. "
        f"Observation files: {len(files):,}, of which {sum(not file.read_whole for file in files):,} "
        "were taken at their headers' word."
    ]
    if changed := [
        f"{row.station} to {version} on {iso(time + 60)[:10]}"
        for row in rows
        for time, version in (row.archived.firmware[1:] if row.archived else ())
    ]:
        notes.append(f"Firmware changes: {listing(changed)}.")
    if down:
        lowest = sorted((each.availability or 0, name) for name, each in stations.items() if each.missing)[:5]
        notes.append(
            f"Files cover {_percent(up / (up + down))} of the stations' time, and only that counts as service. "
            f"Lowest: {listing([f'{name} {_percent(share)}' for share, name in lowest])}."
        )
    return notes


def _percent(share: float) -> str:
    return f"{min(share, 0.9999):.2%}"


FORMAT = Format("rinex", "a RINEX archive", _claims, _read)
