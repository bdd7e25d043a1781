"""The table of what counts as a failure, row by row. Each timeline begins with one healthy hour."""

import pytest

from collector.record.plan import Maintenance, Plan
from tests.support.network import DAY, FEED, HOUR, MINUTE, T0, WEB, Network


def in_maintenance(start, end):
    return Plan(maintenance=(Maintenance(T0 + start, T0 + end),))


def test_a_short_silence_is_no_outage():
    net = Network().start()
    net.silence(5 * MINUTE)
    net.hear()
    assert (net.causes, net.hours()) == ([], 1.08)


def test_an_outage_is_dated_from_the_last_good_reading():
    net = Network().start()
    net.silence(6 * MINUTE)
    (outage,) = net.outages
    assert (outage.start, outage.end, net.state(), net.failures) == (T0 + HOUR, None, "down", 0)


def test_a_counter_that_ran_through_the_gap_shows_a_link_cut():
    net = Network().start()
    net.silence(3 * HOUR)
    net.hear()
    assert (net.causes, net.hours(), net.failures) == (["link"], 4, 0)


@pytest.mark.parametrize("warning", [{"voltage_v": 10.1}, {"voltage_v": 10.7}, {"on_battery": True}])
def test_low_power_before_the_silence_is_a_power_cut_however_long(warning):
    net = Network().start(**warning)
    net.silence(3 * DAY)
    assert (net.causes, net.failures) == (["power"], 0)
    net.reboot(ago=30 * MINUTE)
    net.hear()
    assert (net.causes, net.hours(), net.failures) == (["power"], 1.5, 0)


def test_a_voltage_that_had_recovered_excuses_nothing():
    net = Network().start(voltage_v=10.1)
    net.run(MINUTE, voltage_v=13.0)
    net.silence(25 * HOUR)
    assert net.causes == ["failure"]


def test_a_reset_counter_within_failure_after_is_a_restart():
    net = Network().start()
    net.silence(2 * HOUR)
    net.reboot(ago=15 * MINUTE)
    net.hear()
    assert (net.causes, net.hours(), net.failures) == (["restart"], 1.25, 0)


def test_a_stalled_cumulative_counter_is_a_restart_and_proves_what_it_gained():
    net = Network().start()
    net.silence(2 * HOUR)
    net.booted["A"] += 1.5 * HOUR
    net.hear()
    assert (net.causes, net.hours()) == (["restart"], 1.5)


def test_a_restart_between_two_polls_is_recorded():
    net = Network().start()
    net.reboot(ago=0)
    net.run(5 * MINUTE)
    assert (net.causes, net.alerts("StationDown")) == (["restart"], [])


def test_without_a_counter_the_cause_is_unknown_and_the_gap_is_not_counted():
    net = Network().start(uptime_s=None)
    net.silence(3 * HOUR)
    net.hear(uptime_s=None)
    assert (net.causes, net.hours(), net.failures) == (["unknown"], 1, 0)


def test_silence_inside_a_maintenance_window_is_maintenance():
    net = Network(plan=in_maintenance(HOUR, 3 * DAY)).start()
    net.silence(2 * DAY)
    assert (net.state(), net.notices) == ("maintenance", [])
    net.reboot(ago=HOUR)
    net.hear()
    assert (net.causes, net.hours(), net.failures) == (["maintenance"], 2, 0)


def test_a_station_that_stays_dead_after_maintenance_fails_a_day_later():
    net = Network(plan=in_maintenance(HOUR, 3 * DAY)).start()
    net.silence(3 * DAY + 22 * HOUR)
    assert net.failures == 0
    net.silence(2 * HOUR)
    assert net.failures == 1


def test_the_repair_visit_does_not_excuse_the_failure():
    net = Network(plan=in_maintenance(2 * DAY, 9 * DAY)).start(serial="1")
    net.silence(6 * DAY)
    net.reboot()
    net.hear(serial="2")
    assert net.causes == ["failure"]


@pytest.mark.parametrize(("rebooted", "hours"), [(False, 73), (True, 3)])
def test_while_the_daemon_was_stopped_we_were_blind(rebooted, hours):
    net = Network().start()
    net.restart(after=3 * DAY)
    net.tick()
    assert net.state() == "blind"
    if rebooted:
        net.reboot(ago=2 * HOUR)
    net.hear()
    net.tick()
    assert (net.causes, net.hours(), net.notices) == (["blind"], hours, [])


def test_while_the_daemon_was_frozen_we_were_blind():
    net = Network().start(uptime_s=None)
    net.clock.advance(3 * DAY)
    net.hear(uptime_s=None)
    assert (net.causes, net.hours()) == (["blind"], 1)


def test_while_its_feed_is_down_we_are_blind():
    net = Network(sources=()).start(via=FEED, uptime_s=None)
    net.record.blindness.lose("mqtt", "no connection", net.clock.now())
    net.silence(3 * DAY)
    assert (net.state(), net.alerts("CollectorBlind"), net.alerts("StationDown")) == ("blind", ["firing"], [])
    net.record.blindness.regain("mqtt", net.clock.now())
    net.run(MINUTE, via=FEED, uptime_s=None)
    assert (net.causes, net.hours(), net.alerts("CollectorBlind")) == (["blind"], 1, ["firing", "resolved"])


