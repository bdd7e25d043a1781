"""Stations that publish their own readings, in refwatch's format, and a broker for them."""

import asyncio
import json
from contextlib import suppress
from datetime import UTC, datetime
from urllib.parse import urlsplit

import aiomqtt

from simulators.receiver import Receiver
from simulators.site import HOST, Site, free_port

TOPIC = "refwatch/stations/{}/status"


def message(receiver: Receiver, now: float) -> bytes | None:
    body: dict[str, object] = {
        "station": receiver.station,
        "time": datetime.fromtimestamp(now, UTC).isoformat(),
    }
    if receiver.reports_failure(now):
        return json.dumps(body | {"status": "failed"}).encode()
    if not receiver.reachable(now):
        return None
    sample = receiver.sample(now)
    body |= sample._asdict() | {"uptime_s": int(sample.uptime_s), "model": receiver.model}
    payload = json.dumps(body).encode()
    return payload[:40] if "garbled_reply" in receiver.state(now).faults else payload


async def start(site: Site, receivers: list[Receiver]) -> None:
    url = site.broker or await _start_broker(site)
    tried = asyncio.Event()
    publishing = asyncio.create_task(_publish(site, receivers, url, tried))

    async def stop() -> None:
        publishing.cancel()
        await asyncio.wait([publishing])

    site.stack.push_async_callback(stop)
    await tried.wait()
    site.feeds.append({"type": "mqtt", "url": url, "topic": TOPIC.format("+")})


async def _publish(site: Site, receivers: list[Receiver], url: str, tried: asyncio.Event) -> None:
    broker = urlsplit(url)
    task = asyncio.current_task()
    while task and not task.cancelling():  # aiomqtt can swallow a cancellation
        with suppress(aiomqtt.MqttError):
            async with aiomqtt.Client(broker.hostname or HOST, broker.port or 1883) as client:
                tried.set()
                while not task.cancelling():
                    for receiver in receivers:
                        if payload := message(receiver, site.fleet.now()):
                            await client.publish(TOPIC.format(receiver.station), payload, qos=1)
                    await asyncio.sleep(site.interval)
        tried.set()
        await asyncio.sleep(min(site.interval, 1))


async def _start_broker(site: Site) -> str:
    from amqtt.broker import Broker

    address = f"{HOST}:{free_port()}"
    broker = Broker(
        {
            "listeners": {"default": {"type": "tcp", "bind": address}},
            "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
        }
    )
    await broker.start()
    site.stack.push_async_callback(broker.shutdown)
    return f"mqtt://{address}"
