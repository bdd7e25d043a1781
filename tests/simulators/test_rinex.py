import gzip

import pytest

from adapters.rinex.health import read_health
from simulators import Archive, Fault, Fleet
from simulators.reception import cn0_dbhz, fade_db
from tests.support.network import DAY, HOUR, T0

MIDNIGHT = T0 - 18  # in GPS time


def hourly(folder, *faults):
    fleet = Fleet(2, via="rinex,leica", age_hours=1, now=lambda: T0)
    for fault in faults:
        fleet.add(fault)
    return Archive(fleet, folder, HOUR, 30)


def test_a_file_holds_the_epochs_at_which_the_receiver_ran_and_its_true_signals(tmp_path):
    archive = hourly(tmp_path, Fault("restart", "SIM001", MIDNIGHT + 610, 290))
    (path,) = archive.deliver(T0 + 1.5 * HOUR)
    health, receiver = read_health(path), archive.fleet.receivers["SIM001"]
    assert path.relative_to(tmp_path).as_posix() == "2026/001/S00100SIM_R_20260010000_01H_30S_MO.rnx.gz"
    assert health.epochs.runs == [(MIDNIGHT, MIDNIGHT + 630), (MIDNIGHT + 900, MIDNIGHT + HOUR)]
    assert (health.epochs.header.marker, health.epochs.header.serial) == ("SIM001", receiver.serial(T0))
    assert {s.system + s.signal: s.cn0_dbhz for s in health.signals} == pytest.approx(cn0_dbhz(receiver, T0), abs=0.3)
    assert all(s.multipath_m == pytest.approx(0.15, rel=0.2) for s in health.signals)


def test_the_reference_converter_takes_a_file_there_and_back(tmp_path):
    hatanaka = pytest.importorskip("hatanaka")
    text = gzip.decompress(hourly(tmp_path).deliver(T0 + 1.5 * HOUR)[0].read_bytes())
    assert hatanaka.crx2rnx(hatanaka.rnx2crx(text)) == text


@pytest.mark.parametrize("kind", ["link_cut", "upload_stall"])
def test_files_that_were_held_up_come_when_the_way_is_open(tmp_path, kind):
    archive = hourly(tmp_path, Fault(kind, "SIM001", T0 + HOUR / 2, 3 * HOUR))
    assert archive.deliver(T0 + 3.4 * HOUR) == []
    assert [path.stat().st_mtime for path in archive.deliver(T0 + 3.6 * HOUR)] == [T0 + 3.5 * HOUR] * 3


def test_a_unit_that_is_taken_away_takes_its_last_epochs_along(tmp_path):
    archive = hourly(tmp_path, Fault("hardware_failure", "SIM001", MIDNIGHT + 1.5 * HOUR, 2 * HOUR, replaced=True))
    runs = [run for upload in archive.uploads(T0 + 4.5 * HOUR) for run in upload.runs]
    assert runs == [(MIDNIGHT, MIDNIGHT + HOUR), (MIDNIGHT + 3.5 * HOUR, MIDNIGHT + 4 * HOUR)]


def test_a_fading_antenna_loses_four_decibels_at_its_pace_until_it_is_replaced(tmp_path):
    fade = Fault("fading_antenna", "SIM001", T0, 50 * DAY, pace=40 * DAY)
    receiver = hourly(tmp_path, fade).fleet.receivers["SIM001"]
    assert [fade_db(receiver, T0 + day * DAY) for day in (0, 40, 50)] == [0, 4, 0]
