"""Counters that count in hours or days."""

import pytest

from tests.support.network import DAY, HOUR, MINUTE, Network


def listen(net, seconds, step):
    for _ in range(seconds // MINUTE):
        net.clock.advance(MINUTE)
        net.hear(uptime_s=net.uptime("A") // step * step)
        net.tick()


def after_a_cut(step, gap, booted_ago=None):
    net = Network()
    net.booted["A"] -= 5 * HOUR + 7 * MINUTE
    listen(net, HOUR, step)
    net.silence(gap - MINUTE)
    if booted_ago is not None:
        net.reboot(ago=booted_ago)
    listen(net, MINUTE, step)
    return net


@pytest.mark.parametrize("step", [6 * MINUTE, 864, HOUR, DAY])
def test_a_counter_that_stands_between_its_steps_makes_no_outage(step):
    net = Network()
    listen(net, 2 * HOUR, step)
    assert (net.causes, net.minutes()) == ([], 119)


@pytest.mark.parametrize("step", [10 * MINUTE, HOUR, DAY])
@pytest.mark.parametrize(("short_by", "cause"), [(MINUTE, "unknown"), (0, "link")])
def test_it_cannot_see_into_a_gap_shorter_than_its_step(step, short_by, cause):
    net = after_a_cut(step, step - short_by)
    assert (net.causes, net.minutes()) == ([cause], 59 + (step / MINUTE if cause == "link" else 0))


@pytest.mark.parametrize(("step", "proven"), [(HOUR, 120), (DAY, 0)])
def test_a_reset_still_shows_and_proves_only_whole_steps(step, proven):
    net = after_a_cut(step, 5 * HOUR, booted_ago=170 * MINUTE)
    assert (net.causes, net.minutes()) == (["restart"], 59 + proven)


def test_a_counter_that_always_says_zero_is_none():
    net = Network().start(uptime_s=0)
    net.silence(HOUR)
    assert net.meet(uptime_s=0).outages[0].reason == "back, with no uptime counter to say why"
