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


def test_habits_are_sped_up_and_their_clocks_are_not(storm):
    habits = [
        {"kind": "wrong_clock", "station": "SIM003", "offset": "-1024w"},
        {"kind": "coarse_counter", "station": "SIM003", "resolution": "1d"},
        {"kind": "last_will", "station": "SIM003", "text": "0", "lag": "2h"},
        {"kind": "solar_nights", "station": "SIM003", "night": "6h"},
    ]
    clock, counter, will, solar = load_scenario(storm, {"faults": habits}).fleet().receivers["SIM003"].faults
    assert (clock.offset, counter.resolution) == (-619_315_200, 86_400)
    assert (will.text, will.lag, solar.night, solar.every) == ("0", 2, 6, 24)


def test_a_scenario_s_storm_kills_as_many_as_it_says_and_their_repairs_are_sped_up(storm):
    entry = {"kind": "storm", "station": "SIM003", "for": "5h", "reach": 2, "kills": 1}
    fleet = load_scenario(storm, {"faults": [entry]}).fleet()
    (death,), (cut,) = (fleet.receivers[name].faults for name in ("SIM003", "SIM004"))
    assert (death.kind, cut.duration) == ("hardware_failure", 5)
    assert 5 + 2 * 24 <= death.duration <= 5 + 30 * 24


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
        ("faults = [{kind = 'storm', station = 'SIM099'}]", "there is no simulated station"),
        ("faults = [{kind = 'storm', station = 'SIM001', reach = 2, kills = 3}]", "no less than kills"),
        ("faults = [{kind = 'wrong_clock', station = 'SIM001', offset = -5}]", "offset needs a unit"),
        ("faults = [{kind = 'wrong_clock', station = 'SIM001', offset = '-101y'}]", "within 100 years"),
        ("faults = [{kind = 'coarse_counter', station = 'SIM001', resolution = '0s'}]", "longer than zero"),
        ("faults = [{kind = 'solar_nights', station = 'SIM001', night = '24h'}]", "shorter than every"),
        ("faults = [{kind = 'stepping_clock', station = 'SIM001', every = '0s'}]", "at least 1 ms"),
    ],
)
def test_mistakes_in_a_scenario_are_named(storm, text, message):
    storm.write_text(text)
    with pytest.raises(InputError, match=message):
        load_scenario(storm).fleet()
