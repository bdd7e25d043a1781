"""The RINEX feed, from real files through the worker process to the API."""

import gzip
import json
import os
import re
import shutil
import time
from pathlib import Path

from collector.clock import ManualClock
from simulators import Archive, Fault, Fleet
from tests.support.daemon import AUTH, daemon_on, daemon_process, push, refwatch, settle
from tests.support.network import DAY, HOUR, T0
from tests.support.servers import until
from tests.support.shared import shared
from tests.support.web import fetch

FEEDS = [{"type": "rinex", "path": "rinex"}]
SLOW = {"down_after": "3h", "swap_within": "4h"}


async def get(daemon, path):
    status, text = await fetch(f"{daemon.url}/api/v1/{path}")
    assert status == 200, text
    return json.loads(text)


async def firing(daemon):
    return [alert["labels"]["alertname"] for alert in (await get(daemon, "alerts"))["alerts"]]


async def look(daemon):
    await daemon.collection.poll_all()
    await daemon.monitor.step()


def past_days(folder, days, stations=1, *faults):
    """Return a clock at T0 and an archive of daily files up to then."""
    clock = ManualClock(T0 + 3 * HOUR)
    fleet = Fleet(stations, via="rinex", age_hours=24 * 400, now=clock.now)
    for fault in faults:
        fleet.add(fault)
    archive = Archive(fleet, folder / "rinex", DAY, 3600, since=T0 - days * DAY)
    return clock, archive, archive.deliver()


async def test_a_back_filled_archive_takes_back_a_failure(tmp_path):
    clock, archive, _ = past_days(tmp_path, 1, 1, Fault("link_cut", "SIM001", T0 + 4 * HOUR, 47 * HOUR))
    receiver = archive.fleet.receivers["SIM001"]
    async with daemon_on(tmp_path, clock, feeds=FEEDS, failures=SLOW) as daemon:
        for _ in range(25):
            if receiver.reachable(clock.now()):
                await push(daemon, {"station": "SIM001"})
            await daemon.monitor.step()
            clock.advance(2 * HOUR)
        assert [each["cause"] for each in (await get(daemon, "outages"))["outages"]] == ["failure"]
        archive.deliver()
        await look(daemon)
        (outage,) = (await get(daemon, "outages"))["outages"]
        assert (outage["cause"], outage["needs_review"], await firing(daemon)) == ("link", False, [])
        (station,) = (await get(daemon, "stations"))["stations"]
        assert (station["reading"]["serial"], station["reading"]["firmware"]) == (receiver.serial(T0), "4.50/7.711")


async def test_files_are_read_once_across_restarts_and_again_when_replaced(tmp_path):
    clock, _, paths = past_days(tmp_path, 3)
    whole = paths[-1].read_bytes()
    paths[-1].write_bytes(gzip.compress(gzip.decompress(whole).partition(b"> 2025 12 31 12")[0]))
    os.utime(paths[-1], (T0 + HOUR, T0 + HOUR))
    for taken in (3, 0):
        async with daemon_on(tmp_path, clock, feeds=FEEDS) as daemon:
            await look(daemon)
            assert (daemon.monitor.files_taken, await firing(daemon)) == (taken, ["DataMissing"])
            assert [day["completeness"] for day in (await get(daemon, "stations/S001/rinex"))["days"]] == [1, 1, 0.5]
            if not taken:
                clock.advance(200)
                paths[-1].write_bytes(whole)
                os.utime(paths[-1], (T0, T0))  # as a copy that keeps times would
                await look(daemon)
                day = (await get(daemon, "stations/S001/rinex?from=2025-12-31"))["days"][-1]
                assert (day["completeness"], day["lateness_s"], await firing(daemon)) == (1, 3 * HOUR + 18, [])


async def test_a_renamed_station_keeps_its_days_and_gets_the_files_of_its_old_name(tmp_path):
    clock, archive, _ = past_days(tmp_path, 2)
    async with daemon_on(tmp_path, clock, feeds=FEEDS) as daemon:
        await look(daemon)
        rename = {"kind": "rename", "station": "S001", "to": "Hoverla"}
        assert (await fetch(f"{daemon.url}/api/v1/corrections", "POST", json=rename, headers=AUTH))[0] == 200
        clock.advance(DAY)
        archive.deliver()
        await look(daemon)
        (station,) = (await get(daemon, "stations"))["stations"]
        assert (station["id"], station["state"], station["hours"]) == ("Hoverla", "up", 72)
        assert [day["completeness"] for day in (await get(daemon, "stations/Hoverla/rinex"))["days"]] == [1, 1, 1]
        assert 'refwatch_rinex_completeness_ratio{station="Hoverla"} 1.0' in (await fetch(f"{daemon.url}/metrics"))[1]


