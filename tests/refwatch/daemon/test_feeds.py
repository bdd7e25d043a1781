import asyncio
import json
import subprocess

import aiomqtt
import pytest
import trustme
from aiohttp import web

from adapters.errors import Refused, StorageError, Unreachable
from adapters.sources.base import Context
from adapters.sources.mqtt import MqttSettings
from collector.clock import Clock, ManualClock
from refwatch.harness.simulation import config_for
from simulators import Fleet, serve
from tests.support.daemon import daemon_on, run_for
from tests.support.network import MINUTE, T0
from tests.support.servers import mosquitto_server, program, until
from tests.support.web import fetch, get_json


async def publish(broker, *bodies, retain=False):
    async with aiomqtt.Client("127.0.0.1", broker.port) as client:
        for body in bodies:
            payload = body if isinstance(body, bytes) else json.dumps(body)
            await client.publish("refwatch/stations/A/status", payload, qos=1, retain=retain)


class Inbox:
    def __init__(self, broken=False):
        self.broken, self.ready, self.voltages = broken, False, []

    def connected(self):
        self.ready = True

    async def store(self, harvests):
        if self.broken:
            raise StorageError("disk full")
        self.voltages += [reading.voltage_v for harvest in harvests for reading in harvest.readings]


def listen(url, inbox, **settings):
    feed = MqttSettings(type="mqtt", url=url, **settings).open(Context("mqtt", Clock(), 30, "test"))
    return asyncio.create_task(feed.listen(inbox))


async def stop(task):
    task.cancel()
    await asyncio.gather(task, return_exceptions=True)


async def test_a_message_is_acknowledged_only_after_the_commit(mosquitto):
    broken, working, later = Inbox(broken=True), Inbox(), Inbox()
    task = listen(mosquitto.url, broken)
    await until(lambda: broken.ready)
    await publish(mosquitto, {"voltage_v": 1})
    with pytest.raises(StorageError):
        await task
    await publish(mosquitto, *({"voltage_v": volts} for volts in range(2, 60)))  # more than the broker sends unasked
    task = listen(mosquitto.url, working)
    await until(lambda: len(working.voltages) == 59)
    assert working.voltages == list(range(1, 60))
    await stop(task)
    task = listen(mosquitto.url, later)
    await publish(mosquitto, {"voltage_v": 99})
    await until(lambda: 99 in later.voltages)
    assert 1 not in later.voltages
    await stop(task)


async def test_a_retained_message_is_no_sign_of_life(mosquitto):
    await publish(mosquitto, {"voltage_v": 1}, retain=True)
    task = listen(mosquitto.url, inbox := Inbox())
    await until(lambda: inbox.ready)
    await publish(mosquitto, {"voltage_v": 2})
    assert await until(lambda: inbox.voltages) == [2]
    await stop(task)


async def test_a_broker_that_meets_version_5_with_silence_is_listened_to(monkeypatch):
    monkeypatch.setattr("adapters.mqtt._FIRST_PATIENCE_S", 0.1)
    async with serve(Fleet(1, via=["mqtt"]), interval=0.1) as site:  # on amqtt
        task = listen(site.feeds[0]["url"], inbox := Inbox())
        await until(lambda: inbox.voltages)
        await stop(task)


async def test_mqtt_over_tls_with_a_password(tmp_path):
    options = "certfile server.pem\nkeyfile server.pem\npassword_file passwords"
    broker, authority = mosquitto_server(tmp_path / "broker", options), trustme.CA()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(broker.folder / "server.pem")
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    subprocess.run([program("mosquitto_passwd"), "-b", "-c", broker.folder / "passwords", "us", "right"], check=True)
    url, trusted = broker.url.replace("mqtt", "mqtts"), {"ca_file": tmp_path / "ca.pem", "username": "us"}
    with broker:
        with pytest.raises(Unreachable, match="certificate"):
            await listen(url, Inbox(), username="us", password="right")
        with pytest.raises(Refused):
            await listen(url, Inbox(), **trusted, password="wrong")
        task = listen(url, inbox := Inbox(), **trusted, password="right")
        await until(lambda: inbox.ready)
        await stop(task)


async def test_bad_messages_and_a_broker_restart_lose_nothing_else(tmp_path, mosquitto, caplog):
    async with daemon_on(tmp_path, feeds=[{"type": "mqtt", "url": mosquitto.url}]) as daemon:
        record = daemon.monitor.record
        mosquitto.stop()
        daemon.start()
        await until(lambda: record.blindness.hides(["mqtt"]))
        mosquitto.start()
        await until(lambda: not record.blindness.hides(["mqtt"]))
        await publish(mosquitto, b"{", b"{ ", b"{  ", {"voltage_v": 12.5})
        await until(lambda: "A" in record.stations and daemon.monitor.alerts.firing)
        assert 'errors_total{kind="bad_message",source="mqtt"} 3.0' in (await fetch(f"{daemon.url}/metrics"))[1]
        assert [alert.condition.name for alert in daemon.monitor.alerts.firing] == ["SourceProblem"]
    assert caplog.text.count("mqtt sent a bad message") == 1


async def test_spider_introduces_stations_and_logs_in_again_when_its_token_expires(tmp_path):
    clock = ManualClock(T0)
    fleet = Fleet(3, via=["spider"], now=clock.now)
    async with serve(fleet) as site, daemon_on(tmp_path, clock, feeds=config_for(site)["feeds"]) as daemon:
        await run_for(daemon, 2 * MINUTE)
        site.servers["spider"].tokens.clear()
        fleet.inject("link_cut", "SIM002")
        fleet.inject("garbled_reply", "SIM003")
        await run_for(daemon, 6 * MINUTE)
        stations = (await get_json(f"{daemon.url}/api/v1/stations"))["stations"]
        assert [(s["state"], s["group"]) for s in stations] == [(s, "LEICA GR50") for s in ("up", "down", "down")]
        assert site.servers["spider"].logins == 2


async def test_a_json_feed_carries_failures_in_its_own_shape(tmp_path, http_server):
    rows = [{"name": "A", "state": "UP", "mv": 12400}]

    async def feed(request):
        return web.json_response({"rows": rows}, status=200 if request.headers["X-Key"] == "k" else 401)

    fields = {
        "station": "name",
        "voltage_v": {"path": "mv", "scale": 0.001},
        "status": {"path": "state", "values": {"UP": "ok", "HW": "failed"}},
    }
    table = {"type": "json", "url": await http_server(feed), "records": "rows", "fields": fields}
    async with daemon_on(tmp_path, ManualClock(T0), feeds=[table | {"headers": {"X-Key": "k"}}]) as daemon:
        await run_for(daemon, 2 * MINUTE)
        rows[0]["state"] = "HW"
        await run_for(daemon, 2 * MINUTE)
        (station,) = (await get_json(f"{daemon.url}/api/v1/stations"))["stations"]
        (outage,) = (await get_json(f"{daemon.url}/api/v1/outages"))["outages"]
    assert (station["reading"]["voltage_v"], station["state"]) == (12.4, "failed")
    assert (outage["cause"], outage["confirmed"]) == ("failure", True)
