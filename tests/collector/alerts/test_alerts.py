import pytest

from collector.alerts.degradation import Trend
from collector.clock import DAY
from collector.record.plan import Plan
from tests.support.network import FEED, HOUR, MINUTE, Network


def test_a_silent_station_fires_once_and_resolves_once():
    net = Network().start()
    net.silence(HOUR)
    net.run(HOUR)
    assert net.alerts("StationDown") == ["firing", "resolved"]
    assert net.notices[0].fingerprint == net.notices[1].fingerprint


def test_a_value_that_hovers_at_its_limit_fires_once():
    net = Network()
    for temperature in (64, 66, 64.5, 66, 63.5, 65.1):
        net.run(MINUTE, temperature_c=temperature)
    assert net.alerts("LimitExceeded") == ["firing"]
    net.run(MINUTE, temperature_c=62)
    assert net.alerts("LimitExceeded") == ["firing", "resolved"]


def test_a_missing_value_neither_fires_nor_resolves():
    net = Network().start()
    assert net.notices == []
    net.run(MINUTE, voltage_v=9.9)
    net.run(HOUR)
    net.silence(HOUR)
    assert net.alerts("LimitExceeded") == ["firing"]
    assert net.notices[0].condition.summary == "A: voltage is 9.9 V, below its limit of 10.5 V"


def test_a_stations_limit_beats_its_groups_which_beats_the_default():
    plan = Plan(group_limits={"GR50": {"voltage_v": (20, 28), "temperature_c": (0, 30)}})
    net = Network(plan=plan, limits={"temperature_c": (0, 50)}).start(voltage_v=13, temperature_c=40)
    assert [alert.condition.about["quantity"] for alert in net.notices] == ["voltage_v"]


def test_one_garbled_reply_is_no_alert_and_two_are():
    net = Network().start()
    for expected in ([], ["firing"], ["firing"]):
        net.problems.report("leica", "A", "unreadable", "not valid XML", net.clock.now())
        net.tick()
        assert net.alerts("SourceProblem") == expected


def test_an_unreachable_source_is_a_problem_only_while_another_shows_the_station_alive():
    net = Network().start()
    net.problems.report("leica", "A", "unreachable", "connection refused", net.clock.now())
    net.silence(HOUR)
    assert net.alerts("SourceProblem") == []
    net.run(MINUTE, via=FEED)
    net.problems.clear("leica", "A")  # both came back, one poll apart
    net.run(MINUTE)
    assert net.alerts("SourceProblem") == []
    net.problems.report("leica", "A", "unreachable", "connection refused", net.clock.now())
    net.run(10 * MINUTE, via=FEED)
    assert net.alerts("SourceProblem") == ["firing"]


def levels(*runs, settings=None):
    """Each run is (day, lower bounds, day of the first failure)."""
    trend, seen = Trend(), []
    for index, (day, lowers, failed_on) in enumerate(runs):
        lowers = lowers if isinstance(lowers, dict) else {"calibrated": lowers}
        failed_at = None if failed_on is None else failed_on * DAY
        trend.update(settings[index] if settings else "same", lowers, failed_at, 0.10, day * DAY)
        seen.append(trend.level)
    return seen


def test_the_first_failure_degrades_an_estimate_however_little_it_moves():
    assert levels((0, 100, None), (1, 99, 1), (2, 99.5, 1), (3, 100, 1), (4, 100, 1)) == [0, 1, 1, 0, 0]


def test_a_retracted_first_failure_resolves():
    assert levels((0, 100, None), (1, 77, 1), (2, 100, None)) == [0, 1, 0]


def test_each_further_drop_notifies_again():
    runs = [(day, lower, -500) for day, lower in enumerate([100, 91, 90, 85, 80, 79, 95])]
    assert levels(*runs) == [0, 0, 1, 1, 2, 2, 0]


def test_after_90_days_the_old_best_no_longer_counts():
    assert levels((0, 100, None), (1, 70, 1), (89, 71, 1), (92, 71, 1)) == [0, 1, 1, 0]


def test_methods_are_never_compared_with_each_other():
    assert levels((0, {"zero_failure": 100}, -500), (1, {"failure_observed": 50}, -500)) == [0, 0]


def test_new_settings_start_afresh():
    assert levels((0, 100, None), (1, 70, 1), (2, 40, 1), settings="aab") == [0, 1, 0]


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        ([(0, 100, -500), (89.9, 85, -500)], [0, 1]),
        ([(0, 100, -500), (90, 85, -500)], [0, 0]),
        ([(0, 100, -500), (50, 100, -500), (100, 80, -500)], [0, 0, 1]),
        ([(89.9, 100, 0), (90, 100, 0)], [1, 0]),
        ([(0, 100, -500), (1, 80, -500), (2, 72.1, -500), (3, 72, -500)], [0, 1, 1, 2]),
        ([(0, 100, -500), (1, 70, -500), (2, 85, -500), (3, 76, -500)], [0, 1, 1, 2]),
        ([(0, 100, None), (1, 80, None), (2, 79, 2), (3, 79, 2)], [0, 1, 2, 2]),
        ([(0, 100, None), (1, 100, 1), (2, 100, 1), (3, 99, 1)], [0, 1, 0, 0]),
        ([(0, 100, None), (1, 99, 1), (2, 100, 1), (3, 100, None), (4, 99, 4)], [0, 1, 0, 0, 1]),
    ],
)
def test_a_drop_is_measured_from_the_best_of_90_days_and_then_from_the_best_since_the_notice(runs, expected):
    assert levels(*runs) == expected


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ([100, 95, 90, 85, 80.1], [0, 0, 0, 0, 0]),
        ([100, 95, 90, 85, 80, 80], [0, 0, 0, 0, 1, 0]),
        ([100, 90, 80, 72, 64.1, 64], [0, 0, 1, 0, 0, 1]),
        ([100, 90, 80, 110, 100, 90, 88], [0, 0, 1, 0, 0, 0, 1]),
    ],
)
def test_a_slow_fall_of_twice_degrade_by_alerts_however_long_it_took(bounds, expected):
    assert levels(*((100 * n, bound, -500) for n, bound in enumerate(bounds))) == expected


def test_a_slow_fall_alerts_once_and_ends_by_recovery_or_after_90_days():
    fall = [(0, 100, -500), (400, 85, -500), (800, 79, -500), (801, 79, -500)]
    assert levels(*fall, (889, 79, -500), (890, 79, -500)) == [0, 0, 1, 1, 1, 0]
    assert levels(*fall, (802, 91, -500)) == [0, 0, 1, 1, 0]


def test_a_slow_fall_is_not_measured_across_a_change_of_settings():
    assert levels((0, 100, -500), (400, 85, -500), (800, 79, -500), settings="abb") == [0, 0, 0]
