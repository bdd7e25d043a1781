"""Stations that fall silent and come back together were cut off. What does that say of the others?"""

import random
from dataclasses import replace

import pytest

from adapters.storage.lookups import silent_with
from collector.record.maintenance import Maintenance
from collector.record.outage import Cause
from collector.record.plan import Plan, Rules
from refwatch.history.register import undo
from refwatch.history.rulings import give_verdicts, rejudge
from tests.support.network import DAY, HOUR, MINUTE, T0, Network

SLOW = Plan(Rules(down_after=30 * MINUTE))  # together is still two hours, and a boot counts within one
STEP = 30 * MINUTE
UNTOUCHED = "STUVWXY"  # so that no cut is a mass silence


def play(silent, off=(), *, until=None, cumulative="", others=UNTOUCHED, restart_at=None, plan=SLOW, **values):
    """Play to an hour past the last return. `silent` and `off` give stations' first and last hour without word, and
    without power. A station that is silent and not in `off` has lost only its link.
    """
    stations, off = [*silent, *others], dict(off)
    net = Network(stations, plan).meet(stations, **values)
    for step in range(1, round((until or max(end for _, end in silent.values()) + 1) * HOUR / STEP) + 1):
        net.clock.advance(STEP)
        hour = step * STEP / HOUR
        for station, (start, end) in off.items():
            if hour == end and station in cumulative:
                net.booted[station] += (end - start) * HOUR
            elif hour == end:
                net.reboot(station, ago=0)
        for station in stations:
            start, end = silent.get(station, (0, 0))
            if not start < hour < end:
                net.hear(station, **values)
        net.record.tick()
        if hour == restart_at:
            net.restart()
    return net


def failed(net):
    return "".join(sorted(outage.station for outage in net.outages if outage.cause is Cause.FAILURE))


def storm(start=30, end=70, stations="BCD"):
    return dict.fromkeys(stations, (start, end))


@pytest.mark.parametrize(
    ("silent", "left_later", "back_later", "failures"),
    [("AB", 10, 10, 0), ("A", 0, 0, 2), ("AB", 11, 0, 3), ("AB", 0, 11, 3)],
)
def test_three_that_fall_silent_and_come_back_together_did_not_fail(silent, left_later, back_later, failures):
    others = "DEFG"
    net = Network(f"{silent}C{others}", Plan(Rules(failure_after=2 * HOUR)))
    net.start(f"{silent}C{others}", uptime_s=None)
    net.run(left_later * MINUTE, "C" + others, uptime_s=None)
    net.run(3 * HOUR, others)
    net.meet(silent, uptime_s=None).run(back_later * MINUTE, silent + others, uptime_s=None)
    net.meet("C", uptime_s=None)
    assert (net.failures, len(net.queue)) == (failures, len(silent) + 1)


@pytest.mark.parametrize(("third", "failures"), [((32, 72), ""), ((32.5, 70), "BCD"), ((30, 72.5), "BCD")])
def test_by_default_together_is_within_two_hours(third, failures):
    assert failed(play(storm() | {"D": third}, uptime_s=None)) == failures


@pytest.mark.parametrize(
    ("own", "failures"),
    [
        ((6, 70), ""),  # its link went a day before the storm, and it came back with the others
        ((5.5, 70), "A"),
        ((10, 72), ""),
        ((10, 72.5), "A"),
        ((30, 94), ""),  # it left with them, and stayed away for a day more
        ((30, 94.5), "A"),
        ((28, 80), ""),
        ((27.5, 80), "A"),
        ((30, 60), ""),  # it left with them, and was back before anything was known of a cut
        ((35, 65), "A"),  # it has only the time in common with them
    ],
)
def test_a_cut_explains_its_own_time_at_a_station_that_left_or_came_back_with_it(own, failures):
    net = play({"A": own} | storm(), uptime_s=None)
    assert (failed(net), sorted(net.queue)) == (failures, ["A-1", "B-1", "C-1", "D-1"])


@pytest.mark.parametrize(
    ("stood", "failures"), [((30, 70), ""), ((30, 74), ""), ((30, 74.5), "A"), ((30, 66), ""), ((30, 65.5), "A")]
)
def test_it_explains_a_counter_that_stood_still_for_as_long_inside_a_longer_link_cut(stood, failures):
    assert failed(play({"A": (2, 110)} | storm(), {"A": stood}, cumulative="A")) == failures


def test_a_station_that_is_close_to_one_of_the_three_does_not_keep_them_apart():
    assert failed(play({"A": (28, 69), "B": (30, 70), "C": (30.5, 70.5), "D": (30.5, 70.5)}, uptime_s=None)) == ""


@pytest.mark.parametrize("back", [69.5, 70.5])
def test_a_cut_that_widens_explains_those_that_were_back_before(back):
    assert failed(play({"A": (27.5, 60), "E": (29, back)} | storm(), uptime_s=None)) == ""


def test_with_no_counter_a_silence_of_the_same_length_bears_no_mark_of_the_cut():
    assert failed(play({"A": (33.5, 73.5)} | storm(), uptime_s=None)) == "A"


