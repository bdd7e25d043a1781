import csv
import io
import json
import shutil
import tomllib
from datetime import date
from pathlib import Path

import pytest
from typer.testing import CliRunner

from adapters.errors import InputError
from collector.clock import ManualClock
from refwatch.cli import app
from refwatch.config import load_config
from refwatch.views.results import latest_estimates
from tests.support.daemon import AUTH, daemon_on, push, settle, write_config
from tests.support.files import site_log, written
from tests.support.network import DAY, T0
from tests.support.shared import shared
from tests.support.web import fetch

HISTORY = Path(__file__).parent / "files"
INSTALLATIONS, FAILURES, STATIONS = (HISTORY / f"{name}.csv" for name in ("installations", "failures", "stations"))
SITE_LOG = HISTORY / "test00ukr_20240101.log"
UNTIL = ("--until", "2024-01-01")
# Days: 1830001 366 + 1064, 1830002 438, 1830003 652, 1830004 1095.
HOURS = 24 * (366 + 1064 + 438 + 652 + 1095)


def run(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False).stdout


def document(*arguments):
    return json.loads(run(*arguments, "--json"))


def groups(*arguments):
    return {group["group"]: group for group in document("estimate", *arguments)["groups"]}


def totals(group):
    return group["units"], round(group["hours"]), group["failures"]


@pytest.fixture
def config(tmp_path):
    path = tmp_path / "refwatch.toml"
    path.write_text("# ours\n[web]\nlisten = '127.0.0.1:0'\n")
    return "--config", path


def test_geonet_as_it_stands():
    found = groups(shared("data/geonet/install_receivers.csv"), "--until", "2026-08-05", "--group", "Trimble NetR9")
    netr9 = found["TRIMBLE NETR9"]
    assert totals(netr9) == (204, 14_452_242, 0)
    assert netr9["calibrated"]["mttf"]["lower"] == pytest.approx(412_882, abs=0.5)
    assert "no reason on record" in netr9["warnings"][0]


def test_real_site_logs_import(config):
    imported = document("import", shared("data/sitelogs"), *config)
    units = {group["group"]: group["units"] for group in imported["groups"]}
    assert (units["LEICA GR25"], units["SEPT POLARX4TR"], units["ASHTECH Z-XII3"]) == (3, 1, 1)
    stations = {row["station"] for row in document("export", "spells", *config)["spells"]}
    assert stations == {"ALIC", "BRUX", "BUDP00DNK", "FYHA", "WTZR"}


def test_an_installation_table_with_a_failure_log():
    group = groups(INSTALLATIONS, *UNTIL)["LEICA GR50"]
    assert (totals(group), group["removals"]["unexplained"], group["spares"]["units"]) == ((4, HOURS, 1), 1, 2)
    assert totals(groups(INSTALLATIONS, FAILURES, STATIONS, *UNTIL)["LEICA GR50"]) == (4, HOURS - 20 * 24, 2)
    assert totals(groups(INSTALLATIONS, "--until", "2021-01-11")["LEICA GR50"]) == (3, 24 * (366 + 10 + 200), 0)
    first_line, _, calibrated = run("estimate", INSTALLATIONS, *UNTIL).splitlines()[:3]
    assert "allows for 1 removal with no reason on record" in first_line
    assert f"only {group['removals']['lower_if_failures']:,.0f} h if the one removal" in calibrated
    assert "ν = 0.8" in calibrated


