"""The real process under kills, a full disk, a stepping clock and signals. The long runs are in benchmarks/."""

import asyncio
import json
import os
import signal
import socket
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest
from aiohttp import web

from adapters.files.moments import parse_moment
from adapters.sources.leica import STATUS, TRACKING
from benchmarks import catching_up, kills
from tests.adapters.sources.test_leica import BLOCK, SKY, compressed_to_huge, endless, pages, stalls
from tests.support.daemon import AUTH, daemon_process, push, refwatch
from tests.support.servers import missing, until
from tests.support.web import fetch, get_json

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


async def voltages(daemon):
    return [row["voltage_v"] for row in (await get_json(f"{daemon.url}/api/v1/stations/A/readings"))["readings"]]


async def test_kills_lose_no_reading_failure_or_alert_and_count_no_hour_twice(tmp_path):
    outcome = await kills.run(tmp_path, kills=4)
    assert outcome["failures"][0] > 1
    assert {name: found for name, (_, found) in outcome.items()} == {name: want for name, (want, _) in outcome.items()}


async def test_influxdb_the_broker_and_a_hook_go_away_and_all_catch_up(tmp_path):
    outcome, _ = await catching_up.run(tmp_path, readings=2000)
    assert outcome == {"readings": (2001, 2001), "alerts": (100, 100)}


async def test_receivers_that_misbehave_are_cut_off_and_the_others_are_still_polled(tmp_path, http_server):
    async def hangs(request):
        await asyncio.Event().wait()

    async def drips(request):
        writer = await web.StreamResponse().prepare(request)
        while True:
            await writer.write(b" ")
            await asyncio.sleep(0.05)

    replies = {"A": BLOCK, "hangs": hangs, "drips": drips, "stalls": stalls, "endless": endless}
    servers = {name: {STATUS: reply, TRACKING: SKY} for name, reply in replies.items()}
    servers |= {"huge": {STATUS: compressed_to_huge}, "deep": {STATUS: BLOCK, TRACKING: b"[" * 500_000}}
    stations = [
        {"id": name, "sources": [{"type": "leica", "url": await http_server(pages(bodies))}]}
        for name, bodies in servers.items()
    ]
    # Every reading of A below is taken while `hangs` hangs. The others must be cut off by what they send: on a busy
    # machine the timeout could come first, and the log gives only the first cause.
    for station in stations:
        if station["id"] in ("hangs", "endless", "huge", "deep"):
            station["sources"][0]["timeout"] = "1h"
    expected = {
        "drips": "not complete",
        "stalls": "not complete",
        "endless": "1 MiB",
        "huge": "1 MiB",
        "deep": "deeply",
    }

    async def all_reported():
        lines = (tmp_path / "daemon.log").read_text().splitlines()
        reported = all(
            any(f"{name} (leica)" in line and why in line for line in lines) for name, why in expected.items()
        )
        return reported and len(await voltages(daemon)) >= 5

    async with daemon_process(tmp_path, stations=stations, polling={"interval": "0.3s", "timeout": "2s"}) as daemon:
        await until(all_reported)


async def test_a_host_clock_that_steps_either_way_makes_no_outage_and_no_hours(tmp_path, http_server, monkeypatch):
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None) or missing("libfaketime")
    offset, draft = tmp_path / "offset", tmp_path / "draft"
    offset.write_text("+0\n")
    monkeypatch.setenv("LD_PRELOAD", str(library))
    monkeypatch.setenv("FAKETIME_TIMESTAMP_FILE", str(offset))
    monkeypatch.setenv("FAKETIME_CACHE_DURATION", "1")
    monkeypatch.setenv("FAKETIME_DONT_FAKE_MONOTONIC", "1")
    source = {"type": "leica", "url": await http_server(pages({STATUS: BLOCK, TRACKING: SKY})), "interval": "0.2s"}

    async def station():
        return (await get_json(f"{daemon.url}/api/v1/stations"))["stations"][0]

    async def has_worked_at(days):
        readings = (await get_json(f"{daemon.url}/api/v1/stations/A/readings"))["readings"]
        return sum(abs(parse_moment(row["time"]) - time.time() - days * 86400) < 3600 for row in readings) >= 8

    began = time.monotonic()
    async with daemon_process(tmp_path, stations=[{"id": "A", "sources": [source]}]) as daemon:
        for days in (0, 400, -400):
            draft.write_text(f"{days:+}d\n")
            draft.replace(offset)
            await until(partial(has_worked_at, days))
        assert 0 < (await station())["hours"] < (time.monotonic() - began) / 3600
        assert (await get_json(f"{daemon.url}/api/v1/outages"))["outages"] == []


