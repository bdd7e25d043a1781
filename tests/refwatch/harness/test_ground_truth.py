import pytest

from benchmarks.ground_truth import Setting, measure


@pytest.mark.timeout(900)  # it only computes, and on a busy machine has outlasted the usual limit
def test_five_years_of_50_stations_agree_with_the_simulators_truth():
    result = measure(Setting(via="leica"), habits=(), seed=2)
    assert abs(result["hours_error"]) < 0.005
    assert result["counted"] == result["hardware_failures"] > 20
    assert result["longer_than_a_day"]["link_cut"] > 100
    assert set(result["false_by_fault"]) <= {"power_cut"}
    assert not any(outage.confirmed for outage in result["false"])
