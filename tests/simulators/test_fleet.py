import random

import pytest
from scipy.stats import invgauss, kstest

from simulators import Fault, Fleet
from simulators.faults import DAY, HOUR, YEAR, dn_life
from tests.support.network import T0


def test_lives_follow_the_inverse_gaussian():
    rng = random.Random(1)
    lives = [dn_life(rng, 50_000, 0.8) for _ in range(5000)]
    assert kstest(lives, invgauss(0.64, scale=50_000 / 0.64).cdf).pvalue > 0.05


def test_a_seed_gives_the_same_history_and_another_seed_does_not():
    def truth(seed):
        fleet = Fleet(3, age_hours=YEAR / HOUR, seed=seed, now=lambda: T0)
        fleet.add_random_faults(T0)
        return fleet.truth()

    assert truth(1) == truth(1) != truth(2)


@pytest.mark.parametrize(
    ("kind", "hours", "uptime_hours", "same_unit"),
    [("link_cut", 10, 10, True), ("power_cut", 8, 3, True), ("hardware_failure", 8, 3, True), ("swap", 8, 3, False)],
)
def test_only_faults_that_stop_the_receiver_cost_hours_and_reset_its_counter(kind, hours, uptime_hours, same_unit):
    fleet = Fleet(1, age_hours=10, now=lambda: T0)
    fleet.add(Fault(kind, "SIM001", T0 - 5 * HOUR, 2 * HOUR))
    receiver = fleet.receivers["SIM001"]
    assert [receiver.reachable(T0 - ago * HOUR) for ago in (6, 4, 2)] == [True, False, True]
    assert (fleet.truth()["hours"], receiver.sample(T0).uptime_s) == ({"SIM001": hours}, uptime_hours * HOUR)
    assert (receiver.serial(T0) == receiver.serial(T0 - 6 * HOUR)) == same_unit


def test_days_are_warmer_than_nights_and_a_battery_sags_before_a_cut():
    fleet = Fleet(1, now=lambda: T0)
    fleet.add(Fault("power_cut", "SIM001", T0 + 2 * DAY, HOUR, warning=6 * HOUR))
    night, day, last = (fleet.receivers["SIM001"].sample(T0 + hour * HOUR) for hour in (2, 14, 47.9))
    assert day.temperature_c > night.temperature_c + 5
    assert day.voltage_v > night.voltage_v > 12 > 10.5 > last.voltage_v


def test_a_battery_ages_and_a_fan_fails_at_their_pace_until_mended():
    healthy, ailing = Fleet(1, now=lambda: T0), Fleet(1, now=lambda: T0)
    ailing.add(Fault("ageing_battery", "SIM001", T0, 61 * DAY))
    ailing.add(Fault("failing_fan", "SIM001", T0, 61 * DAY))
    well, ill = (fleet.receivers["SIM001"].sample for fleet in (healthy, ailing))
    assert ill(T0 + 60 * DAY - 4 * HOUR).voltage_v == pytest.approx(10.5, abs=0.07)
    heat = [ill(T0 + day * DAY).temperature_c - well(T0 + day * DAY).temperature_c for day in (30, 60)]
    assert heat == pytest.approx([35 / 4, 35], abs=0.11)
    assert ill(T0 + 62 * DAY) == well(T0 + 62 * DAY)


def test_a_bad_batch_fails_unit_after_unit_and_ending_it_keeps_the_past():
    now = [T0]
    fleet = Fleet(1, now=lambda: now[0])
    batch = fleet.inject("bad_batch", "SIM001", pace=20 * DAY)

    def failures():
        return [fault["start"] for fault in fleet.truth()["faults"] if fault["kind"] == "hardware_failure"]

    now[0] += YEAR
    first_year = failures()
    fleet.end(batch)
    now[0] += YEAR
    assert 6 <= len(first_year) <= 15
    assert failures() == first_year
