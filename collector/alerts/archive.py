"""The alerts that follow from a station's observation files, with their wording."""

from collections.abc import Iterator

from collector.alerts.book import Condition, Hold
from collector.clock import DAY, spoken_duration, spoken_time
from collector.intervals import intersection, length, union
from collector.record.archive import Archive
from collector.record.installation import is_one_serial
from collector.record.models import model_key
from collector.record.outage import Cause
from collector.record.record import Record
from collector.record.station import Station

NAMES = ("DataMissing", "InventoryMismatch")
LEAST_COMPLETENESS = 0.9


def findings(record: Record, now: float) -> Iterator[Condition | Hold]:
    for station in record.stations.values():
        if (archive := station.state.archive) and station.is_served_by(archive.feed) and station.watched:
            yield from _data_missing(record, station, archive, now)
            yield from _mismatch(station, archive)


def _data_missing(record: Record, station: Station, archive: Archive, now: float) -> Iterator[Condition | Hold]:
    if now - archive.expected_from > archive.patience_s:
        if not _is_overdue(record, station, archive, now):
            yield Hold("DataMissing", {"station": station.id})
            return
        summary = f"The files of {station.id} have stopped"
        text = (
            f"Its last epoch is from {spoken_time(archive.end)}, and its files are {spoken_duration(archive.period_s)} "
            "long. Check the receiver's logging and storage, and the upload."
        )
    elif (day := archive.due_day) * DAY >= archive.first and _lacks_epochs(station, archive, day):
        summary = f"The files of {station.id} have gaps"
        text = (
            f"They hold {archive.completeness.get(day, 0):.0%} of the epochs of {spoken_time(day * DAY)[:10]}. "
            "Fetch that day from the receiver again; if it has the same gaps, check its power and storage."
        )
    else:
        return
    yield Condition("DataMissing", {"station": station.id}, "warning", summary, text, {"group": station.group})


def _is_overdue(record: Record, station: Station, archive: Archive, now: float) -> bool:
    """Whether files have been owed for too long, while we could see the folder and the station could send them."""
    since = archive.expected_from
    if not station.has_only_files:
        if station.open_outage:
            return False
        since = max([since, *(o.end for o in station.outages if o.end and o.end - o.start > archive.period_s / 4)])
    excused = union(record.blindness.during([archive.feed], since, now) + station.plan.planned(station.id, since, now))
    hidden = archive.feed in record.doubtful_paths or record.blindness.hides([archive.feed], archive.heard_at)
    return not hidden and now - since - length(excused) > archive.patience_s


def _lacks_epochs(station: Station, archive: Archive, day: int) -> bool:
    """Whether the day lacks more than plans explain, or outages that other sources have already shown."""
    missing, span = LEAST_COMPLETENESS - archive.completeness.get(day, 0.0), (day * DAY, (day + 1) * DAY)
    if missing <= 0:
        return False
    known = [] if station.has_only_files else filter(None, [*station.outages, station.open_outage])
    off = [(o.start, o.end or span[1]) for o in known if o.cause not in (Cause.LINK, Cause.BLIND)]
    return missing > length(intersection(union(off + station.plan.planned(station.id, *span)), [span])) / DAY


def _mismatch(station: Station, archive: Archive) -> Iterator[Condition | Hold]:
    if not (station.installations and station.is_in_newest_file):
        return
    (model, serial), said = station.registered_unit, archive.equipment
    differences = []
    if said.serial and serial and not is_one_serial(station.register.serial(model, said.serial), serial):
        differences.append(f"the serial {said.serial}, where the register has {serial}")
    if said.model and model and not _may_be_one_model(said.model, model):
        differences.append(f"the model {said.model}, where the register has {model}")
    if differences and station.open_outage:
        yield Hold("InventoryMismatch", {"station": station.id})  # the outage may turn out to be a swap
    elif differences:
        yield Condition(
            "InventoryMismatch",
            {"station": station.id},
            "warning",
            f"The files of {station.id} name another receiver",
            f"The header for {spoken_time(sum(archive.period) / 2)[:10]} gives {', and '.join(differences)}. "
            "Correct the site log or converter that fills it, or else the register with `refwatch units edit`.",
            {"group": station.group},
        )


def _may_be_one_model(first: str, second: str) -> bool:
    """A header may name the family, and the receiver its variant."""
    shorter, longer = sorted(map(model_key, (first, second)), key=len)
    return longer.startswith(shorter)
