"""Each hook against the real thing."""

import asyncio
import email
import email.policy
import hashlib
import hmac
import json
import sys
from types import SimpleNamespace

import aiomqtt
import pytest
from aiohttp import web
from aiosmtpd.controller import Controller

from adapters.delivery import TryLater
from adapters.errors import InputError
from adapters.hooks.notice import title_and_text
from collector.alerts.book import Alert, Condition
from collector.clock import ManualClock
from refwatch.config import Config, load_config
from simulators.site import free_port
from tests.support.daemon import daemon_on, push, refwatch, settle, write_config
from tests.support.network import T0
from tests.support.servers import alertmanager_server, until
from tests.support.web import fetch, get_json

HOSTILE = '<b>$(id)"; @all'


async def sag(daemon, voltage=9):
    await push(daemon, {"station": HOSTILE, "voltage_v": voltage})
    await settle(daemon)


def payload(station="A"):
    condition = Condition("StationDown", {"station": station}, "warning", f"{station} is silent", "Check the link.")
    return json.dumps(Alert(condition, T0).as_json())


def python(code, **options):
    return {"type": "command", "command": [sys.executable, "-S", "-c", code], **options}


async def test_a_webhook_is_signed(tmp_path, http_server):
    seen = []

    async def receive(request):
        seen.append((request.headers["X-Refwatch-Signature"], request.content_type, await request.read()))
        return web.Response()

    async with daemon_on(tmp_path, hooks=[{"type": "webhook", "url": await http_server(receive), "secret": "k"}]) as d:
        await sag(d)
    ((signature, kind, body),) = seen
    assert (signature, kind) == ("sha256=" + hmac.new(b"k", body, hashlib.sha256).hexdigest(), "application/json")


async def test_alertmanager_gets_an_alert_gets_it_again_after_a_restart_and_resolves_it(tmp_path):
    server = alertmanager_server(tmp_path / "alertmanager")

    async def active():
        return [alert["labels"]["station"] for alert in await get_json(f"{server.url}/api/v2/alerts")]

    clock = ManualClock(T0)
    async with daemon_on(tmp_path, clock, hooks=[{"type": "alertmanager", "url": server.url}]) as daemon:
        with server:
            await sag(daemon)
            assert await active() == [HOSTILE]
        with server:
            assert await active() == []
            clock.advance(60)
            await settle(daemon)
            assert await active() == [HOSTILE]
            await sag(daemon, 12)
            assert await active() == []


async def test_mqtt_keeps_its_queue_while_the_broker_is_down(tmp_path, mosquitto):
    hooks = [{"type": "mqtt", "url": mosquitto.url}]
    mosquitto.stop()
    async with daemon_on(tmp_path, hooks=hooks) as daemon:
        await sag(daemon)
        assert "no connection" in daemon.couriers[0].trouble
    mosquitto.start()
    async with aiomqtt.Client("127.0.0.1", mosquitto.port) as client, daemon_on(tmp_path, hooks=hooks) as daemon:
        await client.subscribe("refwatch/alerts", qos=1)
        await settle(daemon)
        message = await anext(client.messages)
    assert json.loads(message.payload)["commonLabels"]["station"] == HOSTILE


async def test_mail_arrives_with_users_text_as_text(tmp_path):
    mails = []

    async def receive(server, session, envelope):
        mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    smtp = Controller(
        SimpleNamespace(handle_DATA=receive), "127.0.0.1", free_port(), server_hostname="localhost", ready_timeout=60
    )
    url = f"mailto://127.0.0.1:{smtp.port}?from=refwatch@example.org&to=desk@example.org&mode=insecure"
    smtp.start()
    try:
        async with daemon_on(tmp_path, hooks=[{"type": "apprise", "url": url}]) as daemon:
            await sag(daemon)
    finally:
        smtp.stop()
    (mail,) = mails
    assert mail["Subject"] == f"[refwatch] Warning: {HOSTILE}: voltage is 9 V, below its limit of 10.5 V"
    text = mail.get_body(["plain"]).get_content()
    assert (HOSTILE in text, "charger" in text) == (True, True)
    html = mail.get_body(["html"])  # only some versions of Apprise add one
    assert html is None or "<b>" not in html.get_content()


def test_a_long_notice_stays_readable():
    title, text = title_and_text([payload(f"S{number}") for number in range(200)])
    assert (title, text.count("Check the link."), "And 190 more: S10 " in text) == (
        "[refwatch] StationDown: 200 firing",
        10,
        True,
    )


async def test_a_command_reads_the_alert_on_standard_input(tmp_path):
    async with daemon_on(tmp_path, hooks=[python("import sys; open('got', 'w').write(sys.stdin.read())")]) as daemon:
        await sag(daemon)
    assert json.loads((tmp_path / "got").read_text())["alerts"][0]["labels"]["station"] == HOSTILE


@pytest.mark.parametrize(
    ("hook", "message"),
    [
        (python("import time; time.sleep(600)", timeout="0.2s"), "stopped after 0.2 s"),
        (python("raise SystemExit(3)"), "exited with 3"),
        ({"type": "command", "command": ["./not-there"]}, "cannot start ./not-there"),
    ],
)
async def test_a_failed_command_is_tried_again(hook, message):
    with pytest.raises(TryLater, match=message):
        await Config(hooks=[hook]).hooks[0].open("hook").send([payload()])


async def test_a_command_can_reject_one_alert_of_a_notice(tmp_path):
    picky = python("import sys; sys.exit(65 if 'BAD' in sys.stdin.read() else 0)")
    async with daemon_on(tmp_path, hooks=[picky]) as daemon:
        await push(daemon, [{"station": station, "voltage_v": 9} for station in ("A", "BAD")])
        await settle(daemon)
        (queue,) = (await get_json(f"{daemon.url}/api/v1/deliveries"))["deliveries"]
    assert (queue["waiting"], queue["rejected"]) == (0, 1)


