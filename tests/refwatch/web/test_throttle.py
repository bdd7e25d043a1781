import aiohttp
import pytest
from aiohttp import web

from collector.clock import ManualClock
from refwatch.web import throttle
from refwatch.web.throttle import Throttle
from tests.support.daemon import daemon_on
from tests.support.web import fetch


class Stopwatch(ManualClock):
    def __init__(self):
        super().__init__(0)
        self.waits = []

    async def sleep(self, seconds):
        self.waits.append(seconds)


async def test_wrong_tokens_wait_ever_longer_and_are_then_refused_until_time_has_passed():
    gate = Throttle(clock := Stopwatch())
    for number in range(21):
        await gate.wait_turn(f"2001:db8::{number}", right=False)
    assert clock.waits == list(range(1, 11))
    for right in (False, True):
        with pytest.raises(web.HTTPTooManyRequests):
            await gate.wait_turn("2001:db8::ffff", right)
    await gate.wait_turn("192.0.2.1", right=False)
    clock.advance(11)
    for _ in range(100):
        await gate.wait_turn("2001:db8::1", right=True)
    assert len(clock.waits) == 10


@pytest.mark.parametrize("way", ["bearer", "login", "cookie"])
async def test_every_way_of_trying_a_token_is_slowed_down(tmp_path, monkeypatch, way):
    monkeypatch.setattr(throttle, "STEP_S", 1000.0)
    async with daemon_on(tmp_path) as daemon:
        path, options = {
            "bearer": ("api/v1/reload", {"headers": {"Authorization": "Bearer guess"}}),
            "login": ("login", {"data": {"token": "guess"}}),
            "cookie": ("api/v1/reload", {"cookies": {f"refwatch_{daemon.monitor.instance}": "9999999999.guess"}}),
        }[way]
        assert [(await fetch(f"{daemon.url}/{path}", "POST", **options))[0] for _ in range(12)] == [401] * 11 + [429]
        async with aiohttp.request("GET", f"{daemon.url}/healthz") as health:
            assert health.status == 200
