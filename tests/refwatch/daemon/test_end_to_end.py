"""The daemon against real sockets, a real broker and real time-series databases."""

from datetime import UTC, datetime

import pytest

from adapters.sources.leica import STATUS, TRACKING
from collector.clock import ManualClock
from refwatch.harness.simulation import config_for
from simulators import Fleet, serve
from tests.adapters.sources.test_leica import pages
from tests.support.daemon import daemon_on, daemon_process, refwatch, run_for, settle
from tests.support.network import HOUR, MINUTE, T0
from tests.support.servers import until
from tests.support.shared import shared
from tests.support.web import get_json, influx_rows, victoria_series


async def test_the_real_gr10_replies_are_stored(tmp_path, http_server):
    bodies = {
        STATUS: shared("data/receivers/leica_gr10_statusblockgeneral.xml").read_bytes(),
        TRACKING: shared("data/receivers/leica_gr10_tracking_summary.json").read_bytes(),
    }
    station = {"id": "GR10", "sources": [{"type": "leica", "url": await http_server(pages(bodies))}]}
    async with daemon_process(tmp_path, stations=[station]) as daemon:

        async def stored():
            return (await get_json(f"{daemon.url}/api/v1/stations/GR10/readings"))["readings"]

        reading = (await until(stored))[0]
    assert (reading["voltage_v"], reading["satellites"], reading["storage_free_pct"]) == (14.9, 18, 78.39)
    assert (reading["uptime_s"], reading["temperature_c"], reading["serial"]) == (251_286_840, None, None)


@pytest.mark.parametrize("database", ["influxdb", "victoria_metrics"])
async def test_eight_receivers_one_failure_and_its_retraction(tmp_path, request, database, mosquitto, webhook):
    server = request.getfixturevalue(database)
    api = {"database": "refwatch"} if database == "influxdb" else {"org": "o", "bucket": "b", "token": "t"}
    fleet = Fleet(8, via=("leica", "mqtt"), age_hours=4320)
    async with serve(fleet, interval=0.2, broker=mosquitto.url) as site:
        config = config_for(site) | {
            "polling": {"interval": "0.3s"},
            "failures": {"down_after": "3s", "failure_after": "4s"},
            "influxdb": {"url": server.url, **api},
            "hooks": [{"type": "webhook", "url": webhook.url}],
        }
        async with daemon_process(tmp_path, **config) as daemon:

            async def estimate(method):
                groups = (await get_json(f"{daemon.url}/api/v1/estimates"))["groups"]
                return next((g for g in groups if g["units"] == 8 and g["standard"]["method"] == method), None)

            async def exported_lower_bounds():
                if database == "influxdb":
                    rows = await influx_rows(server, "SELECT standard_mttf_lower FROM estimate WHERE failures = 1")
                    return [row["standard_mttf_lower"] for row in rows]
                series = await victoria_series(server, 'estimate_standard_mttf_lower{method="failure_observed"}')
                return series and series[0]["values"]

            healthy = await until(lambda: estimate("zero_failure"))
            assert round(healthy["standard"]["mttf"]["lower"]) == 9761

            cut = fleet.inject("link_cut", "SIM002")
            await until(lambda: webhook.notices("EstimateDegraded"))
            failed = await estimate("failure_observed")
            assert (failed["failures"], failed["unconfirmed"]) == (1, 1)
            assert failed["calibrated"]["mttf"]["lower"] == pytest.approx(6239.1, abs=0.5)
            assert (await until(exported_lower_bounds))[0] == pytest.approx(10796.5, abs=0.5)

            fleet.end(cut)
            await until(lambda: len(webhook.notices("EstimateDegraded")) == 2)
            assert webhook.statuses("EstimateDegraded") == ["firing", "resolved"]
            assert await estimate("zero_failure")
            outages = (await get_json(f"{daemon.url}/api/v1/outages?station=SIM002"))["outages"]
            assert outages[-1]["cause"] == "link"

            fleet.inject("hardware_failure", "SIM001")
            await until(lambda: len(webhook.notices("EstimateDegraded")) == 3)
    assert [(n["labels"]["station"], n["status"]) for n in webhook.notices("ReceiverFailed")] == [
        ("SIM002", "firing"),
        ("SIM002", "resolved"),
        ("SIM001", "firing"),
    ]
    if database == "influxdb":
        assert await influx_rows(server, "SELECT * FROM outage WHERE station = 'SIM002' AND cause = 'link'")
        assert await influx_rows(server, "SELECT voltage_v FROM reading WHERE station = 'SIM001'")


