"""Starts programs as users do, and reads their cost from outside."""

import json
import os
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from simulators.site import free_port
from tests.support.daemon import AUTH, TOKEN, write_config

# An installed program has its bytecode, and does not spend memory on compiling.
_AS_INSTALLED = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}


@contextmanager
def scratch():
    with tempfile.TemporaryDirectory(prefix="refwatch-benchmark-") as folder:
        yield Path(folder)


@contextmanager
def running(command, folder):
    with (folder / "log").open("a") as log:
        process = psutil.Popen(
            list(map(str, command)), cwd=folder, stdout=log, stderr=subprocess.STDOUT, env=_AS_INSTALLED
        )
    try:
        yield process
        assert process.poll() is None, (folder / "log").read_text()[-2000:]
    finally:
        process.terminate()
        process.wait()


@contextmanager
def refwatch(folder, **tables):
    """Yields the daemon's process once it is ready, with its `url` and the seconds that it took, `start_up`."""
    port = free_port()
    config = write_config(folder, web={"listen": f"127.0.0.1:{port}", "token": TOKEN}, **tables)
    began = time.monotonic()
    with running([sys.executable, "-m", "refwatch", "run", "--config", config], folder) as process:
        process.url = f"http://127.0.0.1:{port}"
        wait_until_ready(process, folder)
        process.start_up = time.monotonic() - began
        yield process


def wait_until_ready(process, folder):
    while True:
        assert process.poll() is None, (folder / "log").read_text()[-2000:]
        with suppress(OSError):
            return get(f"{process.url}/readyz")
        time.sleep(0.02)


def get(url, data=None):
    with urllib.request.urlopen(urllib.request.Request(url, data, AUTH), timeout=120) as response:
        return response.read()


def leica_stations(urls):
    return [
        {"id": f"S{index:05d}", "model": "LEICA GR50", "sources": [{"type": "leica", "url": url}]}
        for index, url in enumerate(urls)
    ]


def cpu_seconds(process):
    """With its children's, whether they still run or not."""
    total = sum(process.cpu_times()[:4])
    for child in process.children():
        with suppress(psutil.NoSuchProcess):
            total += sum(child.cpu_times()[:4])
    return total


def mebibytes(process):
    total = 0
    for each in (process, *process.children()):
        with suppress(psutil.NoSuchProcess):
            total += each.memory_info().rss
    return total / 2**20


def wait_for_first_jobs(daemon):
    """The worker process runs the statistics at start-up, and then only when they are due."""
    time.sleep(10)
    while daemon.children():
        time.sleep(1)


def watch(processes, seconds):
    """Each one's CPU seconds over this time, and its memory once a second."""
    before, memory = [cpu_seconds(process) for process in processes], []
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        memory.append([mebibytes(process) for process in processes])
        time.sleep(1)
    used = [cpu_seconds(process) - start for process, start in zip(processes, before, strict=True)]
    return used, list(zip(*memory, strict=True))


def report(result):
    print(json.dumps(result, indent=2, default=str))
