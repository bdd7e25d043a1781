"""Stations that publish their own readings, in refwatch's format, and a broker for them.

One client speaks for all. It publishes the wills too, which a subscriber cannot tell from the broker's doing so.
"""

import asyncio
import json
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import aiomqtt

from simulators.receiver import Receiver
from simulators.site import HOST, Site, free_port

TOPIC = "refwatch/stations/{}/status"
_WILL = "offline"
_SPLIT = (
    ("voltage_v", "on_battery"),
    ("uptime_s", "model", "serial"),
    ("temperature_c", "storage_free_pct", "satellites"),
)


def messages(receiver: Receiver, since: float, now: float) -> list[bytes]:
    """What a subscriber gets from the station now, when its last turn was at `since`."""
    will = receiver.state(now).faults.get("last_will")
    if will and _is_connected(receiver, since - will.lag) and not _is_connected(receiver, now - will.lag):
        return [(will.text or _WILL).encode(), *_reports(receiver, now)]
    return _reports(receiver, now)


def _is_connected(receiver: Receiver, now: float) -> bool:
    return receiver.reachable(now) or receiver.reports_failure(now) or receiver.relay_lingers(now)


def _reports(receiver: Receiver, now: float) -> list[bytes]:
    if not _is_connected(receiver, now):
        return []
    faults = receiver.state(now).faults
    address = {"station": receiver.station, "time": receiver.date(now).isoformat()}
    if receiver.reports_failure(now):
        return [json.dumps(address | {"status": "failed"}).encode()]
    sample = receiver.sample(now)
    values = sample._asdict() | {"uptime_s": int(sample.uptime_s), "model": receiver.model}
    if "solar_nights" in faults:
        values["on_battery"] = True
    if receiver.relay_lingers(now):
        values = dict.fromkeys(values)
    parts = [values]
    if "split_messages" in faults:
        parts = [{name: values[name] for name in names if name in values} for names in _SPLIT]
    payloads = [json.dumps(address | part).encode() for part in parts]
    return [payload[:40] for payload in payloads] if "garbled_reply" in faults else payloads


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
    task, since = asyncio.current_task(), site.fleet.now()
    while task and not task.cancelling():  # aiomqtt can swallow a cancellation
        with suppress(aiomqtt.MqttError):
            async with aiomqtt.Client(broker.hostname or HOST, broker.port or 1883) as client:
                tried.set()
                while not task.cancelling():
                    now = site.fleet.now()
                    for receiver in receivers:
                        for payload in messages(receiver, since, now):
                            await client.publish(TOPIC.format(receiver.station), payload, qos=1)
                    since = now
                    await asyncio.sleep(site.interval)
        tried.set()
        await asyncio.sleep(min(site.interval, 1))


async def _start_broker(site: Site) -> str:
    from amqtt.broker import Broker

    class QuietBroker(Broker):  # type: ignore[misc]
        async def stream_connected(self, *arguments: Any, **options: Any) -> None:
            with suppress(OSError):  # it answers an MQTT 5 client only once that has given up and left
                await super().stream_connected(*arguments, **options)

    address = f"{HOST}:{free_port()}"
    broker = QuietBroker(
        {
            "listeners": {"default": {"type": "tcp", "bind": address}},
            "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
        }
    )
    await broker.start()
    site.stack.push_async_callback(broker.shutdown)
    return f"mqtt://{address}"
