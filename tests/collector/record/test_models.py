"""Spellings of a model."""

import pytest

from collector.record.models import is_one_model, model_key, spelling_in


@pytest.mark.parametrize(
    "spellings",
    [
        ["GR50", "gr 50", "Leica GR-50", "LEICA GR50", "LeicaGR50", "Leica Geosystems GR50"],
        ["GR50", "Leica Geosystems AG GR50", "GR50 (Leica)"],
        ["NetR9", "Trimble Inc. NetR9", "Trimble, Inc NetR9"],
        ["AG332", "Trimble AG332", "Trimble Ag 332"],
        ["PolaRx5", "SEPT POLARX5", "Septentrio PolaRx 5"],
        ["NET-G5", "TPS NET-G5", "Topcon NetG5"],
        ["ZED-F9P", "u-blox ZED\u2011F9P"],
        ["Septentrio", "SEPTENTRIO"],
    ],
)
def test_case_spaces_hyphens_and_the_makers_name_make_no_other_model(spellings):
    assert len({model_key(each) for each in spellings}) == 1
    assert all(is_one_model(first, second) for first in spellings for second in spellings)


@pytest.mark.parametrize(
    ("first", "second"),
    [("GR50", "GR30"), ("PolaRx5", "PolaRx5TR"), ("Leica", "Trimble"), ("Leica hills", "Trimble hills")],
)
def test_any_other_difference_makes_another_model(first, second):
    assert not is_one_model(first, second)


@pytest.mark.parametrize(("name", "found"), [("GR50", "GR50"), ("gr-50", "Leica GR50"), ("GR30", None)])
def test_the_exact_spelling_is_found_before_any_other(name, found):
    assert spelling_in(["Leica GR50", "GR50"], name) == found