def test_a_site_log_with_placeholders_and_changes_of_firmware(tmp_path):
    found = groups(SITE_LOG)
    assert totals(found["TRIMBLE NETRS"]) == (1, 365 * 24, 0)
    assert totals(found["LEICA GR25"]) == (1, (date(2024, 1, 1) - date(2011, 1, 1)).days * 24 - 1, 0)
    assert [found[model]["removals"] is None for model in ("TRIMBLE NETRS", "LEICA GR25")] == [False, True]
    shutil.copy(SITE_LOG, tmp_path)
    older = SITE_LOG.read_text().replace("2024-01-01", "2023-06-01").replace("1830100", "1839999")
    (tmp_path / "test.log").write_text(older.replace("TEST00UKR", "TEST").replace("Nine", "Four"), "utf-16")
    (tmp_path / "notes.txt").write_text("not a log")
    assert groups(tmp_path) == found
    (tmp_path / "bad.log").write_text(older.replace("2011-01-01", "2011-13-01"))
    with pytest.raises(InputError, match=r"bad.log, line 26: the LEICA GR25: `Date Installed`"):
        run("estimate", tmp_path / "bad.log", "--strict")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,model,start,end\nA,X,2020-01-01,2019-01-01", "line 2, column `end`: it is before"),
        ("station,model,start,end,reason,failed\nA,X,2020-01-01,,,yes", "needs the date"),
        ("station,failure date\nA,2020-01-01", "line 2: no receiver is on record"),
        ("station,model,start,gone\nA,X,2020-01-01,2021-01-01\nA,X,2021-01-01,", "--columns"),
        ("station,model\nA,X", "no time in service"),
        ("hours,failed,entry_hours\n5,0,6", "column `entry_hours`"),
        ("serial,start,end\n5.23E+09,2020-01-01,", "has rounded"),
        ("a,b\n1,2", "a spell table needs `hours`, `failed`"),
    ],
)
def test_bad_files_are_named(tmp_path, text, message):
    (tmp_path / "f.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        run("estimate", tmp_path / "f.csv")


@pytest.mark.parametrize("spelling", ["1830001.0", "1 830 001", "1.830001E+06", "'1830001"])
def test_a_serial_that_a_spreadsheet_took_for_a_number_is_the_same_unit(tmp_path, spelling):
    (tmp_path / "i.csv").write_text(INSTALLATIONS.read_text().replace("1830001", spelling, 1))
    assert groups(tmp_path / "i.csv", *UNTIL) == groups(INSTALLATIONS, *UNTIL)


def test_columns_names_the_headings_of_several_files(tmp_path):
    (tmp_path / "i.csv").write_text(INSTALLATIONS.read_text().replace("Removed", "Gone"))
    assert groups(tmp_path / "i.csv", FAILURES, "--columns", "end=gone", *UNTIL) == groups(
        INSTALLATIONS, FAILURES, *UNTIL
    )


def test_an_import_is_all_or_nothing_and_can_be_tried_repeated_and_replaced(tmp_path, config):
    text = config[1].read_text()
    tried = document("import", INSTALLATIONS, STATIONS, *config, *UNTIL, "--dry-run")
    (tmp_path / "bad.csv").write_text("station,failure date\nLVIV,2022-01-01\nNOWHERE,2022-01-01")
    with pytest.raises(InputError, match="line 3"):
        run("import", INSTALLATIONS, STATIONS, tmp_path / "bad.csv", *config)
    assert (config[1].read_text(), (tmp_path / "data").exists()) == (text, False)
    assert document("import", INSTALLATIONS, STATIONS, *config, *UNTIL) == tried | {"dry_run": False, "id": 1}
    assert totals(tried["groups"][0]) == (4, HOURS, 1)
    exported, text = run("export", "spells", *config), config[1].read_text()
    assert "0 new, 0 updated, 5 already known" in run("import", INSTALLATIONS, STATIONS, *config)
    assert (run("export", "spells", *config), config[1].read_text()) == (exported, text)
    run("import", SITE_LOG, "--replace", *config)
    assert {row["group"] for row in document("export", "spells", *config)["spells"]} == {"LEICA GR25", "TRIMBLE NETRS"}


def test_a_station_list_joins_the_config(tmp_path, config, monkeypatch):
    monkeypatch.setenv("KYIV_PW", "secret")
    config[1].chmod(0o640)
    mode = config[1].stat().st_mode
    (tmp_path / "more.csv").write_text('id;model\n"a""]${KYIV_PW}";X\nkyiv;X')
    run("import", STATIONS, tmp_path / "more.csv", *config)
    kyiv, lviv, odd = load_config(config[1]).stations
    assert (kyiv.sources[0].url, kyiv.sources[0].password.get_secret_value()) == ("http://192.0.2.10", "secret")
    assert (lviv.serial, lviv.latitude, lviv.in_service_since, odd.id) == (
        "1830001",
        49.8356,
        1612137600,
        'a"]${KYIV_PW}',
    )
    assert (config[1].read_text().startswith("# ours\n"), config[1].stat().st_mode) == (True, mode)
    inline = write_config(tmp_path, stations=[{"id": "OLD"}])
    run("import", STATIONS, "--config", inline)
    assert [each["id"] for each in tomllib.loads(inline.read_text())["stations"]] == ["OLD", "KYIV", "LVIV"]


async def test_a_running_daemon_takes_up_an_import_without_a_first_failure_alert(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0)) as daemon:
        await push(daemon, {"station": "LVIV", "model": "LEICA GR50", "serial": "1830001"})
        await settle(daemon)
        run("import", INSTALLATIONS, FAILURES, *UNTIL, "--config", tmp_path / "refwatch.toml")
        await settle(daemon)
        (group,) = await daemon.monitor.read(latest_estimates)
        assert totals(group) == (4, HOURS - 20 * 24, 2)
        assert "no reason on record" in group["warnings"][0]
        assert group["spares"]["summary"].startswith(f"A stock of {group['spares']['at_lower']['stock']} spare")
        assert group["model_check"] is None
        (tmp_path / "s.csv").write_text("hours,failed\n" + "".join(f"{n}000,1\n" for n in range(1, 8)))
        run("import", tmp_path / "s.csv", "--config", tmp_path / "refwatch.toml")
        await settle(daemon)
        assert "The 7 failures" in (await daemon.monitor.read(latest_estimates))[1]["model_check"]["summary"]
        assert not await daemon.monitor.read(lambda db: db.execute("SELECT * FROM alerts").fetchall())


