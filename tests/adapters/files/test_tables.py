import sys
from datetime import UTC, datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.errors import InputError
from adapters.files.dates import parse_date
from adapters.files.grids import MAX_BYTES
from adapters.files.hints import hints_from
from adapters.files.plots import figure
from adapters.files.table import Hints, Layout, read_table
from adapters.numbers import parse_number

LOG = Layout("a log", ("station", "time", "hours", "failed"))
MARCH_25, APRIL_2 = 1711324800, 1712016000
CLEAN = (["Київ", "Львів"], [MARCH_25, APRIL_2], [12345.5, 1234], [True, False])
PLAIN = "station,time,hours,failed\nКиїв,2024-03-25,12345.5,1\nЛьвів,2024-04-02,1234,0\n"


def read(tmp_path, content, **hints):
    path = tmp_path / "table"
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    table = read_table(path, LOG, hints=Hints(**hints))
    return table.texts("station"), table.moments("time"), table.numbers("hours", least=0), table.flags("failed")


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251")),
        PLAIN.replace("ї", "і\u0308").replace("12345.5", "１２３４５．５") + "Total,,13579.5,1\n",
        f"```\n{PLAIN}```\n",
        b"Caf\xe9\n" + PLAIN.encode(),
        PLAIN.replace(",", "\t").replace("\n", "\r\n"),
        "sep=:\n" + PLAIN.replace(",", ":"),
        "Our log, 2024\n\n" + PLAIN.replace("\n", "\n,,,\n"),
        "SITE;Date;Age (h);Failure\nКиїв;25.03.2024;12 345,5;Так\nЛьвів;02.04.24;1.234;ні",
        'station,time,hours,failed\nКиїв,3/25/2024,"12,345.5",YES\nЛьвів,4/2/2024 12:00 AM,"1,234",no',
        "station|time|hours|failed\n Київ | 25-Mar-24 |12345.5 h|TRUE\nЛьвів|April 2nd, 2024|1\xa0234|FALSE",
    ],
)
def test_every_spelling_gives_the_clean_result(tmp_path, content):
    assert read(tmp_path, content) == CLEAN


def test_a_workbook_gives_the_clean_result_and_two_sheets_need_a_choice(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Log")
    header = ["Station", "Time", "Hours", "Failed"]
    for row in (
        ["Title"],
        [],
        header,
        ["Київ", MARCH_25, 12345.5, True],
        ["Львів", datetime.fromisoformat("2024-04-02"), 1234, 0],
    ):
        sheet.append(row)
    book.save(tmp_path / "table")
    assert read(tmp_path, None) == CLEAN
    book.copy_worksheet(sheet)
    book.save(tmp_path / "table")
    with pytest.raises(InputError, match="--sheet"):
        read(tmp_path, None)
    assert read(tmp_path, None, sheet="log") == CLEAN


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A;01/02/2024;5;0", "line 2, column `time`.*--dates dmy"),
        ("A;2024-01-02;1,234;0", "line 2, column `hours`.*--decimal"),
        ("A;2024-01-02;1.234;0", "--decimal"),
        ("A;25/01/2024;5;0\nA;01/25/2024;5;0", "line 3.*day first"),
        ("A;2024-02-30;5;0", "not a date"),
        ("A;2024-01-02;-5;0", "less than 0"),
        ("A;2024-01-02;1 2;0", "not a number"),
        ("A;2024-01-02;;0", "no value"),
        ("A;2024-01-02;5;perhaps", "column `failed`"),
        ("A;2024-01-02;5;0;7", "more cells"),
        ('A;2024-01-02;5;"0\nB;2024-01-02;5;0', "line 2: a quote is never closed"),
        ("", "no rows"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, row, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, f"station;time;hours;failed\n{row}\n")


def test_flags_settle_what_the_file_leaves_open(tmp_path):
    path = tmp_path / "t.csv"
    path.write_bytes("station~time~Wiek, godz~failed\nŁódź~04/02/2024~1,234~0".encode("cp1250"))
    hints = hints_from(["hours=Wiek, godz"], decimal="point", separator="~", encoding="cp1250", sheet=None, dates="mdy")
    table = read_table(path, LOG, hints=hints)
    assert (table.texts("station"), table.moments("time"), table.numbers("hours")) == (["Łódź"], [APRIL_2], [1234])


def test_days_are_not_taken_for_hours(tmp_path):
    with pytest.raises(InputError, match="--columns"):
        read(tmp_path, PLAIN.replace("hours", "Age (days)"))


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "table").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="64 MiB"):
        read(tmp_path, None)


@given(
    st.integers(946684800 // 60, 2 * 10**9 // 60),
    st.sampled_from(
        ["%d/%m/%Y %H:%M", "%d %B %Y, %I:%M %p", "%Y/%m/%d %H:%M:%S UTC", "%a, %d %b %y %H:%M %z", "%Y:%j %H:%M"]
    ),
)
def test_dates_read_back(minutes, spelling):
    assert parse_date(datetime.fromtimestamp(minutes * 60, UTC).strftime(spelling), day_first=True) == minutes * 60


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]))
def test_numbers_read_back(cents, marks):
    assert parse_number(f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks)), None) == cents / 100


@given(st.text('0123456789.,-/: eTZ"\n;', max_size=24))
def test_any_cell_is_read_or_refused_in_words(tmp_path_factory, text):
    try:
        _, times, hours, _ = read(tmp_path_factory.getbasetemp(), f"station;time;hours;failed\nA;{text};{text};0")
    except InputError as error:
        assert "line" in str(error)
    else:
        assert min(*times, *hours) >= 0


def test_a_figure_is_saved_or_the_reason_is_given(tmp_path, monkeypatch):
    with figure(tmp_path / "a.png") as drawing:
        drawing.suptitle(r"$\broken{$")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    for name, message in (("a.doc", "end its name"), ("no/a.png", "cannot write")):
        with pytest.raises(InputError, match=message), figure(tmp_path / name):
            pass
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match="pip install 'matplotlib"), figure(tmp_path / "b.png"):
        pass
