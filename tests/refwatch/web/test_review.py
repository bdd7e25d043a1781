"""The review queue, as the API, the page, the metrics and the command line show it."""

from collector.clock import ManualClock, iso
from tests.support.daemon import AUTH, daemon_on, push, refwatch
from tests.support.network import HOUR, MINUTE, T0
from tests.support.web import fetch, get_json


async def hear(daemon, stations, minutes):
    for _ in range(minutes // 5):
        await push(daemon, [{"station": station} for station in stations])
        daemon.monitor.clock.advance(5 * MINUTE)
        await daemon.monitor.step()


async def test_a_mass_silence_is_one_item_everywhere_and_one_verdict_answers_it(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0), failures={"failure_after": "30m", "swap_within": "10m"}) as daemon:
        await hear(daemon, "ABCDE", 10)
        await hear(daemon, "DE", 30)
        await hear(daemon, "E", 40)
        queue = f"{daemon.url}/api/v1/outages?review=true"
        items = [(each["id"], each.get("together")) for each in (await get_json(queue))["outages"]]
        assert items == [("A-1.all", ["A-1", "B-1", "C-1"]), ("D-1", None)]
        assert "refwatch_outages_to_review 2.0" in (await fetch(f"{daemon.url}/metrics"))[1]
        status, page = await fetch(f"{daemon.url}/review")
        assert (status, page.count("<article"), "<h2>3 stations" in page) == (200, 2, True)
        assert "singly too: A-1, B-1, C-1" in refwatch("outages", "--review", cwd=tmp_path).stdout

        await fetch(f"{daemon.url}/api/v1/outages/A-1.all/verdict", "POST", json={"cause": "power"}, headers=AUTH)
        assert [each["id"] for each in (await get_json(queue))["outages"]] == ["D-1"]


async def test_a_station_shows_the_values_of_earlier_messages_with_their_times(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0 + HOUR)) as daemon:
        await push(daemon, {"station": "A", "voltage_v": 12.5, "status": "degraded"})
        daemon.monitor.clock.advance(MINUTE)
        await push(daemon, {"station": "A", "satellites": 9})
        station = await get_json(f"{daemon.url}/api/v1/stations/A")
        assert (station["state"], station["reading"]["voltage_v"]) == ("degraded", 12.5)
        assert station["value_times"] == {"voltage_v": iso(T0 + HOUR)}
