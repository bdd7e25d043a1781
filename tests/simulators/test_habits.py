"""Each habit as a client sees it, over real sockets."""

import asyncio
import json
from contextlib import asynccontextmanager
from datetime import datetime

import aiomqtt
import pytest

from adapters.errors import Silent, Unreachable
from collector.clock import ManualClock
from simulators import Fault, Fleet, serve
from simulators.faults import DAY, HOUR, YEAR
from simulators.site import BASIC_LOGIN
from tests.support.network import T0
from tests.support.sources import poll
from tests.support.web import fetch

A = "SIM001"


@asynccontextmanager
async def served(via, stations=1, broker=None):
    clock = ManualClock(T0)
    async with serve(Fleet(stations, via=via, age_hours=163.5, now=clock.now), interval=0.02, broker=broker) as site:
        yield site, clock


@asynccontextmanager
async def subscribed(site):
    """Yields a function that waits for the next payload which holds some bytes."""
    async with aiomqtt.Client("127.0.0.1", int(site.broker.rpartition(":")[2])) as client:
        await client.subscribe(site.feeds[0]["topic"])

        async def receive(holding=b""):
            async with asyncio.timeout(30):
                return await anext(each.payload async for each in client.messages if holding in each.payload)

        yield receive


async def stamp_at(receive, uptime_s):
    report = json.loads(await receive(b'"uptime_s": %d,' % uptime_s))
    return datetime.fromisoformat(report["time"]).timestamp()


async def first_bytes(url, request, size):
    reader, writer = await asyncio.open_connection("127.0.0.1", int(url.split(":")[2].split("/")[0]))
    writer.write(request)
    data = await reader.readexactly(size)
    writer.close()
    return data


async def test_a_wrong_clock_dates_messages_and_sentences_1024_weeks_back(mosquitto):
    async with served("mqtt+nmea", broker=mosquitto.url) as (site, clock), subscribed(site) as receive:
        site.fleet.inject("wrong_clock", A, offset=-1024 * 7 * DAY)
        clock.advance(HOUR / 2)
        assert await stamp_at(receive, 164 * HOUR) == T0 + HOUR / 2 - 619_315_200
        assert b",180506," in await first_bytes(site.sources[A][0]["url"], b"", 80)


async def test_a_stepping_clock_steps_there_and_back_while_the_counter_runs_on(mosquitto):
    async with served("mqtt", broker=mosquitto.url) as (site, clock), subscribed(site) as receive:
        site.fleet.inject("stepping_clock", A, offset=HOUR, every=100)
        errors = []
        for seconds in (80, 160, 240):
            clock.advance(80)
            errors.append(await stamp_at(receive, 163.5 * HOUR + seconds) - clock.now())
    assert errors == [HOUR, 0, HOUR]


@pytest.mark.parametrize(("resumes", "starts_from"), [(False, 0), (True, T0)])
async def test_an_unset_clock_is_wrong_from_a_boot_until_ntp_sets_it(mosquitto, resumes, starts_from):
    async with served("mqtt", broker=mosquitto.url) as (site, clock), subscribed(site) as receive:
        site.fleet.inject("unset_clock", A, lag=60, resumes=resumes)
        site.fleet.inject("power_cut", A, 3 * DAY)
        clock.advance(3 * DAY + 59)
        assert await stamp_at(receive, 59) == starts_from + 59
        clock.advance(1)
        assert await stamp_at(receive, 60) == clock.now()


async def test_a_will_comes_once_when_the_broker_gives_up(mosquitto):
    async with served("mqtt", 2, mosquitto.url) as (site, clock), subscribed(site) as receive:
        site.fleet.inject("last_will", A, lag=90, text="Offline")
        site.fleet.inject("link_cut", A)
        wills = []
        for seconds in (89, 1, 100, 1):
            clock.advance(seconds)
            turn = b'"uptime_s": %d,' % (163.5 * HOUR + clock.now() - T0)  # of the other station, which comes after
            while turn not in (payload := await receive()):
                wills += [clock.now() - T0] * (payload == b"Offline")
    assert wills == [90]


async def test_split_messages_carry_each_value_once_under_one_stamp(mosquitto):
    async with served("mqtt", broker=mosquitto.url) as (site, clock), subscribed(site) as receive:
        site.fleet.inject("split_messages", A)
        clock.advance(7)
        parts = [json.loads(await receive(b"00:00:07")) for _ in range(3)]
    names = [name for part in parts for name in part.keys() - {"station", "time"}]
    assert len(names) == len(set(names)) == 7
    assert not any("voltage_v" in part and "uptime_s" in part for part in parts)


