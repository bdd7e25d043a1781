"""HTTP servers and clients for tests."""

import json
from contextlib import AsyncExitStack
from types import SimpleNamespace

import aiohttp
import pytest
from aiohttp import web


@pytest.fixture
async def http_server():
    """Call it with a handler to get a URL."""
    async with AsyncExitStack() as stack:

        async def start(handler, tls=None):
            runner = web.ServerRunner(web.Server(handler, handler_cancellation=True), shutdown_timeout=0.05)
            await runner.setup()
            stack.push_async_callback(runner.cleanup)
            await web.TCPSite(runner, "127.0.0.1", 0, ssl_context=tls).start()
            return f"{'https' if tls else 'http'}://127.0.0.1:{runner.addresses[0][1]}"

        yield start


@pytest.fixture
async def webhook(http_server):
    hook = SimpleNamespace(bodies=[], status=200, attempts=0)
    hook.notices = lambda name: [
        alert for body in hook.bodies for alert in body["alerts"] if alert["labels"]["alertname"] == name
    ]
    hook.statuses = lambda name: [alert["status"] for alert in hook.notices(name)]

    async def receive(request):
        hook.attempts += 1
        if hook.status == 200:
            hook.bodies.append(await request.json())
        return web.Response(status=hook.status)

    hook.url = await http_server(receive)
    return hook


async def fetch(url, method="GET", **options):
    async with aiohttp.ClientSession() as session, session.request(method, url, **options) as response:
        return response.status, await response.text()


async def get_json(url, **options):
    status, text = await fetch(url, **options)
    assert status == 200, text
    return json.loads(text)


async def influx_rows(server, query):
    result = (await get_json(f"{server.url}/query", params={"db": "refwatch", "q": query}))["results"][0]
    return [dict(zip(s["columns"], row, strict=True)) for s in result.get("series", []) for row in s["values"]]


async def victoria_series(server, match):
    await fetch(f"{server.url}/internal/force_flush")
    _, text = await fetch(f"{server.url}/api/v1/export", params={"match[]": match})
    return [json.loads(line) for line in text.splitlines()]