async def test_an_influxdb_outage_loses_nothing_and_stops_nothing(tmp_path, influxdb):
    clock = ManualClock(T0)
    async with serve(Fleet(2, now=clock.now)) as site:
        config = config_for(site) | {"influxdb": {"url": influxdb.url, "database": "refwatch"}}
        async with daemon_on(tmp_path, clock, **config) as daemon:
            await run_for(daemon, 3 * MINUTE)
            influxdb.stop()
            await run_for(daemon, 4 * MINUTE)
            assert daemon.couriers[0].trouble
        influxdb.start()
        async with daemon_on(tmp_path, clock, **config) as daemon:
            await run_for(daemon, MINUTE)
    assert len(await influx_rows(influxdb, "SELECT voltage_v FROM reading")) == 2 * 8


async def test_every_alert_fires_once_and_resolves_once_across_restarts(tmp_path, webhook):
    clock = ManualClock(T0)
    fleet = Fleet(8, via=("leica",) * 7 + ("spider",), age_hours=4320, now=clock.now)
    names = "EstimateDegraded BelowTarget StationDown ReceiverFailed LimitExceeded SourceProblem CollectorBlind"
    async with serve(fleet) as site:
        config = config_for(site) | {
            "failures": {"failure_after": "10m"},
            "estimator": {"target_mttf_hours": 50_000},
            "hooks": [{"type": "webhook", "url": webhook.url}],
        }

        async def run(minutes):
            async with daemon_on(tmp_path, clock, **config) as daemon:
                await run_for(daemon, minutes * MINUTE)

        await run(2)
        fleet.inject("link_cut", "SIM001", 30 * MINUTE)
        fleet.inject("garbled_reply", "SIM002", 30 * MINUTE)
        site.servers["spider"].down = True
        config["stations"][2]["limits"] = {"voltage_v": [20, 28]}
        webhook.status = 503
        await run(15)
        assert (webhook.bodies, webhook.attempts) == ([], 1)
        webhook.status = 200
        await run(5)
        await run(5)
        assert {name: webhook.statuses(name) for name in names.split()} == {name: ["firing"] for name in names.split()}
        site.servers["spider"].down = False
        del config["stations"][2]["limits"]
        await run(20)
    for name in names.split():
        fired, resolved = webhook.notices(name)
        assert (resolved["status"], resolved["fingerprint"]) == ("resolved", fired["fingerprint"])
        assert fired["startsAt"] == resolved["startsAt"] < resolved["endsAt"]
    assert {(body["version"], body["status"]) for body in webhook.bodies} == {("4", "firing"), ("4", "resolved")}


async def test_an_operator_corrects_the_record_while_the_daemon_runs(tmp_path):
    clock = ManualClock(T0)
    fleet = Fleet(4, age_hours=4320, now=clock.now)
    async with (
        serve(fleet) as site,
        daemon_on(tmp_path, clock, **config_for(site), failures={"failure_after": "10m"}) as daemon,
    ):

        async def failures_after(*command):
            assert refwatch("outages", *command, cwd=tmp_path).returncode == 0
            await settle(daemon)
            (group,) = (await get_json(f"{daemon.url}/api/v1/estimates"))["groups"]
            return group["failures"], group["unconfirmed"]

        await run_for(daemon, MINUTE)
        fleet.inject("power_cut", "SIM001")
        await run_for(daemon, 12 * MINUTE)
        assert "failure, to review" in refwatch("outages", "--review", cwd=tmp_path).stdout
        assert await failures_after("confirm", "SIM001-1") == (1, 0)
        assert await failures_after("reclassify", "SIM001-1", "power", "--note", "[red]mains") == (0, 0)
        last_month = datetime.fromtimestamp(T0 - 720 * HOUR, UTC).date()
        assert await failures_after("add", "SIM002", "--start", last_month, "--note", "from the log book") == (1, 0)
        assert "[red]mains" in refwatch("outages", "show", "SIM001-1", cwd=tmp_path).stdout
        status = refwatch("status", cwd=tmp_path).stdout
        assert all(text in status for text in ("is running", "SIM001", "down", "1 failure in", "EstimateDegraded"))
