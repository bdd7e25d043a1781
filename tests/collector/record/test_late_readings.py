"""Readings that arrive after their time. Times are in minutes from first contact."""

import pytest

from collector.record.outage import Cause
from collector.record.plan import Plan, Rules
from tests.support.network import FEED, MINUTE, T0, WEB, Network


def send(net, minute, **values):
    net.hear(**{"via": FEED, "time": T0 + minute * MINUTE, "uptime_s": None} | values)


def heard_at(*minutes, **values):
    net = Network(plan=Plan(Rules(failure_after=50 * MINUTE)))
    for minute in minutes:
        net.silence(T0 + minute * MINUTE - net.clock.now())
        send(net, minute, **values)
    net.save()
    return net


@pytest.mark.parametrize("via", [FEED, WEB])
@pytest.mark.parametrize(
    ("late", "gaps", "minutes"),
    [
        ([0, 30], [("unknown", 0, 30)], 0),
        ([5], [("unknown", 5, 30)], 5),
        ([6], [("unknown", 0, 6), ("unknown", 6, 30)], 0),
        ([25], [("unknown", 0, 25)], 5),
        ([24], [("unknown", 0, 24), ("unknown", 24, 30)], 0),
        ([10, 15], [("unknown", 0, 10), ("unknown", 15, 30)], 5),
        ([5, 10, 15, 20, 25, 27], [("link", 25, 30)], 30),
    ],
)
def test_a_late_reading_shortens_the_outage_within_down_after_of_an_end_and_else_splits_it(via, late, gaps, minutes):
    net = heard_at(0, 30)
    for minute in late:
        send(net, minute, via=via)
    assert (net.gaps, net.minutes()) == (gaps, minutes)


@pytest.mark.parametrize(
    ("values", "causes"),
    [
        ({"uptime_s": 6000 + 15 * MINUTE}, ["link", "restart"]),
        ({"uptime_s": 5 * MINUTE}, ["restart", "link"]),
        ({"on_battery": True}, ["restart", "power"]),
    ],
)
def test_a_late_reading_is_evidence_about_the_silence_on_each_side_of_it(values, causes):
    net = heard_at(0, uptime_s=6000)
    net.silence(30 * MINUTE)
    send(net, 30, uptime_s=6 * MINUTE if "on_battery" in values else 20 * MINUTE)
    send(net, 15, **values)
    assert net.causes == causes


@pytest.mark.parametrize("settled_by", ["operator", "swap", "counter"])
def test_a_late_reading_leaves_a_settled_outage_alone(settled_by):
    net = heard_at(0, serial="1", uptime_s=0)
    net.silence(30 * MINUTE)
    send(net, 30, **{"swap": {"serial": "2"}, "counter": {"uptime_s": 30 * MINUTE}}.get(settled_by, {}))
    if settled_by == "operator":
        net.judge("A-1", Cause.POWER)
    send(net, 15)
    assert [gap[1:] for gap in net.gaps] == [(0, 30)]


@pytest.mark.parametrize(("first", "since", "start"), [(10, 7, 3), (10, 8, 0), (55, 10, 3)])
def test_late_readings_reach_back_over_the_last_8_outages_and_every_failure(first, since, start):
    net = heard_at(0, *range(first, first + 10 * since + 1, 10))
    send(net, 3)
    assert net.gaps[0][1:] == (start, first)


@pytest.mark.parametrize(
    ("reported", "gaps"),
    [
        (14, [("failure", 14, 14), ("unknown", 20, 40)]),
        (15, [("failure", 20, 40)]),
        (30, [("failure", 20, 40)]),
        (45, [("failure", 20, 40)]),
        (46, [("unknown", 20, 40), ("failure", 46, 46)]),
    ],
)
@pytest.mark.parametrize("via", [FEED, WEB])
def test_a_late_report_confirms_the_outage_within_down_after_of_it_or_stands_alone(via, reported, gaps):
    net = heard_at(0, 5, 10, 15, 20, 40, 45, 50, 55)
    for _ in range(2):
        send(net, reported, via=via, status="failed")
    assert (net.gaps, net.state(), net.failures, net.minutes()) == (gaps, "up", 1, 35)


@pytest.mark.parametrize(
    ("reported", "via", "state"), [(5, WEB, "failed"), (4, WEB, "up"), (9, FEED, "up"), (10, FEED, "failed")]
)
def test_a_report_is_of_the_present_unless_its_source_or_down_after_of_life_came_later(reported, via, state):
    net = heard_at(0, 5, 10)
    send(net, reported, via=via, status="failed")
    assert (net.state(), net.failures) == (state, 1)


def test_an_old_good_reading_does_not_end_a_reported_failure():
    net = heard_at(0, 5)
    send(net, 6, status="failed")
    for minute in (3, 6):
        send(net, minute)
    assert net.gaps == [("failure", 6, None)]


def test_a_senders_slow_clock_hurries_no_failure():
    net = Network(plan=Plan(Rules(failure_after=50 * MINUTE)))
    send(net, -600)
    net.silence(5 * MINUTE)
    assert net.gaps == []
    net.silence(45 * MINUTE)
    assert net.gaps == [("unknown", -600, None)]


@pytest.mark.parametrize("values", [{}, {"status": "failed"}, {"uptime_s": 36 * MINUTE}, {"serial": "2"}])
def test_what_late_evidence_changes_is_saved_though_the_cause_stays(values):
    results = []
    for saving in (False, True):
        net = Network().meet(serial="1", uptime_s=6 * MINUTE)
        net.silence(30 * MINUTE)
        net.hear(via=FEED, uptime_s=None)
        for minute in (3, 27):
            if saving:
                net.restart()
            send(net, minute)
        if saving:
            net.restart()
        send(net, 30, via=WEB, **values)
        results.append((net.gaps, net.minutes(), [spell.unit for spell in net.spells]))
    assert results[0] == results[1]


@pytest.mark.parametrize(("minutes", "cause"), [(59, "link"), (61, "restart")])
def test_a_counter_that_looked_stalled_has_an_hour_to_catch_up(minutes, cause):
    net = Network().meet()
    net.silence(10 * MINUTE)
    net.booted["A"] += 5 * MINUTE
    net.meet().run((minutes - 1) * MINUTE, step=5 * MINUTE)
    net.booted["A"] -= 5 * MINUTE
    net.run(MINUTE)
    assert net.causes == [cause]
