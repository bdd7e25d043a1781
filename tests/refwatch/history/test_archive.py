"""An archive folder given to estimate, import and backtest. Days count from 1 March 2024."""

import gzip
import io
import json
import shutil

import pytest
from typer.testing import CliRunner

from adapters.errors import InputError
from adapters.rinex import scan
from adapters.storage import imports
from adapters.storage.database import Database
from refwatch.cli import app
from refwatch.config import load_config
from tests.support import observations as rinex
from tests.support.observations import at, epoch, header, text, write_days


@pytest.fixture
def folder(tmp_path):
    """An archive in which CALM has files for 30 days."""
    write_days(tmp_path / "archive", "CALM", range(30), serial="1")
    return tmp_path / "archive"


@pytest.fixture
def config(tmp_path):
    (tmp_path / "refwatch.toml").write_text("")
    return tmp_path / "refwatch.toml"


@pytest.fixture
def too_large_to_read_whole(monkeypatch):
    monkeypatch.setattr(scan, "_WHOLE_BYTES", 0)


def run(*arguments):
    return json.loads(CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False).stdout)


@pytest.fixture
def tried(config):
    """Return what an import would make of the files, with the totals of the one group."""

    def dry_run(*arguments):
        said = run("import", *arguments, "--dry-run", "--config", config)
        (group,) = said["groups"]
        return said | group | {"days": round(group["hours"] / 24, 3), "notes": " ".join(said["notes"])}

    return dry_run


def stays(said, station="ALFA"):
    return [(e["serial"], e["hours"], e["missing_hours"]) for e in said["archive"] if e["station"] == station]


def test_headers_give_units_swaps_and_firmware_and_files_give_hours(folder, tried):
    write_days(folder, "ALFA", range(5), serial="7", firmware="4.31/7.403")
    write_days(folder, "ALFA", [5, 9], serial="007", firmware="4.31")
    write_days(folder, "ALFA", range(10, 20), serial="7", firmware="4.80")
    write_days(folder, "ALFA", range(20, 30), serial="8")
    said = tried(folder)
    assert (said["units"], said["days"], said["failures"], said["unexplained_removals"]) == (3, 57, 0, 1)
    assert stays(said) == [("7", 17 * 24, 3 * 24), ("8", 240, 0)]
    assert [each["version"] for each in said["archive"][0]["firmware"]] == ["4.31", "4.80"]
    assert "ALFA to 4.80 on 2024-03-11" in said["notes"]
    assert run("estimate", folder)["groups"][0]["hours"] == 57 * 24


@pytest.mark.parametrize(("hours_on_the_last_day", "failures"), [(range(24), 0), (range(23), 0), (range(22), 1)])
def test_a_gap_of_two_days_that_ends_with_another_serial_is_a_likely_failure(
    folder, tried, hours_on_the_last_day, failures
):
    write_days(folder, "ALFA", range(9), serial="7")
    write_days(folder, "ALFA", [9], hours_on_the_last_day, serial="7")
    write_days(folder, "ALFA", [11], range(22, 24), serial="8")
    write_days(folder, "ALFA", range(12, 30), serial="8")
    said = tried(folder)
    assert (said["failures"], said["unexplained_removals"]) == (failures, 1 - failures)


def test_a_unit_that_went_on_at_another_station_did_not_fail(folder, tried):
    write_days(folder, "ALFA", range(10), serial="7")
    write_days(folder, "ALFA", range(20, 30), serial="8")
    write_days(folder, "BRAV", range(15, 30), serial="7")
    said = tried(folder)
    assert (said["units"], said["failures"], said["unexplained_removals"]) == (3, 0, 0)


@pytest.mark.parametrize(("back", "failures"), [(21, 0), (22, 1)])
def test_a_gap_across_the_whole_archive_is_nobodys(tmp_path, tried, back, failures):
    write_days(tmp_path / "a", "CALM", [*range(10), *range(20, 30)], serial="1")
    write_days(tmp_path / "a", "ALFA", range(10), serial="7")
    write_days(tmp_path / "a", "ALFA", range(back, 30), serial="8")
    said = tried(tmp_path / "a")
    assert (said["failures"], stays(said, "CALM")) == (failures, [("1", 480, 0)])
    assert stays(said)[0] == ("7", 240, 24 * (back - 20))
    assert "Gaps across the whole archive" in said["notes"]


@pytest.mark.parametrize(("lacking", "missing_hours"), [(3, 24), (4, 0)])
def test_a_gap_at_four_stations_in_five_is_the_archives(tmp_path, tried, lacking, missing_hours):
    for number, name in enumerate(["ALFA", "BRAV", "CHAR", "DELT", "ECHO"]):
        write_days(tmp_path / "a", name, [0, 2] if number < lacking else range(3), serial=name)
    assert stays(tried(tmp_path / "a")) == [("ALFA", 48, missing_hours)]


