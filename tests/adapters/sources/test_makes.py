"""Trimble, Septentrio, NovAtel and mapped pages: the parsers on captures, on our own fixtures, and on junk."""

import struct
from contextlib import suppress

import pytest
from aiohttp import web
from hypothesis import given as for_all
from hypothesis import strategies as st
from pydantic import ValidationError

from adapters.errors import Unreadable
from adapters.sources import SOURCES, novatel, sbf, trimble
from adapters.sources.status_page import PageRule, read_page
from simulators.novatel import log
from simulators.receiver import Receiver
from simulators.septentrio import block, blocks
from simulators.trimble import netr9_pages
from tests.support.network import T0
from tests.support.shared import shared
from tests.support.sources import deliveries, given, opened, playing, poll

RECEIVER = Receiver("A", T0 - 1000, model="PolaRx5")
PAGES = {name: text.encode() for name, text in netr9_pages(RECEIVER.sample(T0)).items()}


def capture(name):
    return shared(f"data/receivers/{name}").read_bytes()


def read_sbf(pieces):
    scanner = sbf.Scanner()
    for piece in pieces:
        scanner.feed(piece)
        assert len(scanner.pending) + len(scanner.text) <= 8192 + 4096
    scanner.feed(b"", last=True)
    return given(sbf.read_blocks("A", scanner.blocks).readings[0])


def read_novatel(pieces):
    scanner = novatel.Scanner()
    for piece in pieces:
        scanner.feed(piece)
        assert len(scanner.pending) <= 4200
    return given(novatel.read_logs("A", scanner.logs).readings[0])


@pytest.mark.parametrize(
    ("name", "read", "expected"),
    [
        ("sbf_mosaic_x5_status.sbf", read_sbf, {"uptime_s": 1365, "temperature_c": 54, "satellites": 50}),
        (
            "sbf_mosaic_h_health.sbf",
            read_sbf,
            {"uptime_s": 246, "temperature_c": 46, "satellites": 47}
            | {"model": "mosaic-H", "firmware": "4.12.1", "serial": "1234567"},
        ),
        (
            "novatel_ascii.txt",
            read_novatel,
            {"temperature_c": 59.22, "satellites": 24, "fix": True}
            | {"model": "OEM729", "serial": "BMGX00000000X", "firmware": "OM7MGMNJCDND6EB"},
        ),
        ("novatel_rxstatus_reencoded.txt", read_novatel, {}),
    ],
)
def test_binary_and_ascii_captures(name, read, expected):
    assert [read(pieces) for pieces in deliveries(capture(name))] == [{"status": "ok"} | expected] * 3


@pytest.mark.parametrize(
    ("name", "read", "expected"),
    [
        ("serialnumber", trimble.read_serial, {"serial": "1234K56789"}),
        ("temperature", trimble.read_temperature, {"temperature_c": 15.3}),
        ("trackingstatus", trimble.read_tracking, {"satellites": 6}),
        ("voltages", trimble.read_voltages, {"voltage_v": 15.06, "on_battery": False}),
    ],
)
def test_trimble_captures(name, read, expected):
    body = capture(f"trimble_netr9_{name}.txt")
    assert [read(each) for each in (body, body.replace(b"\n", b"\r\n"), body + b"\n\0junk")] == [expected] * 3


def test_a_trimble_s_battery_is_not_its_supply_and_a_listed_satellite_need_not_be_tracked():
    dead = b"<Show Voltages>\nport=0 B1 volts=8.10 cap=90%\nport=2 P2 volts=0.60 cap=0%\n<end of Show Voltages>"
    assert trimble.read_voltages(dead) == {"voltage_v": 0.6, "on_battery": True}
    sky = b"<Show TrackingStatus>\nPrn=9 Elv=24\nPrn=4 L1snr=0 L2snr=0.0\nPrn=3 E1snr=40\n<end of Show TrackingStatus>"
    assert trimble.read_tracking(sky) == {"satellites": 1}
    with pytest.raises(Unreadable):
        trimble.read_tracking(sky[:40])


