"""Listing and withdrawing imports."""

import json
from contextlib import closing
from itertools import permutations
from pathlib import Path

import pytest

from adapters.errors import InputError
from adapters.storage import imports
from adapters.storage.database import Database
from collector.clock import ManualClock
from refwatch.views.results import latest_estimates
from tests.refwatch.history.test_history_commands import document, run
from tests.released import story
from tests.support.daemon import AUTH, daemon_on, settle, write_config
from tests.support.network import T0
from tests.support.web import fetch

HEAD = "station,model,serial,start,end,reason\n"
FILES = {
    "old": HEAD + "A,GR50,1,2020-01-01,2020-01-11,\n",
    "newer": HEAD + "A,GR50,1,2020-01-01,2020-01-21,failed\nB,GR50,2,2020-01-01,2020-01-02,upgrade\n",
    "subset": HEAD + "B,GR50,2,2020-01-01,2020-01-02,upgrade\n",
    "batch": "group,hours,failed,count\nstore,100,yes,3\n",
    "other_batch": "group,hours,failed,count\nstore,7,no,1\n",
    "empty": HEAD,
    "stations": "station,model\nA,GR50\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_config(tmp_path)
    for name, text in FILES.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


def add(*names, flags=()):
    return [document("import", f"{name}.csv", *flags)["id"] for name in names]


def totals():
    spells = document("export", "spells")["spells"]
    return sum(each["hours"] * each["count"] for each in spells), sum(
        each["count"] for each in spells if each["failed"]
    )


def listed():
    return [(each["id"], each["rows"], each["withdrawn_by"]) for each in document("import", "--list")["imports"]]


@pytest.mark.parametrize(("number", "left"), [(1, (804, 4)), (2, (564, 3)), (3, (804, 4)), (4, (504, 1))])
def test_withdrawing_an_import_leaves_what_the_others_said_and_can_be_taken_back(number, left):
    assert add("old", "newer", "subset", "batch") == [1, 2, 3, 4]
    trial = document("import", "--remove", number, "--dry-run")["effect"]
    assert (totals(), [by for *_, by in listed()]) == ((804, 4), [None] * 4)
    made = document("import", "--remove", number, "--note", "wrong file")
    assert (totals(), made["note"], made["effect"]) == (left, "wrong file", trial)
    assert (trial["after"]["hours"], trial["after"]["failures"]) == left
    assert "[withdrawn by 5]" in run("import", "--list")
    run("corrections", "undo", made["id"])
    assert totals() == (804, 4)


def test_whatever_is_withdrawn_the_history_is_as_if_it_had_never_been_imported():
    names, expected = ("old", "newer", "subset"), {}
    for order in permutations(names, 2):
        add(order[0], flags=["--replace"])
        add(order[1])
        expected[order] = totals()
    for first, wrong, last in permutations(names):
        add(first, flags=["--replace"])
        run("import", "--remove", add(wrong, last)[0])
        assert totals() == expected[first, last]


@pytest.mark.parametrize("files", [[], ["empty.csv"]])
def test_replace_with_no_rows_withdraws_everything(files):
    add("newer", "batch")
    assert "Nothing was changed" in run("import", *files, "--replace", "--dry-run")
    run("import", *files, "--replace")
    assert (totals(), listed()) == ((0, 0), [(1, 2, 3), (2, 1, 3)])


def test_taking_back_a_replacement_brings_back_what_it_replaced():
    add("newer", "batch")
    assert (add("old", flags=["--replace"]), totals()) == ([3], (240, 0))
    run("corrections", "undo", 3)
    assert (totals(), listed()) == ((804, 4), [(1, 2, None), (2, 1, None), (3, 1, 4)])


@pytest.mark.parametrize("flags", [[], ["--replace"]])
def test_repeating_an_import_adds_no_entry(flags):
    assert add("newer", "newer", flags=flags) == [1, None]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("import", "one of these"),
        ("import old.csv --remove 3", "one of these"),
        ("import --list --replace", "one of these"),
        ("import --remove 3 --remove 9", "no import 9"),
        ("import --remove 1", "withdrawn already"),
        ("import empty.csv", "no rows"),
        ("import empty.csv old.csv --replace", "no rows"),
        ("import stations.csv --replace", "hold no history"),
        ("corrections undo 2", "no telling whether these repeat"),
    ],
)
def test_a_refused_withdrawal_changes_nothing(command, cause):
    add("batch")
    run("import", "--remove", 1)
    add("other_batch")
    with pytest.raises(InputError, match=cause):
        run(*command.split())
    assert (totals(), listed()) == ((7, 0), [(1, 1, 2), (3, 1, None)])


def test_what_format_1_imported_is_one_import(folder):
    def rows():
        with closing(Database(folder / "data")) as database:
            return database.read(imports.load)

    story.load_dump(Path(story.__file__).parent / "1/story.sql", folder)
    before = rows()
    assert listed() == [(0, 6, None)]
    run("import", "--remove", *add("subset"))
    assert rows() == before
    made = document("import", "--remove", 0)
    assert rows().count == 0
    run("corrections", "undo", made["id"])
    assert rows() == before


async def test_the_api_withdraws_an_import_and_the_daemon_follows(folder):
    async def call(method, path, body=None):
        answer = json.loads((await fetch(f"{daemon.url}/api/v1/{path}", method, headers=AUTH, json=body))[1])
        await settle(daemon)
        return answer, [each["hours"] for each in await daemon.monitor.read(latest_estimates)]

    async with daemon_on(folder, ManualClock(T0)) as daemon:
        add("old", "subset")
        answer, hours = await call("GET", "imports")
        assert ([each["summary"] for each in answer["imports"]], hours) == (
            ["import old.csv", "import subset.csv"],
            [264],
        )
        answer, hours = await call("POST", "corrections", {"kind": "withdraw", "imports": [1]})
        assert hours == [24]
        assert (await call("DELETE", f"corrections/{answer['id']}"))[1] == [264]
