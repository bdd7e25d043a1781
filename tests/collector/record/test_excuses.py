"""Power, blindness and an operator's verdict each excuse only so much."""

import pytest

from adapters.storage import verdicts
from collector.record.maintenance import Maintenance
from collector.record.outage import Cause
from collector.record.plan import Plan, Rules
from refwatch.history.register import undo
from refwatch.history.rulings import give_verdicts
from tests.support.network import DAY, HOUR, MINUTE, T0, Network

QUICK = Plan(Rules(failure_after=2 * HOUR))


def storm(stations="ABCDE", heard="DE"):
    net = Network(stations, QUICK).start(stations)
    net.run(2 * HOUR, heard)
    return net


def firing(net):
    return sorted((alert.condition.name, alert.labels.get("station")) for alert in net.book.firing)


@pytest.mark.parametrize(("over", "queue"), [(0, []), (1, ["A-1"])])
def test_a_power_outage_past_failure_after_comes_for_review_and_is_not_counted(over, queue):
    net = Network(plan=QUICK).start(voltage_v=10)
    net.silence(2 * HOUR + over)
    assert (net.causes, net.failures, net.queue) == (["power"], 0, queue)


@pytest.mark.parametrize(("booted_ago", "queue"), [(HOUR, []), (HOUR - MINUTE, ["A-1"]), (10 * DAY + 4 * HOUR, [])])
def test_what_the_counter_vouches_for_needs_no_excuse(booted_ago, queue):
    net = Network(plan=QUICK).start(voltage_v=10)
    net.silence(3 * HOUR)
    net.reboot(ago=booted_ago)
    assert net.meet().queue == queue


@pytest.mark.parametrize(("cause", "failures"), [(None, 0), (Cause.FAILURE, 1)])
def test_a_verdict_takes_it_off_the_queue(cause, failures):
    net = Network(plan=QUICK).start(voltage_v=10)
    net.silence(3 * HOUR)
    net.judge("A-1", cause)
    net.silence(HOUR)
    assert (net.queue, net.failures) == ([], failures)


@pytest.mark.parametrize(("volts", "cause"), [(13.2, "failure"), (11.03, "failure"), (11.02, "power")])
def test_at_a_site_that_is_always_on_battery_only_the_voltage_shows_low_power(volts, cause):
    net = Network(plan=QUICK).start(on_battery=True, voltage_v=volts)
    net.silence(3 * HOUR)
    assert (net.causes, net.queue) == ([cause], ["A-1"])


@pytest.mark.parametrize(("over", "cause"), [(0, "power"), (1, "unknown")])
@pytest.mark.parametrize(("mains", "lasts"), [(True, 7 * DAY), (False, DAY)])
def test_a_battery_that_lasts_is_being_charged(mains, lasts, over, cause):
    net = Network(plan=Plan(Rules(down_after=6 * HOUR))).meet(on_battery=not mains).meet(on_battery=True)
    net.restart()
    net.run(lasts + over, on_battery=True)
    net.silence(7 * HOUR)
    assert net.causes == [cause]


def test_each_cut_is_new_at_a_sender_that_mentions_the_battery_only_while_it_is_on_it():
    net = Network(plan=Plan(Rules(down_after=HOUR))).meet()
    for _ in range(2):
        net.run(8 * DAY, voltage_v=13)
        net.run(HOUR, voltage_v=12.4, on_battery=True)
    net.silence(2 * HOUR)
    assert net.causes == ["power"]


def cut_for_three_nights(every="day"):
    """Silent from 01:00 to 12:00 three days on, at a site that may sleep from 02:00 to 06:00."""
    net = Network(plan=Plan(maintenance=(Maintenance(T0 + 2 * HOUR, T0 + 6 * HOUR, every=every),))).start()
    net.silence(3 * DAY + 11 * HOUR)
    return net


@pytest.mark.parametrize(("late", "cause"), [(-HOUR, "restart"), (5 * MINUTE, "restart"), (7 * MINUTE, "failure")])
def test_a_boot_at_the_end_of_a_planned_night_does_not_make_a_link_cut_a_failure(late, cause):
    net = cut_for_three_nights()
    net.meet(uptime_s=6 * HOUR - late + 1)
    assert (net.causes, net.queue) == ([cause], ["A-1"])


