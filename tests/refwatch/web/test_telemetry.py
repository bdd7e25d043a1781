"""The station page's charts in Chromium. Positions are read against the axes' labels, as a person reads them."""

from contextlib import asynccontextmanager
from datetime import datetime

import pytest
from playwright.async_api import expect

from collector.clock import DAY, HOUR, ManualClock
from collector.reading import PUSHED, Reading
from tests.support.browser import browser_page
from tests.support.daemon import daemon_on

VOLTAGE = "[data-quantity=voltage_v]"
# Two gaps, with a lone reading between them. Each pair of readings becomes one point.
VOLTS_BY_HOUR = {
    **dict.fromkeys((1, 2, 4, 5, 6, 7), (12, 13)),
    3: (11, 14.5),
    12: (13.5,),
    **dict.fromkeys((18, 19, 20, 21, 22), (12, 12.5)),
    23: (11.75,),
}


def utc(text):
    return datetime.fromisoformat(f"{text}+00:00").timestamp()


MIDNIGHT = utc("2026-03-01 00:00")


@asynccontextmanager
async def station_page(folder, volts_by_hour):
    """Yields the monitor and the page of a station with limits of 10.5 and 28 V, in a browser far from UTC."""
    web = {"listen": "127.0.0.1:0", "base_path": "/gnss"}
    async with daemon_on(folder, ManualClock(MIDNIGHT + DAY), web=web, stations=[{"id": "A"}]) as daemon:
        for hour, volts in sorted(volts_by_hour.items()):
            for second, value in enumerate(volts):
                reading = Reading("A", MIDNIGHT + hour * HOUR + second, voltage_v=value, satellites=12)
                daemon.monitor.record.observe(PUSHED, reading)
        await daemon.monitor.step()
        async with browser_page(daemon.url, timezone_id="Asia/Kathmandu") as page:
            page.devtools = await page.context.new_cdp_session(page)
            await page.goto(f"{daemon.url}/station?id=A")
            await expect(page.locator("[data-quantity=temperature_c] + .empty")).to_be_visible()
            await page.get_by_role("button", name="Show UTC").click()
            await page.locator(VOLTAGE).locator("..").scroll_into_view_if_needed()
            yield daemon.monitor, page


async def tick_at(page, label, coordinate):
    return float(await page.locator(f"{VOLTAGE} svg").get_by_text(label, exact=True).get_attribute(coordinate))


async def drawn(page, selector):
    """The corners or the centre of each such shape in the voltage chart, as (hour, volts)."""
    x0, x12 = await tick_at(page, "1 Mar", "x"), await tick_at(page, "12:00", "x")
    y11, y12 = await tick_at(page, "11", "y"), await tick_at(page, "12", "y")
    shapes = await page.locator(f"{VOLTAGE} {selector}").evaluate_all(
        """shapes => shapes.map((s) => s.points ? [...s.points].map((p) => [p.x, p.y])
            : (s.cx ? [[s.cx, s.cy]] : [[s.x1, s.y1], [s.x2, s.y2]]).map((p) => p.map((n) => n.baseVal.value)))"""
    )
    return [
        [(round(12 * (x - x0) / (x12 - x0), 2), round(11 + (y - y11) / (y12 - y11), 2)) for x, y in shape]
        for shape in shapes
    ]


async def spot(page, hour):
    """Where that hour is on the screen."""
    x0, x12 = await tick_at(page, "1 Mar", "x"), await tick_at(page, "12:00", "x")
    box = await page.locator(f"{VOLTAGE} svg").bounding_box()
    return {"x": box["x"] + x0 + (x12 - x0) * hour / 12, "y": box["y"] + 50}


async def expect_values(page, clock, values, chart=VOLTAGE):
    await expect(page.locator(f"{chart} .readout span:visible")).to_have_text([f"2026-03-01 {clock} UTC", values])


async def test_the_line_the_band_the_gaps_and_the_limit_are_where_the_data_say(tmp_path):
    async with station_page(tmp_path, VOLTS_BY_HOUR) as (_, page):
        stretches = [[(hour, VOLTS_BY_HOUR[hour]) for hour in hours] for hours in (range(1, 8), range(18, 24))]
        for width in (1280, 360):
            await page.set_viewport_size({"width": width, "height": 740})
            await page.evaluate("new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))")
            assert await drawn(page, ".line") == [[(hour, sum(v) / len(v)) for hour, v in each] for each in stretches]
            morning, _, evening = await drawn(page, ".band")
            assert [morning, evening] == [
                [(hour, max(v)) for hour, v in each] + [(hour, min(v)) for hour, v in each[::-1]] for each in stretches
            ]
            assert await drawn(page, ".lone") == [[(12, 13.5)]]
            assert await drawn(page, ".limit") == [[(0, 10.5), (24, 10.5)]]
            assert await tick_at(page, "2 Mar", "x") < width
        assert await page.locator("[data-quantity=satellites] .limit").count() == 0
        assert await page.locator("[data-quantity=satellites] .value-tick").all_text_contents() == ["10", "11", "12"]


