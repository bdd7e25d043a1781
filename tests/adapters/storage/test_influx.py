import pytest
from aiohttp import web

from adapters.delivery import TryLater
from adapters.storage.influx import InfluxSettings
from adapters.storage.line_protocol import reading_line
from collector.reading import Reading
from collector.record.changes import Stamped
from tests.support.network import T0
from tests.support.web import influx_rows, victoria_series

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
    rejections = await send(influxdb.url, [good[0], "nonsense\n" + good[1], good[2]], **APIS[0])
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


@pytest.mark.parametrize("api", APIS)
async def test_a_batch_that_is_too_large_is_split(http_server, api):
    received = []

    async def at_most_two(request):
        batch = (await request.text()).split("\n")
        received.extend(batch if len(batch) <= 2 else [])
        return web.Response(status=204 if len(batch) <= 2 else 413)

    assert await send(await http_server(at_most_two), lines(*range(7)), **api) == []
    assert received == lines(*range(7))
