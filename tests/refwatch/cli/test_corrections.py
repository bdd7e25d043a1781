"""Corrections on the command line and in the API, with the daemon running and without it."""

import asyncio
from pathlib import Path

from typer.testing import CliRunner

from collector.clock import ManualClock
from refwatch.cli import app
from tests.released.story import call, command, database, load_dump
from tests.support.daemon import daemon_on, push, settle, write_config
from tests.support.network import HOUR, MINUTE, T0

# Written by the release with format 1, with a reading each hour. kyiv is heard in hours 0 to 3, and KYIV in hours 2 to
# 14 but for a cut that an operator calls `link`. LVIV dies after hour 2, and is retired in hour 10.
TWINS = Path(__file__).parents[1] / "history/files/twins_format_1.sql"
TWINS_CONFIG = {
    "failures": {"down_after": "90m", "failure_after": "4h"},
    "stations": [
        {"id": "KYIV", "model": "GR50", "in_service_since": "2025-12-01"},
        {"id": "kyiv", "model": "Leica GR50", "in_service_since": "2025-12-01"},
        {"id": "LVIV", "model": "GR50", "retired": True},
    ],
}


def block(name, **keys):
    return {"id": name, "model": "GR50", "in_service_since": "2025-12-31"} | keys


def typed(folder, *arguments):
    done = CliRunner().invoke(app, [*arguments, "--config", str(folder / "refwatch.toml")], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return " ".join(done.stdout.split())


async def hours(daemon):
    await daemon.monitor.step()
    return {each["id"]: round(each["hours"], 2) for each in (await call(daemon, "GET", "stations"))["stations"]}


async def causes(daemon):
    return {o["id"]: (o["cause"], o["confirmed"], o["note"]) for o in (await call(daemon, "GET", "outages"))["outages"]}


async def test_a_rename_from_the_edit_to_taking_it_back(tmp_path):
    clock = ManualClock(T0)
    async with daemon_on(tmp_path, clock, stations=[block("KIEV")]) as daemon:
        await push(daemon, {"station": "KIEV"})
        write_config(tmp_path, stations=[block("KYIV")])
        assert "`refwatch stations rename KIEV KYIV`" in await asyncio.to_thread(typed, tmp_path, "check")
        assert "stations rename KIEV KYIV" in (await call(daemon, "POST", "reload"))["notes"][0]
        for _ in range(2):
            await push(daemon, {"station": "kyiv"})
            clock.advance(3 * MINUTE)
        trial = typed(tmp_path, "stations", "rename", "kiev", "kyiv", "--dry-run")
        assert "Station KIEV 24.0 0.0 0 0" in trial and "Units: 2 before, 1 after" in trial
        assert await hours(daemon) == {"KIEV": 24, "KYIV": 0.05}
        assert "corrections undo 1" in typed(tmp_path, "stations", "rename", "KIEV", "KYIV", "--note", "[red]new sign")
        assert await hours(daemon) == {"KYIV": 24.05}
        station = await call(daemon, "GET", "stations/Kiev")
        assert (station["id"], len(station["units"])) == ("KYIV", 1)
        assert len((await call(daemon, "GET", "stations/KYIV/readings"))["readings"]) == 3
        assert "stations rename" not in await asyncio.to_thread(typed, tmp_path, "check")
    typed(tmp_path, "corrections", "undo", "1")
    assert "merge KIEV into KYIV [taken back by 2] [red]new sign" in typed(tmp_path, "corrections")
    async with daemon_on(tmp_path, clock, stations=[block("KYIV")]) as daemon:
        assert await hours(daemon) == {"KIEV": 24, "KYIV": 0.05}
        made = (await call(daemon, "GET", "corrections"))["corrections"]
        assert [each["actor"].startswith("command line (") for each in made] == [True, True]


async def test_a_station_is_shown_in_the_case_that_the_config_gives_it(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0), stations=[block("kyiv")]) as daemon:
        await push(daemon, {"station": "Kyiv"})
        await call(daemon, "POST", "silences", {"match": {"station": "KYIV"}, "duration": "1h"})
        write_config(tmp_path, stations=[block("KYIV")])
        assert (await call(daemon, "POST", "reload"))["notes"] == []
        assert await hours(daemon) == {"KYIV": 24}
        assert [each.match for each in daemon.monitor.dispatch.orders.silences] == [{"station": "KYIV"}]


