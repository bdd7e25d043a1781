"""What an uptime counter proves, and what a step of the host's clock may not spoil."""

import pytest

from collector.record.plan import Plan, Rules
from tests.support.network import DAY, FEED, HOUR, MINUTE, T0, Network

UP = 1_000_001  # seconds, and no whole number of minutes
UP_IN_MINUTES = 1_200_000


@pytest.mark.parametrize(
    ("before", "gap", "after", "causes", "counted"),
    [
        # A reading may be 30 s on its way, and a counter is good to its last digit and to 200 ppm.
        (UP, 600, UP + 600 - 31, ["link"], 600),
        (UP, 600, UP + 600 - 32, ["restart"], 568),
        (UP, 600, UP + 600 + 31, ["link"], 600),
        (UP, 600, UP + 600 + 32, ["restart"], 0),
        (UP, 30_000, UP + 30_000 - 36, ["link"], 30_000),
        (UP, 30_000, UP + 30_000 - 38, ["restart"], 29_962),
        (UP_IN_MINUTES, 630, UP_IN_MINUTES + 540, ["link"], 630),
        (UP_IN_MINUTES, 631, UP_IN_MINUTES + 540, ["restart"], 540),
        (UP_IN_MINUTES, 600, UP_IN_MINUTES + 541, ["restart"], 541),
        (UP_IN_MINUTES + 1, 600, UP_IN_MINUTES + 540, ["restart"], 539),
        (UP, 600, UP, ["restart"], 0),
        (UP, 600, 0, ["restart"], 0),
        (UP, 600, 631, ["restart"], 600),
        (UP, 600, 632, ["restart"], 0),  # too old to have booted in the gap, so another unit's
        (2**32 / 1000 - 100, 600, 500, ["link"], 600),
        (2**32 / 1000 - 100, 600, 400, ["restart"], 400),
        (UP, 40, 52, ["restart"], 40),
        (UP, 40, 53, [], 40),
        (UP, 60, UP, [], 60),
        (20, 10, 20, [], 10),
        (120, 30, 60, ["restart"], 30),
    ],
)
def test_a_gap_counts_for_as_long_as_the_counter_proves(before, gap, after, causes, counted):
    net = Network().meet(uptime_s=before)
    net.silence(gap)
    net.hear(uptime_s=after)
    assert (net.causes, net.minutes()) == (causes, round(counted / 60, 2))


def test_the_source_that_proves_most_decides():
    net = Network().meet(uptime_s=UP).meet(via=FEED, uptime_s=5 * UP)
    net.silence(20 * MINUTE)
    net.hear(uptime_s=2 * MINUTE)
    assert net.minutes() == 2
    net.hear(via=FEED, uptime_s=5 * UP + 15 * MINUTE)
    assert (net.causes, net.minutes()) == (["restart"], 15)


def test_a_restart_that_two_sources_show_is_one():
    net = Network().meet().meet(via=FEED)
    net.reboot(ago=0)
    net.run(MINUTE)
    net.run(MINUTE, via=FEED)
    assert net.gaps == [("restart", 0, 1)]


def test_a_boot_before_the_silence_shows_that_the_receiver_ran_through_it():
    net = Network().meet()
    net.run(5 * MINUTE, via=FEED, uptime_s=None)
    net.reboot(ago=3 * MINUTE)
    net.silence(10 * MINUTE)
    net.hear()
    assert (net.gaps, net.minutes()) == ([("link", 5, 15)], 15)


def test_word_from_the_future_that_a_station_is_offline_is_no_sign_of_life():
    net = Network()
    net.hear(time=T0 + DAY, status="offline")
    assert net.state() == "waiting"


STEPS = pytest.mark.parametrize("step", [DAY, -DAY, 3, -3])


@STEPS
def test_a_step_moves_an_open_outage_and_keeps_its_length(step):
    net = Network().meet()
    net.silence(10 * MINUTE)
    net.save()
    net.clock.step(step)
    net.tick()
    net.restart()
    assert net.outages[0].start == T0 + step
    net.hear()
    assert (net.causes, net.minutes()) == (["link"], 10)


@STEPS
def test_a_step_leaves_the_times_that_a_sender_stamped(step):
    net = Network().meet(via=FEED, time=T0)
    net.silence(10 * MINUTE)
    net.clock.step(step)
    net.silence(MINUTE)
    assert net.gaps == [("unknown", 0, None)]


@STEPS
@pytest.mark.parametrize("regained", [False, True])
def test_a_step_neither_lengthens_nor_loses_blindness(step, regained):
    net = Network(plan=Plan(Rules(failure_after=10 * MINUTE)), sources=()).meet(via=FEED)
    net.silence(4 * MINUTE)
    net.record.blindness.lose("mqtt", "no connection", net.clock.now())
    net.silence(20 * MINUTE)
    if regained:
        net.record.blindness.regain("mqtt", net.clock.now())
    net.save()
    net.clock.step(step)
    net.tick()
    net.restart()
    net.record.blindness.regain("mqtt", net.clock.now())
    net.silence(6 * MINUTE)
    assert net.causes == ["blind"]
    net.silence(1)
    assert net.causes == ["failure"]


@STEPS
def test_a_step_neither_hurries_nor_delays_the_alert_for_a_station_that_never_answered(step):
    net = Network()
    net.clock.step(step)
    net.silence(5 * MINUTE)
    assert net.notices == []
    net.silence(1)
    assert net.alerts("StationDown") == ["firing"]


@STEPS
def test_a_step_neither_ends_nor_prolongs_a_reported_failure(step):
    net = Network(plan=Plan(Rules(failure_after=10 * MINUTE))).meet(via=FEED, status="failed")
    net.clock.step(step)
    net.run(10 * MINUTE)
    assert net.state() == "failed"
    net.run(1)
    assert net.state() == "up"


def test_a_host_that_slept_misses_no_counter_that_ran_meanwhile():
    net = Network().meet()
    net.clock.step(HOUR)
    net.booted["A"] -= HOUR
    net.silence(10 * MINUTE)
    net.hear()
    assert net.causes == ["link"]


@pytest.mark.parametrize(("seconds", "causes"), [(300, ["unknown"]), (301, ["blind"])])
def test_a_daemon_that_froze_for_over_down_after_was_blind(seconds, causes):
    net = Network().meet()
    net.silence(MINUTE)
    net.clock.advance(seconds)
    net.tick()
    assert net.causes == causes


@pytest.mark.parametrize("step", [DAY, -DAY])
def test_a_clock_that_was_set_while_the_daemon_was_stopped_makes_no_failure_and_no_hours(step):
    net = Network().meet()
    net.run(MINUTE)
    net.restart(stepped=step)
    net.meet().run(MINUTE)
    assert (net.failures, net.minutes(), net.state()) == (0, 2, "up")