async def test_exports_read_back_the_same_and_hold_no_formula(tmp_path):
    station, clock = '=HYPERLINK("x"),Київ', ManualClock(T0)
    stations = [{"id": station, "model": "@GR50", "serial": "-1", "in_service_since": date(2025, 1, 1)}]
    async with daemon_on(tmp_path, clock, stations=stations) as daemon:
        for status in ("ok", "ok", "failed", "ok", "ok", "ok", "ok"):
            values = {"voltage_v": 12.345, "temperature_c": -3.5, "satellites": 30, "on_battery": False}
            await push(daemon, {"station": station, "status": status, "firmware": "'4.80"} | values)
            clock.advance(120.25)
            await settle(daemon)
    ours, fresh = ("--config", tmp_path / "refwatch.toml"), tmp_path / "fresh"
    files = {name: tmp_path / f"{name}.csv" for name in ("spells", "outages", "readings")}
    for name, path in files.items():
        run("export", name, "--output", path, *ours)
        cells = [cell for row in csv.reader(io.StringIO(path.read_text("utf-8"))) for cell in row]
        assert f"'{station}" in cells
        assert not [cell for cell in cells if cell.startswith(("=", "@", "+", "-")) and cell != "-3.5"]
    texts = {name: path.read_text("utf-8") for name, path in files.items()}
    assert [len(text.splitlines()) - 1 for text in texts.values()] == [2, 1, 7]
    assert totals(groups(files["spells"])["@GR50"]) == (1, 365 * DAY / 3600, 1)
    run("import", *files.values(), *ours)
    assert {name: run("export", name, *ours) for name in files} == texts
    fresh.mkdir()
    theirs = "--config", write_config(fresh)
    run("import", files["spells"], files["readings"], *theirs)
    assert (run("export", "spells", *theirs), run("export", "readings", *theirs)) == (
        texts["spells"],
        texts["readings"],
    )
    (fresh / "list.csv").write_text('station,model,since\n"=HYPERLINK(""x""),Київ",@GR50,2025-01-01', "utf-8")
    assert groups(fresh / "list.csv", files["outages"])["@GR50"]["failures"] == 1
    assert len(document("export", "readings", "--from", "2026-01-01 00:05", *ours)["readings"]) == 4


