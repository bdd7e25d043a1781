"""The real process, from an empty data folder, with nothing but a browser."""

import asyncio
import re

from playwright.async_api import expect

from simulators import Fleet, serve
from simulators.site import PASSWORD, USERNAME
from tests.support.browser import browser_page, serious_violations
from tests.support.daemon import TOKEN, daemon_process, refwatch
from tests.support.web import get_json

HISTORY = """station;model;serial;start;end;reason
HILL;LEICA GR50;1001;12.04.2016;03.08.2021;failed
HILL;LEICA GR50;1009;19.08.2021;;
<b>DALE</b>;LEICA GR50;1002;20.05.2017;;
"""


async def test_from_an_empty_folder_to_a_station_a_forecast_and_a_customers_report(tmp_path):
    fleet = Fleet(3, via=("leica", "ntrip", "ntrip"))
    async with serve(fleet, interval=0.2) as site, daemon_process(tmp_path, polling={"interval": "1s"}) as daemon:
        config = (tmp_path / "refwatch.toml").read_bytes()
        async with browser_page(daemon.url) as page:
            await page.goto(daemon.url)
            await expect(page.get_by_role("link", name="Bring in history")).to_be_visible()
            assert await serious_violations(page) == []
            await page.get_by_role("link", name="Add a station").click()
            await page.get_by_label("Token").fill(TOKEN)
            await page.keyboard.press("Enter")

            await page.get_by_label("Name", exact=True).fill("PEAK")
            await page.get_by_label("Model", exact=True).fill("LEICA GR50")
            await page.get_by_label("Address").first.fill(site.sources["SIM001"][0]["url"].removeprefix("http://"))
            await page.get_by_label("User name").first.fill(USERNAME)
            for password, answer in (("wrong", "No reading"), (PASSWORD, "It answers")):
                await page.get_by_label("Password, or").first.fill(password)
                await page.get_by_role("button", name="Test the connection").click()
                await expect(page.locator("#tested")).to_contain_text(answer)
            await page.get_by_role("button", name="Add the station").click()
            await expect(page.locator("h1")).to_contain_text(re.compile(r"PEAK.*Up"))

            await page.goto(f"{daemon.url}/add")
            await page.get_by_label("Caster", exact=True).fill(site.sources["SIM002"][0]["url"])
            await page.get_by_label("Account").fill(USERNAME)
            await page.get_by_label("Its password").fill(PASSWORD)
            await page.get_by_role("button", name="List its streams").click()
            await page.get_by_role("checkbox", name="SIM003").check()
            assert await serious_violations(page) == []
            await page.get_by_role("button", name="Add the ticked streams").click()
            await expect(page.locator("#stations tbody tr", has_text="LEICA GR50")).to_have_count(2)

            await page.get_by_role("link", name="History").click()
            files = [{"name": "units.csv", "mimeType": "text/csv", "buffer": HISTORY.encode("utf-16")}]
            await page.locator("[type=file]").set_input_files(files)
            await expect(page.locator("#read")).to_contain_text("Read units.csv as an installation table: 3 rows")
            await expect(page.locator("#read tbody tr")).to_contain_text(
                re.compile(r"1 failure in \d+ years on 5 units")
            )
            assert await serious_violations(page) == []
            assert (await get_json(f"{daemon.url}/api/v1/imports"))["imports"] == []
            await page.get_by_role("button", name="Import", exact=True).click()
            await expect(page.locator("#imports")).to_contain_text("In use")

            await page.goto(f"{daemon.url}/reliability?group=LEICA+GR50")
            await expect(page.locator("main")).to_contain_text(re.compile(r"among the 4 running units.*Hold \d+ spare"))

            await page.get_by_role("link", name="Availability").click()
            await page.get_by_role("link", name="Customer's report").click()
            await expect(page.locator("tr", has_text="PEAK")).to_contain_text("100.00%")
            assert "spare" not in (await page.inner_text("main")).lower()

            await page.goto(f"{daemon.url}/settings?id=PEAK")
            assert PASSWORD not in await page.evaluate("[...document.querySelectorAll('input')].map((i) => i.value)")
            await page.get_by_role("button", name="Test the connection").click()  # with the password that is kept
            await expect(page.locator("#tested")).to_contain_text("It answers")
            await page.get_by_label("New name").fill("SUMMIT")
            for button, title in (("Rename", "SUMMIT"), ("Pause", "Paused"), ("Resume", "Up"), ("Retire", "Retired")):
                await page.get_by_role("button", name=button).press("Enter")
                await expect(page.locator("h1")).to_contain_text(title)

            await page.get_by_role("link", name="History").click()
            await page.locator("#imports").get_by_role("button", name="Take back").click()
            await expect(page.locator("#imports")).to_contain_text("Taken back")
        assert (tmp_path / "refwatch.toml").read_bytes() == config
        assert (await asyncio.to_thread(refwatch, "status", "--check", cwd=tmp_path)).returncode == 0
    stopped = refwatch("status", "--check", cwd=tmp_path)
    assert (stopped.returncode, "not running" in stopped.stderr) == (1, True)
