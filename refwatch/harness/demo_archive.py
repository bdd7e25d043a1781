"""The demo's RINEX archive: an antenna that fades, and a long link cut that files clear up."""

import importlib.util
import logging
from pathlib import Path

from adapters.extras import needs_extra
from refwatch.daemon.monitor import Monitor
from refwatch.daemon.polling.archive import ArchiveWatcher
from refwatch.daemon.polling.collection import Collection
from simulators import Archive, Fault, Fleet
from simulators.faults import DAY

log = logging.getLogger(__name__)

FADING, CUT_OFF = "SIM005", "SIM006"
_INTERVAL_S = 3600  # few epochs, for a short wait


def add_archive(fleet: Fleet, folder: Path) -> Archive:
    now = fleet.now()
    fleet.add(Fault("fading_antenna", FADING, now - 50 * DAY, pace=31 * DAY))
    fleet.add(Fault("link_cut", CUT_OFF, now - 6 * DAY, 2.5 * DAY))
    return Archive(fleet, folder, DAY, _INTERVAL_S, since=now - 70 * DAY)


async def read_archive(monitor: Monitor) -> None:
    for channel in Collection(monitor).channels:
        if isinstance(watcher := channel.source, ArchiveWatcher):
            try:
                await watcher.poll()
            finally:
                await watcher.close()


def tell_of_archive() -> None:
    log.info("%s has no counter, and was silent for 60 h. Its late RINEX files show a link cut.", CUT_OFF)
    log.info("The antenna at %s is fading; its page shows the signals.", FADING)
    if importlib.util.find_spec("hatanaka") is None:
        log.info("These files are gzipped. Reading Hatanaka files, as most archives have, %s", needs_extra("rinex"))
