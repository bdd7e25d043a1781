import pytest

from collector.history.overlaps import overlap_notes, without_forgotten_removals
from collector.history.respelling import respelled, suggestions
from collector.history.rows import Rows
from tests.support.history import alone, installed


def merged(rows, settled=()):
    notes = []
    result = respelled(Rows(rows), Rows(list(settled)), notes)
    assert bool(notes) == (result.installations != rows)
    return result


@pytest.mark.parametrize(
    ("models", "expected", "suggested"),
    [
        ("GR50|GR50|Leica GR-50|LEICA GR50|LEICA GR50", {"LEICA GR50"}, False),
        ("SEPT POLARX5|Septentrio PolaRx5", {"SEPT POLARX5"}, False),
        ("LEICA GR50|LEICA GR30", {"LEICA GR50", "LEICA GR30"}, False),
        ("LEICA GR50|LIECA GR50", {"LEICA GR50", "LIECA GR50"}, True),
        ("LEICA GR50|LEICA GR5O", {"LEICA GR50", "LEICA GR5O"}, True),
        ("JPS X1|TPS X1|X1", {"JPS X1", "TPS X1", "X1"}, True),
    ],
)
def test_models_are_merged_where_that_is_safe_and_else_suggested(models, expected, suggested):
    rows = merged([installed(0, 9, f"S{n}", str(n + 1), model=model) for n, model in enumerate(models.split("|"))])
    assert ({row.model for row in rows.installations}, bool(list(suggestions(rows)))) == (expected, suggested)


@pytest.mark.parametrize(
    ("serial", "other", "units", "suggested"),
    [
        ("T-501", installed(10, 20, "B", "t 501"), 1, False),
        ("00777", installed(8, 20, "B", "777"), 1, False),
        ("00777", installed(7.9, 20, "B", "777"), 2, True),  # in two places at once
        ("5O1", installed(10, 20, "B", "501"), 2, True),
        ("1830001", installed(10, 20, "A", "30001"), 2, True),
        ("1830001", installed(10, 20, "B", "1830001", model="GR30"), 2, True),
        ("1830001", installed(10, 20, "A", "1830002"), 2, False),
    ],
)
def test_serials_are_merged_where_that_is_safe_and_else_suggested(serial, other, units, suggested):
    rows = merged([installed(0, 10, "A", serial), other])
    assert (len({row.unit for row in rows.installations}), bool(list(suggestions(rows)))) == (units, suggested)


def test_the_spellings_of_earlier_imports_stand():
    settled = [installed(0, 10, serial="T-1")]
    (row,) = merged([installed(10, 20, serial="T1", model="LEICA GR50")], settled).installations
    assert row.unit == settled[0].unit


@pytest.mark.parametrize(
    ("others", "first_life", "note"),
    [
        ([installed(40, 100, serial="2", there=True)], (0, 40, "unexplained"), "taken to have been removed"),
        (
            [installed(30, 40, serial="3"), installed(40, 100, serial="2", there=True)],
            (0, 30, "unexplained"),
            "removed",
        ),
        ([installed(2.1, 100, serial="2", there=True)], (0, 2.1, "unexplained"), "removed"),
        ([installed(2, 100, serial="2", there=True)], (0, 100, "running"), "both count"),
        ([installed(40, 50, serial="2")], (0, 100, "running"), "both count"),
        ([installed(0, 100, there=True)], (0, 100, "running"), "count once"),
        ([installed(40, 100, serial=None, there=True)], (0, 100, "running"), "count once"),
    ],
)
def test_no_overlap_at_a_station_passes_in_silence(others, first_life, note):
    notes = []
    rows = without_forgotten_removals([installed(0, 100, there=True), *others], notes)
    assert first_life in alone(*rows)
    assert note in " ".join([*notes, *overlap_notes(rows)])
