"""What the hooks hear, and when: the daemon on a fake clock, with a real webhook."""

import json
from contextlib import asynccontextmanager

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.storage import actions, orders
from adapters.storage.actions import Act
from collector.alerts.book import AlertBook, Condition
from collector.alerts.notifier import Notifier, Pacing
from collector.clock import ManualClock
from collector.reading import PUSHED, Reading
from collector.record.maintenance import Maintenance
from tests.support.daemon import daemon_on, refwatch, settle
from tests.support.network import HOUR, MINUTE, T0


@pytest.fixture
def start(tmp_path, webhook):
    clock = ManualClock(T0)

    @asynccontextmanager
    async def start(hooks=({},), **alerts):
        hooks = [{"type": "webhook", "url": webhook.url} | hook for hook in hooks]
        async with daemon_on(tmp_path, clock, hooks=hooks, alerts={"group_wait": "0s"} | alerts) as daemon:
            daemon.jobs.clear()
            yield daemon

    return start


def hear(daemon, stations, **values):
    for station in stations:
        daemon.monitor.record.observe(PUSHED, Reading(station, **values))


async def run(daemon, seconds, answering="A", step=2 * MINUTE, **values):
    for _ in range(round(seconds / step)):
        daemon.monitor.clock.advance(step)
        hear(daemon, answering, **values)
        await settle(daemon)


async def order(daemon, action):
    return await daemon.monitor.journal.apply(lambda db: action(db, Act("test", daemon.monitor.clock.now())))


async def test_hooks_are_routed_by_severity_name_and_group(start, webhook):
    routes = {
        "all": {},
        "critical": {"severities": ["critical"]},
        "limits": {"alerts": ["LimitExceeded"]},
        "north": {"groups": ["north"]},
    }
    async with start([{"name": name} | route for name, route in routes.items()]) as daemon:
        hear(daemon, "A", model="north", voltage_v=9)
        hear(daemon, "B", model="south", status="failed")
        daemon.monitor.alerts.reconcile([], [Condition("BelowTarget", {}, "critical", "of no group", "")], T0)
        await settle(daemon)
    heard = {name: {b["groupLabels"]["alertname"] for b in webhook.bodies if b["receiver"] == name} for name in routes}
    assert heard == {
        "all": {"LimitExceeded", "ReceiverFailed", "BelowTarget"},
        "critical": {"ReceiverFailed", "BelowTarget"},
        "limits": {"LimitExceeded"},
        "north": {"LimitExceeded", "BelowTarget"},
    }


@pytest.mark.parametrize(("dark", "name", "count"), [(200, "StationDown", 200), (500, "CollectorBlind", 1)])
async def test_a_blackout_or_a_lost_uplink_makes_one_notice(start, webhook, dark, name, count):
    stations = [f"S{number}" for number in range(500)]
    async with start(group_wait="30s") as daemon:
        for turn in range(3 * 14):  # each reports once a minute, on a phase of its own
            await run(daemon, 20, stations[dark * (turn >= 3) :][turn % 3 :: 3], step=20)
    assert [(body["groupLabels"]["alertname"], len(body["alerts"])) for body in webhook.bodies] == [(name, count)]


async def test_a_flapping_station_makes_one_notice(start, webhook):
    async with start() as daemon:
        for _ in range(6):
            await run(daemon, 2 * MINUTE)
            await run(daemon, 8 * MINUTE, "")
        assert webhook.statuses("StationDown") == ["firing"]
    async with start() as daemon:
        await run(daemon, 14 * MINUTE)
    fired, resolved = webhook.notices("StationDown")
    assert (resolved["status"], resolved["startsAt"]) == ("resolved", fired["startsAt"])


async def test_an_alert_that_keeps_coming_back_is_held_until_it_is_calm(start, webhook):
    async with start(flap_window="30m") as daemon:
        for voltage in (9, 12) * 8:
            await run(daemon, 2 * MINUTE, voltage_v=voltage)
        assert webhook.statuses("LimitExceeded") == ["firing", "resolved"] * 2 + ["firing"]
        assert "comes and goes" in webhook.notices("LimitExceeded")[-1]["annotations"]["description"]
        await run(daemon, 30 * MINUTE, voltage_v=12)
    assert webhook.statuses("LimitExceeded") == ["firing", "resolved"] * 3


async def test_an_alert_repeats_until_it_is_acknowledged(start, webhook):
    async with start(repeat_interval="10m") as daemon:
        await run(daemon, 22 * MINUTE, voltage_v=9)
        assert webhook.statuses("LimitExceeded") == ["firing"] * 3
        await order(daemon, lambda db, act: orders.acknowledge(db, webhook.bodies[0]["alerts"][0]["fingerprint"], act))
    async with start(repeat_interval="10m") as daemon:
        await run(daemon, 22 * MINUTE, voltage_v=9)
        await run(daemon, 2 * MINUTE, voltage_v=12)
        await run(daemon, 12 * MINUTE, voltage_v=9)
    assert webhook.statuses("LimitExceeded") == ["firing"] * 3 + ["resolved", "firing", "firing"]


