import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.errors import Unreadable
from adapters.sources import leica
from adapters.sources.documents import parse_either
from adapters.sources.mapping import Shape
from adapters.sources.mqtt import MqttSettings, read_message
from adapters.sources.spider import read_sites
from adapters.values import convert
from collector.reading import FIELDS, Reading

NOON = 1_772_366_400  # 2026-03-01T12:00:00Z


@pytest.mark.parametrize(
    ("field", "raw", "value"),
    [
        ("uptime_s", "2908d 09h 54min", 251_286_840),
        ("uptime_s", "07min", 420),
        ("uptime_s", "86400", 86_400),
        ("voltage_v", "14,9 V", 14.9),
        ("voltage_v", "12400 mV", 12.4),
        ("voltage_v", "n/a", None),
        ("voltage_v", float("nan"), None),
        ("temperature_c", "−4.5 °C", -4.5),
        ("temperature_c", "212 F", 100),
        ("satellites", "0", 0),
        ("serial", 1830001, "1830001"),
        ("station", "NONE", "NONE"),
        ("status", " Failed", "failed"),
        ("time", "2026-03-01T14:00:00+02:00", NOON),
        ("time", "2026-03-01 12:00:00", NOON),
        ("time", NOON * 1000, NOON),
    ],
)
def test_values_as_sources_spell_them(field, raw, value):
    assert convert(field, raw) == value


@pytest.mark.parametrize(
    ("field", "raw"),
    [
        ("voltage_v", True),
        ("voltage_v", "3 A"),
        ("temperature_c", -999),
        ("uptime_s", -1),
        ("time", 0),
        ("station", "a\nb"),
    ],
)
def test_junk_is_not_a_value(field, raw):
    with pytest.raises(ValueError):
        convert(field, raw)


def test_fields_map_another_shape():
    shape = Shape(
        records="data.sites",
        fields={
            "station": "code",
            "uptime_s": {"path": "up", "scale": 60},
            "voltage_v": "psu.volts",
            "status": {"path": "healthy", "values": {"true": "ok", "false": "failed"}},
        },
    )
    body = {"data": {"sites": [{"code": "KYIV", "up": 2, "psu": {"volts": 24.1}, "healthy": False, "satellites": 7}]}}
    expected = Reading("KYIV", status="failed", uptime_s=120, voltage_v=24.1, satellites=7)
    assert shape.read(json.dumps(body).encode()).readings == [expected]


def test_a_bad_record_or_value_costs_only_itself():
    body = [{"station": "A"}, 7, {"voltage_v": 1}, {"station": "B", "status": "failed", "voltage_v": "?"}]
    harvest = Shape().read(json.dumps([*body, {"station": "C", "status": "dead"}]).encode())
    assert (harvest.readings, len(harvest.problems)) == ([Reading("A"), Reading("B", status="failed")], 4)


def test_an_mqtt_message_that_names_no_station_takes_it_from_the_topic():
    settings = MqttSettings(type="mqtt", url="mqtt://127.0.0.1")
    assert read_message(settings, "refwatch/stations/KYIV/status", b"{}").readings == [Reading("KYIV")]


def test_spiders_flags_become_a_status():
    flags = [(True, True), (True, False), (False, False), (None, None)]
    sites = [{"siteCode": f"S{n}", "connected": c, "receivingData": r} for n, (c, r) in enumerate(flags)]
    harvest = read_sites(json.dumps({"sites": sites}).encode())
    assert ([reading.status for reading in harvest.readings], len(harvest.problems)) == (
        ["ok", "degraded", "offline"],
        1,
    )


KEYS = st.sampled_from([*FIELDS, "sites", "siteCode", "connected", "trackedL1", "uptime", "state"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.just(10**400) | st.floats() | st.text(max_size=12),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=6),
    max_leaves=12,
)
RECORDS = st.dictionaries(KEYS, VALUES, max_size=6).map(lambda record: record | {"station": "A"})


@given(st.binary(max_size=60) | (VALUES | RECORDS).map(lambda value: json.dumps(value).encode()))
def test_any_body_gives_storable_readings_or_the_one_error(body):
    def from_leica(body):
        return leica.read("A", [parse_either(body)], leica.count_satellites(parse_either(body)), {})

    for read in (Shape().read, read_sites, from_leica):
        with suppress(Unreadable):
            for reading in read(body).readings:
                assert json.dumps(reading.as_json(), allow_nan=False, ensure_ascii=False).encode()


def test_deep_json_is_refused():
    with pytest.raises(Unreadable, match="too deeply"):
        Shape().read(b"[" * 200_000)
