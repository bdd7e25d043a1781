"""Counters that count in hours or days."""

import pytest

from collector.record.maintenance import Maintenance
from collector.record.plan import Plan, Rules
from tests.support.network import DAY, HOUR, MINUTE, T0, Network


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


def day_counter(stood_hours, gap_hours, off_hours, plan=None):
    """A cumulative counter of days that last moved so long before a gap, and was off for part of it."""
    net = Network(plan=plan)
    listen(net, round(stood_hours * HOUR) + MINUTE, DAY)
    net.silence(gap_hours * HOUR - MINUTE)
    net.booted["A"] += off_hours * HOUR
    listen(net, MINUTE, DAY)
    return net


@pytest.mark.parametrize("stood", [0.5, 12, 23.5])
@pytest.mark.parametrize("gap", [26, 46, 70])
def test_no_day_off_hides_in_a_counter_of_days_and_no_link_cut_comes_for_review(stood, gap):
    assert day_counter(stood, gap, off_hours=25).queue == ["A-1"]
    cut = day_counter(stood, gap, off_hours=0)
    assert (cut.causes, cut.queue) == (["link"], [])


@pytest.mark.parametrize(("gap", "queue"), [(12, []), (13, ["A-1"])])
def test_a_gap_that_it_cannot_see_into_comes_for_review_past_failure_after(gap, queue):
    net = day_counter(1, gap, off_hours=gap, plan=Plan(Rules(failure_after=12 * HOUR)))
    assert (net.causes, net.queue) == (["unknown"], queue)


@pytest.mark.parametrize(("planned", "queue"), [(8, []), (0.1, ["A-1"])])
def test_planned_time_is_no_part_of_the_day_that_could_hide_in_it(planned, queue):
    window = Maintenance(T0 + 30 * HOUR, T0 + (30 + planned) * HOUR)
    net = day_counter(20, 30, off_hours=8, plan=Plan(maintenance=(window,)))
    assert (net.causes, net.queue) == (["link"], queue)