async def test_any_spelling_of_a_model_names_its_table(tmp_path):
    table = {"leica gr-50": {"confidence": 0.8, "limits": {"voltage_v": [11, 14]}}}
    async with daemon_on(tmp_path, ManualClock(T0), stations=[block("A")], groups=table) as daemon:
        await push(daemon, {"station": "A"})
        await settle(daemon)
        (group,) = (await call(daemon, "GET", "estimates"))["groups"]
        assert (group["group"], group["settings"]["confidence"]) == ("GR50", 0.8)
        assert (await call(daemon, "GET", "stations/a"))["limits"]["voltage_v"] == [11, 14]
    assert "no listed station" not in await asyncio.to_thread(typed, tmp_path, "check")


async def test_retiring_through_the_api_ends_the_alerts_and_the_estimates_follow(tmp_path):
    clock = ManualClock(T0)
    async with daemon_on(tmp_path, clock, stations=[block("A")], failures={"failure_after": "10m"}) as daemon:

        async def seen():
            await settle(daemon)
            firing = {alert.condition.name for alert in daemon.monitor.alerts.firing}
            return "ReceiverFailed" in firing, (await call(daemon, "GET", "estimates"))["groups"][0]["failures"]

        await push(daemon, {"station": "A"})
        for _ in range(3):
            clock.advance(4 * MINUTE)
            await daemon.monitor.step()
        retire = {"kind": "retire", "station": "a", "on": "2026-01-01"}
        trial = await call(daemon, "POST", "corrections", retire | {"dry_run": True})
        assert (trial["id"], trial["effect"]["after"]["failures"], await seen()) == (None, 0, (True, 1))
        await call(daemon, "POST", "corrections", retire)
        assert await seen() == (False, 0)
        await call(daemon, "DELETE", "corrections/1")
        assert await seen() == (True, 1)


async def test_units_are_listed_made_one_and_edited(tmp_path):
    clock = ManualClock(T0)
    async with daemon_on(tmp_path, clock, stations=[block("A")]) as daemon:
        for serial in ("l", "1"):
            await push(daemon, {"station": "A", "serial": serial})
            clock.advance(MINUTE)
    assert "A-1 goes from replaced to link" in typed(tmp_path, "units", "same", "L", "1")
    assert "Together 24.0 48.0" in typed(tmp_path, "units", "edit", "a/1", "--from", "2025-12-30")
    listed = command("units", "list", "--config", tmp_path / "refwatch.toml")["installations"]
    assert [(each["id"], each["serial"], each["start"], each["end"]) for each in listed] == [
        ("A/1", "1", "2025-12-30T00:00:00Z", "2026-01-01T00:01:00Z"),
        ("A/2", "1", "2026-01-01T00:01:00Z", None),
    ]


async def test_format_1_keeps_its_figures_though_two_ids_differ_only_in_case(tmp_path):
    load_dump(TWINS, tmp_path)
    write_config(tmp_path, **TWINS_CONFIG)
    assert "`refwatch stations rename kyiv KYIV` merges them" in await asyncio.to_thread(typed, tmp_path, "check")
    with database(tmp_path) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1,)  # the old release can still run on it
    as_released = {"KYIV": 758, "LVIV": 2, "kyiv": 747}
    verdicts = {
        "LVIV-1": ("failure", False, None),
        "kyiv-1": ("failure", False, None),
        "KYIV-1": ("link", True, "fibre"),
    }
    async with daemon_on(tmp_path, ManualClock(T0 + 14 * HOUR), **TWINS_CONFIG) as daemon:
        assert (await hours(daemon), await causes(daemon)) == (as_released, verdicts)
        typed(tmp_path, "stations", "rename", "kyiv", "KYIV")
        assert await hours(daemon) == {"KYIV": 31 * 24 + 14, "LVIV": 2}
        assert (await causes(daemon))["kyiv-1"][0] == "maintenance"
        typed(tmp_path, "corrections", "undo", "1")
        assert (await hours(daemon), await causes(daemon)) == (as_released, verdicts)
    report = command("report", "--from", "2026-01-01", "--config", tmp_path / "refwatch.toml")
    assert [(s["up_hours"], s["down_hours"]) for s in report["stations"] if s["station"] == "LVIV"] == [(2, 5)]
