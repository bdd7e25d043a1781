"""The pages, as an operator uses them."""

import csv
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.async_api import expect
from scipy import stats

from adapters.storage import imports, results
from collector.clock import ManualClock, iso
from collector.history.rows import InstallationRow, Rows
from collector.reading import PUSHED, Reading
from refwatch.web import charts
from refwatch.web.pages.frame import ROWS
from refwatch.web.station_map import station_map
from tests.support.browser import browser_page, log_in, serious_violations
from tests.support.daemon import TOKEN, daemon_on, push, settle
from tests.support.network import DAY, MINUTE, T0
from tests.support.web import fetch, get_json

HOSTILE = '<img src=x>"/&{x}'
PAGES = ["/", "/reliability", "/review", "/alerts", "/visits", "/availability", "/maintenance", "/history", "/add"]


@pytest.fixture
async def daemon(tmp_path):
    """Eight stations under a sub-path. One has a low voltage, and one has been silent long enough to count."""
    names = [HOSTILE, *"ABCDEFG"]
    stations = [
        {"id": name, "model": "<b>M</b>", "in_service_since": "2024-01-01", "latitude": 50 + n, "longitude": 30 - n}
        for n, name in enumerate(names)
    ]
    web = {"listen": "127.0.0.1:0", "token": TOKEN, "base_path": "/gnss", "public_status": True}
    tables = {"web": web, "stations": stations, "failures": {"failure_after": "10m"}}
    async with daemon_on(tmp_path, ManualClock(T0), **tables) as daemon:
        for turn in range(8):
            daemon.monitor.clock.advance(4 * MINUTE)
            await push(daemon, [{"station": n, "voltage_v": 9 if n == "C" else 12 + turn} for n in names[turn > 2 :]])
            await settle(daemon)
        yield daemon


async def look_again(page):
    """As when its tab comes back to the front."""
    await page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")


async def test_an_operator_reviews_a_failure_and_handles_the_alerts(daemon):
    async with browser_page(daemon.url, expected_errors=["400 (Bad Request)"]) as page:
        await page.goto(daemon.url)
        await expect(page.locator("#attention li").first).to_contain_text(f"The receiver at {HOSTILE} may have failed")
        await page.get_by_role("link", name="1 outage for you to judge").click()
        await expect(page.get_by_role("button", name="Link cut")).to_be_disabled()
        await page.get_by_role("link", name="Log in").first.click()
        await page.get_by_label("Token").fill(TOKEN)
        await page.keyboard.press("Enter")

        await expect(page.locator("article")).to_contain_text("voltage 14.0 V")
        await expect(page.locator("#bounds")).to_contain_text("1 failure (1 unconfirmed)")
        await page.get_by_label("Note").fill("<i>cable</i>")
        await page.keyboard.press("Enter")  # must not pick a verdict
        await page.get_by_role("button", name="Link cut").click()
        await expect(page.locator("#queue")).to_contain_text("Nothing awaits review")
        await expect(page.locator("#judged")).to_contain_text("<i>cable</i>")
        await settle(daemon)
        await expect(page.locator("#bounds")).to_contain_text("0 failures")  # by its own refresh

        await page.get_by_role("link", name="Alerts").click()
        low = page.locator("#firing li", has_text="C: voltage")
        await low.get_by_role("button", name="Acknowledge").press("Enter")
        await expect(low).to_contain_text("Acknowledged")
        await low.get_by_role("button", name="Silence for a day").press("Enter")
        await expect(low).to_contain_text("Silenced")
        await page.locator("#silences").get_by_role("button", name="End now").press("Enter")
        await expect(low).not_to_contain_text("Silenced")
        await page.get_by_role("link", name="Maintenance").click()
        await page.get_by_label("Filter the list").fill("a <b>")
        await page.get_by_role("button", name="Tick all shown").click()
        await page.get_by_label("Filter the list").fill("")
        await page.get_by_role("checkbox", name="B <b>M</b>", exact=True).check()
        await page.get_by_label("Repeat").select_option("week")
        await page.get_by_label("For how long").fill("8d")
        await page.keyboard.press("Enter")
        await expect(page.locator("#toast")).to_contain_text("must be shorter than a week")
        await page.get_by_label("For how long").fill("8h")
        await page.keyboard.press("Enter")
        await expect(page.locator("#windows")).to_contain_text("and every week in UTC")
        await expect(page.locator("#windows")).to_contain_text("A, B")
        await page.get_by_role("button", name="Log out").click()
        await expect(page.get_by_role("link", name="Log in")).to_be_visible()
    done = [entry["action"] for entry in (await get_json(f"{daemon.url}/api/v1/actions"))["actions"]]
    assert done[::-1] == ["reclassify", "acknowledge", "silence", "end silence", "plan maintenance"]
    assert daemon.monitor.record.state_of(daemon.monitor.record.stations["B"]) == "maintenance"


