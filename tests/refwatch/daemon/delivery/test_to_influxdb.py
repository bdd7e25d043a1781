import trustme
from aiohttp import web

from adapters.storage import outbox, set_aside
from collector.clock import ManualClock
from tests.released import story
from tests.support.daemon import daemon_on, push, settle
from tests.support.network import HOUR, T0
from tests.support.servers import influxdb_server
from tests.support.web import fetch, influx_rows


async def queues(daemon):
    return await daemon.monitor.read(lambda db: (outbox.backlog(db), set_aside.counts(db)))


async def test_plain_http_to_a_tls_port_keeps_everything_and_says_why(tmp_path):
    trustme.CA().issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "tls.pem")
    tls = f'https-enabled = true\nhttps-certificate = "{tmp_path}/tls.pem"'
    with influxdb_server(tmp_path / "influxdb", http=tls) as server:
        wrong = {"influxdb": {"url": server.url}, "hooks": [{"type": "webhook", "url": server.url}]}
        async with daemon_on(tmp_path, **wrong) as daemon:
            await push(daemon, [{"station": "A"}, {"station": "B", "status": "failed"}])
            await settle(daemon)
            waiting, aside = await queues(daemon)
            assert (sorted(waiting), aside) == (["influxdb", "webhook"], {})
            assert ["https://" in courier.trouble for courier in daemon.couriers] == [True, True]
        mended = {"url": server.url.replace("http", "https"), "verify_tls": False}
        async with daemon_on(tmp_path, influxdb=mended) as daemon:
            await settle(daemon)
            right, orphan = (await story.call(daemon, "GET", "deliveries"))["deliveries"]
    assert right == {"name": "influxdb", "waiting": 0, "rejected": 0, "trouble": None}
    assert (orphan["name"], "not in the config" in orphan["trouble"]) == ("webhook", True)


async def test_outages_add_no_tag_values_and_each_keeps_its_point(tmp_path):
    limits = {"data": "max-values-per-tag = 5", "http": "max-body-size = 1500"}
    with influxdb_server(tmp_path / "influxdb", **limits) as server:
        async with daemon_on(tmp_path, ManualClock(T0), influxdb={"url": server.url}) as daemon:
            times = range(-30, 1)
            await push(daemon, [{"station": "A", "time": T0 + n * HOUR, "uptime_s": (99 + n) * HOUR} for n in times])
            await settle(daemon)
            assert await queues(daemon) == ({}, {})
        rows = await influx_rows(server, 'SELECT "id", "cause", "failure" FROM outage')
        assert [row["id"] for row in rows] == [f"A-{n}" for n in range(1, 31)]
        assert len(await influx_rows(server, "SELECT * FROM outage WHERE id = 'A-7'")) == 1
        assert len(await influx_rows(server, "SELECT up FROM reading")) == 31


async def test_a_query_by_id_finds_outages_from_when_the_id_was_a_tag(tmp_path, influxdb):
    await fetch(f"{influxdb.url}/query", "POST", data={"q": "CREATE DATABASE refwatch"})
    await fetch(f"{influxdb.url}/write?db=refwatch", "POST", data="outage,cause=link,id=OLD-1,station=OLD failure=0 1")
    async with daemon_on(tmp_path, ManualClock(T0), influxdb={"url": influxdb.url}) as daemon:
        await push(daemon, {"station": "NEW", "status": "failed"})
        await settle(daemon)
    rows = await influx_rows(influxdb, 'SELECT "id", "cause", "failure" FROM outage')
    assert [(row["id"], row["cause"]) for row in rows] == [("OLD-1", "link"), ("NEW-1", "failure")]
    assert len(await influx_rows(influxdb, "SELECT failure FROM outage WHERE id = 'OLD-1'")) == 1


async def test_a_server_that_refuses_a_whole_batch_for_one_line_gets_the_others(tmp_path, http_server):
    stored = []

    async def like_version_2(request):
        lines = (await request.text()).split("\n")
        if bad := [line for line in lines if "BAD" in line]:
            return web.json_response({"code": "invalid", "message": f"unable to parse '{bad[0]}': odd"}, status=400)
        stored.extend(lines)
        return web.Response(status=204)

    tables = {"influxdb": {"url": await http_server(like_version_2), "bucket": "b"}, "storage": {"outbox_max_mib": 1}}
    async with daemon_on(tmp_path, **tables) as daemon:
        daemon.jobs.clear()
        await push(daemon, [{"station": station} for station in ("A", "BAD", "C", "D")])
        await settle(daemon)
        assert (await queues(daemon), len(stored)) == (({}, {"influxdb": 1}), 3)


async def test_readings_that_were_set_aside_keep_within_the_cap_and_failures_stay(tmp_path):
    async with daemon_on(tmp_path, storage={"outbox_max_mib": 0.001}) as daemon:
        for payload, expendable in (("outage", False), *((f"reading {n:0400}", True) for n in range(5))):
            daemon.monitor.journal.add(set_aside.add("influxdb", [(payload, "no")], T0, expendable=expendable))
        await settle(daemon)
        left = (await story.call(daemon, "GET", "deliveries/rejected"))["rejected"]
    assert [item["id"] for item in left] == [6, 5, 1]