async def test_a_trimble_without_the_programmatic_interface_and_with_a_cache_folder(http_server):
    asked = []

    async def handle(request):
        asked.append(request.path_qs)
        if request.path == "/":
            return web.Response(text='<html><script src="/CACHEDIR77/a.js"></script></html>')
        if request.path_qs == "/CACHEDIR77/xml/dynamic/powerData.xml":
            return web.Response(body=PAGES["/xml/dynamic/powerdata.xml"])
        if request.path_qs == "/CACHEDIR77/xml/dynamic/merge.xml?dataLogger=":
            return web.Response(body=b"<data>" + PAGES["/xml/dynamic/datalogger.xml"] + b"</data>")
        return web.Response(text="ERROR: not installed") if "prog" in request.path else web.Response(status=404)

    async with opened({"type": "trimble", "url": await http_server(handle)}) as source:
        first = await source.poll()
        asked.clear()
        assert await source.poll() == first
    truth = RECEIVER.sample(T0)._asdict() | {"status": "ok", "on_battery": False}
    assert given(first.readings[0]) == {k: v for k, v in truth.items() if k not in ("satellites", "serial")}
    assert (first.problems, len(asked)) == ([], 3)


def test_sbf_among_text_and_false_starts_however_it_arrives():
    data = b"IP10>$@\0\0\0\0\0\x10$R: esoc\r\n".join([b"", *blocks(RECEIVER, T0).values()])
    whole, *others = map(read_sbf, deliveries(data))
    assert others == [whole, whole]
    assert whole.items() >= {"uptime_s": 1000, "serial": RECEIVER.serial(T0), "model": "PolaRx5"}.items()


def test_sbf_do_not_use_values_are_missing_and_a_software_error_is_no_fault():
    status = block(4014, struct.pack("<BBIIIBBBB", 255, 0, 77, 0, 1 << 3, 0, 4, 0, 0), T0)
    disk = block(4059, struct.pack("<BB4xBBHIIBB2x", 1, 16, 1, 1, 2**16 - 1, 2**32 - 1, 8000, 0, 255), T0)
    assert read_sbf([status, disk, block(4101, b"\xf0\xff", T0)]) == {"status": "ok", "uptime_s": 77}


async def test_a_port_that_only_streams_sbf_is_read_without_a_command():
    async with playing(b"".join(blocks(RECEIVER, T0).values()), stay=True) as address:
        assert (await poll({"type": "septentrio", "url": f"tcp://{address}"})).readings[0].uptime_s == 1000


def test_novatel_among_prompts_however_it_arrives_and_no_rail_is_a_supply():
    data = b"<OK\r\n[ICOM1]" + log("HWMONITORA", "3,12.1,f00,41.5,103,50.0,1600", T0) + log("UPTIMEA", "151639", T0)
    data += log("UPTIMEA", "5", T0).replace(b";5", b";6")
    expected = {"status": "ok", "uptime_s": 151639, "temperature_c": 41.5}
    assert [read_novatel(pieces) for pieces in deliveries(data)] == [expected] * 3


@pytest.mark.parametrize(
    ("errors", "warnings", "status"),
    [
        (1 << 0, 1, "failed"),
        (1 << 11, 1, "failed"),
        (1 << 31, 1, "failed"),
        (1 << 7, 1, "degraded"),  # the supply's fault
        (1 << 5, 1, "degraded"),  # an expired licence
        (0, 1 << 6, "degraded"),
        (0, 1 << 5 | 1 << 25, "ok"),
    ],
)
def test_only_a_novatel_s_hardware_errors_are_failures(errors, warnings, status):
    assert read_novatel([log("RXSTATUSA", f"{errors:08x},1,{warnings:08x},0,0,0", T0)]) == {"status": status}


