"""Availability for customers: the route, the report and the public page."""

import csv

import pytest

from collector.clock import ManualClock, iso
from collector.reading import PUSHED, Reading
from tests.support.daemon import TOKEN, daemon_on, refwatch, settle
from tests.support.network import DAY, HOUR, T0
from tests.support.web import fetch, get_json

FORMULA = "=1+<b>1</b>"
NEW_YEAR = f"from={iso(T0 - DAY)}&to={iso(T0 + DAY)}"


@pytest.fixture
async def daemon(tmp_path):
    """From 31 December to 2 January. A is out for the first six hours of the year, and B has another group."""
    tables = {
        "failures": {"down_after": "90m"},
        "stations": [{"id": "A", "model": "GR50"}, {"id": "B", "group": "coast"}],
    }
    tables["web"] = {"listen": "127.0.0.1:0", "token": TOKEN, "public_status": True, "allowed_hosts": ["gnss.example"]}
    async with daemon_on(tmp_path, clock := ManualClock(T0 - DAY), **tables) as daemon:
        for hour in range(-24, 25):
            for name in ("A", "B", FORMULA)[0 < hour < 6 :]:
                daemon.monitor.record.observe(PUSHED, Reading(name, serial=f"serial-{name}"))
            await daemon.monitor.step()
            clock.advance(HOUR * (hour < 24))
        await settle(daemon)
        yield daemon


async def ask(daemon, path):
    return await fetch(f"{daemon.url}/{path}", headers={"Authorization": f"Bearer {TOKEN}"})


@pytest.mark.parametrize(
    ("query", "shares"),
    [
        (NEW_YEAR, {FORMULA: 1, "A": 42 / 48, "B": 1}),
        ("month=2026-01&station=a", {"A": 18 / 24}),
        ("month=last&station=A&station=B", {"A": 1, "B": 1}),
        ("group=gr+50", {"A": 42 / 48}),
        ("group=coast&station=A", {}),
        ("from=2020-01-01&to=2020-02-01&station=A", {"A": None}),
        ("from=2030-01-01&station=A", {"A": None}),
    ],
)
async def test_any_period_station_or_group(daemon, query, shares):
    found = await get_json(f"{daemon.url}/api/v1/availability?{query}", headers={"Authorization": f"Bearer {TOKEN}"})
    assert {each["id"]: each["availability"] for each in found["stations"]} == shares


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ("month=13", 400),
        ("from=2026-01-02&to=2026-01-01", 400),
        ("format=xml", 400),
        ("station=Z", 404),
        ("group=Z", 404),
    ],
)
async def test_a_bad_choice_is_refused(daemon, query, status):
    assert (await ask(daemon, f"api/v1/availability?{query}"))[0] == status


async def test_the_csv_keeps_names_as_text_and_the_command_writes_the_same(daemon, tmp_path):
    _, text = await ask(daemon, "api/v1/availability?month=2026-01&format=csv")
    rows = [(row["id"], row["availability"], row["down_hours"]) for row in csv.DictReader(text.splitlines())]
    assert rows == [(f"'{FORMULA}", "1.0", "0.0"), ("A", "0.75", "6.0"), ("B", "1.0", "0.0")]
    for _ in range(2):  # an earlier report may be replaced
        assert refwatch("report", "--month", "2026-01", "-o", "out.CSV", cwd=tmp_path).returncode == 0
    assert (tmp_path / "out.CSV").read_text() == text
    (tmp_path / "units.csv").write_text("station,start\n")
    for name, why in (("units.csv", "left alone"), ("out.pdf", "no PDF")):
        assert why in refwatch("report", "-o", name, cwd=tmp_path).stderr
    assert not (tmp_path / "out.pdf").exists()


async def test_customers_see_only_names_states_and_availability(daemon, tmp_path):
    refwatch("report", "--customer", "-o", "out.html", cwd=tmp_path)
    public = await fetch(f"{daemon.url}/status")
    assert (public[0], (await fetch(f"{daemon.url}/availability"))[0]) == (200, 401)
    for page in (public[1], (await ask(daemon, "report"))[1], (tmp_path / "out.html").read_text()):
        text = page.partition("<body")[2]
        assert ("87.50%" in text, "2026-01-01: 75.0%" in text) == (True, True)
        assert [
            word for word in ("<b>", "pare", "GR50", "serial-", "coast", "ailure", "/station") if word in text
        ] == []


async def test_the_operators_report_takes_the_same_filters(daemon, tmp_path):
    refwatch("report", "--group", "GR50", "-o", "out.html", cwd=tmp_path)
    text = (tmp_path / "out.html").read_text()
    assert ("87.50%" in text, "Spares" in text, "coast" in text) == (True, True, False)


async def test_the_public_page_is_off_by_default(tmp_path):
    async with daemon_on(tmp_path) as daemon:
        assert (await fetch(f"{daemon.url}/status"))[0] == 404
