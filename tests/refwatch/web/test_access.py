import asyncio
import logging
import os
import ssl

import aiohttp
import pytest
import trustme
from aiohttp.test_utils import TestClient, TestServer

from adapters.errors import InputError
from collector.clock import ManualClock
from refwatch.config import Config, load_config
from refwatch.web.server import application
from simulators.site import free_port
from tests.support.daemon import AUTH, TOKEN, daemon_on, push, run_for, write_config
from tests.support.network import DAY, MINUTE, T0
from tests.support.web import fetch, get_json

WEB = {"listen": "127.0.0.1:0", "token": TOKEN, "read_token": "only-look"}
READER = {"Authorization": "Bearer only-look"}
PAGE = {"X-Refwatch-Page": "1"}
HTML = {"Accept": "text/html"}


@pytest.fixture
async def daemon(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0), web=WEB) as daemon:
        yield daemon


async def log_in(url, token, form=None, **options):
    async with aiohttp.ClientSession() as session:
        form = {"token": token} | (form or {})
        async with session.post(f"{url}/login", data=form, allow_redirects=False, **options) as response:
            return response


async def cookie_for(url, token):
    return {"Cookie": (await log_in(url, token)).headers["Set-Cookie"].partition(";")[0]}


@pytest.mark.parametrize(
    ("header", "status"),
    [({}, 401), ({"Authorization": "Bearer wrong"}, 401), ({"Authorization": TOKEN}, 401), (READER, 403)],
)
async def test_a_write_needs_the_token(daemon, header, status):
    assert (await push(daemon, {"station": "A"}, header))[0] == status
    assert daemon.monitor.record.stations == {}


async def test_off_loopback_reads_need_a_token_too_except_for_health(daemon):
    public = Config(web=WEB | {"listen": "0.0.0.0:8650"}).web
    daemon.monitor.config = daemon.monitor.config.model_copy(update={"web": public})
    async with TestClient(
        TestServer(application(daemon), host="127.0.0.1")
    ) as client:  # bound to loopback all the same
        paths = {route.resource.canonical for route in client.app.router.routes() if route.method == "GET"}
        statuses = {path: (await client.get(path.replace("{id}", "1"))).status for path in paths}
        assert {path for path in paths if statuses[path] != 401} == {"/healthz", "/readyz", "/login"}
        assert [(await client.get("/metrics", headers=each)).status for each in (AUTH, READER)] == [200, 200]
        page = await client.get("/alerts", headers=HTML)
        assert (page.status, 'name="next" value="/alerts"' in await page.text()) == (401, True)


async def test_a_proxy_does_not_open_reads_to_the_world(daemon, tmp_path):
    assert (await fetch(daemon.url))[0] == 200
    assert (await fetch(daemon.url, headers={"X-Forwarded-For": "192.0.2.1"}))[0] == 401
    (tmp_path / "proxied").mkdir()
    async with daemon_on(tmp_path / "proxied", web=WEB | {"allowed_hosts": ["GNSS.example.org"]}) as proxied:
        assert (await fetch(proxied.url))[0] == 401
        login = await log_in(proxied.url, TOKEN, headers={"Origin": "https://gnss.example.org"})
        assert (login.status, "Secure" in login.headers["Set-Cookie"]) == (303, True)


async def test_a_foreign_host_is_refused(daemon):
    hosts = {"evil.example": 403, "localhost.evil.example:80": 403, "[": 403, "localhost:1": 200, "[::1]:80": 200}
    assert {host: (await fetch(daemon.url, headers={"Host": host}))[0] for host in hosts} == hosts
    assert (await fetch(f"{daemon.url}/metrics", headers={"Host": "refwatch:8650"} | READER))[0] == 200


async def test_a_login_works_only_from_our_own_pages(daemon):
    login = await log_in(daemon.url, TOKEN)
    assert all(part in login.headers["Set-Cookie"] for part in ("HttpOnly", "SameSite=Strict"))
    assert TOKEN not in login.headers["Set-Cookie"]
    cookie = await cookie_for(daemon.url, TOKEN)
    attempts = [
        (cookie | PAGE | {"Origin": daemon.url}, 200),
        (cookie, 403),
        (cookie | PAGE | {"Origin": "http://127.0.0.1:1"}, 403),
        (cookie | PAGE | {"Origin": "null"}, 403),
        (cookie | PAGE | {"Sec-Fetch-Site": "same-site"}, 403),
        (await cookie_for(daemon.url, "only-look") | PAGE, 403),
        ({"Cookie": cookie["Cookie"].replace("=1", "=2")} | PAGE, 401),
    ]
    assert [(await push(daemon, [], headers))[0] for headers, _ in attempts] == [status for _, status in attempts]
    daemon.monitor.clock.advance(31 * DAY)
    assert (await push(daemon, [], cookie | PAGE))[0] == 401


