"""Senders whose clocks are wrong or step, beside real backlogs. Each timeline runs with and without restarts."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.storage import readings
from collector.record.plan import Plan, Rules
from tests.support.network import DAY, FEED, HOUR, MINUTE, T0, Network

ROLLOVER = 1024 * 7 * DAY
COUNTERS = pytest.mark.parametrize("counts_in", [1, MINUTE, None])
ERRORS = [-T0, -ROLLOVER, -3 * DAY, -HOUR, HOUR, 3 * DAY, 70 * 365 * DAY]


class Sender(Network):
    keeps_readings = True

    def __init__(self, restarting):
        super().__init__(sources=(), plan=Plan(Rules(failure_after=2 * HOUR)))
        self.restarting, self.counts_in = restarting, 1
        self.booted["A"] -= 7

    def send(self, error=0, late=0, **values):
        """One message, made `late` seconds ago by a clock that is `error` seconds ahead."""
        uptime = self.counts_in and (self.uptime("A") - late) // self.counts_in * self.counts_in
        self.hear(via=FEED, **{"time": self.clock.now() - late + error, "uptime_s": uptime} | values)
        self.tick()
        if self.restarting:
            self.restart()

    def speak(self, minutes, error=0, every=1, **values):
        for _ in range(minutes // every):
            self.silence(every * MINUTE)
            self.send(error, **values)

    def drain(self, minutes, error=0):
        for late in minutes:
            self.clock.advance(0.01)
            self.send(error, late * MINUTE)

    @property
    def stored(self):
        return [round((each.time - T0) / MINUTE) for each in readings.raw(self.save(), "A", T0 - 4 * DAY, T0 + DAY, -1)]


@pytest.fixture(params=[False, True], ids=["running", "restarting"])
def net(request):
    return Sender(request.param)


@COUNTERS
@pytest.mark.parametrize("error", ERRORS)
@pytest.mark.parametrize("wrong_for", [0, 2, 10])
def test_stamps_from_before_the_clock_was_set_make_no_outage_and_no_hours(net, counts_in, error, wrong_for):
    net.counts_in = counts_in
    net.send(error)
    net.speak(wrong_for, error)
    net.speak(20)
    assert (net.causes, net.minutes(), net.state()) == ([], wrong_for + 20, "up")
    assert net.stored == list(range(wrong_for + 21))
    assert net.alerts("SourceProblem") == ["firing", "resolved"]
    assert net.spells[0].start == T0


@COUNTERS
@pytest.mark.parametrize("error", ERRORS)
@pytest.mark.parametrize("every", [1, 4])
def test_a_clock_that_steps_and_steps_back_keeps_the_station_alive(net, counts_in, error, every):
    net.counts_in = counts_in
    net.send()
    for each in (0, error, 0):
        net.speak(24, each, every)
    assert (net.causes, net.minutes(), net.alerts("StationDown")) == ([], 72, [])
    assert set(net.stored) >= set(range(0, 73, every))
    assert net.alerts("SourceProblem") == ["firing", "resolved"]


@COUNTERS
@pytest.mark.parametrize("zones", [(-4, -5), (-5, -4), (2, 1), (1, 2)])
def test_local_time_without_a_zone_is_dated_by_arrival_across_summer_time(net, counts_in, zones):
    net.counts_in = counts_in
    net.send(zones[0] * HOUR)
    for zone in zones:
        net.speak(15, zone * HOUR)
    assert (net.causes, net.minutes(), net.alerts("SourceProblem")) == ([], 30, ["firing"])
    assert net.record.stations["A"].state.last_alive == net.clock.now()


@pytest.mark.parametrize(("error", "wrong"), [(300, False), (301, True), (-300, False), (-301, True)])
def test_a_stamp_within_five_minutes_is_believed(net, error, wrong):
    net.send(error)
    net.speak(10, error)
    assert net.record.stations["A"].state.last_alive == net.clock.now() + (0 if wrong else error)
    assert (net.minutes(), net.alerts("SourceProblem")) == (10, ["firing"] * wrong)


@pytest.mark.parametrize(("step", "told"), [(-60, False), (-61, True)])
def test_only_a_step_of_over_a_minute_is_worth_an_alert(net, step, told):
    net.send()
    net.speak(3, step)
    assert (net.minutes(), net.alerts("SourceProblem")) == (3, ["firing"] * told)


@pytest.mark.parametrize(("minutes", "wrong"), [(5, False), (6, True)])
def test_stamps_that_stay_equally_late_for_over_down_after_are_no_backlog(net, minutes, wrong):
    net.send(-HOUR)
    net.speak(minutes, -HOUR)
    assert net.stored[0] == (0 if wrong else -60)


@pytest.mark.parametrize(("years", "believed"), [(9.9, True), (10.1, False)])
def test_no_backlog_is_ten_years_old(net, years, believed):
    net.send(-years * 365.25 * DAY)
    assert (net.record.stations["A"].state.last_alive < T0) == believed


def test_the_alert_names_the_source_and_the_error(net):
    net.send(3 * HOUR)
    (alert,) = net.notices
    assert alert.labels.items() >= {"source": "mqtt", "station": "A", "problem": "clock"}.items()
    assert "3 h ahead" in alert.condition.description


@COUNTERS
@pytest.mark.parametrize("error", [0, -ROLLOVER, -5 * HOUR, HOUR])
def test_a_backlog_fills_its_gap_even_under_a_wrong_clock(net, counts_in, error):
    net.counts_in = counts_in
    net.send(error)
    net.speak(10, error)
    net.silence(3 * HOUR)
    net.drain(range(178, -1, -2), error)
    assert (net.causes, round(net.minutes())) == (["link"], 190)
    assert net.stored[10:] == list(range(10, 191, 2))
    assert net.alerts("SourceProblem") == ["firing"] * bool(error)


@COUNTERS
def test_a_backlog_at_first_contact_keeps_its_gaps(net, counts_in):
    net.counts_in = counts_in
    net.drain([23, 22, 21, 1, 0])
    assert ([gap[1:] for gap in net.gaps], net.notices) == ([(-21, -1)], [])


def test_a_backlog_in_which_a_cumulative_counter_stood_still_shows_a_restart(net):
    net.counts_in = MINUTE
    net.send()
    net.silence(HOUR)
    net.drain([59, 58])
    net.booted["A"] += 56 * MINUTE
    net.drain([1, 0])
    assert (net.causes, net.alerts("SourceProblem")) == (["link", "restart"], [])


def test_one_message_that_a_cut_held_up_is_no_wrong_clock(net):
    net.counts_in = None
    net.send()
    net.silence(HOUR)
    net.send(late=59 * MINUTE)
    net.speak(1)
    assert (net.gaps[-1], net.alerts("SourceProblem")) == (("unknown", 1, 61), [])


def test_a_slow_backlog_that_the_counter_vouches_for_is_never_a_wrong_clock(net):
    net.send()
    net.silence(HOUR)
    for _ in range(10):
        net.send(late=59 * MINUTE)
        net.silence(MINUTE)
    assert (net.stored, net.alerts("SourceProblem")) == (list(range(11)), [])


@pytest.mark.parametrize("boots_at", [0, T0 - 400 * DAY, T0 + 10 * MINUTE], ids=["1970", "built", "last saved"])
def test_a_boot_with_an_unset_clock_is_one_restart_of_its_true_length(net, boots_at):
    net.send()
    net.speak(10)
    net.silence(HOUR)
    net.reboot(ago=0)
    net.speak(2, boots_at - net.clock.now())
    net.speak(5)
    assert (net.gaps, net.minutes()) == ([("restart", 10, 71)], 17)


@COUNTERS
@pytest.mark.parametrize("wrong_for", [0, 2])
@pytest.mark.parametrize("then", [0, -HOUR, HOUR])
def test_a_boot_soon_after_first_contact_is_as_long_as_the_silence_that_we_heard(net, counts_in, wrong_for, then):
    net.counts_in = counts_in
    net.send(-3 * DAY)
    net.speak(wrong_for, -3 * DAY)
    net.silence(10 * MINUTE)
    net.reboot(ago=0)
    net.speak(10, then)
    assert [gap[1:] for gap in net.gaps] == [(wrong_for, wrong_for + 11)]


def test_a_clock_that_resumes_where_a_flat_battery_stopped_it_makes_no_failure(net):
    net.counts_in = None
    net.send(voltage_v=10.2)
    net.silence(3 * HOUR)
    net.send(-179 * MINUTE, voltage_v=13)
    net.speak(2, voltage_v=13)
    assert (net.gaps[-1], net.failures) == (("power", 1, 181), 0)


def test_a_counter_that_came_in_a_second_part_vouches_for_part_of_a_gap_that_a_slow_clock_had_hidden():
    net = Network(plan=Plan(Rules(down_after=3 * HOUR))).meet(time=T0)
    net.silence(30 * HOUR)
    net.booted["A"] += 5 * HOUR  # a cumulative counter that stood still
    net.meet(time=T0 + MINUTE, uptime_s=None, voltage_v=13).meet(time=T0 + MINUTE)
    net.silence(20 * MINUTE)
    net.meet(time=T0 + 21 * MINUTE).silence(100 * MINUTE)
    net.meet(time=net.clock.now())
    assert (net.gaps, net.hours()) == ([("restart", 0, 30 * 60)], 27)


@pytest.mark.parametrize("earlier", [[], [("unknown", 10, 30)], [("failure", 10, 150)]])
def test_a_broken_receiver_whose_clock_steps_back_has_failed_once(net, earlier):
    net.counts_in = None
    net.send()
    net.speak(10)
    for _, start, end in earlier:
        net.silence((end - start) * MINUTE)
        net.send()
    net.speak(60)
    net.speak(2, status="failed")
    net.speak(10, T0 + 20 * MINUTE - net.clock.now(), status="failed")
    assert (net.gaps[:-1], net.causes[-1]) == (earlier, "failure")


def test_an_old_message_that_a_page_went_on_listing_was_truly_old(net):
    for minute in range(10):
        net.send(late=3 * DAY + minute * MINUTE)
        net.silence(MINUTE)
    net.reboot()
    net.send()
    assert (net.gaps, net.alerts("SourceProblem")) == ([("failure", -3 * 24 * 60, 10)], [])


@pytest.mark.parametrize("counts_in", [1, HOUR, None])
@pytest.mark.parametrize("errors", [(-90, 0), (-90, 90), (-90, -ROLLOVER), (90, -HOUR)])
def test_a_step_from_a_clock_that_was_a_little_off_is_no_silence(net, counts_in, errors):
    net.counts_in = counts_in
    for error in errors:
        net.speak(20, error, every=4)
    assert (net.causes, net.minutes()) == ([], pytest.approx(36, abs=3))


def test_a_coarse_counter_does_not_vouch_for_a_stamp_from_before_the_clock_was_set(net):
    net.counts_in = HOUR
    net.send(-50 * MINUTE)
    net.speak(10)
    assert (net.causes, net.minutes()) == ([], 10)


@pytest.mark.parametrize("error", [-HOUR, HOUR, -ROLLOVER])
def test_a_step_during_a_link_cut_leaves_it_a_link_cut(net, error):
    net.send()
    net.silence(3 * HOUR)
    net.speak(2, error)
    assert (net.gaps, net.minutes()) == ([("link", 0, 181)], 182)


@pytest.mark.parametrize(("stamp", "counts_in"), [(0, None), (T0 + 900 * DAY, None), (T0, 1)])
def test_a_clock_that_stands_still_does_not_silence_the_station(net, stamp, counts_in):
    net.counts_in = counts_in
    net.send(time=stamp)
    net.speak(20, time=stamp)
    assert (net.causes, net.minutes(), net.alerts("SourceProblem")) == ([], 20, ["firing"])


@pytest.mark.parametrize("error", [0, -ROLLOVER, 3 * HOUR])
@pytest.mark.parametrize("listed", [1, 3])
def test_a_page_that_goes_on_listing_a_dead_stations_last_messages_is_no_life(net, error, listed):
    net.send(error)
    net.speak(5, error)
    for minute in range(1, 30):
        net.silence(MINUTE)
        for earlier in reversed(range(listed)):
            net.send(error, late=(minute + earlier) * MINUTE)
    assert net.gaps == [("unknown", 5, None)]


@pytest.mark.parametrize("step", [DAY, -DAY])
def test_a_step_of_our_own_clock_makes_no_hours_at_a_station_that_stamps(net, step):
    net.send()
    net.speak(10)
    net.clock.step(step)
    net.speak(20, -step)
    assert (net.causes, net.state()) == ([], "up")
    assert net.minutes() == pytest.approx(30, abs=1)


@given(st.lists(st.tuples(st.sampled_from([0, 0, 90, -90, 400, -400, *ERRORS]), st.integers(1, 8)), max_size=6))
def test_no_run_of_clock_errors_makes_an_outage_or_hours_while_the_counter_runs(runs):
    net = Sender(restarting=False)
    net.send()
    for error, minutes in [*runs, (0, 7)]:
        net.speak(minutes, error)
    assert (net.causes, net.minutes()) == ([], pytest.approx((net.clock.now() - T0) / MINUTE, abs=0.02))


@pytest.mark.parametrize("restarting", [False, True])
@pytest.mark.parametrize("counts_in", [1, None])
@pytest.mark.parametrize("age", [0, 30 * HOUR, 400 * DAY])
def test_a_clock_that_stands_while_the_values_change_makes_no_outage(restarting, counts_in, age):
    net = Sender(restarting)
    net.counts_in = counts_in
    for minute in range(181):
        net.send(time=T0 - age, voltage_v=12 + minute % 7 / 10)
        net.silence(MINUTE)
    assert (net.causes, net.minutes(), net.alerts("SourceProblem")) == ([], pytest.approx(180, abs=2), ["firing"])


def test_a_page_that_lists_a_silent_stations_last_message_does_not_keep_it_alive():
    net = Sender(restarting=False)
    net.speak(10, voltage_v=12)
    last = {"time": net.clock.now(), "uptime_s": net.uptime("A"), "voltage_v": 12}
    for minute in range(150):
        net.silence(MINUTE)
        net.send(**last, latency_s=60 * minute)
    assert (net.causes, net.alerts("SourceProblem")) == (["failure"], [])


def test_stamps_in_whole_minutes_are_no_wrong_clock():
    net = Sender(restarting=False)
    for step in range(60):
        net.send(time=T0 + step // 6 * MINUTE, uptime_s=None, voltage_v=12 + step % 7 / 10)
        net.silence(10)
    assert (net.causes, net.alerts("SourceProblem")) == ([], [])
