"""Scenarios and the pytest plugin, as the manual shows them."""

import json
import re

import pytest

from adapters.errors import InputError
from refwatch.config import load_config
from refwatch.harness.scenario import load_scenario
from tests.support.daemon import refwatch
from tests.support.python import ROOT, pytest_with_our_plugin, python

MANUAL = (ROOT / "docs/simulator.md").read_text(encoding="utf-8")


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)


@pytest.fixture
def storm(tmp_path):
    path = tmp_path / "storm.toml"
    path.write_text(examples("toml")[0])
    return path


def test_the_manual_s_python_runs(tmp_path, storm):
    with_pytest, without = examples("python")
    (tmp_path / "test_example.py").write_text(with_pytest)
    done = pytest_with_our_plugin(tmp_path)
    assert "2 passed" in done.stdout, done.stdout + done.stderr
    assert "'kind': 'power_cut'" in python(tmp_path, "-c", without).stdout


def test_the_plugin_costs_other_projects_nothing_even_without_pytest_asyncio(tmp_path):
    code = "import sys; sys.modules['pytest_asyncio'] = None; import refwatch.pytest_plugin; print(*sys.modules)"
    loaded = set(python(tmp_path, "-c", code).stdout.split())
    assert "refwatch.pytest_plugin" in loaded
    assert not loaded & {"aiohttp", "pydantic", "numpy", "simulators", "adapters"}


def test_a_scenario_stops_by_itself_and_writes_the_truth_and_thresholds_to_scale(tmp_path, storm):
    done = refwatch("simulate", "--scenario", storm, "--speed", 360_000, "--truth", "truth.json", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    truth = json.loads((tmp_path / "truth.json").read_text())
    failure, cut = truth["faults"]
    assert (failure["station"], failure["end"], cut["kind"], truth["seed"]) == ("SIM002", None, "power_cut", 7)
    hours = [100 * seconds for seconds in (cut["start"] - truth["started"], cut["end"] - cut["start"], cut["warning"])]
    assert hours == pytest.approx([20, 6, 8], abs=0.01)
    config = load_config(tmp_path / "simulated.toml")
    assert [source.type for source in config.stations[0].sources] == ["leica", "ntrip"]
    assert config.failures.down_after == 1.5


def test_the_seed_decides_the_random_faults(storm):
    def faults(seed):
        batch = {"kind": "bad_batch", "station": "SIM003", "pace": "20d", "for": "1y"}
        fleet = load_scenario(storm, {"seed": seed, "random_faults": True, "duration": "1y", "faults": [batch]}).fleet()
        start = fleet.commissioned + 4320 * 3600
        return [(f.kind, round(f.start - start, 1), f.duration) for f in fleet.receivers["SIM003"].faults]

    assert faults(1) == faults(1) != faults(2)
    assert sum(kind == "hardware_failure" for kind, _, _ in faults(1)) > 3
    assert max(start for _, start, _ in faults(1)) < 8766  # a year of hours, each a second


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("sped = 2", "did you mean 'speed'"),
        ("via = 'leica+trimbel'", "did you mean 'trimble'"),
        ("stations = ", "not valid TOML"),
        ("random_faults = true", "needs a duration"),
        ("faults = [{kind = 'swap', station = 'SIM099'}]", "fault 1: there is no simulated station"),
        ("faults = [{kind = 'swap', station = 'SIM001', at = 5}]", "at needs a unit"),
        ("faults = [{kind = 'swap', station = 'SIM001', replace = true}]", "did you mean 'replaced'"),
        ("faults = [{kind = 'swap', station = 'SIM001', reported = 'x'}]", "reported: should be"),
        ("faults = [{kind = 'swap'}]", "station is required"),
    ],
)
def test_mistakes_in_a_scenario_are_named(storm, text, message):
    storm.write_text(text)
    with pytest.raises(InputError, match=message):
        load_scenario(storm).fleet()