@linux_only
async def test_a_disk_that_takes_no_more_is_reported_acknowledges_nothing_and_recovers(tmp_path):
    async def ready():
        return (await fetch(f"{daemon.url}/readyz"))[0] == 200

    async with daemon_process(tmp_path) as daemon:
        process, unlimited = psutil.Process(daemon.pid), psutil.RLIM_INFINITY
        assert (await push(daemon.url, {"station": "A", "voltage_v": 12}))[0] == 200
        process.rlimit(psutil.RLIMIT_FSIZE, (20_000, unlimited))  # less than the database, more than the log
        status, answer = await push(daemon.url, {"station": "A", "voltage_v": 13})
        assert (status, "cannot write" in answer["error"], await ready()) == (503, True, False)
        process.rlimit(psutil.RLIMIT_FSIZE, (unlimited, unlimited))
        await until(ready)
        assert (await push(daemon.url, {"station": "A", "voltage_v": 14}))[0] == 200
        assert {12, 14} <= set(await voltages(daemon))
    assert (tmp_path / "daemon.log").read_text().count("Collection is paused") == 1


@linux_only
async def test_a_reload_takes_a_good_config_and_keeps_running_on_a_bad_one(tmp_path):
    async def stations():
        return [station["id"] for station in (await get_json(f"{daemon.url}/api/v1/stations"))["stations"]]

    async with daemon_process(tmp_path) as daemon:
        config = tmp_path / "refwatch.toml"
        config.write_text(config.read_text() + '\n[[stations]]\nid = "NEW"\n')
        daemon.send_signal(signal.SIGHUP)
        assert await until(stations) == ["NEW"]
        good = config.read_text()
        for bad, cause in ((good + "modle = 'x'", "did you mean 'model'"), ("data_dir = 'x'\n" + good, "restart")):
            config.write_text(bad)
            status, text = await fetch(f"{daemon.url}/api/v1/reload", "POST", headers=AUTH)
            assert (status, cause in text) == (400, True)
        config.write_text(good + '[[stations]]\nid = "NEWER"\n')
        assert (await fetch(f"{daemon.url}/api/v1/reload", "POST", headers=AUTH))[0] == 200
        assert await stations() == ["NEW", "NEWER"]


async def test_a_backup_of_the_running_daemon_restores_and_the_newer_data_is_kept(tmp_path):
    async with daemon_process(tmp_path) as daemon:
        await push(daemon.url, {"station": "A", "voltage_v": 12})
        assert [refwatch("backup", "copy.db", cwd=tmp_path).returncode for _ in range(2)] == [0, 2]
        await push(daemon.url, {"station": "A", "voltage_v": 13})
        assert "already running" in refwatch("restore", "copy.db", cwd=tmp_path).stderr
        daemon.kill()
        daemon.wait()
    (tmp_path / "cut.db").write_bytes((tmp_path / "copy.db").read_bytes()[:20_000])
    assert "nothing was changed" in refwatch("restore", "cut.db", cwd=tmp_path).stderr
    previous = json.loads(refwatch("restore", "copy.db", "--json", cwd=tmp_path).stdout)["previous"]
    async with daemon_process(tmp_path) as daemon:
        assert await voltages(daemon) == [12]
    assert refwatch("restore", previous, cwd=tmp_path).returncode == 0
    async with daemon_process(tmp_path) as daemon:
        assert await voltages(daemon) == [12, 13]


@linux_only
async def test_systemd_hears_of_readiness_and_life_and_a_hanging_receiver_does_not_hold_up_the_stop(
    tmp_path, monkeypatch
):
    name = f"refwatch-test-{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd, socket.create_server(("127.0.0.1", 0)) as hanging:
        systemd.bind(f"\0{name}")
        systemd.settimeout(60)
        monkeypatch.setenv("NOTIFY_SOCKET", f"@{name}")
        url = f"http://127.0.0.1:{hanging.getsockname()[1]}"
        config = {
            "polling": {"timeout": "1h"},
            "stations": [{"id": "A", "sources": [{"type": "leica", "url": url}]}],
            "influxdb": {"url": url},
        }
        async with daemon_process(tmp_path, **config) as daemon:
            assert {systemd.recv(100) for _ in range(3)} == {b"READY=1", b"WATCHDOG=1"}
            await push(daemon.url, {"station": "B", "time": time.time()})
    assert daemon.returncode == 0
