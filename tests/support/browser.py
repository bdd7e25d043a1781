"""Real Chromium, which must report no error and ask no other server for anything."""

from contextlib import asynccontextmanager

from axe_playwright_python.async_playwright import Axe
from playwright.async_api import async_playwright, expect

from tests.support.daemon import TOKEN
from tests.support.servers import program

_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_PATIENCE_MS = 60_000


@asynccontextmanager
async def browser_page(origin, expected_errors=(), **options):
    problems = []

    def heard(message):
        if message.type == "error" and not any(text in message.text for text in expected_errors):
            problems.append(message.text)

    expect.set_options(timeout=_PATIENCE_MS)
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=program("chromium"), args=_OFFLINE)
        try:
            page = await browser.new_page(**{"timezone_id": "UTC"} | options)
            page.on("dialog", lambda dialog: dialog.accept())
            page.set_default_timeout(_PATIENCE_MS)
            page.on("console", heard)
            page.on("pageerror", lambda error: problems.append(str(error)))
            page.on("request", lambda sent: sent.url.startswith((origin, "data:")) or problems.append(sent.url))
            yield page
        finally:
            await browser.close()
    assert problems == []


async def log_in(page, url, path="/"):
    await page.goto(f"{url}/login?next={path}")
    await page.get_by_label("Token").fill(TOKEN)
    await page.keyboard.press("Enter")
    await page.wait_for_url(url + path)


async def serious_violations(page):
    found = (await Axe().run(page)).response["violations"]
    return [(v["id"], n["html"][:200]) for v in found if v["impact"] in ("serious", "critical") for n in v["nodes"]]
