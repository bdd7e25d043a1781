"""A dump of a small database of each released format must open, whole, for ever. Never edit one.

Each holds two hours from 2026-01-01 at ten-minute steps. A, in service since 2025-12-01, loses its link for an
hour. B reports a failure after an hour, which an operator confirms. A unit at OLD failed after 10 days in 2020.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from adapters.storage import outbox
from adapters.storage.schema import MIGRATIONS
from collector.clock import ManualClock
from tests.support.daemon import daemon_on, push, settle
from tests.support.network import HOUR, T0
from tests.support.web import get_json


@pytest.mark.parametrize("version", range(1, len(MIGRATIONS) + 1))
async def test_a_database_of_each_format_opens_whole_and_carries_on(tmp_path, version):
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data/refwatch.db")) as db:
        db.executescript((Path(__file__).parent / f"formats/{version}.sql").read_text(encoding="utf-8"))
    async with daemon_on(tmp_path, ManualClock(T0 + 3 * HOUR), failures={"down_after": "2h"}) as daemon:

        async def served(path, key):
            return (await get_json(f"{daemon.url}/api/v1/{path}"))[key]

        assert [row["voltage_v"] for row in await served("stations/A/readings", "readings")] == [12.5] * 8
        outages = await served("outages", "outages")
        assert [(o["id"], o["cause"], o["note"]) for o in outages] == [
            ("A-1", "link", None),
            ("B-1", "failure", "board"),
        ]
        assert "ReceiverFailed" in [alert["labels"]["alertname"] for alert in await served("alerts", "alerts")]
        assert (len(await served("silences", "silences")), len(await served("maintenance", "windows"))) == (1, 1)
        assert (await daemon.monitor.read(outbox.backlog))["webhook"] > 0
        await push(daemon, {"station": "A", "serial": "1", "uptime_s": 1000 + 3 * HOUR})
        await settle(daemon)
        (group,) = await served("estimates", "groups")
    assert (group["units"], group["failures"], group["hours"]) == (3, 2, pytest.approx(31 * 24 + 3 + 1 + 240))
