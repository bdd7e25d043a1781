"""What streams, casters and several sources mean for the record, through the daemon on real sockets."""

import asyncio
from contextlib import asynccontextmanager
from itertools import pairwise

from collector.clock import ManualClock
from refwatch.harness.simulation import config_for
from simulators import Fleet, serve
from tests.support.daemon import daemon_on, run_for
from tests.support.network import HOUR, MINUTE, T0
from tests.support.servers import until
from tests.support.web import get_json

RULES = {"failures": {"failure_after": "30m", "swap_within": "10m"}, "polling": {"timeout": "30s"}}


class Watch:
    def __init__(self, daemon, site):
        self.daemon, self.site, self.fleet, self.caster = daemon, site, site.fleet, site.servers.get("caster")

    async def run(self, minutes):
        await run_for(self.daemon, minutes * MINUTE, step=2 * MINUTE)

    @property
    def states(self):
        record = self.daemon.monitor.record
        return [record.state_of(station) for station in record.stations.values()]

    @property
    def alerts(self):
        return sorted(alert.condition.name for alert in self.daemon.monitor.alerts.firing)

    async def causes(self):
        outages = (await get_json(f"{self.daemon.url}/api/v1/outages"))["outages"]
        return sorted((outage["station"], outage["cause"]) for outage in outages)


@asynccontextmanager
async def watching(folder, stations, via, change=None, age_hours=100):
    clock = ManualClock(T0)
    async with serve(Fleet(stations, via=via, age_hours=age_hours, now=clock.now), interval=0.02) as site:
        if change:
            change(site.sources)
        async with daemon_on(folder, clock, **RULES, **config_for(site)) as daemon:
            watch = Watch(daemon, site)
            await watch.run(4)
            yield watch


async def test_a_caster_that_goes_down_blinds_only_the_stations_that_have_no_other_source(tmp_path):
    async with watching(tmp_path, 3, "ntrip,ntrip,leica+ntrip") as watch:
        watch.caster.down = True
        await watch.run(50)
        assert (watch.states, watch.alerts) == (["blind", "blind", "up"], ["CollectorBlind", "SourceProblem"])
        watch.caster.down = False
        await watch.run(4)
        assert (watch.states, watch.alerts) == (["up"] * 3, [])
        assert await watch.causes() == [("SIM001", "blind"), ("SIM002", "blind")]


async def test_blindness_behind_a_caster_outlasts_a_restart(tmp_path):
    async with watching(tmp_path, 1, "ntrip") as watch:
        watch.caster.down = True
        await watch.run(10)
    async with daemon_on(tmp_path, watch.daemon.monitor.clock, **RULES, **config_for(watch.site)) as daemon:
        assert [spell.path[:8] for spell in daemon.monitor.record.blindness.current] == ["ntrip://"]


async def test_a_source_table_in_place_of_a_stream_is_no_sign_of_life(tmp_path):
    async with watching(tmp_path, 2, "ntrip", lambda sources: sources["SIM001"][0].update(version=1)) as watch:
        watch.fleet.inject("hardware_failure", "SIM001")
        await watch.run(50)
        assert (watch.states, await watch.causes()) == (["failed", "up"], [("SIM001", "failure")])


async def test_a_stream_that_stops_while_the_web_interface_answers_is_a_source_problem(tmp_path):
    async with watching(tmp_path, 1, "trimble+ntrip") as watch:
        watch.caster.stopped.add("SIM001")
        await watch.run(50)
        assert (watch.states, watch.alerts, await watch.causes()) == (["up"], ["SourceProblem"], [])


async def test_one_refused_mountpoint_is_neither_alive_nor_failed_and_hides_no_other(tmp_path):
    async with watching(tmp_path, 3, "ntrip") as watch:
        hours = watch.daemon.monitor.record.stations["SIM001"].stints
        watch.caster.forbidden.add("SIM001")
        watch.fleet.inject("hardware_failure", "SIM002")
        await watch.run(60)
        assert watch.states == ["blind", "failed", "up"]
        assert sum(stint.end - stint.start for stint in hours) < 10 * MINUTE
        assert "SourceProblem" in watch.alerts


async def test_a_caster_on_the_receiver_itself_hides_nothing(tmp_path):
    async with watching(tmp_path, 1, "ntrip", lambda sources: sources["SIM001"][0].update(on_receiver=True)) as watch:
        watch.caster.down = True
        await watch.run(50)
        assert watch.states == ["failed"]


async def test_each_value_comes_from_the_first_listed_source_that_has_it(tmp_path):
    async with watching(tmp_path, 1, "netrs+nmea") as watch:
        (station,) = (await get_json(f"{watch.daemon.url}/api/v1/stations"))["stations"]
        truth = watch.fleet.receivers["SIM001"].sample(watch.fleet.now())
    assert station["reading"]["satellites"] < truth.satellites / 2  # a NetRS tracks only GPS
    assert station["reading"]["fix"] is True


async def test_a_novatel_s_hardware_error_is_a_confirmed_failure_at_once(tmp_path):
    async with watching(tmp_path, 1, "novatel") as watch:
        watch.fleet.inject("hardware_failure", "SIM001", reported=True)
        await watch.run(2)
        (outage,) = (await get_json(f"{watch.daemon.url}/api/v1/outages"))["outages"]
        assert (outage["cause"], outage["confirmed"]) == ("failure", True)
        assert "ReceiverFailed" in watch.alerts and "SourceProblem" not in watch.alerts


async def test_the_wrap_of_sysuptime_is_no_restart_and_a_restart_is(tmp_path):
    async with watching(tmp_path, 1, "snmp", age_hours=(2**32 / 100 - 7 * MINUTE) / HOUR) as watch:
        await watch.run(6)
        assert watch.daemon.monitor.record.stations["SIM001"].reading.uptime_s < 4 * MINUTE
        assert await watch.causes() == []
        watch.fleet.inject("restart", "SIM001", 60)
        await watch.run(2)
        assert await watch.causes() == [("SIM001", "restart")]


async def test_a_caster_that_is_down_is_asked_ever_less_often(tmp_path):
    clock, asked_at = ManualClock(T0), []
    async with serve(Fleet(1, via="ntrip", now=clock.now)) as site:
        caster = site.servers["caster"]
        caster.down = True
        async with daemon_on(tmp_path, clock, polling={"interval": "10s"}, **config_for(site)) as daemon:
            (collect,) = daemon.collection.tasks()
            task = asyncio.create_task(collect())
            while len(asked_at) < 6:
                await until(lambda: clock._sleepers)
                asked_at += [clock.monotonic()] * (caster.requests - len(asked_at))
                clock.advance(10)
            task.cancel()
    assert [later - earlier for earlier, later in pairwise(asked_at)] == [10, 20, 40, 80, 150]