@pytest.mark.parametrize(("planned", "failures"), [(6, ""), (5.5, "A")])
def test_a_window_is_no_part_of_the_time_beside_a_cut(planned, failures):
    window = Maintenance(T0 + 75 * HOUR, T0 + (75 + planned) * HOUR, frozenset("A"))
    net = play({"A": (30, 100)} | storm(), plan=replace(SLOW, maintenance=(window,)), uptime_s=None)
    assert failed(net) == failures


@pytest.mark.parametrize(("stopped", "failures"), [(7, ""), (5, "A")])
def test_nor_is_a_stop_of_the_daemon(stopped, failures):
    net = play({"A": (30, 100)} | storm(), until=75, uptime_s=None)
    net.restart(after=stopped * HOUR)
    net.run((25 - stopped) * HOUR, "BCD" + UNTOUCHED, uptime_s=None)
    assert failed(net.meet("A", uptime_s=None)) == failures


def test_a_verdict_on_one_of_them_stands_and_hides_no_cut_so_that_it_can_be_taken_back():
    net = play(storm(), until=69.5, uptime_s=None)
    made = net.correct(give_verdicts, ["B-1"], None)
    assert failed(net.meet("BCD", uptime_s=None)) == "B"
    net.correct(undo, made["id"])
    assert (failed(net), len(net.queue)) == ("", 3)


@pytest.mark.parametrize(("hours", "failures"), [(24, ""), (16, ""), (12, "A")])
def test_rejudge_finds_the_cuts_of_any_age_by_todays_thresholds(hours, failures):
    net = play({"A": (30, 65)} | storm(30, 50), uptime_s=None)
    net.restart(after=200 * DAY)
    net.meet("ABCD" + UNTOUCHED, uptime_s=None)
    today = replace(net.plan, rules=replace(SLOW.rules, failure_after=hours * HOUR))
    net.correct(rejudge, today, net.clock.now())
    assert failed(net) == failures


def test_the_reviewer_is_told_which_stations_those_were():
    net = play({"A": (10, 70)} | storm() | {"D": (32, 70)}, uptime_s=None)
    assert net.outages[0].reason == "back, after a cut that other stations shared"
    assert silent_with(net.db, net.outages[0], 10 * MINUTE) == ["B", "C", "D"]


def test_a_stop_of_the_same_length_at_another_time_is_not_explained():
    assert failed(play({"A": (40, 110)} | storm(), {"A": (40, 80)}, cumulative="A")) == "A"


@pytest.mark.parametrize(("cumulative", "failures"), [("BCD", ""), ("A", "A")])
def test_a_cumulative_counter_shows_that_the_power_was_cut_but_not_when_its_unit_booted(cumulative, failures):
    net = play({"A": (2, 100)} | storm(67, 70), {"A": (2, 70)} | storm(67, 70), cumulative=cumulative)
    assert failed(net) == failures


def test_sites_that_go_off_by_plan_share_no_cut():
    night = Maintenance(T0 + 67 * HOUR, T0 + 70 * HOUR, frozenset("BCD"))
    off = {"A": (2, 70)} | storm(67, 70)
    assert failed(play(off, off, plan=replace(SLOW, maintenance=(night,)))) == "A"


@pytest.mark.parametrize(("last_word", "failures"), [({"voltage_v": 10.4}, ""), ({"status": "failed"}, "BCD")])
def test_a_station_that_ran_flat_tells_of_a_long_cut_and_one_that_reported_a_failure_does_not(last_word, failures):
    net = play(storm(), until=30, uptime_s=None).meet("D", uptime_s=None, **last_word)
    net.run(40 * HOUR, UNTOUCHED, uptime_s=None)
    assert failed(net.meet("BCD", uptime_s=None)) == failures


def test_a_cut_is_found_at_whatever_time_of_day_its_stations_come_back():
    for back in range(56, 80):
        assert (
            failed(play({"E": (40, 42)} | storm(30, back) | {"D": (30, back + 2)}, uptime_s=None, others="STUV")) == ""
        )


@pytest.mark.parametrize(
    ("booted", "lost_power", "failures"), [(70, "BC", ""), (71, "BC", ""), (71.5, "BC", "A"), (70, "B", "A")]
)
def test_a_boot_as_the_others_get_their_power_back_is_no_repair(booted, lost_power, failures):
    net = play({"A": (2, 100)} | storm(67, 70), {"A": (67, booted)} | storm(67, 70, lost_power))
    assert (failed(net), net.queue) == (failures, ["A-1"])


@pytest.mark.parametrize(("fleet", "failures"), [(30, ""), (31, "A")])
def test_a_short_cut_must_be_shared_by_a_tenth_of_the_fleet(fleet, failures):
    others = [f"S{number}" for number in range(fleet - 4)]
    assert failed(play({"A": (2, 80)} | storm(67, 70), storm(67, 70, "ABCD"), others=others)) == failures


