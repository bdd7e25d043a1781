"""An edge's backlog and an MQTT hook, through mosquitto."""

import asyncio
import json
import math
import re
import signal
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import aiomqtt
import pytest

from adapters.delivery import TryLater
from adapters.storage import outbox
from collector.clock import ManualClock
from tests.released import story
from tests.support.daemon import daemon_on, push, settle
from tests.support.network import T0
from tests.support.servers import mosquitto_server, until

BACKLOG = [{"station": f"S{n % 10}", "time": T0 - 1200 + n, "voltage_v": 12.5} for n in range(1200)]


@asynccontextmanager
async def listening(broker):
    """Yields the messages of every edge, as they come."""
    messages = []
    async with aiomqtt.Client("127.0.0.1", broker.port) as client:

        async def gather():
            async for message in client.messages:
                messages.append(message.payload)

        await client.subscribe("refwatch/edges/#", qos=1)
        task = asyncio.create_task(gather())
        try:
            yield messages
        finally:
            task.cancel()


def readings_in(messages):
    return [reading for message in messages for part in json.loads(message) for reading in part["readings"]]


@asynccontextmanager
async def before_version_5(broker, answer, times=math.inf):
    """Yields the URL of a relay that makes the broker one that gives this answer to MQTT 5, so many times."""
    answered = []

    async def copy(source, sink):
        with suppress(OSError):
            while data := await source.read(65536):
                sink.write(data)
        sink.close()

    async def relay(reader, writer):
        if b"MQTT\5" in (hello := await reader.read(65536)) and len(answered) < times:
            answered.append(answer)
            writer.write(answer)
            writer.close()
            return
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", broker.port)
        far_writer.write(hello)
        await asyncio.gather(copy(reader, far_writer), copy(far_reader, writer))

    async with await asyncio.start_server(relay, "127.0.0.1", 0) as server:
        yield f"mqtt://127.0.0.1:{server.sockets[0].getsockname()[1]}"


async def drain(folder, url, broker):
    """Returns the messages in which the backlog arrives, whole and in order."""
    forward = {"name": "north", "url": url}
    async with listening(broker) as messages, daemon_on(folder, ManualClock(T0), forward=forward) as edge:
        await push(edge, BACKLOG)
        await edge.couriers[0].deliver()
        assert await edge.monitor.read(outbox.backlog) == {}
        await until(lambda: len(readings_in(messages)) >= len(BACKLOG))
    times = [reading["time"] for reading in readings_in(messages)]
    assert (len(times), times) == (len(BACKLOG), sorted(set(times)))
    return messages


async def test_each_message_of_a_backlog_passes_the_slowest_modem_within_the_keep_alive(tmp_path, mosquitto):
    assert max(map(len, await drain(tmp_path, mosquitto.url, mosquitto))) / 2000 < 30 / 2


@pytest.mark.parametrize("limit", ["max_packet_size 5000", "message_size_limit 5000"])
async def test_a_backlog_is_cut_to_the_brokers_limit(tmp_path, limit):
    with mosquitto_server(tmp_path / "broker", f"allow_anonymous true\n{limit}") as broker:
        await drain(tmp_path, broker.url, broker)


@pytest.mark.parametrize("answer", [b"\x20\2\0\1", b""], ids=["refuses", "hangs up"])
async def test_a_broker_without_version_5_that_hangs_up_on_large_packets_gets_it_all(tmp_path, answer):
    with mosquitto_server(tmp_path / "broker", "allow_anonymous true\nmax_packet_size 12000") as broker:
        async with before_version_5(broker, answer) as url:
            await drain(tmp_path, url, broker)


async def test_a_connection_that_breaks_once_does_not_cost_version_5(tmp_path, mosquitto):
    async with before_version_5(mosquitto, b"", times=1) as url:
        await drain(tmp_path, url, mosquitto)
    assert re.findall(r"\((p\d),", (mosquitto.folder / "log").read_text())[-1] == "p5"


async def test_a_publish_that_the_broker_forbids_is_kept_until_it_is_allowed(tmp_path):
    broker = mosquitto_server(tmp_path / "broker", "allow_anonymous true\nacl_file acl")
    (broker.folder / "acl").write_text("topic read refwatch/#\n")
    tables = {"forward": {"name": "north", "url": broker.url}, "hooks": [{"type": "mqtt", "url": broker.url}]}
    with broker:
        async with listening(broker) as messages, daemon_on(tmp_path, **tables) as edge:
            await push(edge, {"station": "A", "status": "failed"})
            await settle(edge)
            assert ["not authorized" in courier.trouble for courier in edge.couriers] == [True, True]
            (broker.folder / "acl").write_text("topic readwrite refwatch/#\n")
            broker.process.send_signal(signal.SIGHUP)

            async def drained():
                await settle(edge)
                return not await edge.monitor.read(outbox.backlog)

            await until(drained)
            assert (await until(lambda: readings_in(messages)))[0]["status"] == "failed"


async def test_the_parcels_of_a_format_1_database_are_delivered(tmp_path, mosquitto, influxdb, webhook):
    story.load_dump(Path(story.__file__).parent / "1/story.sql", tmp_path)
    with story.database(tmp_path) as db:
        queued = db.execute("SELECT destination, payload FROM outbox ORDER BY id").fetchall()
    tables = {
        "forward": {"name": "north", "url": mosquitto.url},
        "influxdb": {"url": influxdb.url},
        "hooks": [{"type": "webhook", "url": webhook.url}],
    }
    readings = readings_in(f"[{payload}]" for to, payload in queued if to == "forward")
    async with listening(mosquitto) as messages, daemon_on(tmp_path, ManualClock(story.END), **tables) as daemon:
        for courier in daemon.couriers:
            with suppress(TryLater):
                await courier.deliver()
        found = (await story.call(daemon, "GET", "deliveries"))["deliveries"]
        await until(lambda: readings_in(messages) == readings)
    assert [(each["waiting"], each["rejected"]) for each in found[:3]] == [(0, 0)] * 3
    told = [json.dumps(alert) for body in webhook.bodies for alert in body["alerts"]]
    assert sorted(told) == sorted(payload for to, payload in queued if to == "webhook")
    assert webhook.bodies[0]["commonLabels"]["severity"] == "critical"
