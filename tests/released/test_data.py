"""Data stored by a release opens, whole, in every later one. The folders beside this file are never edited."""

import json
from contextlib import closing
from pathlib import Path

import pytest

from adapters.storage import outbox
from adapters.storage.database import Database
from adapters.storage.schema import MIGRATIONS
from collector.clock import ManualClock
from tests.released import story
from tests.released.stored import shape
from tests.support.daemon import daemon_on, push, settle
from tests.support.network import HOUR, T0

HERE = Path(__file__).parent
each_format = pytest.mark.parametrize(
    "release", [HERE / str(n + 1) for n in range(len(MIGRATIONS))], ids=lambda p: p.name
)


def pinned(path):
    return json.loads(path.read_text(encoding="utf-8"))


def columns(db):
    tables = [name for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    return {table: ", ".join(row[1] for row in db.execute(f"PRAGMA table_info({table})")) for table in tables}


def rows(db, columns):
    return {table: sorted(map(repr, db.execute(f"SELECT {names} FROM {table}"))) for table, names in columns.items()}


def only_what_was_there(now, then):
    """Later releases may add keys."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: only_what_was_there(now[key], then[key]) for key in now if key in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [only_what_was_there(*pair) for pair in zip(now, then, strict=True)]
    return then if isinstance(now, float) and now == pytest.approx(then, rel=1e-12) else now


def test_a_change_to_a_table_or_a_stored_dataclass_is_a_new_format():
    assert shape() == pinned(HERE / str(len(MIGRATIONS)) / "shape.json")


@each_format
def test_every_table_is_in_use_and_keeps_every_row(tmp_path, release):
    story.load_dump(release / "story.sql", tmp_path)
    with story.database(tmp_path) as db:
        old_columns = columns(db)
        before = rows(db, old_columns)
    assert [table for table in before if not before[table]] == []
    with closing(Database(tmp_path / "data")) as database:
        assert database.read(lambda db: rows(db, old_columns)) == before


@each_format
async def test_the_api_and_the_commands_say_of_it_what_its_release_said(tmp_path, release):
    story.load_dump(release / "story.sql", tmp_path)
    now = await story.answers(tmp_path)
    said = pinned(release / "answers.json")
    for answers in (now, said):  # format 1 gave a group's spells in no stated order
        answers["export spells"]["spells"].sort(key=lambda spell: (spell["group"], spell["hours"]))
    for question, then in said.items():
        assert only_what_was_there(now[question], then) == then, question


@each_format
async def test_the_daemon_carries_on_from_it(tmp_path, release):
    story.load_dump(release / "story.sql", tmp_path)
    with story.database(tmp_path) as db:
        queued = outbox.backlog(db)
    async with daemon_on(tmp_path, ManualClock(story.END + story.STEP), **story.TABLES) as daemon:
        daemon.couriers = []
        await push(daemon, {"station": "A", "serial": "1", "uptime_s": 1000 + 12.5 * HOUR})
        await settle(daemon)
        groups = {each["group"]: each for each in (await story.call(daemon, "GET", "estimates"))["groups"]}
        outages = (await story.call(daemon, "GET", "outages"))["outages"]
        firing = (await story.call(daemon, "GET", "alerts"))["alerts"]
        backlog = await daemon.monitor.read(outbox.backlog)
    # A ran from 2025 but for ten days, B for 5 hours, and the units at OLD for 10 days and a leap year.
    hours = 355 * 24 + 12.5 + 5 + 240 + 366 * 24
    hours += 90 / HOUR if release.name != "1" else 0  # three epochs in an imported RINEX file
    assert (groups["GR50"]["failures"], groups["GR50"]["hours"]) == (3, pytest.approx(hours))
    assert (groups["store"]["failures"], groups["store"]["hours"]) == (1, 4900 + 3 * 7000)
    causes = {outage["id"]: outage["cause"] for outage in outages}
    assert causes.items() >= {"A-1": "link", "B-1": "failure", "Cé-1": "replaced", "D-1": "power"}.items()
    failed = [alert["startsAt"] for alert in firing if alert["labels"]["alertname"] == "ReceiverFailed"]
    assert failed == ["2026-01-01T05:00:00Z"]
    assert all(backlog[destination] >= parcels for destination, parcels in queued.items())


async def test_a_second_database_of_format_1_opens_whole_and_carries_on(tmp_path):
    """Two hours at ten-minute steps. A, in service since 2025-12-01, loses its link for an hour. B reports a failure
    after an hour, which an operator confirms. A unit at OLD failed after 10 days in 2020.
    """
    story.load_dump(HERE / "1/two_hours.sql", tmp_path)
    async with daemon_on(tmp_path, ManualClock(T0 + 3 * HOUR), failures={"down_after": "2h"}) as daemon:

        async def served(path, key):
            return (await story.call(daemon, "GET", path))[key]

        assert [row["voltage_v"] for row in await served("stations/A/readings", "readings")] == [12.5] * 8
        outages = [(o["id"], o["cause"], o["note"]) for o in await served("outages", "outages")]
        assert outages == [("A-1", "link", None), ("B-1", "failure", "board")]
        assert "ReceiverFailed" in [alert["labels"]["alertname"] for alert in await served("alerts", "alerts")]
        assert (len(await served("silences", "silences")), len(await served("maintenance", "windows"))) == (1, 1)
        assert (await daemon.monitor.read(outbox.backlog))["webhook"] > 0
        await push(daemon, {"station": "A", "serial": "1", "uptime_s": 1000 + 3 * HOUR})
        await settle(daemon)
        (group,) = await served("estimates", "groups")
    assert (group["units"], group["failures"], group["hours"]) == (3, 2, pytest.approx(31 * 24 + 3 + 1 + 240))