def test_sites_that_run_flat_on_one_night_share_no_cut():
    net = play({"A": (2, 80)} | storm(67, 70), storm(67, 70, "ABCD"), until=66)
    net.meet("BCD", voltage_v=10.4).run(4 * HOUR, UNTOUCHED)
    for station in "ABCD":
        net.reboot(station)
    assert sorted(net.meet("ABCD").causes) == ["failure", "power", "power", "power"]


@pytest.mark.parametrize(("stopped", "failures"), [(True, "A"), (False, "")])
def test_stations_that_were_silent_only_because_the_daemon_was_stopped_share_no_cut(stopped, failures):
    net = Network("ABC", Plan(Rules(HOUR, failure_after=3 * HOUR))).meet("ABC", uptime_s=None)
    net.run(2 * HOUR, "BC", uptime_s=None)
    if stopped:
        net.restart(after=2 * DAY)
    else:
        net.silence(2 * DAY)
    net.meet("BC", uptime_s=None).run(2 * HOUR, "BC", uptime_s=None)
    assert failed(net.meet("ABC", uptime_s=None)) == failures


def test_a_dropout_just_after_its_return_does_not_take_a_station_out_of_the_cut():
    net = Network("BCD" + UNTOUCHED).meet("BCD" + UNTOUCHED, uptime_s=None)
    net.run(30 * HOUR, UNTOUCHED, uptime_s=None)
    net.meet("B", uptime_s=None).run(10 * MINUTE, UNTOUCHED, uptime_s=None)
    assert failed(net.meet("BCD", uptime_s=None)) == ""


def test_two_stations_that_come_and_go_are_no_cut():
    net = Network("ABC" + UNTOUCHED).meet("ABC" + UNTOUCHED)
    net.run(30 * HOUR - 15 * MINUTE, "BC" + UNTOUCHED)
    for _ in range(3):
        net.run(10 * MINUTE, UNTOUCHED)
        net.reboot("B")
        net.reboot("C")
        net.meet("BC")
    net.reboot("A")
    assert failed(net.meet("A")) == "A"


@pytest.mark.parametrize(("third", "failures"), [({"serial": "2"}, "BCD"), ({"serial": "1"}, "")])
def test_a_station_that_is_back_with_another_unit_tells_of_no_cut(third, failures):
    net = play(storm(), until=69.5, uptime_s=None, serial="1")
    assert failed(net.meet("BC", uptime_s=None).meet("D", uptime_s=None, **third)) == failures


@pytest.mark.parametrize("back", [{"serial": "2"}, {"status": "failed"}])
def test_no_cut_explains_a_swap_or_a_reported_failure(back):
    net = play(storm(stations="ABCD"), until=69.5, uptime_s=None, serial="1")
    assert failed(net.meet("BCD", uptime_s=None).meet("A", uptime_s=None, **back)) == "A"


def test_a_cut_explains_a_silence_whose_length_shows_only_once_its_senders_clock_is_set():
    net = play(storm(stations="ABCD"), until=30).meet("A", time=T0 + 30 * HOUR)
    net.run(40 * HOUR, UNTOUCHED)
    for station in "ABCD":
        net.reboot(station)
    net.meet("BCD").meet("A", time=T0 + 30 * HOUR + MINUTE)  # its clock went on from where the power stopped it
    net.clock.advance(MINUTE)
    net.meet("A", time=net.clock.now())
    assert net.gaps == [("unknown", 30 * 60, 70 * 60)] * 4


def test_a_counter_that_comes_after_the_first_word_is_weighed_too():
    net = play({"A": (2, 111)} | storm(), {"A": (30, 70)}, cumulative="A", until=110)
    assert failed(net.meet("A", uptime_s=None)) == "A"
    net.run(MINUTE, "A")
    assert failed(net) == ""


@pytest.mark.parametrize("restart_at", [50, 70.5, 75])
def test_a_restart_of_the_daemon_forgets_no_cut(restart_at):
    assert failed(play({"A": (30, 90)} | storm() | {"D": (30, 71)}, uptime_s=None, restart_at=restart_at)) == ""


@pytest.mark.parametrize(("days", "failures"), [(88, ""), (92, "A")])
def test_a_cut_is_remembered_for_90_days(days, failures):
    net = Network("ABCD" + UNTOUCHED, Plan(Rules(down_after=6 * HOUR))).meet("ABCD" + UNTOUCHED)
    net.run(3 * DAY, "BCD" + UNTOUCHED)
    net.run(3 * DAY, UNTOUCHED)
    net.booted["A"] += 3 * DAY
    net.run(days * DAY, "BCD" + UNTOUCHED)
    assert failed(net.meet("A")) == failures


@pytest.mark.parametrize("seed", range(5))
def test_a_storm_that_takes_three_hours_to_cross_leaves_only_the_receiver_that_it_killed(seed):
    rng = random.Random(seed)
    starts = {station: 2 + rng.randrange(7) / 2 for station in "ABCDEF"}
    off = {station: (start, start + 30 + 48 * (station == "A")) for station, start in starts.items()}
    assert failed(play(off, off)) == "A"
