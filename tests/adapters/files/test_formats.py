import gzip
import random
import zipfile
from datetime import date
from pathlib import Path

import pytest
import xlwt

from adapters.errors import InputError
from tests.support.files import days, read, site_log, spells, written
from tests.support.shared import shared

SAMPLES = Path(__file__).parent / "samples"
NAMES = ("alfa.xml", "network.sta", "station.info")
# 2020-01-01 to noon on 2021-03-01, and from then to 2024-01-01.
DAYS = {"TRIMBLE NETRS 4401": 366 + 59.5, "LEICA GR50 1830001": 1095 - 59.5}
GOOD = site_log("1|2023-01-01", site="GOOD")


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_each_format_gives_the_same_history_under_any_name(tmp_path, name, encoding, newline):
    (tmp_path / "file").write_text((SAMPLES / name).read_text("utf-8"), encoding, newline=newline)
    found = read(tmp_path / "file", strict=True)
    assert days(found) == DAYS
    assert [spell.unit for spell in spells(found) if spell.running] == ["LEICA GR50 1830001"]


def test_a_name_in_a_rare_code_page_does_not_cost_the_log(tmp_path):
    (tmp_path / "a.log").write_text(GOOD.replace(" IERS", " Site Name : 水沢、岩手\n IERS"), "cp932")
    assert days(read(tmp_path, strict=True)) == {"LEICA GR50 1": 365}


def test_columns_may_be_counted_in_bytes(tmp_path):
    text = (SAMPLES / "station.info").read_text("utf-8").replace("Höhe    ", "Київ")
    assert days(read(written(tmp_path, station_info=text), strict=True)) == DAYS


@pytest.mark.parametrize("name", NAMES[1:])
def test_a_row_out_of_its_columns_is_listed_and_never_misread(tmp_path, name):
    text = (SAMPLES / name).read_text("utf-8").replace("  LEICA GR50  ", "LEICA GR50    ")
    found = read(written(tmp_path, a_txt=text))
    assert (list(days(found)), len(found.left_out)) == (["TRIMBLE NETRS 4401"], 1)


@pytest.mark.parametrize("name", NAMES)
def test_a_damaged_file_is_read_or_refused_without_a_crash(tmp_path, name):
    rng, text = random.Random(name), (SAMPLES / name).read_text("utf-8")
    for _ in range(150):
        place = rng.randrange(len(text))
        (tmp_path / name).write_text(
            text[:place] + rng.choice("09 -\n<*") + text[place + rng.choice([0, 1, 9, 9999]) :]
        )
        try:
            found = read(tmp_path / name)
        except InputError as error:
            assert name in str(error)
        else:
            assert all(0 <= row.start <= row.end for row in found.rows.installations)


def test_one_site_in_several_formats_counts_once_and_keeps_the_logs_notes():
    found = read(SAMPLES, strict=True)
    assert (days(found), len(found.rows.failures)) == (DAYS, 1)


def test_a_second_hand_list_adds_the_years_that_the_log_lacks(tmp_path):
    found = read(written(tmp_path, a_log=site_log("1830001|2021-03-01T12:00Z")), SAMPLES / "station.info")
    assert days(found) == DAYS


def test_geoscience_australias_logs():
    found = read(shared("data/geodesyml"), strict=True)
    assert 24 * sum(days(found).values()) == pytest.approx(26.36e6, rel=0.001)
    # Model-labelled: the unit that each note speaks of.
    assert {(each.station, each.serial) for each in found.rows.failures} >= {
        ("ALBY", "355426"), ("AUCK", "LP419994102"), ("CHAT", "LP419994101"), ("COAL", "460755"),
        ("FALE", "LP01192"), ("GODE", "R253-U"), ("CAGZ", "LE2998"), ("DUND", "4435237669"),
    }  # fmt: skip
    assert (len(found.rows.failures), len(found.doubtful)) == (17, 4)


def test_the_european_networks_sta_file():
    assert len(read(shared("data/equipment"), strict=True).rows.installations) > 1500


