import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.errors import Unreadable
from adapters.sources import edge, leica
from adapters.sources.documents import parse_either, parse_json
from adapters.sources.mapping import Shape
from adapters.sources.mqtt import MqttSettings, read_message
from adapters.sources.spider import read_sites
from adapters.sources.status_page import PageRule, read_page
from collector.reading import FIELDS, Reading
from tests.support.sources import given as values_of

NOON = 1_772_366_400  # 2026-03-01T12:00:00Z
OFFLINE, NOTHING, ALIVE = [{"status": "offline"}], [], "alive, unread"


def ok(**values):
    return [{"status": "ok"} | values]


# A payload on station A's topic, what it tells, and whether there is something to complain of.
PAYLOADS = [
    ("{}", ok(), False),
    ('{"station": "A"}', ok(), False),
    (f'{{"station": "A", "time": {NOON}}}', ok(), False),
    ('{"voltage_v": 12.4, "colour": "red"}', ok(voltage_v=12.4), False),
    ('{"satellites": 0, "fix": false}', ok(satellites=0, fix=False), False),
    ('{"status": "ok", "voltage_v": null}', ok(), False),
    # One bad value loses only itself.
    *(
        (f'{{"temperature_c": {word}, "firmware": "nan, \\"inf"}}', ok(firmware='nan, "inf'), False)
        for word in ("nan", "-nan", "NaN", "-nan(ind)", "inf", "-Infinity", "1.#QNAN0", "ovf", "1e999", "9" * 5000)
    ),
    ('{"model": "GR\t50", "voltage_v": 12.4}', ok(voltage_v=12.4), True),
    ('{"time": "noon", "voltage_v": 12.4}', ok(voltage_v=12.4), True),
    ('{"time": 0, "voltage_v": 12.4}', ok(voltage_v=12.4), False),
    ('{"uptime_s": "86,400", "voltage_v": 12.4}', ok(voltage_v=12.4), True),
    ('{"serial": "0000000", "temperature_c": -999, "voltage_v": 12.4}', ok(voltage_v=12.4), False),
    ('{"voltage_v": "high"}', ALIVE, True),
    ('{"voltage_v": 12.4, "status": "offl', ALIVE, True),
    ("12.4;86400", ALIVE, True),
    ("shutdown_count=0 knowledge=1", ALIVE, True),
    # No values, or none that we know.
    ('{"station": "A", "voltage_v": null, "uptime_s": null}', OFFLINE, False),
    ('{"voltage_v": nan, "temperature_c": -999, "serial": "N/A", "seq": 7}', OFFLINE, False),
    ('{"station": "A", "error": "no reply from the receiver"}', NOTHING, True),
    (f'{{"time": {NOON}, "modem": {{"rssi": -71}}}}', NOTHING, True),
    ('{"status": "unwell", "voltage_v": 12.4}', NOTHING, True),
    # Last wills.
    *((text, NOTHING, False) for text in ("Offline", '"offline"', "OFF-LINE\n", "0", "false", "null", "lost", "dead")),
    *((text, NOTHING, False) for text in ("Connection lost", "KYIV01 disconnected", "A_offline", "LWT", "Goodbye!")),
    ('{"status": "Offline"}', OFFLINE, False),
    ('{"status": "disconnected"}', NOTHING, False),
    ('{"status": 0}', NOTHING, False),
    ('{"online": false}', NOTHING, False),
    ('{"connected": 0, "model": "GR50", "serial": "1830001"}', NOTHING, False),
    ('{"station": "A", "state": "lost", "uptime_s": 0}', NOTHING, False),
    # Not wills: something else is disconnected.
    ('{"connected": false, "satellites": 20}', ok(satellites=20), False),
    ('{"connected": false, "status": "failed"}', [{"status": "failed"}], False),
]


@pytest.mark.parametrize(("payload", "told", "complaint"), PAYLOADS, ids=[row[0][:60] for row in PAYLOADS])
def test_what_an_odd_payload_tells(payload, told, complaint):
    settings = MqttSettings(type="mqtt", url="mqtt://127.0.0.1")
    harvest = read_message(settings, "refwatch/stations/A/status", payload.encode())
    assert (ALIVE if harvest.alive else [values_of(each) for each in harvest.readings]) == told
    assert bool(harvest.problems) == complaint


@pytest.mark.parametrize(
    ("record", "statuses"),
    [
        ({"site": {"code": "A"}}, ["ok"]),
        ({"site": {"code": "A"}, "psu": [{"volts": 12}]}, ["ok"]),
        ({"site": {"code": "A"}, "psu": [{"volts": None}]}, ["offline"]),
        ({"site": {"code": "A"}, "psu": None}, ["offline"]),
        ({"site": {"code": "A", "error": 7}}, []),
    ],
)
def test_life_is_judged_by_the_mapped_fields(record, statuses):
    shape = Shape(fields={"station": "site.code", "voltage_v": "psu/0/volts"})
    assert [reading.status for reading in shape.read_document(record).readings] == statuses


@pytest.mark.parametrize(
    ("body", "told"),
    [
        (b'{"v": 12.4, "state": "???"}', [{"status": "degraded", "voltage_v": 12.4}]),
        (b'{"v": nan, "state": "ok"}', ok()),
        (b'{"v": null, "state": null}', NOTHING),
        (b"<a><v/><state>n/a</state></a>", NOTHING),
        (b'{"error": "no receiver"}', NOTHING),
    ],
)
def test_a_status_page_keeps_its_good_values_and_without_any_shows_no_life(body, told):
    harvest = read_page("A", body, {"voltage_v": PageRule(path="v"), "status": PageRule(path="state")})
    assert ([values_of(each) for each in harvest.readings], harvest.alive) == (told, [])
    assert harvest.problems or told == ok()


def test_a_bad_model_or_a_bad_part_of_an_edges_message_costs_only_itself():
    site = {"siteCode": "A", "connected": True, "receivingData": True, "receiverType": {}}
    assert read_sites(json.dumps({"sites": [7, site]}).encode()).readings == [Reading("A")]
    parts = edge.read_message(json.dumps([7, {"source": "s", "readings": [{"station": "A"}]}]).encode())
    assert [(len(part.problems), part.readings) for part in parts] == [(1, []), (0, [Reading("A")])]


@given(st.lists(st.lists(st.sampled_from(["nan", "-inf", '"', "\\", ", "])).map("".join) | st.integers()))
def test_a_bare_nan_changes_nothing_beside_it(others):
    assert parse_json(f"[{json.dumps(others)}, nan, {json.dumps(others)}]".encode()) == [others, None, others]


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


def test_only_data_make_a_spider_site_alive():
    flags = [(True, True), (True, False), (False, False), (None, None)]
    sites = [{"siteCode": f"S{n}", "connected": c, "receivingData": r} for n, (c, r) in enumerate(flags)]
    harvest = read_sites(json.dumps({"sites": sites}).encode())
    assert ([reading.status for reading in harvest.readings], len(harvest.problems)) == (
        ["ok", "offline", "offline", "offline"],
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
