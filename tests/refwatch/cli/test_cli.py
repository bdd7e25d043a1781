import asyncio
import json
import subprocess
import tomllib

import pytest

from simulators.site import free_port
from tests.support.daemon import COMMAND, refwatch
from tests.support.python import python
from tests.support.servers import until


def test_starting_a_command_does_not_load_the_daemon(tmp_path):
    code = "import sys, refwatch.cli; print([name for name in ('aiohttp', 'numpy') if name in sys.modules])"
    assert python(tmp_path, "-c", code).stdout == "[]\n"


def test_init_writes_a_config_that_checks_and_never_overwrites(tmp_path):
    assert [refwatch(command, cwd=tmp_path).returncode for command in ("init", "check", "init")] == [0, 0, 2]
    assert json.loads(refwatch("check", "--json", cwd=tmp_path).stdout)["valid"]


@pytest.mark.parametrize(
    ("command", "code", "message"),
    [
        ("check --config nowhere.toml", 2, "cannot read nowhere.toml"),
        ("probe lieca http://127.0.0.1", 2, "did you mean 'leica'?"),
        ("probe leica http://127.0.0.1:{closed}", 1, "is unreachable"),
        ("simulate --fault meteor:SIM001:1s", 2, "unknown fault 'meteor'"),
    ],
    ids=["check", "probe-type", "probe-dead", "simulate"],
)
def test_bad_input_and_failed_runs_say_why(tmp_path, command, code, message):
    done = refwatch(*command.format(closed=free_port()).split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (code, "")
    assert message in done.stderr


async def test_simulate_writes_a_config_whose_receivers_can_be_probed(tmp_path):
    arguments = ["simulate", "--stations", "3", "--via", "leica,mqtt,spider", "--interval", "0.2", "--truth", "t.json"]
    with subprocess.Popen([*COMMAND, *arguments, "--fault", "restart:SIM002:0s:1s"], cwd=tmp_path) as process:
        try:
            path = tmp_path / "simulated.toml"
            config = tomllib.loads(await until(lambda: path.exists() and path.read_text()))
            assert refwatch("check", "--config", path).returncode == 0
            answers = []
            for table in (*config["stations"][0]["sources"], *config["feeds"]):
                login = (
                    ["--username", table["username"], "--password", table["password"]] if "username" in table else []
                )
                done = await asyncio.to_thread(refwatch, "probe", table["type"], table["url"], *login, "--json")
                answers.append(json.loads(done.stdout))
        finally:
            process.terminate()
    assert answers[0]["uptime_s"] >= 4320 * 3600
    assert [answer[0]["station"] for answer in answers[1:]] == ["SIM002", "SIM003"]
    assert [fault["kind"] for fault in json.loads((tmp_path / "t.json").read_text())["faults"]] == ["restart"]