@pytest.mark.parametrize(
    ("odd", "reason"),
    [
        (site_log("2|2020-05-01|2020-01-01"), "removed before it was installed"),
        (site_log("2|06/2021"), "`Date Installed`: '06/2021' is not a date"),
        (site_log("2|2020-01-01|spring"), "`Date Removed`"),
        (site_log("2|1980-01-06"), "a placeholder or a slip"),
        (site_log("2|2051-01-01"), "a placeholder or a slip"),
        (site_log("2|"), "no date of installation"),
        (site_log("2|2020-01-01", prepared="06/2021"), "`Date Prepared` '06/2021'"),
        (site_log("2|2020-01-01", prepared="2071-01-01"), "is no past day"),
        (site_log(), "lists no receiver"),
        ("<geo:GeodesyML xmlns:geo='x'><cut", "XML cannot be read"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><GeodesyML>&b;</GeodesyML>', "XML cannot be read"),
        ("<html><body>Not found</body></html>", "it is a web page"),
        ("", "empty"),
    ],
)
def test_a_folder_yields_the_rest_and_lists_an_odd_file_unless_strict(tmp_path, odd, reason):
    found = read(written(tmp_path, good_log=GOOD, odd_log=odd))
    assert sum(days(found).values()) == 365
    assert [note for note in found.notes if "odd.log" in note and reason in note]
    with pytest.raises(InputError, match=r"(?s)--strict.*odd\.log"):
        read(tmp_path, strict=True)


def test_a_folder_with_nothing_usable_is_refused_with_the_reasons(tmp_path):
    with pytest.raises(InputError, match=r"(?s)no usable history.*removed before"):
        read(written(tmp_path, a_log=site_log("2|2020-05-01|2020-01-01")))


def test_a_folders_tables_are_read_but_its_station_list_must_be_named(tmp_path):
    table = "station,model,serial,start,end\nB,X,7,2020-01-01,2020-01-11"
    found = read(written(tmp_path, good_log=GOOD, a_csv=table, b_csv="station,model\nC,X"), tmp_path / "good.log")
    assert (days(found), found.stations) == ({"X 7": 10, "LEICA GR50 1": 365}, [])
    assert "given by name" in found.left_out[0].reason


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0), (2, 0, 1)])
def test_entries_come_in_any_order(tmp_path, order):
    entries = ["1|2020-01-01", "2|2021-01-01|2021-02-01", "3|2023-01-01"]
    found = read(written(tmp_path, a_log=site_log(*(entries[index] for index in order))))
    assert list(days(found).values()) == [366, 31, 365]


def test_a_log_without_a_date_counts_to_the_last_one_that_it_has(tmp_path):
    text = site_log("1|2020-01-01", prepared="(CCYY-MM-DD)") + "4.1 Antenna Type : X\n Date Installed : 2020-01-31\n"
    found = read(written(tmp_path, a_log=text))
    assert days(found) == {"LEICA GR50 1": 30}
    assert "a.log does not say when it was prepared" in found.notes[0]
    assert days(read((tmp_path / "a.log").rename(tmp_path / "alfa_20210101.log"))) == {"LEICA GR50 1": 366}


@pytest.mark.parametrize(
    ("first", "second", "serial", "total"),
    [
        ({"domes": "11111M001"}, {"domes": "22222M001"}, 2, 365 + 181),
        ({"site": "ALFA00UKR"}, {"site": "ALFA00POL"}, 2, 365 + 181),
        ({"site": "ALFA"}, {"site": "ALFA01UKR"}, 2, 365 + 181),
        ({"domes": "11111M001"}, {"domes": "11111M002"}, 1, 365),  # the number was corrected
        ({"site": "ALFA00UKR"}, {"site": "ALFA"}, 1, 365),
        ({}, {}, 2, 365),
    ],
)
def test_two_logs_with_one_id_are_two_sites_only_if_they_show_it(tmp_path, first, second, serial, total):
    older = site_log(f"{serial}|2023-01-01", prepared="2023-07-01", **second)
    found = read(written(tmp_path, a_log=site_log("1|2023-01-01", **first), b_log=older))
    assert sum(days(found).values()) == total
    assert bool(found.left_out) == (first == second)


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"%PDF-1.7\n", "a PDF"),
        (gzip.compress(GOOD.encode()), "compressed"),
        (b'<?xml version="1.0"?>\n<gpx/>', "not GeodesyML"),
        (b'{"station": "A", "model": "B"}', "JSON"),
        (b"Dear all,\nthe receiver is back.\nRegards\n", ""),
        (bytes(range(256)), ""),
    ],
)
def test_an_unknown_format_is_named_as_such(tmp_path, data, name):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=f"format is unknown.*{name}.*reads tables") as refusal:
        read(tmp_path / "file")
    assert "--columns" not in str(refusal.value)


