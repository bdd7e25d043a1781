import json

import pytest
from typer.testing import CliRunner

from adapters.errors import InputError
from refwatch.cli import app
from tests.support.observations import MULTIPATH_M, observations


def rinex(*arguments):
    return CliRunner().invoke(app, ["rinex", *map(str, arguments)], catch_exceptions=False).stdout


def test_each_file_is_described_and_a_bad_one_is_named(tmp_path):
    (tmp_path / "alfa061a.24o").write_bytes(observations(range(0, 1800, 30)))
    (tmp_path / "alfa061b.24o").touch()
    said = json.loads(rinex(tmp_path, tmp_path / "absent", "--json"))
    (file,) = said["files"]
    assert file.pop("signals")[0] == {
        "system": "G",
        "signal": "1C",
        "observations": 120,
        "cn0_dbhz": 45,
        "multipath_m": pytest.approx(MULTIPATH_M["1"], abs=0.002),
        "slips": 0,
    }
    assert file == {
        "path": str(tmp_path / "alfa061a.24o"),
        "station": "ALFA",
        "model": "LEICA GR50",
        "serial": "1830001",
        "firmware": "4.31/7.403",
        "antenna": "LEIAR25.R4 LEIT",
        "version": 3.04,
        "start": "2024-02-29T23:59:42Z",
        "end": "2024-03-01T00:29:12Z",
        "interval_s": 30,
        "epochs": 60,
        "expected_epochs": 120,
        "gaps": 0,
    }
    assert [each["reason"] for each in said["skipped"]] == ["it is empty", "No such file or directory"]


def test_a_headers_text_does_not_steer_the_terminal(tmp_path):
    (tmp_path / "alfa061a.24o").write_bytes(observations([0, 30, 60], head={"model": "\x1b[2J[red]"}))
    said = rinex(tmp_path / "alfa061a.24o")
    assert "[2J[red]" in said and "\x1b" not in said and "3 of 120 epochs (2.5%)" in said


def test_it_fails_if_no_file_can_be_read(tmp_path):
    (tmp_path / "page").write_text("<html>")
    with pytest.raises(InputError, match="page: it is not RINEX"):
        rinex(tmp_path / "page")
