import pytest

from benchmarks.ground_truth import Setting, measure
from benchmarks.habits import HABITS


@pytest.mark.timeout(900)  # it only computes, and on a busy machine has outlasted the usual limit
def test_five_years_of_50_stations_agree_with_the_simulators_truth():
    result = measure(Setting(via="leica", step_minutes=240), habits=(), seed=2)
    assert abs(result["hours_error"]) < 0.005
    assert result["counted"] == result["hardware_failures"] > 20
    assert result["longer_than_a_day"]["link_cut"] > 100
    assert set(result["false_by_fault"]) <= {"power_cut"}
    assert not any(outage.confirmed for outage in result["false"])


@pytest.mark.timeout(900)
def test_all_habits_together_make_no_failure_hide_none_and_cost_few_hours():
    setting = Setting(stations=10, years=0.6, mean_life_hours=3000)
    result = measure(setting, HABITS, seed=1, without_habits=measure(setting, (), seed=1))
    assert abs(result["hours_error"]) < 0.005
    assert result["hardware_failures"] > 10
    assert result["missed"] == result["made_by_habits"] == []


@pytest.mark.parametrize(("via", "left"), [("spider", True), ("spider+rinex", False)])
def test_with_an_archive_no_long_link_cut_stays_a_failure_at_a_station_without_a_counter(via, left):
    result = measure(Setting(stations=8, years=2, via=via), habits=(), seed=1)
    cuts = result["longer_than_a_day"]["link_cut"]
    assert cuts > 3
    assert (result["false_by_fault"]["link_cut"], result["missed"]) == (cuts * left, [])
