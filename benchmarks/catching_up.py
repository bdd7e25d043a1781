"""InfluxDB, the broker and a hook go away while readings pour in, and come back.

python -m benchmarks.catching_up [--readings 500000]
"""

import argparse
import asyncio
import json
import time
from contextlib import suppress

import aiomqtt
import psutil
from aiohttp import web

from benchmarks.measure import report, scratch
from simulators.site import free_port
from tests.support.daemon import daemon_process, push
from tests.support.servers import influxdb_server, mosquitto_server, until
from tests.support.web import fetch, influx_rows

STATIONS = 100


async def run(folder, readings):
    alerted, memory, start, hook_port = set(), [], round(time.time()) - 7 * 86400, free_port()

    async def receive(request):
        alerts = (await request.json())["alerts"]
        alerted.update(a["labels"]["station"] for a in alerts if a["labels"]["alertname"] == "LimitExceeded")
        return web.Response()

    async def exported():
        memory.append(psutil.Process(daemon.pid).memory_info().rss / 2**20)
        rows = await influx_rows(influxdb, "SELECT count(voltage_v) FROM reading")
        return rows[0]["count"] if rows else 0

    async def metric(text):
        return text in (await fetch(f"{daemon.url}/metrics"))[1]

    async def caught_up():
        await asyncio.sleep(0.2)
        return await exported() > readings and len(alerted) == STATIONS

    with influxdb_server(folder / "influxdb") as influxdb, mosquitto_server(folder / "broker") as broker:
        async with aiomqtt.Client("127.0.0.1", broker.port, identifier="refwatch", clean_session=False) as client:
            await client.subscribe("refwatch/stations/+/status", qos=1)
        config = {
            "influxdb": {"url": influxdb.url},
            "feeds": [{"type": "mqtt", "url": broker.url, "client_id": "refwatch"}],
            "hooks": [{"type": "webhook", "url": f"http://127.0.0.1:{hook_port}"}],
        }
        async with daemon_process(folder, **config) as daemon:
            influxdb.stop()
            broker.stop()
            for first in range(0, readings, 10 * STATIONS):
                numbers = range(first, first + 10 * STATIONS)
                batch = [
                    {"station": f"S{n % STATIONS}", "time": start + n // STATIONS, "voltage_v": 9} for n in numbers
                ]
                assert (await push(daemon.url, batch))[0] == 200
                memory.append(psutil.Process(daemon.pid).memory_info().rss / 2**20)
            for destination in ("influxdb", "webhook"):
                await until(lambda: metric(f'destination_up{{destination="{destination}"}} 0'))  # noqa: B023
            influxdb.start()
            broker.start()
            hook = web.ServerRunner(web.Server(receive))
            await hook.setup()
            await web.TCPSite(hook, "127.0.0.1", hook_port).start()
            async with aiomqtt.Client("127.0.0.1", broker.port) as client:
                await client.publish("refwatch/stations/M/status", json.dumps({"voltage_v": 12}), qos=1)
            with suppress(AssertionError):
                await until(caught_up, timeout=200)
            outcome = {"readings": (readings + 1, await exported()), "alerts": (STATIONS, len(alerted))}
            await hook.cleanup()
    return outcome, (round(memory[0]), round(max(memory)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--readings", type=int, default=500_000)
    with scratch() as scratch_folder:
        counts, mebibytes = asyncio.run(run(scratch_folder, parser.parse_args().readings))
    report({"expected_and_found": counts, "daemon_mib_at_first_and_at_most": mebibytes})