@pytest.mark.parametrize(("days", "in_place"), [(29, True), (28, False)])
def test_a_station_whose_files_stop_has_a_removal_without_a_reason(folder, tried, days, in_place):
    write_days(folder, "ALFA", range(days), serial="7")
    said = tried(folder)
    assert (said["archive"][0]["in_place"], said["failures"], said["days"]) == (in_place, 0, 30 + days)


def test_copies_in_other_forms_count_once_and_hourly_files_date_a_swap(folder, tried):
    write_days(folder, "ALFA", range(2), serial="7")
    write_days(folder, "ALFA", range(2), serial="7", wrapping=".gz")
    write_days(folder, "ALFA", range(2), serial="7", wrapping=".Z", version=2.11)
    for hour in range(24):
        start = at(86400 + 3600 * hour)
        lines = header(start, version=2.11, interval=3600, serial="7" if hour < 10 else "8")
        (folder / f"alfa062{chr(97 + hour)}.24o").write_bytes(text(lines + epoch(start, ["G01"], 2.11)))
    assert stays(tried(folder, folder / "2024")) == [("7", 34, 0), ("8", 14, 0)]


def test_stale_headers_and_missing_serials_are_no_swaps(folder, tried):
    for day, serial in enumerate(["7", "6", "7", "6", "7", "", "unknown", "7"]):
        write_days(folder, "ALFA", [day], serial=serial)
    write_days(folder, "ALFA", range(8), serial="5", version=2.11)
    said = tried(folder)
    assert stays(said) == [("7", 8 * 24, 0)]
    assert "serial 5 at ALFA" in said["notes"] and "serial 6 at ALFA on 2024-03-02" in said["notes"]


@pytest.mark.parametrize(("days", "serials"), [(3, ["7"]), (4, ["7", "6", "7"])])
def test_a_serial_that_stays_over_three_days_is_a_unit(folder, tried, days, serials):
    for day in range(8):
        write_days(folder, "ALFA", [day], serial="6" if 1 <= day <= days else "7")
    assert [serial for serial, *_ in stays(tried(folder))] == serials


def test_two_sites_with_one_short_name_both_count(tmp_path, tried):
    for path in write_days(tmp_path / "a", "ALFA", range(3), serial="7"):
        path.rename(str(path).replace("00UKR", "00POL"))
    write_days(tmp_path / "a", "ALFA", range(3), serial="8")
    said = tried(tmp_path / "a")
    assert (said["days"], said["units"], said["unexplained_removals"]) == (6, 2, 0)


def test_bad_files_are_named_and_navigation_files_are_not(folder, tried):
    cut, empty, page = write_days(folder, "ALFA", range(3), wrapping=".gz")
    cut.write_bytes(cut.read_bytes()[:-40])
    empty.write_bytes(b"")
    page.write_text("<html>Not found</html>")
    (folder / "calm0610.24n.Z").write_bytes(b"orbits")
    said = tried(folder)
    reasons = {each["origin"]: each["reason"] for each in said["left_out"]}
    assert reasons == {str(cut): "it is cut short", str(empty): "it is empty", str(page): "it is not RINEX"}
    assert said["days"] == 30
    with pytest.raises(InputError, match="it is cut short"):
        tried(folder, "--strict")


@pytest.mark.usefixtures("too_large_to_read_whole")
def test_in_a_large_archive_only_a_file_that_is_too_small_is_read_to_its_end(folder, tried):
    write_days(folder, "CALM", [10], range(6), serial="1")
    write_days(folder, "CALM", [20], range(22), serial="1")
    said = tried(folder)
    assert said["days"] == 29.25
    assert "30, of which 29 were taken at their headers' word" in said["notes"]


@pytest.mark.usefixtures("too_large_to_read_whole")
def test_files_that_all_claim_more_than_they_hold_are_found_out(tmp_path, tried):
    write_days(tmp_path / "a", "ALFA", range(4), range(1), interval=300)
    assert tried(tmp_path / "a")["hours"] == 4


@pytest.mark.parametrize("large", [False, True])
def test_a_second_scan_opens_only_what_has_changed(folder, tried, monkeypatch, request, large):
    if large:
        request.getfixturevalue("too_large_to_read_whole")
    (folder / "alfa0610.24o").write_text("no")
    write_days(folder, "CALM", [10], range(6), serial="1")
    before, first = sorted(folder.rglob("*")), tried(folder)
    opened, really_open = set(), io.open

    def spy(path, *arguments, **options):
        opened.add(str(path))
        return really_open(path, *arguments, **options)

    monkeypatch.setattr(io, "open", spy)
    assert tried(folder) == first
    assert not [path for path in opened if str(folder) in path] and sorted(folder.rglob("*")) == before
    (replaced,) = write_days(folder, "CALM", [10], serial="1")
    opened.clear()
    assert tried(folder)["days"] == 30
    assert [path for path in opened if str(folder) in path] == [str(replaced)]