async def test_a_reader_finds_a_station_among_2000_on_any_screen(daemon):
    for number in range(2000):
        daemon.monitor.record.observe(PUSHED, Reading(f"N{number:04}", voltage_v=13 + number / 1000))
    await daemon.monitor.step()
    async with browser_page(daemon.url, expected_errors=["ERR_FAILED"]) as page:
        await page.goto(daemon.url)
        names = page.locator("#stations tbody th")
        await expect(names).to_have_count(ROWS)
        await expect(names.first).to_have_text(HOSTILE)
        await page.get_by_role("link", name="Voltage", exact=True).press("Enter")
        await expect(names.first).to_have_text("C")
        await page.keyboard.press("Enter")  # the focus has survived the redraw
        await expect(names.first).to_have_text("A")
        await page.get_by_role("searchbox").fill("n199")
        await expect(names).to_have_text([f"N{number}" for number in range(1999, 1989, -1)])

        await page.route("**/*", lambda route: route.abort())
        await look_again(page)
        await expect(page.locator("#stale")).to_be_visible()
        await page.unroute("**/*")
        await look_again(page)
        await expect(page.locator("#stale")).to_be_hidden()

        await page.locator("#map .marker.failed").click()
        await expect(page.locator("h1")).to_contain_text(HOSTILE)
        await expect(page.locator("[data-quantity=voltage_v] .band")).to_be_visible()
        await expect(page.locator("[data-quantity=satellites] + .empty")).to_be_visible()
        async with page.expect_response(re.compile(f"/series\\?from={int(daemon.monitor.clock.now() - 365 * DAY)}&")):
            await page.get_by_role("link", name="1 year").click()
        await expect(page.locator("#timeline")).to_contain_text("Receiver failure")

        light = await page.evaluate("getComputedStyle(document.body).backgroundColor")
        await page.get_by_role("button", name="Theme").click()
        await page.set_viewport_size({"width": 360, "height": 740})
        for url in [page.url, *(daemon.url + path for path in PAGES)]:
            response = await page.goto(url)
            assert "default-src 'none'" in response.headers["content-security-policy"]
            assert await page.evaluate("document.documentElement.scrollWidth") == 360, url
            assert await page.locator("main img, main b").count() == 0, url
            await expect(page.locator("body")).not_to_have_css("background-color", light)


async def test_an_empty_installation_says_what_to_do(tmp_path):
    async with daemon_on(tmp_path, stations=[{"id": "A"}]) as daemon:
        hints = ["Add a station", "bring in history", "Nothing awaits review", "[[hooks]]", "No station gives a reason"]
        hints += ["–", "None is planned", "Nothing has been imported", "Pick from a caster", "Test the connection"]
        for path, hint in zip([*PAGES, "/station?id=A&range=All"], hints, strict=True):
            status, text = await fetch(daemon.url + path)
            assert (status, hint in text, 'id="map"' in text) == (200, True, False), path
        status, text = await fetch(f"{daemon.url}/station?id=B", headers={"Accept": "text/html"})
        assert (status, "There is no station" in text) == (404, True)


async def test_stored_analyses_show_on_their_pages(daemon):
    def finding(summary):
        return {"status": "warning", "summary": summary}

    for kind, subject, body in [
        ("drift", "A", {"voltage_v": finding("Sagging."), "temperature_c": None}),
        ("excursions", "B", {"voltage_v": finding("Of another station.")}),
        ("rate_change", "<b>M</b>", finding("Rising.")),
        ("network", "north", finding("Thin.") | {"weak_spots": [{"name": "hub", "gain": 0.012}]}),
    ]:
        daemon.monitor.journal.add(results.save(kind, T0, {subject: body}))
    await daemon.monitor.journal.commit()
    _, station = await fetch(f"{daemon.url}/station?id=A")
    assert ("Sagging." in station, "Of another station." in station) == (True, False)
    _, reliability = await fetch(f"{daemon.url}/reliability")
    assert all(text in reliability for text in ("Rising.", "Thin.", "hub (+1.2 points)", 'class="marker failed"'))


@pytest.mark.parametrize(("grave", "mild"), [("drift", "excursions"), ("excursions", "drift")])
async def test_a_quantity_has_one_outlook_and_the_graver_finding_leads(daemon, grave, mild):
    for kind, status, summary in [(grave, "warning", "Grave."), (mild, "ok", "Mild.")]:
        daemon.monitor.journal.add(results.save(kind, T0, {"A": {"voltage_v": {"status": status, "summary": summary}}}))
    await daemon.monitor.journal.commit()
    _, page = await fetch(f"{daemon.url}/station?id=A")
    card = page.partition('id="forecasts"')[2].partition("</section>")[0]
    assert (card.count('class="tag'), card.count("tag warning")) == (1, 1)
    assert card.index("Grave.") < card.index("Mild.")


