import asyncio
import gzip
import ssl

import pytest
import trustme
from aiohttp import web

from adapters.errors import Refused, Unreachable, Unreadable
from adapters.sources.base import Context
from adapters.sources.leica import STATUS, TRACKING, LeicaSettings
from collector.clock import Clock, ManualClock
from simulators import Fleet, serve
from simulators.site import free_port
from tests.support.network import T0

BLOCK = b"<block><uptime>3d 02h 05min</uptime><power><external><voltage>12.4 V</voltage></external></power></block>"
SKY = b'{"GPS": {"state": "enabled", "trackedL1": "9"}, "GAL": {"state": "nolicense", "trackedL1": "4"}}'


def pages(bodies):
    async def handle(request):
        body = bodies.get(request.path)
        return await body(request) if callable(body) else web.Response(body=body, status=404 if body is None else 200)

    return handle


async def poll(url, timeout=30, **settings):
    source = LeicaSettings(type="leica", url=url, **settings).open(Context("A", Clock(), timeout))
    try:
        return await source.poll()
    finally:
        await source.close()


@pytest.fixture
async def simulated():
    clock = ManualClock(T0)
    fleet = Fleet(2, age_hours=100, now=clock.now)
    async with serve(fleet) as site:
        site.clock, sources = clock, []

        def connect(station="SIM001", **changes):
            sources.append(LeicaSettings(**site.sources[station][0] | changes).open(Context(station, clock, 30)))
            return sources[-1]

        site.connect = connect
        yield site
        for source in sources:
            await source.close()


@pytest.mark.parametrize("refusal", ["page", "redirect", "401", "403"])
async def test_one_session_serves_many_polls_and_is_renewed_once(simulated, refusal):
    server, source = simulated.servers["SIM001"], simulated.connect()
    server.refusal = refusal
    for _ in range(3):
        (reading,) = (await source.poll()).readings
    truth = server.receiver.sample(T0)
    assert (server.logins, reading.uptime_s, reading.satellites) == (1, 360_000, truth.satellites)
    assert (reading.temperature_c, reading.serial) == (truth.temperature_c, truth.serial)
    simulated.fleet.inject("expired_session", "SIM001", 0)
    for _ in range(2):
        assert (await source.poll()).readings
    assert server.logins == 2


async def test_receivers_behind_one_address_keep_their_own_sessions(simulated):
    for source in [simulated.connect("SIM001"), simulated.connect("SIM002")] * 2:
        await source.poll()
    assert [simulated.servers[name].logins for name in ("SIM001", "SIM002")] == [1, 1]


async def test_a_wrong_password_is_tried_only_a_few_times_a_day(simulated):
    source = simulated.connect(password="wrong")
    for _ in range(24 * 12):
        with pytest.raises(Refused, match="the login as 'viewer' was refused"):
            await source.poll()
        simulated.clock.advance(300)
    assert simulated.servers["SIM001"].logins == 8  # after 0, 5, 20, 65, 200, 560, 920 and 1280 minutes


async def test_values_that_the_reply_lacks_are_missing(http_server):
    harvest = await poll(await http_server(pages({STATUS: BLOCK, TRACKING: SKY})))
    (reading,) = harvest.readings
    assert (reading.uptime_s, reading.voltage_v, reading.satellites) == (266_700, 12.4, 9)
    assert (reading.temperature_c, reading.serial, reading.storage_free_pct, harvest.problems) == (None, None, None, [])


async def test_extra_paths_and_fields_fit_another_model(http_server):
    extra = {"/board/": b'<info id="1830001"><sensors><t>385</t><t>1</t></sensors></info>'}
    fields = {"temperature_c": {"path": "sensors/t/0", "scale": 0.1}, "serial": "info/@id"}
    url = await http_server(pages({STATUS: BLOCK, TRACKING: SKY} | extra))
    (reading,) = (await poll(url, paths=["/board/"], fields=fields)).readings
    assert (reading.temperature_c, reading.serial, reading.voltage_v) == (38.5, "1830001", 12.4)


async def test_a_bad_value_or_a_bad_second_page_loses_nothing_else(http_server):
    harvest = await poll(await http_server(pages({STATUS: BLOCK.replace(b"12.4 V", b"high"), TRACKING: b"{"})))
    assert (harvest.readings[0].uptime_s, harvest.readings[0].voltage_v) == (266_700, None)
    assert ["voltage_v" in harvest.problems[0], TRACKING in harvest.problems[1]] == [True, True]


async def endless(request):
    response = await web.StreamResponse().prepare(request)
    for _ in range(200):
        await response.write(b"<a>" * 10_000)


async def stalls(request):
    writer = await web.StreamResponse().prepare(request)
    await writer.write(b"<block>")
    await asyncio.Event().wait()


async def compressed_to_huge(request):
    return web.Response(body=gzip.compress(b" " * 2**24), headers={"Content-Encoding": "gzip"})


async def not_http(request):
    request.transport.write(b"$GPGGA,,,,,,0,,,,,,,,*66\r\n\r\n")
    request.transport.close()
    return web.Response()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (BLOCK[:40], "not valid XML"),
        (b"<block/>", "holds no uptime"),
        (b'<!DOCTYPE b [<!ENTITY e "1d">]><block><uptime>&e;</uptime></block>', "entities"),
        (b"<a>" * 50_000 + b"</a>" * 50_000, "nested too deeply"),
        (None, "HTTP 404"),
        (endless, "larger than 1 MiB"),
        (compressed_to_huge, "larger than 1 MiB"),
        (not_http, "not valid HTTP"),
        (stalls, "not complete after"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
async def test_whatever_answers_is_alive_but_unreadable(http_server, body, cause):
    with pytest.raises(Unreadable, match=cause):
        await poll(await http_server(pages({STATUS: body})), timeout=1 if body is stalls else 30)


async def test_silence_a_closed_port_and_a_gateways_error_are_unreachable(http_server):
    async def hangs(request):
        await asyncio.Event().wait()

    async def gateway(request):
        return web.Response(status=502)

    for url in (await http_server(hangs), await http_server(gateway), f"http://127.0.0.1:{free_port()}"):
        with pytest.raises(Unreachable):
            await poll(url, timeout=0.2)


async def test_a_redirect_to_another_server_is_not_followed(http_server):
    elsewhere = await http_server(pages({STATUS: BLOCK}))

    async def redirect(request):
        return web.Response(status=307, headers={"Location": elsewhere + STATUS})

    with pytest.raises(Refused):
        await poll(await http_server(redirect))


async def test_a_private_certificate_needs_its_authority_or_an_opt_out(http_server, tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    url = await http_server(pages({STATUS: BLOCK}), context)
    with pytest.raises(Unreadable, match="not trusted"):
        await poll(url)
    assert (await poll(url, ca_file=tmp_path / "ca.pem")).readings
    assert (await poll(url, verify_tls=False, legacy_tls=True)).readings