async def test_a_login_needs_the_token_and_leads_nowhere_else(daemon):
    wrong = await log_in(daemon.url, "wröng")
    assert (wrong.status, "Set-Cookie" in wrong.headers) == (401, False)
    assert (await log_in(daemon.url, TOKEN, headers={"Origin": "http://evil.example"})).status == 403
    assert (await log_in(daemon.url, "x" * 10_000)).status == 413
    targets = {"/station?id=A": "/station?id=A", "//evil.example": "/", "/\\evil.example": "/", "/?\r\nX: y": "/"}
    assert {to: (await log_in(daemon.url, TOKEN, {"next": to})).headers["Location"] for to in targets} == targets


async def test_tokens_are_generated_once_and_kept_private(tmp_path):
    files = [tmp_path / "data/token", tmp_path / "data/read_token"]
    async with daemon_on(tmp_path, web={"listen": "127.0.0.1:0"}):
        headers = [{"Authorization": f"Bearer {file.read_text().strip()}"} for file in files]
    async with daemon_on(tmp_path, web={"listen": "127.0.0.1:0"}) as daemon:
        assert [(await push(daemon, [], each))[0] for each in headers] == [200, 403]
    assert os.name == "nt" or {file.stat().st_mode & 0o777 for file in files} == {0o600}


async def test_tls_under_a_sub_path(tmp_path):
    authority, trusting = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(trusting)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "site.pem")
    async with daemon_on(tmp_path, web=WEB | {"cert_file": "site.pem", "base_path": "gnss/"}) as daemon:
        assert (daemon.url[:8], daemon.url[-5:]) == ("https://", "/gnss")
        for url in (daemon.url, daemon.url.removesuffix("/gnss")):  # a proxy may strip it
            assert 'href="/gnss/static/style.css"' in (await fetch(url, ssl=trusting))[1]
            assert (await fetch(f"{url}/static/style.css", ssl=trusting))[0] == 200
        assert (await get_json(f"{daemon.url}/api/v1/openapi.json", ssl=trusting))["servers"] == [{"url": "/gnss"}]
        cookie = (await log_in(daemon.url, TOKEN, ssl=trusting)).headers["Set-Cookie"]
        assert ("Secure" in cookie, "Path=/gnss/" in cookie) == (True, True)


async def test_no_secret_shows_in_a_page_the_api_or_the_log(tmp_path, caplog):
    caplog.set_level(logging.DEBUG, "refwatch")
    dead = {"url": f"http://127.0.0.1:{free_port()}/hunter2", "username": "u", "password": "hunter2"}
    tables = {
        "web": WEB | {"token": "hunter2", "read_token": "hunter2-read"},
        "stations": [{"id": "A", "sources": [{"type": "leica", **dead}]}],
        "hooks": [{"type": "webhook", "secret": "hunter2", **dead}, {"type": "heartbeat", **dead}],
    }
    async with daemon_on(tmp_path, ManualClock(T0), **tables) as daemon:
        await run_for(daemon, 8 * MINUTE, step=4 * MINUTE)
        assert all(courier.trouble for courier in daemon.couriers)
        paths = {route.resource.canonical for route in application(daemon).router.routes() if route.method == "GET"}
        shown = [(await fetch(f"{daemon.url}{path.replace('{id}', 'A')}?id=A"))[1] for path in paths]
        reader, writer = await asyncio.open_connection(*daemon.url.removeprefix("http://").split(":"))
        writer.write(b"GET / HTTP/1.1\r\nAuthorization : Bearer hunter2\r\n\r\n")
        assert b" 400 " in await reader.readline()
        writer.close()
    assert "hunter2" not in "".join(shown) + caplog.text


@pytest.mark.parametrize(
    ("web", "message"),
    [
        ({"token": "a", "read_token": "a"}, "must differ"),
        ({"allowed_hosts": ["https://gnss.example.org"]}, "no scheme"),
        ({"base_path": "/a/../b"}, "must be a path"),
        ({"cert_file": "refwatch.toml"}, "not a usable PEM"),
    ],
)
def test_a_mistake_in_web_is_named(tmp_path, web, message):
    with pytest.raises(InputError, match=message):
        load_config(write_config(tmp_path, web=web))
