"""Real Chromium, which must report no error and ask no other server for anything."""

from contextlib import asynccontextmanager

from playwright.async_api import async_playwright, expect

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
async def browser_page(origin, expected_errors=()):
    problems = []

    def heard(message):
        if message.type == "error" and not any(text in message.text for text in expected_errors):
            problems.append(message.text)

    expect.set_options(timeout=_PATIENCE_MS)
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=program("chromium"), args=_OFFLINE)
        try:
            page = await browser.new_page()
            page.set_default_timeout(_PATIENCE_MS)
            page.on("console", heard)
            page.on("pageerror", lambda error: problems.append(str(error)))
            page.on("request", lambda sent: sent.url.startswith((origin, "data:")) or problems.append(sent.url))
            yield page
        finally:
            await browser.close()
    assert problems == []
