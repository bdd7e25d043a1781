"""What is shown first: the stations to visit, and the groups in trouble."""

import re

import pytest

from collector.alerts.book import Condition
from collector.clock import ManualClock
from refwatch.web.plain_words import plain, prose
from tests.support.daemon import daemon_on, push, settle
from tests.support.network import DAY, MINUTE, T0
from tests.support.web import fetch


def linked(page, section):
    return re.findall(r'href="/station\?id=(\w+)"', page.partition(f'id="{section}"')[2].partition("</section>")[0])


async def test_the_gravest_reason_comes_first_and_so_does_the_group_in_trouble(tmp_path):
    stations = [{"id": f"BIG{n}", "model": "Big", "in_service_since": "2025-01-01"} for n in range(8)]
    stations += [{"id": name, "model": "Small", "in_service_since": "2025-01-01"} for name in ("DEAD", "FINE", "FLAT")]
    stations += [{"id": "MUTE", "model": "Small"}, {"id": "WORN", "model": "Big", "in_service_since": "2012-01-01"}]
    async with daemon_on(tmp_path, ManualClock(T0), stations=stations) as daemon:
        for turn in range(4):
            said = {each["id"]: {} for each in stations if not (turn and each["id"] == "MUTE")}
            said |= {"DEAD": {"status": "failed" if turn else "ok"}, "FLAT": {"voltage_v": 9}}
            await push(daemon, [{"station": name} | values for name, values in said.items()])
            await settle(daemon)
            daemon.monitor.clock.advance(4 * MINUTE)
        fading = Condition("SignalDegraded", {"station": "BIG7"}, "warning", "It fades", "", onset=T0 - 30 * DAY)
        daemon.monitor.alerts.reconcile((), [fading], T0)
        (_, visits), (_, fleet) = [await fetch(daemon.url + path) for path in ("/visits", "/")]
    assert linked(visits, "visits")[:4] == ["DEAD", "MUTE", "FLAT", "BIG7"]
    assert "WORN" in linked(visits, "visits")
    assert "BIG0" not in linked(visits, "visits")
    assert re.search(r"It fades, for <time[^>]*>30 d<", visits)
    assert linked(fleet, "stations")[:5] == ["DEAD", "MUTE", "FLAT", "BIG7", "FINE"]
    assert re.search(r'class="bound">\s*<a href="/reliability\?group=Small"', fleet)


async def test_a_network_that_cannot_be_seen_gives_no_reason_to_travel(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0)) as daemon:
        await push(daemon, [{"station": name} for name in "ABCDE"])
        for _ in range(10):
            daemon.monitor.clock.advance(4 * MINUTE)
            await daemon.monitor.step()
        _, visits = await fetch(f"{daemon.url}/visits")
    assert (linked(visits, "visits"), "cannot see 5 stations" in visits) == ([], True)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("then run `refwatch outages confirm A-1` or `reclassify`.", "then use “Review”."),
        ("Run `refwatch probe` on it", "Use “Test the connection” on it"),
        ("from 146,088 h (16.7 years) to 9,999 h", "from 16 years to 9,999 h"),
        ("correct `fields`", "correct fields"),
    ],
)
def test_a_page_has_buttons_for_commands_and_years_for_long_hours(text, shown):
    assert plain(text) == shown


def test_text_in_a_message_stays_text():
    assert prose("<b> `<i>`", lambda path: path) == "&lt;b&gt; <code>&lt;i&gt;</code>"
