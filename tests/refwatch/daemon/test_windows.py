"""Windows that are added, edited and ended while the record grows."""

import json

import pytest

from collector.clock import ManualClock, iso
from collector.reading import PUSHED, Reading
from refwatch.web import report
from tests.support.daemon import AUTH, daemon_on, write_config
from tests.support.network import DAY, HOUR, T0
from tests.support.web import fetch

SLOW = {"failures": {"down_after": "90m", "failure_after": "48h"}}
NIGHTS = {"every": "day", "start": "12:00", "end": "24:00"}


async def live(daemon, days, awake_hours):
    """The station is heard each hour, from midnight for so many hours."""
    monitor = daemon.monitor
    for hour in range(24 * days + 1):
        monitor.clock.advance(HOUR if hour else 0)
        if awake_hours and hour % 24 <= awake_hours:
            monitor.record.observe(PUSHED, Reading("A"))
        await monitor.step()


async def days(daemon, count):
    """The up and down hours of each day."""

    def of_day(db, day):
        (row,) = report.document(db, daemon.monitor.config, (T0 + day * DAY, T0 + (day + 1) * DAY))["stations"]
        return row["up_hours"], row["down_hours"]

    return await daemon.monitor.read(lambda db: [of_day(db, day) for day in range(count)])


async def call(daemon, method, path, body=None):
    status, text = await fetch(f"{daemon.url}/api/v1/{path}", method, headers=AUTH, json=body)
    return status, json.loads(text)


async def test_adding_changing_and_deleting_a_window_leaves_each_past_day_as_it_was(tmp_path):
    clock = ManualClock(T0)
    async with daemon_on(tmp_path, clock, **SLOW) as daemon:
        await live(daemon, 1, 8)
        write_config(tmp_path, maintenance=[NIGHTS], **SLOW)
        await daemon.reload()
        await live(daemon, 1, 8)
    async with daemon_on(tmp_path, clock, maintenance=[NIGHTS | {"start": "08:00"}], **SLOW) as daemon:
        await live(daemon, 1, 8)
    async with daemon_on(tmp_path, clock, **SLOW) as daemon:
        await live(daemon, 1, 8)
        assert await days(daemon, 4) == [(8, 16), (8, 4), (8, 0), (8, 16)]


async def test_a_window_that_comes_to_cover_most_of_an_outage_does_not_excuse_its_beginning(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0), **SLOW) as daemon:
        await live(daemon, 1, 20)
        await live(daemon, 1, 0)
        await call(daemon, "POST", "maintenance", {"stations": [], "duration": "9d"})
        await live(daemon, 2, 0)
        assert daemon.monitor.record.stations["A"].open_outage.cause == "maintenance"
        assert await days(daemon, 3) == [(20, 4), (0, 24), (0, 0)]


@pytest.mark.parametrize(("start", "down"), [("09:30", 0), ("09:36", 1.6)])
async def test_silence_of_up_to_down_after_at_the_edge_of_a_window_is_not_down(tmp_path, start, down):
    async with daemon_on(tmp_path, ManualClock(T0), maintenance=[NIGHTS | {"start": start}], **SLOW) as daemon:
        await live(daemon, 1, 8)
        write_config(tmp_path)
        await daemon.reload()
        assert await days(daemon, 1) == [(8, down)]


async def test_a_recurring_window_from_the_api_counts_from_when_it_is_planned_until_it_is_ended(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0), **SLOW) as daemon:
        await live(daemon, 1, 8)
        body = {"stations": ["A"], "every": "day", "timezone": "Europe/Kyiv", "start": "10:00", "duration": "16h"}
        for wrong, cause in (({"duration": "24h"}, "shorter than a day"), ({"timezone": "Mars"}, "not a time zone")):
            status, answer = await call(daemon, "POST", "maintenance", body | wrong)
            assert (status, cause in answer["error"]) == (400, True)
        _, window = await call(daemon, "POST", "maintenance", body)
        assert (window["start"], window["end"], window["every"]) == (iso(T0 + 32 * HOUR), iso(T0 + 2 * DAY), "day")
        assert "and every day in Europe/Kyiv" in (await fetch(f"{daemon.url}/alerts"))[1]
        await live(daemon, 1, 8)
        assert [(await call(daemon, "DELETE", "maintenance/1"))[0] for _ in range(2)] == [200, 404]
        await live(daemon, 1, 8)
        assert await days(daemon, 3) == [(8, 16), (8, 0), (8, 16)]
        assert (await call(daemon, "GET", "maintenance"))[1] == {"windows": [window]}
