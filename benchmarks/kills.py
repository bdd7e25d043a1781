"""Kills the daemon at random moments while readings and failures pour in, then checks that none was lost.

python -m benchmarks.kills [--kills 100]
"""

import argparse
import asyncio
import json
import random
import sqlite3
import time
from collections import defaultdict
from contextlib import closing, suppress

import aiohttp
import aiomqtt
from aiohttp import web

from benchmarks.measure import report, scratch
from collector.clock import iso
from tests.support.daemon import daemon_process, push
from tests.support.servers import mosquitto_server, until
from tests.support.web import get_json

STEP_S = 60
LIFE = ["ok"] * 6 + ["failed"] * 2 + ["ok"] * 6
HOURS_PER_LIFE = 11 * STEP_S / 3600  # six steps up to the failure, and five after the repair


class Sender:
    """Plays one station's life after another. Like a real sender, it repeats what was not acknowledged."""

    def __init__(self, prefix):
        self.prefix, self.acknowledged, self.start = prefix, 0, round(time.time()) - 3600

    def reading(self, number):
        life, step = divmod(number, len(LIFE))
        return {"station": f"{self.prefix}{life}", "time": iso(self.start + step * STEP_S), "status": LIFE[step]}

    async def run(self, deliver, stop):
        """Stops only at the end of a life, and never on a reading without an answer: that one may have been stored."""
        while not stop.is_set():
            end_of_life = self.acknowledged + len(LIFE)
            while self.acknowledged < end_of_life:
                with suppress(aiohttp.ClientError, OSError):
                    if await deliver(self.reading(self.acknowledged)):
                        self.acknowledged += 1
                await asyncio.sleep(0.01)


async def run(folder, kills, seed=1):
    rng, stop, fingerprints = random.Random(seed), asyncio.Event(), defaultdict(set)
    senders, daemon = [Sender("push"), Sender("mqtt")], None

    async def receive(request):
        for alert in (await request.json())["alerts"]:
            if alert["labels"]["alertname"] == "ReceiverFailed" and alert["status"] == "firing":
                fingerprints[alert["labels"]["station"]].add(alert["fingerprint"])
        return web.Response()

    async def by_push(reading):
        # A dead daemon's port may be another program's by now.
        return daemon is not None and daemon.poll() is None and (await push(daemon.url, reading))[0] == 200

    async def by_mqtt(reading):
        await client.publish("refwatch/stations/any/status", json.dumps(reading), qos=1)
        await asyncio.sleep(0.05)
        return True

    def stored():
        with closing(sqlite3.connect(folder / "data/refwatch.db")) as db:
            return db.execute("SELECT count(*) FROM readings").fetchone()[0]

    hook = web.ServerRunner(web.Server(receive))
    await hook.setup()
    await web.TCPSite(hook, "127.0.0.1", 0).start()
    with mosquitto_server(folder / "broker", "allow_anonymous true\nmax_queued_messages 1000000") as broker:
        config = {
            "failures": {"down_after": "2h"},
            "feeds": [{"type": "mqtt", "url": broker.url, "client_id": "refwatch"}],
            "hooks": [{"type": "webhook", "url": f"http://127.0.0.1:{hook.addresses[0][1]}"}],
        }
        async with aiomqtt.Client("127.0.0.1", broker.port, identifier="refwatch", clean_session=False) as client:
            await client.subscribe("refwatch/stations/+/status", qos=1)
        async with aiomqtt.Client("127.0.0.1", broker.port) as client:
            sending = asyncio.gather(senders[0].run(by_push, stop), senders[1].run(by_mqtt, stop))
            for _ in range(kills):
                async with daemon_process(folder, **config) as daemon:
                    await asyncio.sleep(rng.uniform(0, 1.5))
                    daemon.kill()
                    daemon.wait()
            async with daemon_process(folder, **config) as daemon:
                stop.set()
                await sending
                sent = sum(sender.acknowledged for sender in senders)
                with suppress(AssertionError):
                    await until(lambda: stored() >= sent and len(fingerprints) >= sent // len(LIFE))
                stations = (await get_json(f"{daemon.url}/api/v1/stations"))["stations"]
                outages = (await get_json(f"{daemon.url}/api/v1/outages"))["outages"]
    await hook.cleanup()
    with closing(sqlite3.connect(folder / "data/refwatch.db")) as db:
        integrity = db.execute("PRAGMA integrity_check").fetchone()[0]
    return {
        "readings": (sent, stored()),
        "failures": (sent // len(LIFE), sum(outage["cause"] == "failure" for outage in outages)),
        "alerts": (sent // len(LIFE), sum(len(found) == 1 for found in fingerprints.values())),
        "stations_with_exact_hours": (
            sent // len(LIFE),
            sum(abs(s["hours"] - HOURS_PER_LIFE) < 1e-5 for s in stations),
        ),
        "integrity": ("ok", integrity),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    with scratch() as scratch_folder:
        outcome = asyncio.run(run(scratch_folder, parser.parse_args().kills))
    report({name: {"expected": expected, "found": found} for name, (expected, found) in outcome.items()})
