import pytest

from refwatch.history import register
from tests.support.archive import Archived
from tests.support.network import DAY, HOUR, MINUTE, T0


def test_data_is_missing_from_when_a_file_is_overdue_until_the_next_comes():
    network = Archived().meet().upload(2, answering="A")
    network.run(95 * MINUTE, step=MINUTE)
    assert network.alerts("DataMissing") == []
    network.run(MINUTE)
    assert network.alerts("DataMissing") == ["firing"]
    network.upload(1, answering="A")
    assert network.alerts("DataMissing") == ["firing", "resolved"]


def test_a_station_that_is_out_owes_no_files_and_has_time_to_send_them_afterwards():
    network = Archived().meet().upload(2, answering="A")
    network.silence(10 * HOUR)
    network.run(HOUR)
    assert network.alerts("DataMissing") == []
    network.run(HOUR)
    assert network.alerts("DataMissing") == ["firing"]


@pytest.mark.parametrize(("held", "alerts"), [(21.7, []), (21.5, ["firing", "resolved"])])
def test_a_day_needs_nine_tenths_of_its_epochs_and_a_fuller_file_mends_it(held, alerts):
    network = Archived().meet()
    network.run(DAY + HOUR)
    network.file(0, 24, runs=[(24 - held, 24)])
    network.tick()
    network.files(0, 24, each=24)
    assert network.alerts("DataMissing") == alerts


def test_epochs_lost_in_a_known_outage_are_not_news():
    network = Archived().start()
    network.silence(6 * HOUR)
    network.run(18 * HOUR)
    network.file(0, 24, runs=[(0, 1), (7, 24)])
    network.tick()
    assert network.alerts("DataMissing") == []


@pytest.mark.parametrize(
    ("header", "alerts"),
    [
        ({"serial": "00123", "model": "LEICA GR50"}, []),
        ({}, []),
        ({"serial": "124"}, ["firing", "resolved"]),
        ({"model": "LEICA GR25"}, ["firing", "resolved"]),
    ],
)
def test_a_header_that_contradicts_the_register_is_reported_and_changes_nothing(header, alerts):
    network = Archived(serial="123").meet().upload(2, answering="A", **header)
    network.upload(1, answering="A", serial="123")
    assert (network.alerts("InventoryMismatch"), network.units, network.causes) == (alerts, ["123"], [])


def test_only_a_file_begun_after_a_swap_can_lag_it():
    network = Archived().meet(serial="1").upload(1, answering="A", serial="1")
    network.run(10 * MINUTE, serial="2")
    network.upload(1, answering="A", serial="1")
    assert network.alerts("InventoryMismatch") == []
    network.upload(1, answering="A", serial="1")
    assert network.alerts("InventoryMismatch") == ["firing"]


@pytest.mark.parametrize(
    "correction", [(register.edit, "A", {"serial": "124"}, T0 + DAY), (register.same, "123", "124")]
)
def test_correcting_the_register_ends_the_mismatch(correction):
    network = Archived(serial="123").meet().upload(2, answering="A", serial="124")
    network.correct(*correction)
    network.upload(1, answering="A", serial="124")
    assert (network.alerts("InventoryMismatch"), network.causes) == (["firing", "resolved"], [])