def test_a_cache_that_cannot_be_used_only_costs_time(folder, tried, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (tmp_path / "refwatch").mkdir()
    (tmp_path / "refwatch/rinex-1.sqlite").write_text("not a database" * 100)
    said = tried(folder)
    assert said["days"] == 30 and "cannot be used" in said["notes"]
    assert "cannot be used" not in tried(folder)["notes"]


def test_a_swap_inside_a_file_is_dated_by_its_first_epoch(tmp_path, tried):
    swap = rinex.event([rinex.receiver("8")])
    lines = header(interval=3600, serial="7") + epoch(at(0)) + swap + epoch(at(3600)) + epoch(at(7200))
    (tmp_path / "download").write_bytes(text(lines))
    assert stays(tried(tmp_path / "download")) == [("7", 1, 0), ("8", 2, 0)]


def test_until_hides_what_came_later(folder, tried):
    write_days(folder, "ALFA", range(10), serial="7")
    write_days(folder, "ALFA", range(20, 30), serial="8")
    said = tried(folder, "--until", "2024-03-16")
    assert (round(said["days"], 2), said["failures"]) == (25, 0)


def test_a_table_vouches_for_the_archives_gaps_and_nothing_counts_twice(folder, tried, tmp_path):
    write_days(folder, "ALFA", [*range(5), *range(25, 30)], serial="7")
    (tmp_path / "t.csv").write_text("station,model,serial,start,end\nALFA,LEICA GR50,7,2024-03-02,2024-03-16\n")
    assert round(tried(folder, tmp_path / "t.csv")["days"], 2) == 30 + 15 + 5


def test_an_import_shows_past_availability_and_offers_the_failure_for_review(folder, config):
    write_days(folder, "ALFA", range(10), serial="7")
    write_days(folder, "ALFA", range(16, 30), serial="8")
    run("import", folder, "--config", config)
    report = run("report", "--config", config)
    shown = {e["station"]: (e["availability"], e["down_hours"], e["outages"]) for e in report["stations"]}
    assert shown == {"ALFA": (0.8, 144, 1), "CALM": (1, 0, 0)}
    (offered,) = run("outages", "--review", "--config", config)["outages"]
    assert (offered["station"], offered["start"], offered["confirmed"]) == ("ALFA", "2024-03-10T23:59:42Z", False)
    assert run("import", folder, "--config", config)["rows"] == {"added": 0, "updated": 0, "known": 4}


def test_a_later_import_adds_back_filled_files_and_keeps_what_the_archive_has_lost(folder, config):
    write_days(folder, "ALFA", range(10), serial="7")
    write_days(folder, "ALFA", range(16, 30), serial="8")
    write_days(folder, "BRAV", range(10), serial="9")
    run("import", folder, "--config", config)
    write_days(folder, "ALFA", range(10, 16), serial="7")
    write_days(folder, "BRAV", range(20, 30), serial="9")
    shutil.rmtree(folder / "2024/065")
    (group,) = run("import", folder, "--config", config)["groups"]
    assert (group["hours"] / 24, group["failures"], group["unexplained_removals"]) == (80, 0, 1)
    database = Database(load_config(config, offline=True).data_dir)
    assert len(database.read(imports.load).installations) == 4
    database.close()


def test_a_backtest_takes_an_archive(tmp_path):
    write_days(tmp_path / "a", "ALFA", range(20), serial="7")
    write_days(tmp_path / "a", "ALFA", range(25, 45), serial="8")
    said = run("backtest", tmp_path / "a", "--cut", "2024-03-11", "--spares-horizon-hours", 720)
    assert said["scores"]["forecast"]["mean_failures"] == 1


def test_one_stray_file_does_not_take_the_other_stations_out_of_service(folder, tried):
    write_days(folder, "ALFA", [*range(30), 400], serial="7")
    said = tried(folder)
    assert ([each["in_place"] for each in said["archive"]], said["unexplained_removals"]) == ([True, True], 0)


def test_two_receivers_under_one_name_are_no_swap_and_are_named(tmp_path, tried):
    for place, serial in (("north", "7"), ("south", "8")):
        write_days(tmp_path / "a" / place, "ALFA", range(10), serial=serial)
    said = tried(tmp_path / "a")
    assert stays(said) == [("7", 240, 0)]
    assert "serial 8 at ALFA on 2024-03-01 and in 9 more files" in said["notes"]


def test_a_file_that_is_gzipped_twice_is_read_and_one_with_a_wild_epoch_is_named(folder, tried):
    (twice,) = write_days(folder, "ALFA", [0], wrapping=".gz")
    twice.write_bytes(gzip.compress(twice.read_bytes()))
    (folder / "wild0610.24o").write_bytes(text(header() + epoch(at(0)) + epoch(at(7e8)) + epoch(at(60))))
    said = tried(folder)
    assert (said["days"], "an epoch of 2046" in said["left_out"][0]["reason"]) == (31, True)
