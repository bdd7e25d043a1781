import time

import pytest
from aiohttp import web

from adapters.delivery import TryLater
from adapters.storage.influx import InfluxSettings
from adapters.storage.line_protocol import reading_line
from collector.reading import Reading
from collector.record.changes import Stamped
from refwatch.config import Config
from refwatch.config.advice import advice
from tests.support.network import T0
from tests.support.servers import influxdb_server, until, victoria_metrics_server
from tests.support.web import fetch, influx_rows, victoria_series

AWKWARD = 'Київ 1,a=b"\\'
APIS = [{"database": "refwatch"}, {"org": "o", "bucket": "b", "token": "t"}]


def lines(*voltages):
    return [reading_line(Stamped(T0 + n, "push", Reading(AWKWARD, voltage_v=v))) for n, v in enumerate(voltages)]


async def send(url, payloads, **api):
    destination = InfluxSettings(url=url, **api).open()
    try:
        return await destination.send(payloads)
    finally:
        await destination.close()


async def test_influxdb_takes_awkward_text_and_whole_numbers_and_only_the_bad_line_is_set_aside(influxdb):
    good = lines(12.5, 82, 13.5)
    rejections = await send(influxdb.url, [good[0], "nonsense", *good[1:]], **APIS[0])
    assert [rejection.payload for rejection in rejections] == ["nonsense"]
    rows = await influx_rows(influxdb, "SELECT * FROM reading")
    assert [(row["station"], row["voltage_v"]) for row in rows] == [("Київ 1,a=b'/", v) for v in (12.5, 82, 13.5)]
    with pytest.raises(TryLater, match="404"):  # 1.6 has no 2.x API
        await send(influxdb.url, good, **APIS[1])


async def test_the_version_2_api_takes_the_same_lines(victoria_metrics):
    assert await send(victoria_metrics.url, lines(12.5, 82), **APIS[1]) == []
    (series,) = await victoria_series(victoria_metrics, "reading_voltage_v")
    assert (series["metric"]["station"], series["values"]) == ("Київ 1,a=b'/", [12.5, 82])
    assert series["timestamps"] == [T0 * 1000, T0 * 1000 + 1000]


@pytest.mark.parametrize("api", APIS)
@pytest.mark.parametrize("status", [401, 403, 404, 429, 500, 503])
async def test_passing_trouble_keeps_the_batch(http_server, api, status):
    async def refuse(request):
        return web.Response(status=status, headers={"Retry-After": "7"})

    with pytest.raises(TryLater) as raised:
        await send(await http_server(refuse), lines(1), **api)
    assert raised.value.after == 7


async def test_a_partial_write_is_one_request_and_sets_aside_what_was_dropped(tmp_path):
    with influxdb_server(tmp_path / "influxdb", data="max-values-per-tag = 3") as server:

        async def dropped(batch):
            before = (server.folder / "log").read_text().count("POST /write")
            rejections = await send(server.url, batch)
            await until(lambda: (server.folder / "log").read_text().count("POST /write") > before)
            assert (server.folder / "log").read_text().count("POST /write") == before + 1
            return [rejection.payload for rejection in rejections]

        await fetch(f"{server.url}/query", "POST", data={"q": "CREATE DATABASE refwatch WITH DURATION 1000d"})
        now = round(time.time() * 1000)
        good = [f"reading,station=A up=1.0 {now - n}" for n in range(200)]
        assert await dropped([*good, f"reading,station=A satellites=1i {now}"]) == []
        conflicts = [f"reading,station=A satellites=2.0,up=1.0 {now - n}" for n in (300, 301)]
        assert await dropped([*good, *conflicts]) == conflicts
        assert await dropped([*good, "reading,station=A up=1.0 5", *good]) == ["reading,station=A up=1.0 5"]
        assert await dropped(["no fields", *good, "reading up=x 1"]) == ["no fields", "reading up=x 1"]
        crowd = [f"reading,station={name} up=1.0 {now}" for name in "BC"]
        assert await dropped(crowd) == []
        unnamed = [*good, f"reading,station=D up=1.0 {now}"]
        assert await dropped(unnamed) == ["\n".join(unnamed)]


async def test_a_login_is_sent_to_the_version_2_api(tmp_path):
    server = victoria_metrics_server(tmp_path / "victoria-metrics")
    server.command += ["-httpAuth.username=us", "-httpAuth.password=right"]
    with server:
        assert await send(server.url, lines(1), bucket="b", username="us", password="right") == []
        with pytest.raises(TryLater, match="401"):
            await send(server.url, lines(1), bucket="b", username="us", password="wrong")


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ({"bucket": "b", "token": "t", "username": "us", "password": "pw"}, True),
        ({"bucket": "b", "password": "pw"}, True),
        ({"password": "pw"}, True),
        ({"username": "us", "password": "pw"}, False),
        ({"bucket": "b", "token": "t"}, False),
    ],
)
def test_credentials_that_are_not_sent_are_pointed_out(keys, told):
    notes = advice(Config(influxdb={"url": "http://127.0.0.1", **keys}))
    assert any("not sent" in note for note in notes) is told


@pytest.mark.parametrize("api", APIS)
async def test_a_web_page_is_not_taken_for_a_write(http_server, api):
    async def portal(request):
        return web.Response(text="<html>Log in</html>")

    with pytest.raises(TryLater, match="check the URL"):
        await send(await http_server(portal), lines(1), **api)