def test_a_boot_in_a_weekly_window_may_be_the_repair():
    net = cut_for_three_nights("week")
    net.silence(4 * DAY)
    assert net.meet(uptime_s=7 * HOUR + 1).causes == ["failure"]


@pytest.mark.parametrize(("stood_still", "cause"), [(28 * HOUR + 35 * MINUTE, "restart"), (29 * HOUR, "failure")])
def test_nor_does_a_cumulative_counter_that_stood_still_for_those_nights(stood_still, cause):
    net = cut_for_three_nights()
    net.silence(3 * DAY)
    assert net.meet(uptime_s=net.uptime("A") - stood_still + 1).causes == [cause]


@pytest.mark.parametrize(("days_counted", "cause"), [(2, "restart"), (1, "failure")])
def test_a_counter_of_days_may_overstate_that_standstill_by_a_day(days_counted, cause):
    net = Network(plan=Plan(maintenance=(Maintenance(T0 + 2 * HOUR, T0 + 6 * HOUR, every="day"),)))
    net.start(uptime_s=10 * DAY).silence(3 * DAY + 11 * HOUR)  # 16 hours of it are nights
    assert net.meet(uptime_s=(10 + days_counted) * DAY).causes == [cause]


@pytest.mark.parametrize(("over", "queue"), [(0, []), (1, ["A-1.all"])])
def test_a_mass_silence_past_failure_after_is_one_item(over, queue):
    net = storm()
    net.run(over, "DE")
    assert (net.causes, net.failures, net.queue) == (["blind"] * 3, 0, queue)


@pytest.mark.parametrize("restarts", [False, True])
def test_a_station_that_dies_later_while_another_is_heard_is_judged_on_its_own(restarts):
    net = storm()
    if restarts:
        net.restart()
    net.run(3 * HOUR, "E")
    assert [net.state(station) for station in "ABCDE"] == ["blind"] * 3 + ["failed", "up"]
    assert net.queue == ["A-1.all", "D-1"]
    assert firing(net) == [("CollectorBlind", None), ("ReceiverFailed", "D"), ("StationDown", "D")]


@pytest.mark.parametrize(("later", "cause"), [(10 * MINUTE, "blind"), (11 * MINUTE, "failure")])
def test_a_station_joins_a_mass_silence_only_within_twice_down_after(later, cause):
    net = Network("ABCDE", QUICK).start("ABCDE")
    net.run(later, "DE")
    net.run(3 * HOUR, "E")
    assert net.causes[-1] == cause


def test_a_cut_of_the_survivors_link_is_no_failure_of_theirs():
    net = storm()
    net.silence(3 * HOUR)
    assert (net.failures, firing(net)) == (0, [("CollectorBlind", None)])
    net.run(MINUTE, "DE")
    assert (net.queue, net.hours("D")) == (["A-1.all"], 6.02)


def test_a_station_that_died_before_a_mass_silence_is_not_excused_by_it():
    net = Network("ABCDEF", QUICK).start("ABCDEF")
    net.run(HOUR, "BCDEF")
    net.run(2 * HOUR, "EF")
    assert (net.state("A"), net.state("B")) == ("failed", "blind")


def test_a_station_that_stays_away_when_the_others_are_back_is_judged_from_then():
    net = storm()
    net.run(2 * HOUR, "BCDE")
    assert net.failures == 0
    net.run(10 * MINUTE, "BCDE")
    assert (net.state("A"), net.queue) == ("failed", ["A-1"])


def test_a_verdict_on_the_item_answers_all_that_were_not_judged_singly():
    net = storm()
    net.run(MINUTE, "DE")
    net.judge("A-1", Cause.FAILURE)
    (item,) = verdicts.list_outages(net.save(), for_review=True)
    assert item.together == ("B-1", "C-1")
    net.judge(item.id, Cause.POWER)
    assert ({o.station: o.cause for o in net.outages}, net.queue) == ({"A": "failure", "B": "power", "C": "power"}, [])


