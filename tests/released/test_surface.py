"""A program written against a release keeps working in every later one."""

import json
import shutil
from pathlib import Path

import pytest

from refwatch.config import load_config
from tests.released import story
from tests.released.surface import surface
from tests.support.python import pytest_with_our_plugin, python

HERE = Path(__file__).parent
EXAMPLES = HERE / "1/examples"
_STATION = '[[stations]]\nid = "KYIV"\n'
_FEED = '[[feeds]]\ntype = "json"\nurl = "http://192.0.2.10"\n'


async def test_nothing_is_gone_from_the_surface_of_any_release(tmp_path):
    now = await surface(tmp_path)
    # The one exception: as a tag it ran into InfluxDB's limit. A field of that name is selected and filtered alike.
    assert "outage field id" in now["InfluxDB"]
    now["InfluxDB"].append("outage tag id")
    releases = [json.loads(path.read_text(encoding="utf-8")) for path in HERE.glob("*/surface.json")]
    assert releases
    for then in releases:
        assert {part: gone for part in then if (gone := sorted(set(then[part]) - set(now[part])))} == {}


def test_the_python_examples_of_the_first_manual_run(tmp_path):
    shutil.copy(EXAMPLES / "simulator-1.toml", tmp_path / "storm.toml")
    shutil.copy(EXAMPLES / "simulator-2.python", tmp_path / "test_example.py")
    done = pytest_with_our_plugin(tmp_path)
    assert "2 passed" in done.stdout, done.stdout + done.stderr
    assert "'kind': 'power_cut'" in python(tmp_path, EXAMPLES / "simulator-3.python").stdout
    lower, stock, verdict, shape, units = python(tmp_path, EXAMPLES / "estimates-1.python").stdout.split()
    assert (float(lower), stock, verdict) == (pytest.approx(35142, abs=1), "5", "not_yet_shown")
    assert (float(shape), units) == (pytest.approx(1.261, abs=0.001), "27")


@pytest.mark.parametrize(
    ("name", "context"),
    [
        *((name, "") for name in ("starter", "alerts-1", "alerts-2", "configuration-1", "early-warning-1")),
        *((name, "") for name in ("operations-1", "operations-2", "readiness-2")),
        *((f"sources-{number}", _STATION) for number in (1, 2, 3)),
        ("sources-4", _FEED),
    ],
)
def test_the_configs_of_the_first_manual_load(tmp_path, monkeypatch, name, context):
    for variable in ("MAIL_PW", "COMMUNITY"):
        monkeypatch.setenv(variable, "secret")
    path = tmp_path / "refwatch.toml"
    path.write_text(context + (EXAMPLES / f"{name}.toml").read_text(encoding="utf-8"), encoding="utf-8")
    assert load_config(path).model_fields_set


def test_the_network_model_of_the_first_manual_runs():
    assert story.command("analyze", "network", EXAMPLES / "readiness-1.toml", "--runs", 10)["target"] == 0.995


async def test_the_fixtures_take_their_documented_arguments(gnss_fleet, gnss_scenario):
    site = await gnss_fleet(2, via="ntrip", seed=1, age_hours=10, now=lambda: 2e9, interval=1, broker=None)
    site.fleet.end(site.fleet.inject("link_cut", "SIM002", 60))
    caster = site.servers["caster"]
    assert (caster.down, set(caster.stopped), set(caster.forbidden), site.feeds) == (False, set(), set(), [])
    assert site.fleet.truth()["time"] == 2e9
    site = await gnss_scenario(EXAMPLES / "simulator-1.toml", broker=None, stations=3)
    assert sorted(site.sources) == ["SIM001", "SIM002", "SIM003"]
