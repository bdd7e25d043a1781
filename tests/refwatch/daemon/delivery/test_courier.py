"""The rules that hold for every destination, shown on a webhook."""

import asyncio
import json
import random
from contextlib import suppress
from types import SimpleNamespace

import pytest
from aiohttp import web

from adapters.delivery import TryLater
from adapters.storage import outbox, set_aside
from collector.alerts.book import Alert, Condition
from collector.clock import ManualClock
from tests.released import story
from tests.support.daemon import AUTH, daemon_on, push, settle
from tests.support.network import HOUR, MINUTE, T0
from tests.support.web import fetch


@pytest.fixture
async def picky(http_server):
    """A webhook whose `answer` gives the status for a notice's stations."""
    hook = SimpleNamespace(answer=lambda stations: 200, notices=[], requests=0)

    async def receive(request):
        alerts = (await request.json())["alerts"]
        hook.requests += 1
        if (status := hook.answer([alert["labels"].get("station") for alert in alerts])) == 200:
            hook.notices.append([(alert["labels"].get("station"), alert["status"]) for alert in alerts])
        return web.Response(status=status, text="no such field" if status == 400 else "")

    hook.table = {"type": "webhook", "name": "picky", "url": await http_server(receive)}
    hook.told = lambda: [alert for notice in hook.notices for alert in notice]
    hook.stations = lambda: [station for station, _ in hook.told()]
    return hook


def refusing(status, *bad):
    return lambda stations: status if not bad or set(bad) & set(stations) else 200


async def queue(daemon, *stations, severity="warning", name="StationDown", ends_at=None):
    alerts = [Alert(Condition(name, {"station": s}, severity, s, "."), T0, ends_at).as_json() for s in stations]
    daemon.monitor.journal.add(outbox.put("picky", [*map(json.dumps, alerts)], daemon.monitor.clock.now()))
    await daemon.monitor.journal.commit()


async def rounds(daemon, count=1, pause=MINUTE):
    """Returns how many parcels then wait, and how many items are set aside."""
    for _ in range(count):
        daemon.monitor.clock.advance(pause)
        with suppress(TryLater):
            await daemon.couriers[0].deliver()
    found = await daemon.monitor.read(lambda db: (outbox.backlog(db), set_aside.counts(db)))
    return tuple(each.get("picky", 0) for each in found)


@pytest.fixture
async def daemon(tmp_path, picky):
    async with daemon_on(tmp_path, ManualClock(T0), hooks=[picky.table]) as daemon:
        yield daemon


MANY = [f"S{number}" for number in range(40)]


@pytest.mark.parametrize("status", [301, 400, 401, 403, 404, 422, 429, 500, 503])
async def test_a_hook_that_refuses_everything_loses_nothing_and_is_not_pestered(daemon, picky, status):
    picky.answer = refusing(status)
    await queue(daemon, *MANY)
    assert await rounds(daemon, 5, HOUR) == (40, 0)
    assert picky.requests <= 10
    picky.answer = refusing(200)
    assert await rounds(daemon) == (0, 0)
    assert (picky.stations(), len(picky.notices), daemon.couriers[0].trouble) == (MANY, 1, None)


@pytest.mark.parametrize("status", [400, 413, 422])
@pytest.mark.parametrize("bad", [["S0"], ["S17"], ["S39"], ["S3", "S4", "S30"]])
async def test_only_the_alert_that_is_to_blame_is_set_aside(daemon, picky, status, bad):
    picky.answer = refusing(status, *bad)
    await queue(daemon, *MANY)
    assert await rounds(daemon, 2) == (0, len(bad))
    assert sorted(picky.stations()) == sorted(set(MANY) - set(bad))


async def test_a_lone_bad_request_is_kept_until_another_alert_shows_who_is_to_blame(daemon, picky):
    picky.answer = refusing(400, "BAD")
    await queue(daemon, "BAD")
    assert await rounds(daemon, 3) == (1, 0)
    await queue(daemon, "A", name="LimitExceeded")
    assert (await rounds(daemon), picky.stations()) == ((0, 1), ["A"])


async def test_a_hook_that_breaks_in_the_middle_of_a_backlog_has_nothing_set_aside(daemon, picky):
    picky.answer = lambda stations: 400 if picky.notices else 200
    await queue(daemon, "A", name="LimitExceeded")
    await queue(daemon, *MANY)
    assert await rounds(daemon, 3) == (40, 0)


async def test_an_alert_that_only_causes_errors_is_overtaken_and_set_aside_after_an_hour(daemon, picky):
    picky.answer = refusing(500, "BAD")
    await queue(daemon, "BAD", "A")
    await queue(daemon, "BAD", ends_at=T0)
    assert (await rounds(daemon), picky.stations()) == ((2, 0), ["A"])
    assert daemon.couriers[0].trouble == "HTTP 500, for one item while it takes others"
    await queue(daemon, "B")
    assert await rounds(daemon, 1, HOUR - 1) == (2, 0)
    await queue(daemon, "C")
    assert (await rounds(daemon))[1] == 1
    assert picky.stations() == ["A", "B", "C"]


