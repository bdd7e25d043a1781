import math

import pytest

from estimator import Settings, cv_from_shares, units_needed


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        ("confidence", 0.5, 0.9999),
        ("gamma", 0.01, 0.9999),
        ("cv", 0.01, 10),
        ("cv_low", 0.01, 10),
        ("cv_high", 0.01, 10),
        ("mission_hours", 0.001, 1e9),
        ("target_mttf_hours", 0.001, 1e12),
        ("interval_from_hours", 0, 1e9),
        ("interval_to_hours", 0.001, 1e9),
        ("allowed_error", 0.001, 1),
        ("spares_horizon_hours", 0.001, 1e7),
        ("spares_probability", 0.5, 0.9999),
    ],
)
def test_a_setting_is_taken_up_to_its_limits_and_refused_by_name_beyond_them(name, low, high):
    for value in (low, high):
        assert getattr(Settings(**{"interval_from_hours": 0, name: value}), name) == value
    for value in (math.nextafter(low, -1), math.nextafter(high, math.inf), math.nan):
        with pytest.raises(ValueError, match=f"^{name} must lie between"):
            Settings(**{name: value})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"distribution": "weibull"}, "dn or dm, not 'weibull'"),
        ({"interval_to_hours": 5}, "^interval_to_hours needs an interval_from_hours"),
        ({"interval_from_hours": 5, "interval_to_hours": 5}, "that is smaller$"),
    ],
)
def test_settings_that_make_no_sense_are_refused(keys, words):
    with pytest.raises(ValueError, match=words):
        Settings(**keys)


@pytest.mark.parametrize(("cv", "expected"), [(0.8, (0.5, 1)), (0.3, (0.3, 1)), (1.4, (0.5, 1.4))])
def test_the_range_of_spreads_widens_to_hold_the_assumed_one(cv, expected):
    assert Settings(cv=cv).cv_range == expected


def test_a_plan_has_the_methods_defaults_and_at_least_one_unit():
    assert units_needed() == 7  # (1.2816 · 0.8 / 0.4)² · (1 + √1.16) / 2 = 6.82
    assert units_needed(Settings(confidence=0.5)) == 1


@pytest.mark.parametrize("process", [(1e-9, 0.01), (1e9, 10)])
def test_a_lone_process_gives_its_own_spread(process):
    assert cv_from_shares([process]) == pytest.approx(process[1])


@pytest.mark.parametrize("processes", [[], [(0, 0.5)], [(1e9 + 1, 0.5)], [(1, 0.009)], [(1, 0.5), (1, 10.1)]])
def test_impossible_processes_are_refused(processes):
    with pytest.raises(ValueError, match=r"^each process needs a share above 0, and a ν between 0\.01 and 10$"):
        cv_from_shares(processes)
