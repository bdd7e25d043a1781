import json
from datetime import UTC, datetime

import numpy as np
import pytest
from typer.testing import CliRunner

from adapters.errors import InputError
from refwatch.analysis.network_file import read_system
from refwatch.cli import app
from tests.support.daemon import refwatch
from tests.support.network import T0
from tests.support.python import ROOT
from tests.support.shared import shared

EXAMPLES = ROOT / "examples"


def analyze(*arguments):
    return CliRunner().invoke(app, ["analyze", *map(str, arguments)], catch_exceptions=False).stdout


def analysis(*arguments):
    return json.loads(analyze(*arguments, "--json"))


def table(path, header, *columns):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]))
    return path


@pytest.fixture
def files(tmp_path):
    hours = np.arange(40 * 24)
    volts = (13 - 0.05 * np.maximum(hours / 24 - 20, 0) + np.random.default_rng(1).normal(0, 0.05, len(hours))).round(2)
    times = [datetime.fromtimestamp(T0 + 3600 * hour, UTC).isoformat() for hour in hours]
    failed = np.round(-np.diff(5000 * np.exp(-5e-5 * 500 * np.arange(21)))).astype(int)
    series = table(tmp_path / "volts.csv", "time,value", times, volts)
    return {
        "rate-change": [table(tmp_path / "gaps.csv", "hours", [100] * 20 + [10] * 10)],
        "drift": [series, "--lower", 10.5],
        "excursions": [series, "--lower", 12],
        "flow": [table(tmp_path / "store.csv", "hours,failed", 500 * np.arange(1, 21), failed), "--units", 5000],
        "network": [EXAMPLES / "rtk-network.toml", "--runs", 100],
        "plain": [table(tmp_path / "plain.csv", "time,value", hours, volts)],
    }


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("rate-change", "rose after failure 20 of 30"),
        ("drift", "it will reach its limit of 10.5 around 2026-03-1"),
        ("excursions", "Back-test on the last 13 days"),
        ("flow", "it is 50 per million hours"),
        ("network", "The weakest spot is"),
    ],
)
def test_each_command_speaks_draws_and_gives_json(files, tmp_path, command, words):
    assert words in analyze(command, *files[command], "--plot", tmp_path / "p.png")
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert words in analysis(command, *files[command])["summary"]


def test_times_may_be_dates_or_plain_hours(files):
    dated, plain = analysis("drift", *files["drift"]), analysis("drift", *files["plain"])
    assert (dated["status"], dated["model"], plain["model"]) == ("warning", "linear", "linear")
    assert plain["onset"] == pytest.approx(480, abs=12)
    assert datetime.fromisoformat(dated["onset"]).timestamp() == pytest.approx(T0 + 3600 * plain["onset"], abs=1)


@pytest.mark.parametrize("seed", range(24))
def test_drift_and_excursions_agree_on_one_file(tmp_path, seed):
    rng, hours = np.random.default_rng(seed), np.arange(40 * 24)
    since = np.maximum(hours / 24 - rng.uniform(0, 34), 0)
    fall = rng.uniform(0, 1.5) * (since / since[-1]) ** (1 + seed % 2) * (seed % 4 > 0)
    volts = 13 - fall + 0.3 * np.sin(hours * np.pi / 12) + rng.normal(0, rng.choice([0.03, 0.6]), len(hours))
    arguments = table(tmp_path / "v.csv", "time,value", hours, volts), "--lower", 11
    drift, excursions = analysis("drift", *arguments), analysis("excursions", *arguments)
    days_left = (drift["limit_at"] - hours[-1]) / 24 if drift["limit_at"] else np.inf
    if days_left <= 30:
        assert (drift["status"], excursions["status"]) == ("warning", "warning")
        assert excursions["count"] > (1 if days_left < 27 else 0.1)
        assert "not expected" not in excursions["summary"]
    elif excursions["status"] == "warning":
        assert "expected to leave its limits" in drift["summary"]
    else:
        assert ("But it" in excursions["summary"]) == (drift["status"] == "warning")


def test_flow_takes_a_spell_file(tmp_path):
    lives = np.random.default_rng(1).exponential(10_000, 1000)
    spells = table(tmp_path / "s.csv", "hours,failed", np.minimum(lives, 5000).round(), (lives < 5000) * 1)
    assert analysis("flow", spells)["coefficients"] == pytest.approx([1e-4], rel=0.15)


