"""Which login a server is sent."""

import hashlib
import re

import pytest
from aiohttp import web

from tests.support.sources import poll

BASIC, DIGEST = 'Basic realm="rx"', 'Digest realm="rx", nonce="abc"'
SOURCES = [{"type": "http", "fields": {"voltage_v": "voltage_v"}}, {"type": "json"}]


def md5(*parts):
    return hashlib.md5(":".join(parts).encode()).hexdigest()


async def schemes_sent(table, offers, refusal=401):
    sent = []

    async def page(request):
        if not (login := request.headers.get("Authorization")):
            return web.Response(status=refusal, headers=[("WWW-Authenticate", offer) for offer in offers])
        sent.append(login.split()[0])
        if answer := re.search(r'response="(\w+)"', login):
            assert answer[1] == md5(md5("viewer", "rx", "pw"), "abc", md5("GET", "/"))  # RFC 2069
        return web.json_response({"station": "A", "voltage_v": 12.4})

    runner = web.ServerRunner(web.Server(page))
    await runner.setup()
    try:
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        harvest = await poll(table, url=f"http://127.0.0.1:{runner.addresses[0][1]}/", username="viewer", password="pw")
    finally:
        await runner.cleanup()
    assert harvest.readings[0].voltage_v == 12.4
    return sent


@pytest.mark.parametrize("table", SOURCES, ids=["http", "json"])
@pytest.mark.parametrize(
    ("offers", "scheme"),
    [
        ([DIGEST], "Digest"),
        ([BASIC, DIGEST], "Digest"),
        ([f"Negotiate, {BASIC}, {DIGEST}"], "Digest"),
        ([f'{DIGEST}, Basic realm="other"'], "Digest"),
        ([BASIC], "Basic"),
        (['Basic realm="no, Digest here"'], "Basic"),
    ],
)
async def test_digest_is_chosen_wherever_it_is_offered(table, offers, scheme):
    assert await schemes_sent(table, offers) == [scheme]


@pytest.mark.parametrize("refusal", [200, 404])
async def test_a_feed_logs_in_to_a_server_that_does_not_ask(refusal):
    assert await schemes_sent({"type": "json"}, [], refusal) == ["Basic"]