async def test_a_full_batch_of_bad_alerts_does_not_hide_a_good_one(daemon, picky):
    picky.answer = lambda stations: 200 if stations == ["GOOD"] else 500
    await queue(daemon, *map(str, range(1001)), "GOOD")
    await rounds(daemon)
    assert picky.stations() == ["GOOD"]


async def test_a_critical_alert_goes_before_a_backlog_but_not_before_its_own_past(daemon, picky):
    await queue(daemon, *map(str, range(1500)))
    await queue(daemon, "A", name="LimitExceeded", ends_at=T0)
    await queue(daemon, "A", name="LimitExceeded", severity="critical")
    assert await rounds(daemon) == (0, 0)
    assert picky.notices[:2] == [[("A", "resolved")], [("A", "firing")]]


@pytest.mark.parametrize("seed", range(4))
async def test_an_erratic_hook_gets_each_alert_once_and_in_order(daemon, picky, seed):
    chance = random.Random(seed)
    picky.answer = lambda stations: 413 if len(stations) > 7 else chance.choice([200, 200, 500, 503])
    for ends_at in (None, T0, None):
        await queue(daemon, *MANY[:15], ends_at=ends_at)
    assert await rounds(daemon, 50) == (0, 0)
    for station in MANY[:15]:
        assert [status for name, status in picky.told() if name == station] == ["firing", "resolved", "firing"]


async def test_fifteen_minutes_of_failing_are_told_through_the_others_across_a_restart(tmp_path, picky, webhook):
    clock, hooks = ManualClock(T0), [picky.table, {"type": "webhook", "url": webhook.url, "severities": ["critical"]}]
    picky.answer = refusing(401)

    async def after(daemon, seconds):
        await settle(daemon)
        clock.advance(seconds)
        await settle(daemon)
        await settle(daemon)
        return webhook.statuses("DeliveryFailing")

    async with daemon_on(tmp_path, clock, hooks=hooks) as daemon:
        await queue(daemon, "A")
        await after(daemon, 10 * MINUTE)
    async with daemon_on(tmp_path, clock, hooks=hooks) as daemon:
        assert await after(daemon, 5 * MINUTE - 2) == []
        assert await after(daemon, 2) == ["firing"]
        picky.answer = refusing(200)
        assert await after(daemon, 2) == ["firing", "resolved"]
    alert = webhook.notices("DeliveryFailing")[0]
    assert (alert["labels"]["destination"], "HTTP 401" in alert["annotations"]["description"]) == ("picky", True)
    assert picky.stations() == ["A"]


async def test_a_hook_that_was_mended_while_refwatch_was_stopped_raises_nothing(tmp_path, picky):
    clock = ManualClock(T0)
    for status in (401, 200):
        picky.answer = refusing(status)
        async with daemon_on(tmp_path, clock, hooks=[picky.table]) as daemon:
            await queue(daemon, "A")
            await settle(daemon)
            assert daemon.monitor.alerts.firing == []
        clock.advance(HOUR)


@pytest.mark.parametrize("door", ["API", "command line"])
async def test_what_was_set_aside_is_announced_listed_and_sent_again(tmp_path, picky, webhook, door):
    clock, hooks = ManualClock(T0), [picky.table, {"type": "webhook", "url": webhook.url}]
    async with daemon_on(tmp_path, clock, hooks=hooks) as daemon:

        async def act(verb, method):
            if door == "API":
                return await story.call(daemon, method, f"deliveries/{verb}")
            return await asyncio.to_thread(story.command, "deliveries", verb, "-c", tmp_path / "refwatch.toml")

        async def pass_time():
            for _ in range(3):
                clock.advance(2)
                await settle(daemon)

        picky.answer = refusing(400, "BAD")
        await push(daemon, [{"station": station, "voltage_v": 9} for station in ("BAD", "A")])
        await pass_time()
        assert "HTTP 400: no such field" in webhook.notices("DeliveryFailing")[0]["annotations"]["description"]
        (item,) = (await act("rejected", "GET"))["rejected"]
        assert (item["destination"], json.loads(item["payload"])["labels"]["station"]) == ("picky", "BAD")
        picky.answer = refusing(200)
        await push(daemon, {"station": "BAD", "voltage_v": 13})
        await pass_time()
        assert await act("resend", "POST") == {"queued": 1}
        await pass_time()
        assert (await act("rejected", "GET"))["rejected"] == []
        assert 'outbox_rejected_total{destination="picky"} 1.0' in (await fetch(f"{daemon.url}/metrics"))[1]
    assert [status for name, status in picky.told() if name == "BAD"] == ["resolved", "firing", "resolved"]
    assert webhook.statuses("DeliveryFailing") == ["firing", "resolved"]


@pytest.mark.parametrize(
    ("body", "headers", "status", "message"),
    [
        ({}, {}, 401, "error"),
        ({"destination": "pickey"}, AUTH, 404, "did you mean 'picky'"),
        ({"ids": [10**30]}, AUTH, 404, "no item 1000"),
        ({"ids": "all"}, AUTH, 400, "ids"),
    ],
)
async def test_a_mistake_in_a_resend_is_named(daemon, body, headers, status, message):
    answer = await fetch(f"{daemon.url}/api/v1/deliveries/resend", "POST", json=body, headers=headers)
    assert (answer[0], message in answer[1]) == (status, True)