@pytest.mark.parametrize("via", ["leica", "http", "trimble"])
async def test_a_coarse_counter_counts_whole_steps(via):
    async with served(via) as (site, _):
        site.fleet.inject("coarse_counter", A, resolution=DAY)
        assert (await poll(site.sources[A][0])).readings[0].uptime_s == 6 * DAY


@pytest.mark.parametrize("via", ["leica", "http", "ntrip", "trimble", "septentrio", "novatel"])
async def test_a_placeholder_stands_where_the_serial_was_and_is_read_as_none(via):
    async with served(via) as (site, _):
        fault = site.fleet.inject("placeholder_serial", A, text="<odd>")
        serials = [(await poll(site.sources[A][0])).readings[0].serial]
        site.fleet.end(fault)
        site.fleet.inject("placeholder_serial", A)
        serials.append((await poll(site.sources[A][0])).readings[0].serial)
    assert serials == ["<odd>", None]


async def test_a_relay_speaks_for_a_dead_receiver_on_every_transport(mosquitto):
    async with served("leica+ntrip+spider+mqtt", broker=mosquitto.url) as (site, _), subscribed(site) as receive:
        site.fleet.inject("lingering_relay", A)
        site.fleet.inject("hardware_failure", A)
        (page, stream), (_, spider) = site.sources[A], site.feeds
        request = f"GET /{A} HTTP/1.0\r\nAuthorization: {BASIC_LOGIN}\r\n\r\n".encode()
        empty_frame = bytes.fromhex("d3000047ea4b")
        assert await first_bytes(stream["url"], request, 24) == b"ICY 200 OK\r\n" + 2 * empty_frame
        assert (await fetch(page["url"]))[0] == 502
        assert json.loads(await receive(b"null"))["voltage_v"] is None
        site.servers["spider"].tokens.add("token")
        _, body = await fetch(f"{spider['url']}/SBC/API/sites", headers={"X-SBC-Auth": "token"})
        assert [(each["connected"], each["receivingData"]) for each in json.loads(body)["sites"]] == [(True, False)]
        with pytest.raises(Silent):
            await poll(stream, timeout=0.2)


async def answers(site, station):
    try:
        return bool(await poll(site.sources[station][0]))
    except Unreachable:
        return False


async def test_a_solar_site_runs_on_battery_and_is_off_each_night_for_ever(mosquitto):
    async with served("leica+mqtt", broker=mosquitto.url) as (site, clock), subscribed(site) as receive:
        site.fleet.inject("solar_nights", A, night=6 * HOUR)
        seen = []
        for wait in (6 * HOUR - 1, 1, 18 * HOUR - 1, 1, 1000 * DAY, 12 * HOUR):
            clock.advance(wait)
            seen.append(await answers(site, A))
        assert seen == [False, True, True, False, False, True]
        assert json.loads(await receive(b"on_battery"))["voltage_v"] > 12
        assert site.fleet.truth()["hours"][A] == 163.5 + 1001 * 18 + 6


async def test_a_storm_silences_those_in_its_reach_and_the_dead_stay_silent_after_it():
    async with served("leica", 5) as (site, clock):
        storm = site.fleet.inject("storm", "SIM004", reach=4, kills=1)
        assert [await answers(site, name) for name in site.sources] == [False, False, True, False, False]
        clock.advance(HOUR)
        site.fleet.end(storm)
        assert [await answers(site, name) for name in site.sources] == [True, True, True, False, True]
        clock.advance(31 * DAY)
        assert await answers(site, "SIM004")
    assert [f["station"] for f in site.fleet.truth()["faults"] if f["kind"] == "hardware_failure"] == ["SIM004"]


def test_a_flat_battery_sags_before_each_night_and_a_night_of_no_length_never_falls():
    fleet = Fleet(2, now=lambda: T0)
    fleet.add(Fault("solar_nights", A, T0, warning=4 * HOUR))
    fleet.add(Fault("solar_nights", "SIM002", T0, night=0))
    flat, lasting = fleet.receivers.values()
    assert flat.sample(T0 + 9 * DAY - 4 * HOUR).voltage_v > 12 > 10.5 > flat.sample(T0 + 9 * DAY - 60).voltage_v
    assert lasting.worked_s(T0 + 3 * YEAR) == 3 * YEAR
