"""Whose session a daemon has at mosquitto, and what it is subscribed to."""

import asyncio
import shutil
from contextlib import asynccontextmanager, closing
from pathlib import Path

import aiomqtt
import pytest

from adapters.storage import backup
from adapters.storage.broker_session import BrokerSession
from adapters.storage.database import Database, load_state
from tests.released import story
from tests.support.daemon import daemon_on, refwatch
from tests.support.servers import mosquitto_server, until

FORMAT_1 = Path(story.__file__).parent / "1/two_hours.sql"


@pytest.fixture
def broker(tmp_path):
    with mosquitto_server(tmp_path / "broker", "allow_anonymous true\nlog_type all") as server:
        server.said = lambda text: (server.folder / "log").read_text().count(text)
        yield server


@asynccontextmanager
async def subscribed(folder, broker, **keys):
    """Yields the stations of a daemon with one MQTT feed."""
    folder.mkdir(exist_ok=True)
    before = broker.said("Sending SUBACK")
    async with daemon_on(folder, feeds=[{"type": "mqtt", "url": broker.url, **keys}]) as daemon:
        daemon.jobs.clear()
        daemon.start()
        await until(lambda: broker.said("Sending SUBACK") > before)
        yield daemon.monitor.record.stations


async def publish(broker, station, under="refwatch/stations"):
    async with aiomqtt.Client("127.0.0.1", broker.port) as client:
        await client.publish(f"{under}/{station}/status", f'{{"station": "{station}"}}', qos=1)


async def leave_a_session_as_format_1_did(folder, broker, *topics):
    story.load_dump(FORMAT_1, folder)
    with story.database(folder) as db:
        name = f"refwatch-{load_state(db, 'instance', str)}-mqtt"
    async with aiomqtt.Client("127.0.0.1", broker.port, identifier=name, clean_session=False) as client:
        for topic in topics:
            await client.subscribe(topic, qos=1)


async def test_a_restored_copy_takes_nothing_and_a_restore_in_place_keeps_the_queue(tmp_path, broker):
    async with subscribed(tmp_path / "live", broker):
        backup.back_up(tmp_path / "live/data/refwatch.db", tmp_path / "backup.db")
    await publish(broker, "A")
    (tmp_path / "copy/data").mkdir(parents=True)
    backup.restore(tmp_path / "backup.db", tmp_path / "copy/data")
    async with subscribed(tmp_path / "copy", broker) as stations:
        await publish(broker, "B")
        assert await until(lambda: list(stations)) == ["B"]
    backup.restore(tmp_path / "backup.db", tmp_path / "live/data")
    broker.stop()
    broker.start()
    async with subscribed(tmp_path / "live", broker) as stations:
        await until(lambda: list(stations) == ["A", "B"])


async def test_an_upgrade_keeps_the_queue_and_drops_a_subscription_that_nobody_noted(tmp_path, broker):
    await leave_a_session_as_format_1_did(tmp_path, broker, "old/+/status", "refwatch/stations/+/status")
    await publish(broker, "STRAY", "old")
    await publish(broker, "QUEUED")
    async with subscribed(tmp_path, broker) as stations:
        await until(lambda: "QUEUED" in stations and broker.said("Sending UNSUBACK") == 3)
        sent = broker.said("Sending PUBLISH")
        await publish(broker, "STRAY", "old")
        await publish(broker, "LATER")
        await until(lambda: "LATER" in stations)
    assert ("STRAY" in stations, broker.said("Sending PUBLISH")) == (False, sent + 1)


async def test_a_changed_topic_is_unsubscribed_at_once(tmp_path, broker):
    async with subscribed(tmp_path, broker, topic="old/#"):
        await until(lambda: "old/#" in (tmp_path / "data/broker_session.json").read_text())
    async with subscribed(tmp_path, broker, topic="$share/desk/new/+/status") as stations:
        await until(lambda: broker.said("Sending UNSUBACK"))
        await publish(broker, "OLD", "old")
        await publish(broker, "NEW", "new")
        assert await until(lambda: list(stations)) == ["NEW"]
    assert broker.said("Sending PUBLISH") == 1


async def test_a_probe_leaves_the_queue_of_a_named_client_alone(tmp_path, broker):
    async with subscribed(tmp_path, broker, client_id="desk"):
        pass
    await publish(broker, "A")
    await asyncio.to_thread(refwatch, "probe", "mqtt", broker.url, "--set", "client_id=desk", "--timeout", "0.2s")
    assert broker.said("Sending SUBACK") == 2
    async with subscribed(tmp_path, broker, client_id="desk") as stations:
        await until(lambda: "A" in stations)


@pytest.fixture
def instance(monkeypatch):
    """Call it to start on a data folder, on a host, and get the session."""

    def start(folder, host):
        monkeypatch.setattr("adapters.storage.broker_session._host", lambda: host)
        with closing(Database(folder)) as database:
            session = database.read(lambda db: BrokerSession(folder, db, "first"))
            database.write(session.save())
        return session.instance

    return start


def database_alone(folder):
    (folder / "broker_session.json").unlink()
    return folder


@pytest.mark.parametrize(
    ("change", "hosts", "kept"),
    [
        (lambda folder: folder, ("", ""), True),
        (lambda folder: folder, ("one", "other"), False),
        (lambda folder: folder.rename(folder.with_name("moved")), ("one", "one"), True),
        (lambda folder: shutil.copytree(folder, folder.with_name("copy")), ("one", "one"), False),
        (database_alone, ("one", "one"), True),
        (database_alone, ("one", "other"), False),
        (database_alone, ("", ""), False),
    ],
    ids=["new container", "cloned", "moved", "copied", "wiped", "same path elsewhere", "another volume"],
)
def test_a_session_stays_with_its_folder_and_host(tmp_path, instance, change, hosts, kept):
    assert instance(tmp_path / "data", hosts[0]) == "first"
    folder = change(tmp_path / "data")
    then = instance(folder, hosts[1])
    assert (then == "first", instance(folder, hosts[1])) == (kept, then)


@pytest.mark.parametrize(("target", "kept"), [("data", True), ("empty", False)])
def test_a_backup_of_format_1_has_the_session_only_in_place(tmp_path, instance, target, kept):
    story.load_dump(FORMAT_1, tmp_path)
    (tmp_path / "empty").mkdir()
    backup.restore(shutil.copy(tmp_path / "data/refwatch.db", tmp_path / "old.db"), tmp_path / target)
    assert (instance(tmp_path / target, "one") == "first") is kept
