"""The rules under the table: revised verdicts, blindness, counters, late readings and clock steps."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.errors import InputError
from adapters.storage import verdicts
from collector.reading import Origin, Reading
from collector.record.outage import Cause
from collector.record.plan import Plan
from collector.record.record import RefusedReading
from tests.support.network import DAY, FEED, HOUR, MINUTE, T0, WEB, Network

SPIDER = Origin("spider", "spider")


def history_of(net, outage_id="A-1"):
    return [(verdict.cause.value, verdict.by_operator) for verdict in verdicts.verdicts_of(net.save(), outage_id)]


def test_an_unconfirmed_failure_becomes_a_link_cut_when_the_counter_proves_it():
    net = Network().start()
    net.silence(3 * DAY)
    assert net.failures == 1
    net.restart()
    net.run(MINUTE)
    assert (net.causes, net.hours(), net.alerts("ReceiverFailed")) == (["link"], 73.02, ["firing", "resolved"])
    assert history_of(net) == [("unknown", False), ("failure", False), ("link", False)]


def test_the_proof_may_come_later_and_from_another_source():
    net = Network().start()
    net.silence(3 * DAY)
    net.run(5 * HOUR, via=SPIDER, uptime_s=None)
    assert net.failures == 1
    net.run(MINUTE)
    assert (net.causes, net.failures) == (["link"], 0)


def test_a_power_blip_that_kills_the_modem_for_days_is_no_failure():
    net = Network().start()
    net.silence(3 * DAY)
    net.reboot(ago=3 * DAY - 10 * MINUTE)
    net.hear()
    assert (net.causes, net.hours()) == (["restart"], 72.83)


def test_a_first_look_at_a_counter_proves_nothing_since_it_may_be_cumulative():
    net = Network().start(uptime_s=None)
    net.silence(3 * DAY)
    net.hear(uptime_s=2908 * DAY)
    assert net.causes == ["failure"]


def test_an_older_spare_with_no_serial_is_not_taken_for_a_link_cut():
    net = Network().start()
    net.silence(3 * DAY)
    net.hear(uptime_s=900 * DAY)
    assert (net.causes, net.hours()) == (["failure"], 1)


def test_an_operators_verdict_beats_later_evidence_and_is_appended():
    net = Network().start()
    net.silence(2 * DAY)
    net.judge("A-1", None, "board replaced")
    net.restart()
    net.run(MINUTE)
    assert (net.causes, net.outages[0].confirmed, net.hours()) == (["failure"], True, 1)
    net.judge("A-1", Cause.LINK)
    assert (net.failures, net.hours()) == (0, 49.02)
    assert history_of(net) == [
        ("unknown", False),
        ("failure", False),
        ("failure", True),
        ("link", False),
        ("link", True),
    ]


def test_reclassifying_a_failure_resolves_its_alert():
    net = Network().start()
    net.silence(2 * DAY)
    net.judge("A-1", Cause.POWER)
    net.silence(DAY)
    assert (net.failures, net.alerts("ReceiverFailed")) == (0, ["firing", "resolved"])


def test_an_added_failure_splits_the_life_that_was_declared():
    net = Network(in_service_since=T0 - 100 * HOUR).start()
    verdicts.add_outage(net.save(), "A", T0 - 60 * HOUR, T0 - 50 * HOUR, Cause.FAILURE, "", net.clock.now())
    assert [(round(s.hours, 6), s.failure is not None) for s in net.spells] == [(40, True), (51, False)]


@pytest.mark.parametrize(
    ("station", "start", "end", "message"),
    [
        ("B", 0, 1, "no receiver is on record"),
        ("A", -5, -4, "set `in_service_since`"),
        ("A", 0.5, 1.5, "overlaps the outage A-1"),
        ("A", 0.5, 0.1, "ends before it starts"),
        ("A", 0.5, 99, "future"),
    ],
)
def test_an_added_outage_must_fit_the_record(station, start, end, message):
    net = Network().start()
    net.silence(HOUR)
    with pytest.raises(InputError, match=message):
        verdicts.add_outage(net.save(), station, T0 + start * HOUR, T0 + end * HOUR, Cause.FAILURE, "", net.clock.now())


def test_most_stations_falling_silent_together_is_our_uplink():
    net = Network("ABCDE").start("ABCDE")
    for answering in ("BCDE", "CDE"):  # their polls are spread
        net.run(MINUTE, answering)
    net.run(2 * DAY, "DE")
    net.restart()
    net.run(DAY, "DE")
    assert (net.failures, net.alerts("StationDown"), net.alerts("CollectorBlind")) == (0, [], ["firing"])
    net.run(10 * MINUTE, "ABCDE")
    assert (net.causes, net.alerts("CollectorBlind")) == (["blind"] * 3, ["firing", "resolved"])
    assert net.hours() == net.hours("E")


@pytest.mark.parametrize(("stations", "answering"), [("ABC", ""), ("ABCD", "CD")])
def test_fewer_than_four_or_only_half_is_not_our_uplink(stations, answering):
    net = Network(stations).start(stations)
    net.run(25 * HOUR, answering)
    assert (net.failures, net.alerts("CollectorBlind")) == (len(stations) - len(answering), [])


def test_stations_that_die_one_by_one_are_not_our_uplink():
    net = Network("ABCD").start("ABCD")
    for answering in ("BCD", "CD", "D"):
        net.run(25 * HOUR, answering)
    assert (net.failures, net.alerts("CollectorBlind")) == (3, [])


def test_a_dead_station_among_slow_reporters_still_fails():
    net = Network("ABCD").start("ABCD")
    for _ in range(375):
        net.silence(3 * MINUTE)
        net.run(MINUTE, "BCD")
    assert (net.causes, net.alerts("CollectorBlind")) == (["failure"], [])


def test_most_of_a_feeds_stations_dropping_at_once_is_blindness_too():
    net = Network("ABCD", sources=()).start("ABCD", via=SPIDER, uptime_s=None)
    net.run(2 * DAY, "ABCD", via=SPIDER, status="offline", uptime_s=None)
    assert net.causes == ["blind"] * 4


def test_blind_time_does_not_run_towards_failure_after():
    net = Network("ABCDE").start("ABCDE")
    net.run(20 * HOUR, "BCDE")
    net.silence(3 * DAY)
    net.run(3 * HOUR, "BCDE")
    assert net.failures == 0
    net.run(2 * HOUR, "BCDE")
    assert net.failures == 1


def test_an_unreadable_reply_proves_the_receiver_alive():
    net = Network().start()
    for _ in range(2 * 24 * 60):
        net.silence(MINUTE)
        net.record.answered(WEB, "A")
    assert (net.causes, net.hours(), net.state()) == ([], 49, "degraded")


@pytest.mark.parametrize("seconds_past", [0, 1, 30, 59])
def test_a_counter_in_whole_minutes_still_proves_a_link_cut(seconds_past):
    net = Network()
    net.booted["A"] -= seconds_past
    net.start()
    net.silence(30 * HOUR)
    net.clock.advance(37)
    net.hear()
    assert net.causes == ["link"]


@pytest.mark.parametrize("gap", [MINUTE, 3 * DAY])
def test_a_counter_that_wraps_after_497_days_has_not_restarted(gap):
    net = Network()
    net.hear(uptime_s=2**32 / 100 - 30)
    net.silence(gap)
    net.hear(uptime_s=gap - 30)
    assert (net.causes, net.hours()) == (["link"] if gap > HOUR else [], round(gap / HOUR, 2))


def test_a_missing_counter_is_never_a_restart():
    net = Network().start()
    net.run(MINUTE, uptime_s=None)
    net.run(MINUTE)
    assert net.causes == []


def test_in_service_since_counts_the_hours_before_first_contact():
    (spell,) = Network(in_service_since=T0 - 4320 * HOUR).start().spells
    assert (spell.entry_hours, spell.hours) == (0, pytest.approx(4321))


def test_without_it_the_counter_only_sets_the_entry_age():
    net = Network().start()
    assert (net.spells[0].entry_hours, net.hours()) == (240, 1)


def test_in_service_since_can_be_added_and_withdrawn_but_never_passes_to_a_spare():
    net = Network().start(serial="1")
    net.replan(in_service_since=T0 - 100 * HOUR)
    assert net.hours() == 101
    net.replan(in_service_since=None)
    assert net.hours() == 1
    net.replan(in_service_since=T0 - 100 * HOUR)
    net.run(MINUTE, serial="2")
    net.replan(in_service_since=T0 + HOUR)
    assert net.hours() == 101


def test_a_station_that_never_answered_has_no_hours_and_no_failure():
    net = Network(in_service_since=T0 - DAY)
    net.silence(2 * DAY)
    assert (net.spells, net.causes, net.state(), net.alerts("StationDown")) == ([], [], "waiting", ["firing"])


def test_a_retired_station_is_not_watched_and_keeps_its_hours():
    net = Network().start()
    net.replan(retired=True)
    net.silence(2 * DAY)
    assert (net.causes, net.hours(), net.state(), net.notices) == ([], 1, "retired", [])


def test_a_moved_unit_keeps_its_age():
    net = Network("AB", in_service_since=None)
    net.start("A", serial="1")
    net.run(MINUTE, "A", serial="2")
    net.reboot("B")
    net.start("B", serial="1")
    (moved,) = [spell for spell in net.spells if spell.unit == "GR50 1"]
    assert (moved.entry_hours, moved.hours, moved.station, moved.retired) == (240, pytest.approx(242), "B", False)


def test_a_serial_learnt_late_names_the_same_unit():
    net = Network().start()
    net.run(HOUR, serial="1")
    assert ([spell.unit for spell in net.spells], net.causes) == (["GR50 1"], [])


def test_a_new_serial_in_the_config_is_a_swap_unless_the_receiver_gives_its_own():
    net = Network("AB", serial="1")
    net.hear("A")
    net.hear("B", serial="own")
    for station in "AB":
        net.replan(station, serial="2")
    net.run(MINUTE, "A")
    net.run(MINUTE, "B", serial="own")
    assert [(outage.station, outage.cause) for outage in net.outages] == [("A", "replaced")]


def test_sources_that_disagree_on_the_serial_do_not_flap():
    net = Network()
    for _ in range(10):
        net.run(MINUTE, serial="1")
        net.run(MINUTE, via=FEED, serial="stale")
    assert (net.causes, len(net.spells)) == ([], 1)


def test_a_swap_is_dated_from_the_outage_though_the_serial_comes_later():
    net = Network().start(serial="1")
    net.silence(5 * HOUR)
    net.run(30 * MINUTE, via=SPIDER, uptime_s=None)
    net.reboot(ago=30 * MINUTE)
    net.run(MINUTE, serial="2")
    assert net.causes == ["failure"]
    assert [round(spell.hours - spell.entry_hours, 6) for spell in net.spells] == [1, 0.5]


@given(st.integers(0, 10_000))
def test_duplicate_late_and_shuffled_readings_count_each_hour_once(seed):
    net = Network(sources=())
    net.hear(via=FEED, time=T0, uptime_s=None)
    net.silence(30 * MINUTE)
    times = [T0 + MINUTE * minute for minute in range(1, 31)] * 2
    random.Random(seed).shuffle(times)
    for time in times:
        net.hear(via=FEED, time=time, uptime_s=None)
    assert (net.hours(), set(net.causes)) == (0.5, {"link"})


@pytest.mark.parametrize("live_first", [False, True])
def test_a_backlog_retracts_the_failure_that_its_delay_made(live_first):
    net = Network(sources=())
    net.hear(via=FEED, time=T0, uptime_s=None)
    net.silence(30 * HOUR)
    assert net.failures == 1
    times = [T0 + MINUTE * minute for minute in range(1, 30 * 60 + 1)]
    for time in times[-1:] * live_first + times:
        net.hear(via=FEED, time=time, uptime_s=None)
        net.tick()
    assert (net.causes, net.hours(), net.alerts("StationDown")) == (["link"], 30, ["firing", "resolved"])


def test_a_backlog_without_times_retracts_it_too():
    net = Network(sources=()).start(via=FEED)
    net.silence(30 * HOUR)
    for behind in range(30 * HOUR - MINUTE, -1, -MINUTE):
        net.hear(via=FEED, uptime_s=net.uptime("A") - behind)
    assert net.causes == ["link"]


def test_a_late_or_repeated_report_of_failure_counts_once():
    net = Network(sources=())
    for minute in range(60):
        net.run(MINUTE, via=FEED, time=T0 + MINUTE * (minute + 1))
    for _ in range(2):
        net.hear(via=FEED, time=T0 + 20.5 * MINUTE, status="failed")
        net.restart()
    assert (net.failures, net.state(), net.hours()) == (1, "up", 0.98)


@pytest.mark.parametrize("step", [3 * MINUTE, 400 * DAY, -3 * MINUTE, -400 * DAY])
@pytest.mark.parametrize("counter", [{}, {"uptime_s": None}])
def test_a_step_of_the_host_clock_adds_no_hours_and_no_outage(step, counter):
    net = Network().start(**counter)
    net.clock.step(step)
    net.run(HOUR, **counter)
    assert (net.causes, net.hours(), net.notices) == ([], 2, [])


@pytest.mark.parametrize("step", [30 * DAY, -30 * DAY])
def test_a_step_during_a_link_cut_makes_no_failure(step):
    net = Network().start()
    net.silence(HOUR)
    net.clock.step(step)
    net.silence(HOUR)
    assert net.failures == 0
    net.hear()
    assert (net.causes, net.hours()) == (["link"], 3)


@pytest.mark.parametrize("step", [30 * DAY, -30 * DAY])
def test_a_step_while_the_daemon_is_stopped_adds_no_hours(step):
    net = Network().start()
    net.restart(stepped=step)
    net.run(HOUR)
    assert (net.failures, net.hours()) == (0, 2)


def test_a_reading_from_the_future_spoils_nothing():
    net = Network().start()
    net.hear(time=T0 + 400 * DAY)
    net.run(HOUR)
    assert (net.causes, net.hours()) == ([], 2)


def test_a_feed_cannot_introduce_stations_without_bound():
    net = Network(plan=Plan(max_stations=2))
    net.record.observe(FEED, Reading("B"))
    with pytest.raises(RefusedReading, match="max_stations = 2"):
        net.record.observe(FEED, Reading("C"))


EVENT = st.tuples(
    st.sampled_from([0, 1, 4, 7, 200, 1500]),  # minutes of silence
    st.sampled_from([WEB, FEED]),
    st.sampled_from([None, 0, 3, 10, 500]),  # minutes late
    st.sampled_from(["ok", "ok", "ok", "failed", "offline"]),
    st.sampled_from([None, "1", "1", "2"]),
    st.sampled_from(["none", "runs", "runs", "reset"]),
)


@given(st.lists(EVENT, max_size=12))
def test_no_history_counts_more_hours_than_passed_or_changes_with_a_restart(events):
    results = []
    for restarting in (False, True):
        net = Network()
        net.hear()
        for minutes, origin, late, status, serial, counter in events:
            net.run(minutes * MINUTE, "", step=MINUTE if minutes < 100 else 5 * MINUTE)
            if counter == "reset":
                net.reboot(ago=0)
            time = None if late is None else net.clock.now() - late * MINUTE
            uptime = None if counter == "none" else net.uptime("A")
            net.hear(via=origin, time=time, status=status, serial=serial, uptime_s=uptime)
            if restarting:
                net.restart()
        assert net.hours() <= (net.clock.now() - T0) / HOUR + 0.01
        results.append((net.causes, net.hours(), net.failures))
    assert results[0] == results[1]
