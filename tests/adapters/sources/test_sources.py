"""Every source against its simulator, on real sockets."""

import pytest

from adapters.errors import Refused, Unreachable, Unreadable
from collector.clock import ManualClock
from simulators import Fault, Fleet, serve
from simulators.rtcm import LATENCY_S
from tests.support.network import T0
from tests.support.sources import given, opened, poll

HEALTH = "uptime_s voltage_v temperature_c storage_free_pct satellites serial"
GIVES = {
    "trimble": HEALTH,
    "netrs": "uptime_s voltage_v temperature_c serial",
    "septentrio": HEALTH,
    "novatel": "uptime_s temperature_c satellites serial",
    "http": HEALTH,
    "snmp": "uptime_s voltage_v temperature_c satellites serial",
    "nmea": "voltage_v temperature_c satellites",
    "ntrip": "satellites serial",
    "rtcm": "satellites serial",
}
RESOLUTION = {("septentrio", "temperature_c"): 0.5, ("septentrio", "voltage_v"): 0.0125}


@pytest.fixture
async def station(via):
    clock = ManualClock(T0)
    async with serve(Fleet(1, via=via, age_hours=100, now=clock.now), interval=0.02) as site:
        site.clock, site.table, site.receiver = clock, site.sources["SIM001"][0], site.fleet.receivers["SIM001"]
        yield site


@pytest.mark.parametrize("via", GIVES)
async def test_each_source_reads_the_truth_and_recovers_from_a_swap(station, via):
    async with opened(station.table, station.clock, 2 if via == "snmp" else 30) as source:
        for _ in range(2):
            harvest = await source.poll()
            truth, values = station.receiver.sample(station.clock.now())._asdict(), given(harvest.readings[0])
            assert (harvest.problems, values["status"]) == ([], "ok")
            for field in GIVES[via].split():
                assert values[field] == pytest.approx(truth[field], abs=RESOLUTION.get((via, field), 1e-6)), field
            assert values.keys() & set(HEALTH.split()) <= {*GIVES[via].split(), "satellites"}
            station.fleet.inject("swap", "SIM001", 600)
            with pytest.raises(Unreachable):
                for _ in range(100):  # a stream's last epochs may still be on their way
                    await source.poll()
            station.clock.advance(720)


@pytest.mark.parametrize("via", ["trimble", "netrs", "septentrio", "novatel", "http", "nmea", "ntrip", "rtcm"])
async def test_a_garbled_link_gives_no_values_and_shows_the_station_alive(station):
    station.fleet.inject("garbled_reply", "SIM001")
    with pytest.raises(Unreadable):
        await poll(station.table, station.clock, 1.5)


@pytest.mark.parametrize("via", ["trimble", "septentrio", "http", "ntrip"])
async def test_a_wrong_password_is_a_refusal(station):
    with pytest.raises(Refused):
        await poll(station.table, password="wrong")


@pytest.mark.parametrize("via", ["trimble", "septentrio", "http"])
async def test_a_receiver_that_dies_while_our_login_is_paused_is_not_taken_for_alive(station):
    async with opened(station.table, station.clock, password="wrong") as source:
        with pytest.raises(Refused):
            await source.poll()
        station.fleet.inject("hardware_failure", "SIM001")
        with pytest.raises(Unreachable):
            await source.poll()


@pytest.mark.parametrize("via", ["septentrio", "ntrip"])
async def test_a_refused_password_is_not_repeated_at_each_poll(station, via):
    async with opened(station.table, station.clock, password="wrong") as source:
        for _ in range(10):
            with pytest.raises(Refused):
                await source.poll()
            station.clock.advance(60)
    assert (station.servers["caster"].requests if via == "ntrip" else station.servers["SIM001"].logins) == 2


@pytest.mark.parametrize(
    ("via", "commands"),
    [
        ("trimble", {"GET /prog/show", "GET /xml/dynamic/powerData.xml", "GET /xml/dynamic/dataLogger.xml"}),
        ("septentrio", {"login", "esoc"}),
        ("novatel", {f"LOG {log}A ONCE" for log in ("RXSTATUS", "UPTIME", "HWMONITOR", "VERSION", "BESTPOS")}),
    ],
)
async def test_sources_only_read(station, commands):
    await poll(station.table)
    assert station.servers["SIM001"].commands == commands


@pytest.mark.parametrize("via", ["ntrip"])
@pytest.mark.parametrize("version", [1, 2])
async def test_a_stream_keeps_one_connection_and_gives_one_reading_a_poll(station, version):
    async with opened(station.table, station.clock, version=version) as source:
        readings = [(await source.poll()).readings for _ in range(4)]
    assert [len(each) for each in readings] == [1, 1, 1, 1]
    assert (readings[0][0].latency_s, readings[0][0].model) == (pytest.approx(LATENCY_S, abs=0.002), "LEICA GR50")
    assert station.servers["caster"].requests == 1


@pytest.mark.parametrize("via", ["septentrio"])
async def test_a_septentrio_without_some_blocks_gives_the_rest_and_one_without_a_login_asks_for_it(station):
    station.servers["SIM001"].lacks = {"powerstatus", "diskstatus"}
    harvest = await poll(station.table)
    assert {"voltage_v", "storage_free_pct", "uptime_s"} & given(harvest.readings[0]).keys() == {"uptime_s"}
    assert harvest.problems == []
    with pytest.raises(Refused, match="wants a login"):
        await poll(station.table, username=None)


@pytest.mark.parametrize("via", ["trimble"])
async def test_a_trimble_says_when_it_is_on_battery(station):
    assert (await poll(station.table)).readings[0].on_battery is False
    station.fleet.receivers["SIM001"].add(Fault("power_cut", "SIM001", T0 + 60, 600, warning=3600))
    assert (await poll(station.table)).readings[0].on_battery is True


@pytest.mark.parametrize("via", ["http"])
async def test_one_status_reads_alike_as_json_xml_and_text(station):
    table = station.table
    patterns = {
        field: {key: value for key, value in rule.items() if key != "path"} | {"pattern": rf"^{rule['path']}: (\S+)"}
        for field, rule in ((f, r if isinstance(r, dict) else {"path": r}) for f, r in table["fields"].items())
    }
    as_json = await poll(table)
    assert await poll(table, url=table["url"].replace("json", "xml"), auth="digest") == as_json
    assert await poll(table, url=table["url"].replace("json", "txt"), fields=patterns) == as_json
