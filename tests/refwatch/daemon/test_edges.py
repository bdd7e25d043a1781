"""Two edges and a centre, as real daemons on one fake clock, with a real broker between them."""

import asyncio
from contextlib import AsyncExitStack, suppress

from adapters.delivery import TryLater
from adapters.storage import outbox
from collector.clock import ManualClock
from refwatch.harness.simulation import config_for
from simulators import Fleet, serve
from simulators.site import free_port
from tests.support.daemon import daemon_on
from tests.support.network import MINUTE, T0
from tests.support.servers import until
from tests.support.web import get_json


class Link:
    """A TCP relay that can be cut."""

    def __init__(self, port):
        self.port, self.own_port, self.writers = port, free_port(), []

    async def mend(self):
        self.server = await asyncio.start_server(self.relay, "127.0.0.1", self.own_port)

    async def relay(self, reader, writer):
        async def copy(source, sink):
            with suppress(OSError):
                while data := await source.read(65536):
                    sink.write(data)
            sink.close()

        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self.port)
        self.writers += [writer, far_writer]
        await asyncio.gather(copy(reader, far_writer), copy(far_reader, writer))

    def cut(self):
        self.server.close()
        for writer in self.writers:
            writer.close()


async def test_a_cut_between_edge_and_centre_makes_no_failure_and_the_gap_fills_in(tmp_path, mosquitto):
    clock, link = ManualClock(T0), Link(mosquitto.port)
    fleet = Fleet(4, via=["leica", "leica", "leica", "spider"], now=clock.now)
    async with AsyncExitStack() as stack:
        site = await stack.enter_async_context(serve(fleet))
        await link.mend()
        stack.callback(link.cut)

        async def start(name, **tables):
            (tmp_path / name).mkdir()
            return await stack.enter_async_context(daemon_on(tmp_path / name, clock, **tables))

        whole, relayed = config_for(site), f"mqtt://127.0.0.1:{link.own_port}"
        feeds = [
            {"type": "edge", "name": name, "url": mosquitto.url, "silent_after": "1s"} for name in ("north", "south")
        ]
        centre = await start("centre", feeds=feeds, failures={"failure_after": "10m"})
        south = await start("south", stations=whole["stations"][:2], forward={"url": mosquitto.url, "name": "south"})
        north = await start(
            "north", stations=whole["stations"][2:], feeds=whole["feeds"], forward={"url": relayed, "name": "north"}
        )
        record = centre.monitor.record
        listeners = [asyncio.create_task(listen()) for listen in centre.collection.tasks()]
        for listener in listeners:
            stack.callback(listener.cancel)

        async def caught_up(*stations):
            def done():
                clock.advance(0.05)  # so that the listeners' pauses before reconnecting run out
                heard = [record.stations[name].state.last_alive for name in stations if name in record.stations]
                return len(heard) == len(stations) and min(heard) >= polled - 0.001

            await until(done)

        async def minute(*stations):
            nonlocal polled
            clock.advance(MINUTE)
            polled = clock.now()
            for edge in (south, north):
                await edge.collection.poll_all()
                await edge.monitor.step()
                with suppress(TryLater):
                    await edge.couriers[0].deliver()
            await caught_up(*stations)
            await centre.monitor.step()

        polled = T0
        await until(lambda: len(record.blindness.current) == 2)  # subscribed, and nothing heard yet
        for _ in range(2):
            await minute("SIM001", "SIM003", "SIM004")
        link.cut()
        await until(lambda: clock.advance(0.05) or record.blindness.hides(["north"]))
        for _ in range(20):
            await minute("SIM001")
        states = [station["state"] for station in (await get_json(f"{centre.url}/api/v1/stations"))["stations"]]
        assert states == ["up", "up", "blind", "blind"]
        assert centre.monitor.alerts.is_firing("CollectorBlind", {"source": "north"})
        await link.mend()
        await minute("SIM001", "SIM002", "SIM003", "SIM004")
        await centre.monitor.journal.commit()

        stations = (await get_json(f"{centre.url}/api/v1/stations"))["stations"]
        assert len({round(station["hours"], 3) for station in stations}) == 1
        assert {station["group"] for station in stations} == {"LEICA GR50"}
        assert len((await get_json(f"{centre.url}/api/v1/stations/SIM004/readings"))["readings"]) == 23
        assert {outage["cause"] for outage in (await get_json(f"{centre.url}/api/v1/outages"))["outages"]} <= {
            "link",
            "blind",
        }
        assert not any(verdict for verdict in await centre.monitor.read(failure_verdicts))
        assert await north.monitor.read(outbox.backlog) == {}


def failure_verdicts(db):
    return db.execute("SELECT * FROM verdicts WHERE cause = 'failure'").fetchall()