@pytest.mark.parametrize("verdict", [None, Cause.POWER])
@pytest.mark.parametrize(("minutes", "queue"), [(120, []), (130, ["A-2"])])
def test_a_verdict_on_a_mass_silence_does_not_cover_a_station_that_stays_away(verdict, minutes, queue):
    net = storm()
    net.run(MINUTE, "DE")
    net.judge("A-1.all", verdict)
    net.run(MINUTE, "DE")
    net.restart()
    net.run(minutes * MINUTE, "BCDE")
    assert (net.queue, net.failures, net.hours()) == (queue, len(queue), 1)


def test_a_verdict_that_was_given_once_the_others_were_back_stands():
    net = storm()
    net.judge("A-1", None)
    net.run(MINUTE, "DE")
    net.run(HOUR, "BCDE")
    net.judge("A-1", Cause.LINK)
    net.run(5 * HOUR, "BCDE")
    assert (net.queue, net.failures) == ([], 0)


def test_confirming_the_item_leaves_each_outage_its_own_cause():
    net = Network("ABCD", QUICK).start("ABCD").meet("B", voltage_v=10)
    net.silence(3 * HOUR)
    net.judge(*net.queue, None)
    assert (sorted(net.causes), net.queue) == (["blind", "blind", "blind", "power"], [])


@pytest.mark.parametrize(("values", "queue"), [({}, []), ({"uptime_s": None}, ["A-1.all"])])
def test_a_long_stop_of_the_daemon_is_one_item_unless_the_counters_ran(values, queue):
    net = Network("ABC", QUICK).start("ABC", **values)
    net.restart(after=DAY)
    net.run(MINUTE, "ABC", **values)
    assert net.queue == queue


@pytest.mark.parametrize(
    ("verdict", "causes"),
    [(Cause.POWER, ["power", "failure"]), (Cause.LINK, ["link", "failure"]), (Cause.FAILURE, ["failure"])],
)
def test_a_failure_that_is_reported_after_a_verdict_is_a_new_one(verdict, causes):
    net = Network().start()
    net.silence(HOUR)
    net.judge("A-1", verdict)
    net.restart()
    net.reboot()
    net.run(HOUR, status="failed")
    assert (net.causes, net.failures, net.alerts("ReceiverFailed")) == (causes, 1, ["firing"])


@pytest.mark.parametrize(("between", "failures"), [("failed", 0), ("ok", 1)])
def test_a_report_that_was_overruled_is_new_only_after_the_source_has_said_otherwise(between, failures):
    net = Network().start().meet(status="failed")
    net.judge("A-1", Cause.MAINTENANCE)
    net.run(MINUTE, status=between)
    net.run(HOUR, status="failed")
    assert net.failures == failures


@pytest.mark.parametrize(
    ("verdict", "queue"), [(Cause.POWER, ["A-2"]), (Cause.MAINTENANCE, []), (Cause.REPLACED, []), (Cause.FAILURE, [])]
)
def test_a_swap_that_the_verdict_knew_nothing_of_comes_for_review(verdict, queue):
    net = Network().start(serial="1")
    net.silence(DAY)
    net.judge("A-1", verdict)
    net.run(HOUR, serial="2")
    assert (net.queue, net.hours()) == (queue, 1.98)
    if queue:
        net.judge("A-2", Cause.FAILURE)
        assert [spell.failure is not None for spell in net.spells] == [True, False]


def run_flat(net):
    net.run(HOUR, voltage_v=10.4)
    net.silence(8 * HOUR)
    net.reboot()
    net.run(15 * HOUR, voltage_v=13)


@pytest.mark.parametrize(("nights", "cause"), [(1, "failure"), (2, "unknown")])
def test_a_long_silence_at_a_site_that_runs_flat_each_night_comes_for_review_once_it_is_back(nights, cause):
    net = Network().meet()
    for _ in range(nights):
        run_flat(net)
    net.silence(3 * DAY)
    assert net.causes[-1] == "failure"
    net.reboot(ago=5 * HOUR)
    net.run(MINUTE, voltage_v=13)
    assert (net.causes[-1], net.queue) == (cause, [f"A-{nights + 1}"])


@pytest.mark.parametrize(
    ("before", "calm_hours", "after", "cause"),
    [(0, 1, 1, "failure"), (0, 1, 2, "unknown"), (1, 1, 1, "unknown"), (0, 46, 2, "unknown"), (0, 48, 2, "failure")],
)
def test_so_does_one_in_which_the_site_began_to_run_flat(before, calm_hours, after, cause):
    net = Network().meet()
    for _ in range(before):
        run_flat(net)
    net.silence(3 * DAY)
    net.reboot(ago=5 * HOUR)
    net.run(calm_hours * HOUR, voltage_v=13)
    for _ in range(after):
        net.restart()
        run_flat(net)
    assert (net.causes[before], net.queue) == (cause, [f"A-{before + 1}"])


