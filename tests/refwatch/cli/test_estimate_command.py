import json

import pytest

from tests.support.daemon import refwatch


def test_the_worked_example_from_flags():
    (group,) = json.loads(refwatch("estimate", "--units", 8, "--hours", 4320, "--json").stdout)["groups"]
    assert group["standard"]["mttf"]["lower"] == pytest.approx(9761.1, abs=0.05)
    assert group["calibrated"]["mttf"] == {"lower": pytest.approx(8077.5, abs=0.05), "point": None, "upper": None}


def test_a_spell_file_is_estimated_by_group(tmp_path):
    (tmp_path / "s.csv").write_text(
        "Hours;Failed;Count;Group\n4 320,0;no;7;A\n4320;yes;1;A\n\n8760;0;200;B\n", "utf-16"
    )
    output = refwatch("estimate", tmp_path / "s.csv").stdout
    assert "The calibrated DN method gives a mean life of at least 6,239 h" in output
    assert "The calibrated DN method gives a mean life of at least 47,757 h" in output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("--units 8", "both --units and --hours"), ("--units 8 --hours 1 --cv 0", "cv must lie"), ("s.csv", "line 3")],
)
def test_bad_input_is_named(tmp_path, arguments, message):
    (tmp_path / "s.csv").write_text("hours,failed\n10,0\n-5,0\n")
    done = refwatch("estimate", *arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
