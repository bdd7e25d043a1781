"""When silence says nothing: lost feeds, casters, and many stations falling silent together."""

from dataclasses import replace

import pytest

from collector.reading import PUSHED, Origin
from tests.support.network import FEED, HOUR, MINUTE, WEB, Network

SPIDER = Origin("spider", "spider")
CASTER = "ntrip://caster:2101"
STREAM = Origin("ntrip", CASTER)


def lose(net, *paths):
    for path in paths:
        net.record.blindness.lose(path, "no connection", net.clock.now())


@pytest.mark.parametrize(
    ("count", "silent", "blind"),
    [(3, 3, False), (4, 2, False), (4, 3, True), (5, 3, True), (6, 3, False), (7, 4, True)],
)
def test_over_half_of_at_least_four_stations_must_fall_silent(count, silent, blind):
    stations = "ABCDEFG"[:count]
    net = Network(stations).meet(stations)
    net.run(5 * MINUTE, stations[silent:])
    assert net.notices == []
    net.run(1, stations[silent:])
    fired = [alert.condition.name for alert in net.notices]
    assert fired == (["CollectorBlind"] if blind else ["StationDown"] * silent)
    assert net.causes == ["blind" if blind else "unknown"] * silent


@pytest.mark.parametrize(("apart", "state"), [(9, "blind"), (11, "down")])
def test_stations_fall_silent_together_if_within_twice_down_after(apart, state):
    net = Network("ABCD").meet("ABCD")
    net.run(apart * MINUTE, "BCD")
    net.run(6 * MINUTE, "D")
    assert [net.state(station) for station in "ABCD"] == [state] * 3 + ["up"]


def test_an_alert_waits_while_the_others_may_be_following():
    net = Network("ABCD").meet("ABCD")
    net.run(2 * MINUTE, "BCD")
    net.run(4 * MINUTE, "D")
    assert net.notices == []
    net.run(MINUTE, "BCD")
    assert net.alerts("StationDown") == ["firing"]


@pytest.mark.parametrize(("back", "state"), [("A", "blind"), ("AB", "down")])
def test_blindness_ends_when_no_more_than_half_are_still_silent(back, state):
    net = Network("ABCD").meet("ABCD")
    net.silence(10 * MINUTE)
    net.restart()
    net.run(7 * MINUTE, back)
    assert net.state("D") == state


def test_a_station_long_dead_does_not_keep_us_blind():
    net = Network("ABCDE").meet("ABCDE")
    net.run(20 * MINUTE, "ABCD")
    net.silence(10 * MINUTE)
    net.run(MINUTE, "AB")
    assert net.alerts("CollectorBlind") == ["firing", "resolved"]


def test_a_cut_that_begins_while_the_daemon_is_stopped_is_still_blindness():
    net = Network("ABCD").meet("ABCD")
    net.restart(after=HOUR)
    net.silence(20 * MINUTE)
    assert ([alert.condition.name for alert in net.notices], net.state()) == (["CollectorBlind"], "blind")


@pytest.mark.parametrize(
    ("lost", "cause"), [(["mqtt"], "unknown"), (["spider"], "unknown"), (["mqtt", "spider"], "blind")]
)
def test_a_station_on_two_feeds_is_blind_only_when_both_are_down(lost, cause):
    net = Network(sources=()).meet(via=FEED).meet(via=SPIDER)
    lose(net, *lost)
    net.silence(10 * MINUTE)
    assert (net.causes, net.state() == "blind") == ([cause], cause == "blind")


@pytest.mark.parametrize(("minutes", "cause"), [(9, "unknown"), (11, "blind")])
@pytest.mark.parametrize("other", [WEB, PUSHED])
def test_a_path_that_had_long_been_quiet_is_no_second_witness(other, minutes, cause):
    net = Network().meet(via=other)
    net.run(minutes * MINUTE, via=FEED)
    lose(net, "mqtt")
    net.silence(10 * MINUTE)
    assert net.causes == [cause]


def test_a_feed_that_is_taken_out_of_the_config_blinds_no_longer():
    net = Network().meet()
    lose(net, "mqtt", "spider")
    net.silence(6 * MINUTE)
    net.plan = replace(net.plan, feeds=frozenset({"spider"}))
    net.restart()
    net.tick()
    blind = [alert.labels["source"] for alert in net.book.firing if alert.condition.name == "CollectorBlind"]
    assert blind == ["spider"]


@pytest.mark.parametrize(
    ("lost", "state"), [(CASTER, "blind"), (f"{CASTER}/A", "blind"), (f"{CASTER}/B", "down"), ("mqtt", "down")]
)
def test_a_stream_is_blind_behind_its_caster_and_its_own_mountpoint(lost, state):
    net = Network(sources=("ntrip",), relays=(f"{CASTER}/A",))
    relays = frozenset({CASTER, f"{CASTER}/A", f"{CASTER}/B"})
    net.plan = replace(net.plan, feeds=net.plan.feeds | relays, relays=relays)
    net.restart()
    net.hear(via=STREAM)
    lose(net, lost)
    net.silence(10 * MINUTE)
    assert (net.state(), net.causes) == (state, ["blind" if state == "blind" else "unknown"])


def test_retired_stations_do_not_make_a_mass_silence():
    net = Network("ABCD").meet("ABCD")
    for station in "BCD":
        net.replan(station, retired=True)
    net.silence(10 * MINUTE)
    assert (net.causes, net.state()) == (["unknown"], "down")


@pytest.mark.parametrize("how", ["stopped", "frozen"])
def test_blindness_ends_when_the_daemon_runs_again(how):
    net = Network().meet()
    if how == "stopped":
        net.restart(after=HOUR)
    else:
        net.clock.advance(HOUR)
    net.meet().silence(6 * MINUTE)
    assert (net.causes, net.alerts("CollectorBlind")) == (["blind", "unknown"], [])


def test_a_mass_silence_ends_when_the_stations_are_back_and_excuses_no_later_one():
    net = Network("ABCD").meet("ABCD")
    net.silence(6 * MINUTE)
    net.run(MINUTE, "ABCD")
    net.run(6 * MINUTE, "BCD")
    assert (net.state(), net.alerts("CollectorBlind")) == ("down", ["firing", "resolved"])


def test_every_blind_period_outlasts_a_restart():
    net = Network().meet()
    for _ in range(4):
        net.restart(after=HOUR)
    net.silence(MINUTE)
    assert net.state() == "blind"