def rules(**fields):
    return {field: PageRule.model_validate(rule) for field, rule in fields.items()}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_page_for_people_is_read_as_they_see_it(encoding):
    page = "<html><td>Temp:</td>\t<td><b>41,5</b>&nbsp;°C</td>\r\nSupply 1240\r\nState GOOD\r\nUp 3d 02h\r\n</html>"
    harvest = read_page(
        "A",
        page.encode(encoding),
        rules(
            temperature_c={"pattern": r"Temp: (\S+ °C)"},
            voltage_v={"pattern": r"Supply (\d+)$", "scale": 10, "unit": "mV"},
            status={"pattern": r"State (\w+)", "values": {"GOOD": "ok"}},
            uptime_s={"pattern": r"Up (.*)"},
            satellites={"pattern": r"Sats (\d+)"},
        ),
    )
    expected = {"status": "ok", "temperature_c": 41.5, "voltage_v": 12.4, "uptime_s": 74 * 3600}
    assert (given(harvest.readings[0]), harvest.problems) == (expected, ["satellites: not found"])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"type": "http", "url": "http://h", "fields": {"voltage": "v"}}, "did you mean 'voltage_v'"),
        ({"type": "http", "url": "http://h", "fields": {"voltage_v": {"path": "v", "unit": "F"}}}, "not a unit"),
        ({"type": "http", "url": "http://h", "fields": {"voltage_v": {"pattern": "("}}}, "not a regular"),
        ({"type": "http", "url": "http://h", "fields": {"voltage_v": {"pattern": "v"}}}, "one group"),
        ({"type": "ntrip", "url": "http://h:2101"}, "needs a mountpoint"),
        ({"type": "nmea", "url": "tcp://h"}, "tcp://host:port"),
        ({"type": "snmp", "url": "udp://h", "fields": {"serial": "sysName.0"}}, "numeric OID"),
        ({"type": "septentrio", "url": "tcp://h", "username": "u", "password": "p\nerst"}, "must be ASCII"),
    ],
)
def test_mistakes_in_the_config_are_named(table, message):
    with pytest.raises(ValidationError, match=message):
        SOURCES[table["type"]].model_validate(table)


FIELD = st.sampled_from(["", "1", "ff", "-1", "nan", "inf", "GPSCARD", '"', '"a,b"', "9" * 400, "100"])
LOGS = st.builds(
    lambda name, fields: log(name, ",".join(fields), T0),
    st.sampled_from(["RXSTATUSA", "UPTIMEA", "HWMONITORA", "VERSIONA", "BESTPOSA"]),
    st.lists(FIELD, max_size=16),
)
BLOCKS = st.builds(block, st.sampled_from([4013, 4014, 4027, 4059, 4101, 5902]), st.binary(max_size=400), st.just(T0))


@for_all(st.lists(st.binary() | LOGS | BLOCKS | st.just(b"$@\0\0\0\0\0\x20#" + b"A," * 3000)))
def test_no_stream_raises_anything_but_unreadable_or_spoils_what_follows(pieces):
    for read in (read_sbf, read_novatel):
        with suppress(Unreadable):
            read(pieces)
    assert read_sbf([*pieces, blocks(RECEIVER, T0)["receiverstatus"]])["uptime_s"] == 1000
    assert read_novatel([*pieces, log("UPTIMEA", "7", T0)])["uptime_s"] == 7


@for_all(
    st.sampled_from([*PAGES.values(), b'{"T1": "1"}']), st.integers(0, 300), st.integers(0, 9), st.binary(max_size=9)
)
def test_no_page_raises_anything_but_unreadable(page, at, cut, insert):
    body = page[:at] + insert + page[at + cut :]
    mapped = rules(voltage_v={"path": "T1", "unit": "mV"}, serial={"pattern": "sn=(.*)"})
    readers = [read for name, read in vars(trimble).items() if name.startswith("read_")]
    for read in (*readers, lambda body: read_page("A", body, mapped)):
        with suppress(Unreadable):
            read(body)