async def test_imported_units_and_failures_show_too(daemon):
    start = T0 - 2000 * DAY
    row = InstallationRow("A", "<b>M</b>", "old-1", None, start, start + 100 * DAY, in_place=False, failed=True)
    before = await get_json(f"{daemon.url}/api/v1/stations/A")
    await daemon.monitor.journal.apply(lambda db: imports.store(db, Rows(installations=[row], failures=[], spells=[])))
    station = await get_json(f"{daemon.url}/api/v1/stations/A")
    old, present = station["units"]
    assert (old["serial"], old["end"], old["hours"], old["failures"]) == ("old-1", iso(start + 100 * DAY), 2400, 1)
    assert ([present], station["hours"]) == (before["units"], pytest.approx(before["hours"] + 2400))
    history = await get_json(f"{daemon.url}/api/v1/estimates/history", params={"group": "<b>M</b>"})
    assert [failure["station"] for failure in history["failures"]] == ["A", HOSTILE]


@given(st.floats(0.01, 5), st.floats(0.01, 10))
def test_the_reliability_curve_is_scipys(age, cv):
    for name, law in {"dn": stats.invgauss(cv**2), "dm": stats.fatiguelife(cv)}.items():
        assert charts.survival(age * 1000, 1000, cv, name) == pytest.approx(law.sf(age * law.mean()), abs=1e-5)


@pytest.mark.parametrize(("west", "east"), [(179, -179), (-1, 1), (359, 1), (20, 40)])
def test_the_map_keeps_neighbours_together_across_any_meridian(west, east):
    drawn = station_map({"W": (0, west), "E": (0, east)}, {"W": "up", "E": "up"})
    left = {name: x for name, _, x, _ in drawn["markers"]}
    assert 0 < left["W"] < left["E"] < 480


async def test_several_outages_are_judged_at_once(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0), failures={"failure_after": "10m"}) as daemon:
        for turn in range(8):
            await push(daemon, [{"station": name, "model": "M"} for name in "ABCDEFGH"[3 * (turn > 1) :]])
            await settle(daemon)
            daemon.monitor.clock.advance(4 * MINUTE)
        async with browser_page(daemon.url) as page:
            await log_in(page, daemon.url, "/review")
            for outage in ("A-1", "C-1"):
                await page.get_by_label(f"Tick {outage}").check()
            await look_again(page)  # which must not lose the ticks
            await page.get_by_label("Verdict on the ticked outages").select_option("link")
            await page.get_by_role("button", name="Judge the ticked").click()
            await expect(page.locator("article")).to_have_count(1)
        outages = (await get_json(f"{daemon.url}/api/v1/outages"))["outages"]
    assert {each["id"]: each["cause"] for each in outages} == {"A-1": "link", "B-1": "failure", "C-1": "link"}


async def test_times_are_in_the_browsers_zone_and_say_when_the_trouble_began(daemon):
    async with browser_page(daemon.url, timezone_id="Asia/Tokyo") as page:
        await page.goto(f"{daemon.url}/alerts")
        failed = page.locator("#firing li", has_text="may have failed")
        # It was last heard at 00:12 UTC, its alert fired at 00:24, and it is now 00:32.
        await expect(failed).to_contain_text("for 20 min")
        await expect(failed).to_contain_text("since 2026-01-01 09:12")
        await page.get_by_role("button", name="Show UTC").click()
        await expect(failed).to_contain_text("since 2026-01-01 00:12 UTC")
        await page.get_by_role("button", name="Show local time").click()
        await page.goto(f"{daemon.url}/station?id=A")
        await page.get_by_text("A range of your own").click()
        await page.get_by_label("From", exact=True).fill("2026-01-01T09:07")
        await page.get_by_label("To", exact=True).fill("2026-01-01T09:13")
        async with page.expect_response(re.compile(f"/series\\?from={int(T0) + 420}&to={int(T0) + 780}$")):
            await page.get_by_role("button", name="Show this range").click()
        async with page.expect_download() as saving:
            await page.get_by_role("link", name="Readings as CSV").click()
        rows = list(csv.DictReader((await (await saving.value).path()).read_text().splitlines()))
    assert [(row["time"], row["voltage_v"]) for row in rows] == [(iso(T0 + 480), "13.0"), (iso(T0 + 720), "14.0")]


@pytest.mark.parametrize("theme", ["light", "dark"])
async def test_axe_finds_nothing_serious_and_no_page_names_a_command_or_five_digit_hours(daemon, theme):
    async with browser_page(daemon.url, color_scheme=theme) as page:
        await page.goto(f"{daemon.url}/login")
        assert await serious_violations(page) == []
        await log_in(page, daemon.url)
        for path in [*PAGES, "/station?id=C", "/settings?id=C", "/status", "/report"]:
            await page.goto(daemon.url + path)
            assert "ν" not in await page.inner_text("main"), path
            await page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
            assert await serious_violations(page) == [], path
            text = await page.inner_text("main")
            assert not re.search(r"refwatch (outages|probe|check|import|run)|\d\d,\d{3} h", text), path
