import os

import pytest
from aiohttp import web

from adapters.errors import StorageError
from collector.clock import ManualClock, iso
from refwatch.config import Config
from refwatch.web.access import guard
from tests.support.daemon import AUTH, TOKEN, daemon_on, daemon_process, push, refwatch, settle
from tests.support.network import HOUR, T0
from tests.support.web import fetch, get_json


@pytest.fixture
async def daemon(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0)) as daemon:
        yield daemon


async def readings(url, query=""):
    return await get_json(f"{url}/api/v1/stations/A/readings{query}")


async def test_an_acknowledged_reading_survives_a_kill(tmp_path):
    async with daemon_process(tmp_path) as process:
        assert await push(process.url, {"station": "A", "voltage_v": 12.5}) == (200, {"accepted": 1})
        second = refwatch("run", cwd=tmp_path)
        assert (second.returncode, "already running" in second.stderr) == (1, True)
        process.kill()
        process.wait()
    async with daemon_process(tmp_path) as process:
        assert [reading["voltage_v"] for reading in (await readings(process.url))["readings"]] == [12.5]


async def test_nothing_is_acknowledged_while_the_disk_fails(daemon, monkeypatch):
    def full(action):
        raise StorageError("disk full")

    with monkeypatch.context() as patch:
        patch.setattr(daemon.monitor.database, "write", full)
        assert await push(daemon, {"station": "A"}) == (503, {"error": "disk full"})
        assert [(await fetch(daemon.url + path))[0] for path in ("/healthz", "/readyz")] == [200, 503]
    await settle(daemon)
    assert ((await fetch(f"{daemon.url}/readyz"))[0], len((await readings(daemon.url))["readings"])) == (200, 1)


@pytest.mark.parametrize("header", [{}, {"Authorization": "Bearer wrong"}, {"Authorization": TOKEN}])
async def test_a_write_needs_the_token(daemon, header):
    assert (await push(daemon, {"station": "A"}, header))[0] == 401
    assert daemon.monitor.record.stations == {}


async def test_off_loopback_reads_need_it_too_except_for_health(http_server):
    async def page(request):
        return web.Response()

    check = guard(TOKEN, Config(web={"listen": "0.0.0.0:8650"}).web.on_loopback)
    url = await http_server(lambda request: check(request, page))
    assert [(await fetch(url + path))[0] for path in ("/", "/metrics", "/healthz", "/readyz")] == [401, 401, 200, 200]
    assert (await fetch(url, headers=AUTH))[0] == 200


async def test_the_token_is_generated_once_and_kept_private(tmp_path):
    async with daemon_on(tmp_path, web={"listen": "127.0.0.1:0"}):
        token = (tmp_path / "data/token").read_text().strip()
    async with daemon_on(tmp_path, web={"listen": "127.0.0.1:0"}) as daemon:
        assert (await push(daemon, [], {"Authorization": f"Bearer {token}"}))[0] == 200
    assert os.name == "nt" or (tmp_path / "data/token").stat().st_mode & 0o777 == 0o600


async def test_a_bad_reading_is_named_and_the_others_are_kept(daemon):
    status, answer = await push(daemon, [{"station": "A"}, {"station": "B", "voltage_v": "lots"}])
    assert (status, answer["accepted"]) == (400, 1)
    assert answer["error"] == "B: voltage_v: 'lots' is not a number in a known unit"
    assert (await push(daemon, b"not json"))[0] == 400


async def test_pushed_readings_take_a_fields_mapping(tmp_path):
    async with daemon_on(tmp_path, push={"fields": {"station": "site", "temperature_c": "t"}}) as daemon:
        await push(daemon, {"site": "A", "t": 38.5})
        assert (await readings(daemon.url))["readings"][0]["temperature_c"] == 38.5


async def test_readings_are_paged_past_10000_and_rolled_up(daemon):
    times = [T0 - 10_050 + second for second in range(10_050)]
    await push(daemon, [{"station": "A", "time": time, "voltage_v": 12 + time % 2} for time in times])
    first = await readings(daemon.url)
    second = await get_json(daemon.url + first["next"])
    assert (len(first["readings"]), second["next"]) == (10_000, None)
    assert [row["time"] for row in first["readings"] + second["readings"]] == [iso(time) for time in times]
    (hour,) = (await readings(daemon.url, f"?step=1h&from={iso(T0 - HOUR)}"))["readings"]
    assert (hour["count"], hour["voltage_v"]) == (3600, {"min": 12, "mean": 12.5, "max": 13})
    assert (await fetch(f"{daemon.url}/api/v1/stations/A/readings?from=yesterday"))[0] == 400
    assert (await fetch(f"{daemon.url}/api/v1/stations/B/readings"))[0] == 404


async def test_the_page_shows_users_text_as_text(daemon):
    await push(daemon, {"station": "<i>A</i>", "model": "<b>M</b>", "voltage_v": 9.5})
    await settle(daemon)
    _, page = await fetch(daemon.url)
    assert all(text in page for text in ("&lt;i&gt;A", "&lt;b&gt;M", "9.5 V", "LimitExceeded"))
    assert "<i>A" not in page
    assert "<b>M" not in page