@pytest.mark.parametrize("stations", [80, 400])
async def test_a_chat_gets_every_name_in_messages_within_its_limit(tmp_path, http_server, monkeypatch, stations):
    texts = []

    async def discord(request):
        texts.append((await request.json())["content"])
        return web.Response(status=400 if len(texts[-1]) > 2000 else 204)

    monkeypatch.setattr("apprise.plugins.discord.NotifyDiscord.notify_url", await http_server(discord))
    hooks, names = [{"type": "apprise", "url": f"discord://{'1' * 24}/{'t' * 64}"}], range(1000, 1000 + stations)
    async with daemon_on(tmp_path, hooks=hooks) as daemon:
        await push(daemon, [{"station": f"S{number}", "voltage_v": 9} for number in names])
        await settle(daemon)
    assert [number for number in names if f"S{number}" not in "".join(texts)] == []
    assert max(map(len, texts)) <= 2000
    assert len(texts) <= 1 + stations // 81


async def test_a_chat_that_refuses_the_login_is_said_to(http_server):
    async def refuse(request):
        return web.Response(status=401)

    url = (await http_server(refuse)).replace("http", "json")
    with pytest.raises(TryLater, match="JSON answered HTTP 401"):
        await Config(hooks=[{"type": "apprise", "url": url}]).hooks[0].open("hook").send([payload()])


async def test_alertmanager_tells_of_a_failure_that_was_over_when_it_was_found(tmp_path, webhook):
    route = "route: {receiver: desk, group_by: [alertname], group_wait: 1s}\n"
    receivers = f"receivers: [{{name: desk, webhook_configs: [{{url: '{webhook.url}'}}]}}]\n"
    clock = ManualClock(T0)
    with alertmanager_server(tmp_path / "alertmanager", route + receivers) as server:

        async def active():
            return [alert["labels"]["alertname"] for alert in await get_json(f"{server.url}/api/v2/alerts")]

        hooks = [{"type": "alertmanager", "url": server.url}]
        async with daemon_on(tmp_path, clock, hooks=hooks) as daemon:
            failed = {"station": "A", "time": T0 - 7200, "status": "failed", "serial": "1"}
            await push(daemon, [failed, {"station": "A", "time": T0, "serial": "2"}])
            await settle(daemon)
            assert not daemon.monitor.alerts.is_firing("ReceiverFailed", {"station": "A"})
        async with daemon_on(tmp_path, clock, hooks=hooks) as daemon:
            clock.advance(359)
            await settle(daemon)
            assert await until(lambda: webhook.statuses("ReceiverFailed")) == ["firing"]
            clock.advance(1)
            await settle(daemon)
            assert "ReceiverFailed" not in await active()


async def test_a_hanging_hook_delays_no_other(tmp_path, http_server, webhook):
    hanging = await http_server(lambda request: asyncio.Event().wait())
    hooks = [{"type": "webhook", "url": hanging, "timeout": "1h"}, {"type": "webhook", "url": webhook.url}]
    async with daemon_on(tmp_path, hooks=hooks) as daemon:
        daemon.jobs.clear()
        daemon.start()
        await push(daemon, {"station": "A", "voltage_v": 9})
        await until(lambda: webhook.bodies)
        assert 'refwatch_outbox_parcels{destination="webhook"} 1.0' in (await fetch(f"{daemon.url}/metrics"))[1]


async def test_the_heartbeat_beats_only_while_the_daemon_works(tmp_path, http_server):
    beats, clock = [], ManualClock(T0)

    async def receive(request):
        beats.append(clock.monotonic())
        return web.Response()

    async with daemon_on(tmp_path, clock, hooks=[{"type": "heartbeat", "url": await http_server(receive)}]) as daemon:
        for _ in range(5):
            await sag(daemon)
            clock.advance(30)
        clock.advance(600)  # and the record has not been stepped
        await daemon.couriers[0].deliver()
    assert beats == [0, 60, 120]


async def test_send_test_tries_each_hook_and_shows_no_secret(tmp_path, webhook):
    closed = free_port()
    hooks = [
        {"type": "webhook", "url": webhook.url, "severities": ["critical"]},
        {"type": "webhook", "url": f"http://127.0.0.1:{closed}/hunter2"},
        {"type": "apprise", "url": f"json://user:hunter2@127.0.0.1:{closed}"},
    ]
    done = await asyncio.to_thread(
        refwatch, "check", "--send-test", "--json", "-c", write_config(tmp_path, hooks=hooks)
    )
    assert (done.returncode, [test["sent"] for test in json.loads(done.stdout)["tests"]]) == (1, [True, False, False])
    assert webhook.statuses("Test") == ["firing", "resolved"]
    assert "hunter2" not in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"hooks": [{"type": "command", "command": "echo hi"}]}, "must be a list"),
        ({"hooks": [python("", alerts=["StationDwn"])]}, "did you mean 'StationDown'"),
        ({"hooks": [{"type": "apprise", "url": "nonsense"}]}, "is not a URL that Apprise knows"),
        ({"hooks": [{"type": "mqtt", "url": "mqtt://127.0.0.1", "topic": "a/#"}]}, "one topic"),
        ({"alerts": {"inhibit": [{"source": {"staton": "A"}, "target": {"group": "g"}}]}}, "did you mean 'station'"),
    ],
)
def test_a_mistake_in_a_hook_is_named(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        load_config(write_config(tmp_path, **tables))