async def test_bad_files_are_named_once_and_a_lost_folder_is_blindness(tmp_path, caplog):
    clock, archive, paths = past_days(tmp_path, 4)
    for path, content in zip(paths, [b"", b"<html>404</html>", paths[2].read_bytes()[:900]], strict=False):
        path.write_bytes(content)
        os.utime(path, (T0, T0))
    async with daemon_on(tmp_path, clock, feeds=FEEDS) as daemon:
        for _ in range(2):
            await look(daemon)
            clock.advance(120)
        (feed,) = (await get(daemon, "rinex"))["feeds"]
        assert {Path(each["path"]).name for each in feed["skipped"]} == {path.name for path in paths[:3]}
        assert [caplog.text.count(path.name) for path in paths] == [1, 1, 1, 0]
        archive.folder.rename(tmp_path / "elsewhere")
        for _ in range(2):  # gone, and then an empty mount point
            await look(daemon)
            assert daemon.monitor.record.blindness.is_lost("rinex")
            archive.folder.mkdir(exist_ok=True)
        shutil.copytree(tmp_path / "elsewhere", archive.folder, dirs_exist_ok=True)
        await look(daemon)
        assert (daemon.monitor.record.blindness.current, daemon.monitor.files_taken) == ([], 1)


async def test_health_reaches_the_alerts_the_page_the_metrics_and_influxdb(tmp_path):
    fade = Fault("fading_antenna", "SIM002", T0 - 28 * DAY, pace=30 * DAY)
    clock, _, _ = past_days(tmp_path, 40, 3, fade)
    async with daemon_on(tmp_path, clock, feeds=FEEDS, influxdb={"url": "http://127.0.0.1:9"}) as daemon:
        daemon.couriers = []
        await look(daemon)
        await settle(daemon)
        (alert,) = (await get(daemon, "alerts"))["alerts"]
        assert (alert["labels"]["alertname"], alert["labels"]["station"]) == ("SignalDegraded", "S002")
        assert re.search(
            r"(?s)RINEX files.*2025-12-31.*100\.0%.*it has lost.*G2W", (await fetch(f"{daemon.url}/station?id=S002"))[1]
        )
        metrics = (await fetch(f"{daemon.url}/metrics"))[1]
        assert 'refwatch_rinex_completeness_ratio{station="S001"} 1.0' in metrics
        assert 'refwatch_rinex_cn0_dbhz{signal="2W",station="S003",system="G"}' in metrics
        queued = await daemon.monitor.read(lambda db: db.execute("SELECT * FROM outbox").fetchall())
        assert re.search(r"rinex_day,station=S001 completeness=1.0,lateness_s=\S+,files=1.0 1767139200000", str(queued))


async def test_a_real_days_figures_are_stored(tmp_path):
    (tmp_path / "rinex").mkdir()
    path = shutil.copy(shared("data/rinex/AJAC00FRA_R_20242090000_01D_30S_MO.crx.gz"), tmp_path / "rinex")
    os.utime(path, (T0, T0))
    async with daemon_on(tmp_path, feeds=FEEDS, stations=[{"id": "ajac"}]) as daemon:
        await look(daemon)
        (day,) = (await get(daemon, "stations/ajac/rinex"))["days"]
        assert (day["date"], day["completeness"], day["serial"]) == ("2024-07-27", 1, "2090088")
        assert (day["signals"][0]["observations"], round(day["signals"][0]["cn0_dbhz"], 1)) == (29696, 45.8)


async def test_the_daemons_own_process_never_loads_numpy(tmp_path):
    fleet = Fleet(1, via="rinex", age_hours=100)
    Archive(fleet, tmp_path / "rinex", HOUR, 300, since=time.time() - 3 * HOUR).deliver()
    async with daemon_process(tmp_path, feeds=FEEDS) as process:

        async def assessed():
            return (await get(process, "analyses/signals"))["results"]

        await until(assessed)
        assert (await get(process, "stations/S001"))["state"] == "up"
        assert (await fetch(f"{process.url}/station?id=S001"))[0] == (await fetch(f"{process.url}/metrics"))[0] == 200
        if (maps := Path(f"/proc/{process.pid}/maps")).exists():
            assert "numpy" not in maps.read_text()


def test_probe_shows_each_stations_newest_header(tmp_path):
    _, archive, _ = past_days(tmp_path, 2, 2)
    readings = json.loads(refwatch("probe", "rinex", archive.folder, "--json").stdout)
    assert sorted((each["station"], each["time"]) for each in readings) == [
        (name, "2025-12-31T23:59:42Z") for name in ("S001", "S002")
    ]
