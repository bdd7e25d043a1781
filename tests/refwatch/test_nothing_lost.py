"""The real process under kills, a full disk, a stepping clock and signals. The long runs are in benchmarks/."""

import json
import os
import signal
import socket
import sys
import time

import psutil
import pytest

from benchmarks import kills
from tests.support.daemon import AUTH, daemon_process, push, refwatch
from tests.support.servers import until
from tests.support.web import fetch, get_json

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


async def voltages(daemon):
    return [row["voltage_v"] for row in (await get_json(f"{daemon.url}/api/v1/stations/A/readings"))["readings"]]


async def test_kills_lose_no_reading_failure_or_alert_and_count_no_hour_twice(tmp_path):
    outcome = await kills.run(tmp_path, kills=4)
    assert outcome["failures"][0] > 1
    assert {name: found for name, (_, found) in outcome.items()} == {name: want for name, (want, _) in outcome.items()}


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