def test_a_plot_shows_the_bounds_over_kaplan_meier(tmp_path):
    run("estimate", INSTALLATIONS, SITE_LOG, *UNTIL, "--plot", tmp_path / "r.svg")
    drawn = (tmp_path / "r.svg").read_text("utf-8")
    assert [drawn.count(label) for label in ("Kaplan–Meier", "90% bounds", "Calibrated estimate")] == [3, 3, 1]


def test_plans():
    assert document("plan", "--cv", 0.5, "--allowed-error", 0.2)["units_needed"] == 11
    assert document("plan", "--share", "0.4:0.75", "--share", "20%:0,5", "--share", "0.4:1")["cv"] == pytest.approx(
        0.85, abs=5e-4
    )
    # Eight units that have run 4320 h show 8077.5 h.
    target = document("plan", "--target-mttf-hours", 8077.5, "--units", 8, "--hours", 1000)["target"]
    assert target["more_hours_per_unit"] == pytest.approx(3320, abs=0.1)
    assert "4,320 h more on each" in run("plan", "--target-mttf-hours", 8077.5, "--units", 8)
    with pytest.raises(InputError, match="--share takes"):
        run("plan", "--share", "0.4")


NOTED = site_log("1|2020-01-01|2021-01-01|Destroyed by <b>lightning", "2|2021-01-01|2022-01-01|Dead", "3|2022-01-01")


def test_an_operator_confirms_or_rejects_each_noted_failure_and_later_imports_keep_that(tmp_path, config):
    def endings():
        spells = document("export", "spells", *config)["spells"]
        return [(bool(row["failed"]), bool(row["confirmed"]), bool(row["unexplained"])) for row in spells[:2]]

    log = written(tmp_path, a_log=NOTED) / "a.log"
    assert "Destroyed by <b>lightning" in run("estimate", log)
    assert len(document("import", log, *config)["noted_failures"]) == 2
    first, second = document("outages", "--review", *config)["outages"]
    assert ("lightning" in first["reason"], endings()) == (True, [(True, False, False)] * 2)
    run("outages", "confirm", first["id"], *config)
    run("outages", "reclassify", second["id"], "replaced", *config)
    log.write_text(NOTED.replace("ALFA", "ALFA00UKR"))
    for again in ([], ["--replace"]):
        assert document("import", log, *again, *config)["groups"][0]["failures"] == 1
        assert document("outages", "--review", *config)["outages"] == []
        assert endings() == [(True, True, False), (False, False, False)]


async def test_a_running_daemon_shows_a_noted_failure_and_follows_the_verdict(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0)) as daemon:
        run("import", written(tmp_path, a_log=NOTED) / "a.log", "--config", tmp_path / "refwatch.toml")
        await settle(daemon)
        assert "Destroyed by &lt;b&gt;lightning" in (await fetch(f"{daemon.url}/review"))[1]
        url = f"{daemon.url}/api/v1/outages/ALFA-n20210101-1/verdict"
        assert (await fetch(url, "POST", json={"cause": "replaced"}, headers=AUTH))[0] == 200
        await settle(daemon)
        assert [group["failures"] for group in await daemon.monitor.read(latest_estimates)] == [1]


def test_the_igs_network_list_gives_models_serials_and_dates(tmp_path, config):
    heading = "#StationName,Latitude,ReceiverName,ReceiverSerialNumber,ReceiverDateInstalled"
    run("import", written(tmp_path, a_csv=f"{heading}\nKYIV00UKR,50,LEICA GR25,7,1970-01-02T00:00Z") / "a.csv", *config)
    (station,) = load_config(config[1]).stations
    assert (station.model, station.serial, station.in_service_since) == ("LEICA GR25", "7", DAY)


def test_a_wide_answer_leads_with_the_models_still_running(tmp_path):
    gone = "".join(f"S{n},OLD {n},1,1990-01-01,2020-01-01\n" for n in range(4))
    written(tmp_path, a_csv=f"station,model,serial,start,end\n{gone}S9,Leica GR50,1,2023-01-01,")
    text = run("estimate", tmp_path / "a.csv", *UNTIL)
    assert text.rindex("Leica GR50") < text.index("No longer running") < text.index("OLD")
    assert list(groups(tmp_path / "a.csv", "--group", "gr-50")) == ["Leica GR50"]
