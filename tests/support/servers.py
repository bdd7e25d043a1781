"""Real servers on free loopback ports, in temporary folders."""

import asyncio
import inspect
import os
import shutil
import socket
import subprocess
import time

import pytest

from simulators.site import free_port

# Where the Debian package is not named after the program.
_PACKAGES = {
    "collectd": "collectd-core",
    "influxd": "influxdb",
    "mosquitto_passwd": "mosquitto",
    "promtool": "prometheus",
    "systemd-analyze": "systemd",
}


def missing(name):
    advice = f"{name} is not installed. On Debian: apt-get install {_PACKAGES.get(name, name)}"
    (pytest.fail if os.environ.get("REFWATCH_REQUIRE_SERVERS") else pytest.skip)(advice)


def program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin") or missing(name)


async def until(check, timeout=60):
    """Wait for something that another process or task will do, and return it."""
    deadline = time.monotonic() + timeout
    while True:
        result = check()
        if result := (await result if inspect.isawaitable(result) else result):
            return result
        assert time.monotonic() < deadline, f"still not so after {timeout} s: {inspect.getsource(check).strip()}"
        await asyncio.sleep(0.02)


class Server:
    def __init__(self, folder, scheme="http"):
        folder.mkdir()
        self.folder, self.port, self.process = folder, free_port(), None
        self.url = f"{scheme}://127.0.0.1:{self.port}"
        self.command = []

    def start(self):
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, cwd=self.folder)
        deadline = time.monotonic() + 60
        while True:
            assert self.process.poll() is None and time.monotonic() < deadline, (self.folder / "log").read_text()
            try:
                socket.create_connection(("127.0.0.1", self.port), 1).close()
                return self
            except OSError:
                time.sleep(0.02)

    def stop(self):
        if self.process:
            self.process.terminate()
            self.process.wait(60)
            self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()


def mosquitto_server(folder, options="allow_anonymous true"):
    server = Server(folder, "mqtt")
    (folder / "conf").write_text(f"user root\npersistence true\nlistener {server.port} 127.0.0.1\n{options}\n")
    server.command = [program("mosquitto"), "-c", "conf"]
    return server


def influxdb_server(folder, http="", data=""):
    server = Server(folder)
    (folder / "conf").write_text(f"""
        reporting-enabled = false
        reporting-disabled = true
        bind-address = "127.0.0.1:{free_port()}"
        [meta]
        dir = "{folder}/meta"
        [data]
        dir = "{folder}/data"
        wal-dir = "{folder}/wal"
        {data}
        [monitor]
        store-enabled = false
        [http]
        bind-address = "127.0.0.1:{server.port}"
        {http}
    """)
    server.command = [program("influxd"), "run", "-config", "conf"]
    return server


def alertmanager_server(folder, config="route: {receiver: nobody}\nreceivers: [{name: nobody}]\n"):
    server = Server(folder)
    (folder / "conf").write_text(config)
    server.command = [
        program("prometheus-alertmanager"),
        "--config.file=conf",
        "--storage.path=data",
        f"--web.listen-address=127.0.0.1:{server.port}",
        "--cluster.listen-address=",
    ]
    return server


def victoria_metrics_server(folder):
    server = Server(folder)
    server.command = [
        program("victoria-metrics"),
        f"-httpListenAddr=127.0.0.1:{server.port}",
        "-storageDataPath=data",
        "-retentionPeriod=100y",
        "-dedup.minScrapeInterval=1ms",
    ]
    return server


@pytest.fixture
def mosquitto(tmp_path):
    with mosquitto_server(tmp_path / "mosquitto") as server:
        yield server


@pytest.fixture
def influxdb(tmp_path):
    with influxdb_server(tmp_path / "influxdb") as server:
        yield server


@pytest.fixture
def victoria_metrics(tmp_path):
    with victoria_metrics_server(tmp_path / "victoria-metrics") as server:
        yield server