def test_a_dead_feed_does_not_hide_a_station_that_we_also_poll():
    net = Network().start()
    net.hear(via=FEED)
    net.record.blindness.lose("mqtt", "no connection", net.clock.now())
    net.silence(25 * HOUR)
    assert net.causes == ["failure"]


def test_another_serial_within_swap_within_is_a_replacement_for_review():
    net = Network().start(serial="1")
    net.silence(HOUR)
    net.reboot(ago=6 * MINUTE)
    net.start(serial="2")
    assert (net.causes, net.outages[0].needs_review, net.hours(), net.failures) == (["replaced"], True, 2, 0)
    old, new = net.spells
    assert (old.unit, old.entry_hours, old.hours, old.retired) == ("GR50 1", 240, pytest.approx(241), True)
    assert (new.unit, new.entry_hours, new.hours, new.retired) == ("GR50 2", 0.1, pytest.approx(1.1), False)


@pytest.mark.parametrize("excuse", ["maintenance", "blindness"])
def test_another_serial_after_maintenance_or_blindness_is_a_replacement(excuse):
    net = Network(plan=in_maintenance(HOUR, 3 * HOUR) if excuse == "maintenance" else None).start(serial="1")
    if excuse == "blindness":
        net.restart(after=3 * DAY)
    net.silence(8 * HOUR)
    net.hear(serial="2")
    assert (net.causes, net.hours(), net.failures) == (["replaced"], 1, 0)


def test_another_serial_after_a_longer_silence_is_an_unconfirmed_failure():
    net = Network().start(serial="1")
    net.silence(5 * HOUR)
    net.run(2 * MINUTE, serial="2")  # even though the spare's counter happens to fit
    assert (net.causes, net.outages[0].confirmed, net.hours()) == (["failure"], False, 1.02)
    assert [(spell.unit, spell.failure is not None) for spell in net.spells] == [("GR50 1", True), ("GR50 2", False)]
    assert net.alerts("ReceiverFailed") == ["firing", "resolved"]


def test_silence_past_failure_after_is_an_unconfirmed_failure():
    net = Network().start()
    net.silence(DAY)
    assert net.failures == 0
    net.silence(MINUTE)
    assert (net.causes, net.outages[0].confirmed, net.state(), net.hours()) == (["failure"], False, "failed", 1)


def test_a_repaired_unit_starts_again_at_age_zero():
    net = Network().start(serial="1")
    net.silence(2 * DAY)
    net.reboot(ago=10 * MINUTE)
    net.start(serial="1")
    assert [(s.entry_hours, round(s.hours, 6), s.failure is not None) for s in net.spells] == [
        (240, 241, True),
        (0, 1, False),
    ]


def test_a_reported_failure_is_confirmed_at_once_and_counted_once():
    net = Network().start(via=FEED)
    for seconds in (MINUTE, 2 * DAY):
        net.run(seconds, via=FEED, status="failed", uptime_s=None)
    assert (net.causes, net.outages[0].confirmed, net.hours()) == (["failure"], True, 1.02)
    net.run(MINUTE, via=FEED)  # even though its counter ran on
    assert (net.causes, net.state(), net.alerts("ReceiverFailed")) == (["failure"], "up", ["firing", "resolved"])
    assert net.alerts("StationDown") == []


def test_a_report_confirms_the_outage_that_is_already_open():
    net = Network().start(via=FEED)
    net.silence(2 * DAY)
    net.hear(via=FEED, status="failed", uptime_s=None)
    assert (net.causes, net.outages[0].confirmed, net.outages[0].start) == (["failure"], True, T0 + HOUR)


def test_a_broken_receiver_that_still_serves_pages_is_one_failure():
    net = Network().start()
    for _ in range(120):
        net.hear(via=FEED, status="failed")
        net.record.answered(WEB, "A")
        net.run(MINUTE)
    assert (net.causes, net.state(), net.hours()) == (["failure"], "failed", 1)


def test_a_report_that_flaps_is_one_failure():
    net = Network().start(via=FEED)
    for _ in range(20):
        net.run(MINUTE, via=FEED, status="failed")
        net.run(MINUTE, via=FEED)
    assert net.failures == 1


def test_a_second_failure_after_a_repair_counts():
    net = Network().start(via=FEED)
    for _ in range(2):
        net.run(HOUR, via=FEED, status="failed")
        net.run(HOUR, via=FEED)
    assert net.failures == 2


def test_offline_is_silence_and_not_a_report_of_failure():
    net = Network(sources=()).start(via=FEED)
    net.run(HOUR, via=FEED, status="offline", uptime_s=None)
    assert (net.causes, net.state(), net.hours()) == (["unknown"], "down", 1)