async def test_mouse_keyboard_and_touch_read_the_values_through_a_refresh(tmp_path):
    async with station_page(tmp_path, VOLTS_BY_HOUR) as (monitor, page):
        readout = page.locator(f"{VOLTAGE} .readout")
        await page.mouse.move(**await spot(page, 3.4))
        await expect_values(page, "03:00", "mean 12.75 V · min 11 V · max 14.5 V")
        await expect_values(page, "03:00", "mean 12 · min 12 · max 12", "[data-quantity=satellites]")
        assert await drawn(page, ".cursor circle") == [[(3, 12.75)]]
        await page.mouse.move(**await spot(page, 3.6))
        await expect_values(page, "04:00", "mean 12.5 V · min 12 V · max 13 V")
        await page.mouse.move(**await spot(page, 15))
        await expect_values(page, "15:00", "no reading")
        await page.mouse.move(0, 0)
        await expect(readout).to_be_hidden()

        await page.get_by_role("slider", name="Voltage over time").focus()
        await expect_values(page, "23:00", "mean 11.75 V · min 11.75 V · max 11.75 V")
        for key, clock in [("ArrowRight", "23:00"), ("ArrowLeft", "22:00"), ("Home", "01:00"), ("ArrowRight", "02:00")]:
            await page.keyboard.press(key)
            await expect(readout).to_contain_text(clock)
        await page.keyboard.press("Escape")
        await expect(readout).to_be_hidden()

        await page.devtools.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
        for kind, touches in [("touchStart", [await spot(page, 20)]), ("touchMove", [await spot(page, 12)])]:
            await page.devtools.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
        await page.devtools.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        await expect_values(page, "12:00", "mean 13.5 V · min 13.5 V · max 13.5 V")

        monitor.clock.advance(1.5 * HOUR)  # the first point leaves the period
        monitor.record.observe(PUSHED, Reading("A", voltage_v=29))
        await monitor.step()
        await page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        await expect(page.locator(f"{VOLTAGE} .limit")).to_have_count(2)
        await expect_values(page, "12:00", "mean 13.5 V · min 13.5 V · max 13.5 V")


async def test_the_axis_and_the_values_follow_the_browsers_zone(tmp_path):
    async with station_page(tmp_path, VOLTS_BY_HOUR) as (_, page):
        six, noon = [await tick_at(page, label, "x") for label in ("06:00", "12:00")]
        await page.get_by_role("button", name="Show local time").click()
        assert await tick_at(page, "12:00", "x") == pytest.approx(noon - (noon - six) * 5.75 / 6, abs=0.1)
        await page.get_by_role("slider", name="Voltage over time").focus()
        await expect(page.locator(f"{VOLTAGE} .readout")).to_contain_text("04:45")


@pytest.mark.parametrize(("volts", "ticks"), [(12.5, ["10.5", "12.5"]), (26.5, ["26.5", "28"])])
async def test_a_single_reading_is_a_dot_beside_its_nearest_limit(tmp_path, volts, ticks):
    async with station_page(tmp_path, {12: (volts,)}) as (_, page):
        dot, limit = page.locator(f"{VOLTAGE} .lone"), page.locator(f"{VOLTAGE} .limit")
        await expect(dot).to_be_visible()
        heights = [float(await dot.get_attribute("cy")), float(await limit.get_attribute("y1"))]
        assert sorted(heights, reverse=True) == pytest.approx([await tick_at(page, tick, "y") for tick in ticks])


async def test_ticks_are_round_for_every_range(tmp_path):
    end = utc("2026-01-01 00:10")
    async with station_page(tmp_path, {}) as (_, page):
        call = "async ([name, ...given]) => (await import('/gnss/static/ticks.js'))[name](...given)"
        for seconds, first, labels in [
            (HOUR, "2025-12-31 23:15", "23:15 31 Dec, 23:30, 23:45, 00:00 1 Jan"),
            (DAY, "2025-12-31 06:00", "06:00 31 Dec, 12:00, 18:00, 00:00 1 Jan"),
            (5 * DAY, "2025-12-28 00:00", "28 Dec 2025, 29 Dec, 30 Dec, 31 Dec, 1 Jan 2026"),
            (30 * DAY, "2025-12-08 00:00", "8 Dec 2025, 15 Dec, 22 Dec, 29 Dec"),  # Mondays
            (365 * DAY, "2025-04-01 00:00", "Apr 2025, Jul, Oct, Jan 2026"),
            (1500 * DAY, "2022-01-01 00:00", "2022, 2023, 2024, 2025, 2026"),
            (8000 * DAY, "2005-01-01 00:00", "2005, 2010, 2015, 2020, 2025"),
        ]:
            ticks = await page.evaluate(call, ["timeTicks", end - seconds, end, seconds / 5])
            assert ", ".join(f"{tick['label']} {tick['context']}".strip() for tick in ticks) == labels
            assert ticks[0]["time"] == utc(first)
        for low, high, apart, expected in [
            (0.05, 0.35, 0.1, [0.1, 0.2, 0.3]),
            (0.05, 0.45, 0.11, [0.2, 0.4]),
            (-44, 21, 13, [-40, -20, 0, 20]),
        ]:
            assert await page.evaluate(call, ["valueTicks", low, high, apart]) == expected
