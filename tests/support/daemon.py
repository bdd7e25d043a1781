"""The real daemon: driven by hand on a fake clock, or as the process that users run."""

import json
import re
import subprocess
import sys
from contextlib import asynccontextmanager, suppress

import tomli_w

from adapters.delivery import TryLater
from refwatch.config import load_config
from refwatch.daemon.lifecycle import open_daemon
from refwatch.web.server import serve_web
from tests.support.servers import until
from tests.support.web import fetch

TOKEN = "test-token"
AUTH = {"Authorization": f"Bearer {TOKEN}"}
COMMAND = [sys.executable, "-m", "refwatch"]


def write_config(folder, **tables):
    path = folder / "refwatch.toml"
    defaults = {"web": {"listen": "127.0.0.1:0", "token": TOKEN}, "alerts": {"group_wait": "0s"}}
    path.write_text(tomli_w.dumps(defaults | tables), encoding="utf-8")
    return path


@asynccontextmanager
async def daemon_on(folder, clock=None, **tables):
    """Yields the daemon, with the `url` that it is served at."""
    path = write_config(folder, **tables)
    async with open_daemon(load_config(path), clock, path) as daemon, serve_web(daemon) as daemon.url:
        yield daemon


async def settle(daemon):
    """Do now all that the daemon's tasks would do in time."""
    await daemon.monitor.step()
    for job in daemon.jobs:
        await job.run_if_due()
    for courier in daemon.couriers:
        with suppress(TryLater):
            await courier.deliver()


async def run_for(daemon, seconds, step=60):
    for _ in range(round(seconds / step)):
        daemon.monitor.clock.advance(step)
        await daemon.collection.poll_all()
        await daemon.monitor.step()
    await settle(daemon)


async def push(daemon, body, headers=AUTH):
    data = body if isinstance(body, bytes) else json.dumps(body)
    url = daemon if isinstance(daemon, str) else daemon.url
    status, text = await fetch(f"{url}/api/v1/readings", "POST", data=data, headers=headers)
    return status, json.loads(text)


def refwatch(*arguments, cwd=None, **options):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", cwd=cwd, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


@asynccontextmanager
async def daemon_process(folder, **tables):
    """Yields the process, with its `url`. It must stop cleanly unless the test has killed it."""
    config = write_config(folder, **tables)
    log = folder / "daemon.log"
    with log.open("a") as output:
        earlier_runs = output.tell()
        process = subprocess.Popen([*COMMAND, "run", "--config", config], stderr=output)

    def serving():
        assert process.poll() is None, log.read_text()
        return re.search(rb"Serving (\S+),", log.read_bytes()[earlier_runs:])

    try:
        process.url = (await until(serving))[1].decode()
        yield process
        if process.poll() is None:
            process.terminate()
            await until(lambda: process.poll() is not None)
            assert process.returncode == 0
        assert "Traceback" not in log.read_text(), log.read_text()
    finally:
        process.kill()
        process.wait()