async def test_a_silence_delays_what_lasts_and_drops_what_passes(start, webhook):
    def heard():
        return [(n["labels"]["station"], n["status"]) for n in webhook.notices("LimitExceeded")]

    async with start() as daemon:
        await run(daemon, 2 * MINUTE, "C", voltage_v=9)
        await order(daemon, lambda db, act: orders.add_silence(db, {"alertname": "LimitExceeded"}, T0, T0 + 900, act))
        await run(daemon, 4 * MINUTE, "ABC", voltage_v=9)
        await run(daemon, 2 * MINUTE, "BC", voltage_v=12)
        assert heard() == [("C", "firing"), ("C", "resolved")]
    async with start() as daemon:
        await run(daemon, 10 * MINUTE, "A", voltage_v=9)
    assert heard()[2:] == [("A", "firing")]


async def test_an_inhibited_alert_waits_for_its_cause_to_end(start, webhook):
    rule = {"source": {"quantity": "voltage_v"}, "target": {"alertname": "LimitExceeded"}, "equal": ["station"]}
    async with start(inhibit=[rule]) as daemon:
        hear(daemon, "A", voltage_v=9, temperature_c=70)
        hear(daemon, "B", temperature_c=70)
        await settle(daemon)
        await run(daemon, 2 * MINUTE, voltage_v=12)
    assert [
        (n["labels"]["station"], n["labels"]["quantity"], n["status"]) for n in webhook.notices("LimitExceeded")
    ] == [
        ("A", "voltage_v", "firing"),
        ("B", "temperature_c", "firing"),
        ("A", "voltage_v", "resolved"),
        ("A", "temperature_c", "firing"),
    ]


async def test_a_maintenance_window_excuses_silence_even_after_it_is_over(start, webhook):
    async with start() as daemon:
        await run(daemon, 2 * MINUTE)
        window = await order(
            daemon, lambda db, act: orders.add_window(db, Maintenance(T0, T0 + 9 * HOUR, frozenset("A")), act)
        )
        await run(daemon, 20 * MINUTE, "")
        await order(daemon, lambda db, act: orders.end_now(db, "maintenance", window.id, act))
    async with start() as daemon:
        await run(daemon, 2 * MINUTE)
        assert [outage.cause for outage in daemon.monitor.record.stations["A"].outages] == ["maintenance"]
    assert webhook.bodies == []


async def test_the_command_line_silences_a_running_daemon(tmp_path, webhook):
    async with daemon_on(tmp_path, hooks=[{"type": "webhook", "url": webhook.url}]) as daemon:
        hear(daemon, ["KYIV"])
        await daemon.monitor.step()
        mistaken = refwatch("silence", "--station", "KIYV", "--for", "2h", cwd=tmp_path)
        assert (mistaken.returncode, "did you mean 'KYIV'" in mistaken.stderr) == (2, True)
        added = refwatch("silence", "--station", "KYIV", "--for", "2h", "--note", "mast", "--json", cwd=tmp_path)
        hear(daemon, ["KYIV"], voltage_v=9)
        await settle(daemon)
        assert webhook.bodies == []
        assert "Nothing is" in refwatch("silence", "--end", json.loads(added.stdout)["id"], cwd=tmp_path).stdout
        await settle(daemon)
        assert webhook.statuses("LimitExceeded") == ["firing"]
        log = await daemon.monitor.read(lambda db: actions.recent(db, 9))
    assert [(entry["action"], entry["note"]) for entry in log] == [("end silence", ""), ("silence", "mast")]


@given(st.lists(st.tuples(st.booleans(), st.booleans(), st.integers(1, 900)), max_size=40))
def test_notices_alternate_and_end_on_the_truth(steps):
    book, notifier, now, heard = AlertBook(), Notifier(), T0, []
    down = Condition("StationDown", {"station": "A"}, "warning", "", "")
    last = steps[-1][0] if steps else False
    for firing, muted, seconds in [*steps, (last, False, 1), (last, False, 3 * HOUR)]:
        now += seconds
        book.reconcile(["StationDown"], [down] * firing, now)
        notices = notifier.notices(book.take_notices(), Pacing(600, 2 * HOUR), lambda _, muted=muted: muted, (), now)
        heard += [alert.ends_at is None for alert in notices]
    assert heard == [True, False] * (len(heard) // 2) + [True] * last
    assert len(notifier.threads) == last