def sleeper(*bedtime_volts):
    """A site that is off from 02:00 to 06:00 by plan, and has just gone off with the last of these voltages."""
    net = Network(plan=Plan(maintenance=(Maintenance(T0 + 2 * HOUR, T0 + 6 * HOUR, every="day"),))).meet()
    for night, volts in enumerate(bedtime_volts):
        if night:
            net.silence(4 * HOUR)
            net.reboot()
        net.run((20 if night else 2) * HOUR, voltage_v=volts)
    return net


@pytest.mark.parametrize(
    ("volts", "cause"),
    [
        ((12.8, 12.8, 12.8, 12.41), "power"),
        ((12.8, 12.8, 12.8, 12.42), "failure"),
        ((12.8, 12.8, 12.0), "failure"),  # too few nights to know what is usual
        ((12.8, 14.4, 12.8, 12.7), "failure"),  # one sunny evening is not
        ((12.8, 12.7, 12.6, 12.4, 12.2), "power"),
        ((12.8, 12.8, 12.8, None), "failure"),
    ],
)
def test_a_site_that_goes_to_sleep_with_less_charge_than_usual_and_does_not_wake_has_run_flat(volts, cause):
    net = sleeper(*volts)
    net.restart()
    net.silence(2 * DAY)
    assert (net.causes[-1], net.queue) == (cause, [f"A-{len(volts)}"])
    assert net.alerts("ReceiverFailed") == ["firing"] * (cause == "failure")


def test_dropouts_in_between_do_not_make_it_forget_what_is_usual():
    net = sleeper(12.8, 12.8, 12.8)
    net.silence(4 * HOUR)
    for _ in range(10):
        net.run(HOUR, voltage_v=12.0)
        net.silence(30 * MINUTE)
    net.run(5 * HOUR, voltage_v=12.0)
    net.silence(2 * DAY)
    assert net.causes[-1] == "power"


@pytest.mark.parametrize(("days", "cause"), [(4, "power"), (5, "failure")])
def test_bedtimes_of_over_a_week_ago_are_no_measure(days, cause):
    net = sleeper(12.8, 12.8, 12.8, 12.8)
    net.run(days * DAY, voltage_v=12.0)  # it stays up through the last of those nights, and through these
    net.silence(2 * DAY)
    assert net.causes[-1] == cause


def test_if_it_does_wake_that_night_was_planned_like_any_other():
    assert sleeper(12.8, 12.8, 12.8, 12.0, 12.8).causes == ["maintenance"] * 4


def test_the_bedtime_voltage_is_no_measure_for_another_time_of_day():
    net = sleeper(12.8, 12.8, 12.8)
    net.silence(4 * HOUR)
    net.run(HOUR, voltage_v=12.0)
    net.silence(2 * DAY)
    assert net.causes[-1] == "failure"


def test_a_nights_reset_explains_a_counter_that_stands_higher_than_before_the_cut():
    net = Network(plan=Plan(maintenance=(Maintenance(T0 + 20 * HOUR, T0 + 28 * HOUR, every="day"),)))
    net.reboot()
    net.start().silence(3 * DAY + 12 * HOUR)
    net.reboot(ago=9 * HOUR)
    net.run(MINUTE)
    assert (net.failures, net.queue) == (0, ["A-1"])


@pytest.mark.parametrize("later_verdict", [None, Cause.FAILURE])
def test_a_silence_and_the_report_that_ended_it_are_one_failure_whatever_becomes_of_the_verdict(later_verdict):
    net = Network(plan=QUICK).start()
    net.silence(3 * HOUR)
    made = net.correct(give_verdicts, ["a-1"], Cause.POWER)
    net.restart()
    net.hear(status="failed")
    if later_verdict:
        net.judge("A-1", later_verdict)
    else:
        net.correct(undo, made["id"])
    assert [spell.failure.id for spell in net.spells] == ["A-2"]
