"""Verdicts in bulk, and judging the past again by today's config."""

import json
from contextlib import asynccontextmanager

import pytest

from adapters.errors import InputError
from adapters.storage import orders
from collector.clock import ManualClock, iso
from collector.reading import PUSHED, Reading
from collector.record.maintenance import Maintenance
from collector.record.plan import Plan
from refwatch.history import rulings
from tests.refwatch.history.test_history_commands import document, run
from tests.support.daemon import AUTH, daemon_on, write_config
from tests.support.network import DAY, HOUR, T0, Network
from tests.support.web import fetch

IDS = ["A-1", "B-1", "C-1"]


def rules(failure_after="4h", **tables):
    return {"failures": {"down_after": "90m", "failure_after": failure_after}} | tables


@pytest.fixture
def network(tmp_path, monkeypatch):
    """In 10 hours, A is silent for 6 and B for 3, and C for the last 7."""
    monkeypatch.chdir(tmp_path)

    @asynccontextmanager
    async def live():
        async with daemon_on(tmp_path, ManualClock(T0), **rules()) as daemon:
            for hour in range(11):
                daemon.monitor.clock.advance(HOUR if hour else 0)
                for station, silent in (("A", 1 < hour < 7), ("B", 2 < hour < 5), ("C", hour > 3)):
                    if not silent:
                        daemon.monitor.record.observe(PUSHED, Reading(station, model="M"))
                await daemon.monitor.step()
            assert causes() == ["failure", "unknown", "failure"]
            yield daemon

    return live


def causes():
    return [each["cause"] + "!" * each["confirmed"] for each in document("outages")["outages"]]


async def in_memory(daemon):
    await daemon.monitor.step()
    stations = daemon.monitor.record.stations.values()
    return [(each.open_outage or each.outages[0]).cause for each in stations]


def change(effect):
    return [(effect[when]["hours"], effect[when]["failures"]) for when in ("before", "after")]


async def test_several_verdicts_are_one_correction_that_is_given_whole_and_can_be_taken_back(network):
    async with network() as daemon:
        run("outages", "reclassify", "B-1", "power", "--note", "storm")
        before = document("outages")
        with pytest.raises(InputError, match="no outage 'D-1'"):
            run("outages", "reclassify", *IDS, "D-1", "link")
        trial = document("outages", "reclassify", *IDS, "A-1", "link", "--dry-run")
        assert (change(trial["effect"]), document("outages")) == ([(14, 2), (23, 0)], before)
        made = document("outages", "reclassify", *IDS, "link")
        assert (made["effect"], causes(), await in_memory(daemon)) == (trial["effect"], ["link!"] * 3, ["link"] * 3)
        with pytest.raises(InputError, match=r"correction 2 .* builds on it"):
            run("corrections", "undo", 1)
        run("corrections", "undo", made["id"])
        assert (await in_memory(daemon), document("outages")) == (["failure", "power", "failure"], before)


async def test_one_outage_with_no_cause_yet_stops_all_from_being_confirmed(network):
    async with network() as daemon:
        for _ in range(2):
            daemon.monitor.clock.advance(HOUR)
            await daemon.monitor.step()
    with pytest.raises(InputError, match="A-2 has no cause to confirm"):
        run("outages", "confirm", "A-1", "A-2")
    assert (causes()[0], document("corrections")["corrections"]) == ("failure", [])
    assert document("outages", "confirm", "A-1")["confirmed"]


@pytest.mark.parametrize(
    ("failure_after", "expected"),
    [
        ("179m", ["failure", "failure", "failure"]),
        ("3h", ["failure", "unknown", "failure"]),
        ("6h", ["unknown", "unknown", "failure"]),
        ("7h", ["unknown", "unknown", "unknown"]),
    ],
)
async def test_rejudge_goes_by_the_new_threshold_and_can_be_taken_back(network, tmp_path, failure_after, expected):
    async with network():
        before = document("outages")
    write_config(tmp_path, **rules(failure_after))
    trial = document("outages", "rejudge", "--dry-run")["effect"]
    assert document("outages") == before
    assert (document("outages", "rejudge")["effect"], causes()) == (trial, expected)
    assert trial["after"]["failures"] - trial["before"]["failures"] == expected.count("failure") - 2
    assert "changes no outage" in run("outages", "rejudge")
    run("corrections", "undo", 1)
    assert document("outages") == before


async def test_rejudge_never_overrides_an_operator_and_a_running_daemon_follows_it(network, tmp_path):
    async def correct(method, path, **body):
        status, text = await fetch(f"{daemon.url}/api/v1/{path}", method, headers=AUTH, json=body)
        assert status == 200, text
        return json.loads(text)

    async with network() as daemon:
        await correct("POST", "corrections", kind="confirm", outages=["B-1", "C-1"])
        write_config(tmp_path, **rules("24h"))
        await daemon.reload()
        assert await in_memory(daemon) == ["failure", "unknown", "failure"]
        made = await correct("POST", "corrections", kind="rejudge")
        assert made["effect"]["outages"] == [{"id": "A-1", "before": "failure", "after": "unknown"}]
        assert (await in_memory(daemon), causes()) == (
            ["unknown", "unknown", "failure"],
            ["unknown", "unknown!", "failure!"],
        )
        await correct("DELETE", f"corrections/{made['id']}")
        assert (await in_memory(daemon), causes()[0]) == (["failure", "unknown", "failure"], "failure")


async def test_a_window_that_was_forgotten_reaches_back_only_by_rejudge(network, tmp_path):
    def down_hours():
        return [each["down_hours"] for each in document("report")["stations"]]

    window = {"start": iso(T0 + HOUR), "end": iso(T0 + DAY), "stations": ["A", "C"]}
    async with network() as daemon:
        write_config(tmp_path, **rules(maintenance=[window]))
        await daemon.reload()
        run("outages", "rejudge", "--no-windows")
        assert (await in_memory(daemon), down_hours()) == (["failure", "unknown", "failure"], [6, 3, 7])
        made = document("outages", "rejudge")
        assert made["summary"] == "judge 2 outages anew, with 1 window of the config reaching back"
        assert (await in_memory(daemon), down_hours()) == (["maintenance", "unknown", "maintenance"], [0, 3, 0])
        assert [alert.condition.name for alert in daemon.monitor.alerts.firing] == ["StationDown"]
        assert "reaching back" not in run("outages", "rejudge")
        run("corrections", "undo", made["id"])
        assert (await in_memory(daemon), down_hours()) == (["failure", "unknown", "failure"], [6, 3, 7])


def test_a_window_that_format_1_did_not_remember_still_excuses_its_outage():
    net = Network(plan=Plan(maintenance=(Maintenance(T0, T0 + 3 * DAY),))).start()
    net.silence(2 * DAY)
    net.reboot()
    net.run(HOUR)
    assert (net.causes, orders.configured_windows(net.save())) == (["maintenance"], None)
    assert rulings.rejudge(net.db, Plan(), net.clock.now()).correction.touches == ()


def test_a_verdict_on_an_imported_failure_can_be_taken_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_config(tmp_path)
    (tmp_path / "t.csv").write_text(
        "station,model,serial,start,end,comments\nA,M,1,2020-01-01,2020-01-11,receiver failed\n"
    )
    run("import", "t.csv")
    before = document("outages", "--review")
    (outage,) = before["outages"]
    made = document("outages", "reclassify", outage["id"], "replaced")["correction"]
    assert (change(made["effect"]), document("outages", "--review")["outages"]) == ([(240, 1), (240, 0)], [])
    run("corrections", "undo", made["id"])
    assert document("outages", "--review") == before