ROWS = [["Site", "Model", "S/N", "Installed", "Removed"], ["A", "X", 1830001, date(2020, 1, 1), date(2020, 1, 11)]]


def write_xls(path):
    book = xlwt.Workbook()
    book.add_sheet("Empty")
    sheet = book.add_sheet("Units")
    for line, row in enumerate(ROWS, 2):
        for column, value in enumerate(row):
            sheet.write(line, column, value, xlwt.easyxf(num_format_str="D-MMM-YY" if column > 2 else "General"))
    book.save(path)


def write_ods(path):
    def cell(value):
        kind, key = {str: ("string", "string-value"), int: ("float", "value"), date: ("date", "date-value")}[
            type(value)
        ]
        return f'<table:table-cell office:value-type="{kind}" office:{key}="{value}"/>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<a><table:table table:name="Units">{rows}</table:table></a>')


@pytest.mark.parametrize("write", [write_xls, write_ods])
def test_older_and_open_workbooks_are_read_and_cut_ones_refused(tmp_path, write):
    write(path := tmp_path / "book")
    assert days(read(path)) == {"X 1830001": 10}
    path.write_bytes(path.read_bytes()[:600])
    with pytest.raises(InputError, match="workbook"):
        read(path)


@pytest.mark.parametrize(("rows", "refused"), [(3, False), (4, True)])
def test_the_limit_on_installations_holds_across_files(tmp_path, monkeypatch, rows, refused):
    monkeypatch.setattr("adapters.files.installations.MAX_INSTALLATIONS", 3)
    written(tmp_path, **{f"{n}_log": site_log(f"{n + 1}|2023-01-01", site=f"SIT{n}") for n in range(rows)})
    if refused:
        with pytest.raises(InputError, match="limit of 3 installations"):
            read(tmp_path)
    else:
        assert len(days(read(tmp_path))) == 3


@pytest.mark.parametrize("slip", [("3.2 Receiver Type", "3.2 Reciever Type"), ("3.2 Receiver", "3.x Receiver")])
def test_an_entry_with_a_slip_in_its_first_line_is_read(tmp_path, slip):
    log = site_log("1|2022-01-01|2023-01-01", "2|2023-01-01")
    assert slip[0] in log
    assert days(read(written(tmp_path, a_log=log.replace(*slip)))) == {"LEICA GR50 1": 365, "LEICA GR50 2": 365}


def test_logs_that_were_joined_into_one_file_are_each_read(tmp_path):
    found = read(written(tmp_path, a_log=site_log("2|2022-01-01") + GOOD), strict=True)
    assert days(found) == {"LEICA GR50 2": 730, "LEICA GR50 1": 365}


@pytest.mark.parametrize("name", NAMES[1:])
def test_a_file_that_is_cut_in_a_row_names_it(tmp_path, name):
    text = (SAMPLES / name).read_text("utf-8")
    found = read(written(tmp_path, a_txt=text[: text.index("LEICA GR50") + 8]))
    assert (list(days(found)), [each.reason for each in found.left_out]) == (
        ["TRIMBLE NETRS 4401"],
        ["the file is cut short in this row"],
    )


def test_a_label_before_a_serial_is_dropped_and_a_cut_serial_is_suggested(tmp_path):
    rows = "A,X,4635124401,2020-01-01,2021-01-01\nA,X,S/N 4635124401,2021-01-01,2022-01-01\nA,X,124401,2022-01-01,"
    found = read(written(tmp_path, a_csv=f"site,model,serial,start,end\n{rows}"))
    assert list(days(found)) == ["X 4635124401", "X 124401"]
    assert "X 4635124401 and 124401" in found.notes[-1]
