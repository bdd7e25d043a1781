import pytest

from benchmarks.ground_truth import compare, run


@pytest.mark.timeout(900)  # it only computes, and on a busy machine has outlasted the usual limit
def test_five_years_of_50_stations_agree_with_the_simulators_truth():
    result = compare(*run(step=4 * 3600, seed=2))
    assert len(result["faults"]) == 8
    assert abs(result["hours_error"]) < 0.005
    assert result["found"] == result["hardware_failures"] > 20
    assert result["longer_than_a_day"]["link_cut"] > 100
    assert set(result["left_as_failures"]) <= {"power_cut"}
    assert result["wrongly_confirmed"] == 0