def test_the_real_machine_is_not_gaussian_and_the_command_says_so():
    found = analysis("excursions", shared("data/telemetry/machine_temperature.csv"), "--lower", 50, "--upper", 105)
    assert "far from Gaussian" in found["summary"]
    assert found["backtest"]["observed_count"] > 0


@pytest.mark.parametrize("command", ["rate-change", "drift", "excursions --upper 1", "flow --units 10"])
def test_too_little_data_is_an_answer_without_figures(tmp_path, command):
    found = analysis(*command.split(), table(tmp_path / "t.csv", "time,value,hours,failed", *[[1, 2]] * 3, [1, 1]))
    assert (list(found), found["status"]) == (["status", "summary"], "insufficient_data")
    assert "needs at least" in found["summary"]


@pytest.mark.parametrize(
    ("command", "file", "flags", "message"),
    [
        ("rate-change", "rate-change", "--k 29", "k must lie between 1 and 28"),
        ("rate-change", "rate-change", "--rate nan", "rate must be a positive"),
        ("rate-change", "drift", "", "needs `hours`"),
        ("drift", "drift", "--lower 5 --upper 1", "lower limit must be below"),
        ("excursions", "drift", "", "give --lower, --upper or both"),
        ("excursions", "drift", "--upper 1 --horizon soon", "not a duration"),
        ("flow", "flow", "", "--units"),
        ("flow", "flow", "--units 10", "more than the 10 units"),
        ("network", "network", "--runs 1000000", "fewer runs"),
    ],
)
def test_bad_input_is_named(files, command, file, flags, message):
    with pytest.raises(InputError, match=message):
        analyze(command, files[file][0], *flags.split())


def test_the_ground_and_space_example_as_a_user_runs_it():
    found = json.loads(refwatch("analyze", "network", EXAMPLES / "ground-and-space.toml", "--json").stdout)
    gains = {spot["name"]: spot["gain"] for spot in found["weak_spots"]}
    assert gains["cooling"] == pytest.approx(16 * np.exp(-2 / 16) / 9016, rel=0.1)
    assert gains["radio link"] == pytest.approx(1 - (1.3 - 0.8 / (1 + 9.8 / 6)) * 0.999 * 0.99542, rel=0.06)


def model(tmp_path, text):
    (tmp_path / "m.toml").write_text('period = "1y"\n' + text)
    return read_system(tmp_path / "m.toml")


def test_factors_scale_a_rate_and_a_poor_fit_is_reported(tmp_path):
    part = "[parts.a]\nrate_per_hour = 1e-4\nenvironment_factor = 2\ntemperature_c = 20\ntemperature_factors = "
    system = model(tmp_path, part + '[[0, 1], [10, 2], [20, 5]]\nmode = "standby"\nstandby_factor = 0.5')
    (built,) = system.top.members
    assert (built.mttf_hours, built.standby_pace, system.warnings) == (pytest.approx(1000), pytest.approx(0.1), [])
    assert "misses that table" in model(tmp_path, part + "[[0, 1], [10, 9], [20, 2], [30, 9]]").warnings[0]


def test_the_weather_starts_in_the_given_month(tmp_path):
    link = f"start_month = 12\n[links.a]\nreturn_path = 0.5\nweather = {[1] * 11 + [0.8]}"
    assert model(tmp_path, link).top.members[0].monthly[:2] == (0.4, 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[parts.b]\nmtf_hours = 1", "did you mean 'mttf_hours'"),
        ("[parts.b]\nrepair_hours = 1", "exactly one of"),
        ("[parts.b]\nmttf_hours = 1,5", "decimals with a point"),
        ("[parts.b]\nreadiness = 1", "in no group: a, b"),
        ('[groups.g]\nmembers = ["aa"]', "did you mean 'a'"),
        ('[groups.g]\nmembers = ["a", "a"]', "give it a `count`"),
        ('[groups.g]\nmembers = ["a"]\nat_least = 2', "only 1 members operate"),
        ('[groups.g]\nmembers = ["h"]\n[groups.h]\nmembers = ["g"]', "circle"),
        ('count = 10000\n[groups.g]\nmembers = ["a"]\ncount = 10000', "limit of 10,000 parts"),
    ],
)
def test_a_mistake_in_a_model_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        model(tmp_path, "[parts.a]\nreadiness = 0.9\n" + text)
