"""What a relay can say by itself is no word of the receiver."""

import json

import pytest

from adapters.sources.mqtt import MqttSettings, read_message

FEED = MqttSettings(type="mqtt", url="mqtt://broker.invalid")


def read(payload):
    payload = payload if isinstance(payload, bytes) else json.dumps(payload).encode()
    return read_message(FEED, "refwatch/stations/A/status", payload)


@pytest.mark.parametrize(
    ("message", "status"),
    [
        ({"model": "GR50", "serial": "1", "uptime_s": None, "voltage_v": None}, "offline"),
        ({"model": "GR50", "serial": "1"}, "ok"),
        ({"model": "GR50", "serial": "1", "voltage_v": None}, "ok"),
        ({"model": "GR50", "uptime_s": None, "voltage_v": 12}, "ok"),
        (b'{"voltage_v": 12}\0', "ok"),
    ],
)
def test_a_name_beside_missing_measures_shows_no_life(message, status):
    assert [reading.status for reading in read(message).readings] == [status]


def test_a_will_may_end_as_a_c_string_does():
    harvest = read(b"offline\0")
    assert (harvest.readings, harvest.alive, harvest.problems) == ([], [], [])


@pytest.mark.parametrize(("sent", "serial"), [(1830001.0, "1830001"), ("1830001.0", "1830001"), ("123456789", None)])
def test_a_serial_as_a_float_is_the_whole_number_and_a_count_of_fingers_is_none(sent, serial):
    assert read({"serial": sent, "voltage_v": 12}).readings[0].serial == serial
