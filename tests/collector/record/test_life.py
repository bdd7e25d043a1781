"""Answers that give no reading, and messages that each give only some of the values."""

import pytest

from tests.support.network import DAY, FEED, HOUR, MINUTE, T0, WEB, Network


def refuse(net, seconds, via=WEB):
    for _ in range(seconds // MINUTE):
        net.clock.advance(MINUTE)
        net.record.answered(via, "A")
        net.tick()


def say(net, after=MINUTE, **values):
    """One message with these values alone, as a feed reads it."""
    net.clock.advance(after)
    net.hear(via=FEED, **{"uptime_s": None, "says_status": "status" in values} | values)
    net.tick()


def chat(net, minutes):
    for _ in range(minutes):
        say(net, temperature_c=20)


@pytest.fixture
def net():
    return Network(sources=())


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize(
    ("first", "state", "minutes"), [("ok", "degraded", 20), ("offline", "waiting", 0), (None, "waiting", 0)]
)
def test_a_refusal_shows_life_only_at_a_source_that_has_given_a_reading(restarts, first, state, minutes):
    net = Network()
    if first:
        net.hear(status=first)
    refuse(net, 10 * MINUTE)
    if restarts:
        net.restart()
    refuse(net, 10 * MINUTE)
    assert (net.state(), net.minutes(), net.causes) == (state, minutes, [])
    assert net.alerts("StationDown") == ["firing"] * (state == "waiting")


def test_another_sources_reading_does_not_vouch_for_one_that_only_refuses():
    net = Network().meet(via=FEED)
    refuse(net, 10 * MINUTE)
    assert (net.state(), net.minutes()) == ("down", 0)


def test_a_reading_ends_the_degraded_state_of_a_refusal():
    net = Network().meet()
    refuse(net, 2 * MINUTE)
    net.run(MINUTE)
    assert net.state() == "up"


def test_a_refusal_does_not_mend_a_reported_failure():
    net = Network().start().meet(status="failed")
    refuse(net, 25 * HOUR)
    assert (net.state(), net.hours()) == ("failed", 1)


def test_a_message_erases_no_value_and_each_keeps_its_own_time(net):
    say(net, voltage_v=9.5, firmware="4.80")
    net.restart()
    chat(net, 2)
    station = net.record.stations["A"]
    assert (station.reading.voltage_v, station.reading.temperature_c, station.reading.firmware) == (9.5, 20, "4.80")
    assert station.older_values == {"voltage_v": T0 + MINUTE, "firmware": T0 + MINUTE}
    assert net.alerts("LimitExceeded") == ["firing"]


def test_parts_that_bear_one_stamp_make_one_reading(net):
    for part in ({"voltage_v": 9.5}, {"uptime_s": 1001}, {"serial": "7"}):
        say(net, 0.01, time=T0, **part)
    station = net.record.stations["A"]
    assert (station.reading.voltage_v, station.state.counts["mqtt"].uptime_s) == (9.5, 1001)
    assert (station.installations[0].serial, net.causes) == ("7", [])


def test_a_late_message_adds_what_is_unknown_and_overwrites_nothing_newer(net):
    say(net, time=T0 + MINUTE, voltage_v=12)
    say(net, 1, time=T0, voltage_v=9, satellites=7)
    reading = net.record.stations["A"].reading
    assert (reading.voltage_v, reading.satellites) == (12, 7)


@pytest.mark.parametrize(("seconds", "volts"), [(2 * DAY, 12), (2 * DAY + 1, None)])
def test_a_measure_is_dropped_after_two_days_and_a_label_never(net, seconds, volts):
    say(net, voltage_v=12, firmware="4.80")
    say(net, seconds, temperature_c=20)
    reading = net.record.stations["A"].reading
    assert (reading.voltage_v, reading.firmware) == (volts, "4.80")


def test_a_new_unit_inherits_no_values(net):
    say(net, serial="1", voltage_v=9.5)
    say(net, serial="2")
    assert net.record.stations["A"].reading.voltage_v is None


@pytest.mark.parametrize(("every", "minutes"), [(1, 6), (15, 20), (90, 65)])
@pytest.mark.parametrize(("over", "cause"), [(0, "power"), (1, "unknown")])
def test_a_low_voltage_explains_a_silence_until_its_next_mention_is_overdue(net, every, minutes, over, cause):
    say(net, voltage_v=12)
    chat(net, every)
    say(net, 0, voltage_v=9.5)
    chat(net, minutes + over)
    net.silence(10 * MINUTE)
    assert net.causes == [cause]


@pytest.mark.parametrize(("says_mains", "cause"), [(True, "power"), (False, "unknown")])
def test_one_word_of_the_battery_stands_if_the_sender_would_say_that_the_mains_is_back(net, says_mains, cause):
    say(net, on_battery=False if says_mains else None)
    chat(net, 10)
    say(net, on_battery=True)
    chat(net, 3 * 60)
    net.silence(10 * MINUTE)
    assert net.causes == [cause]


@pytest.mark.parametrize("status", ["degraded", "failed"])
def test_a_sender_that_says_ok_keeps_its_status_until_it_does(net, status):
    say(net, status="ok")
    say(net, status=status)
    for _ in range(2):
        chat(net, 10)
        say(net)
    assert net.state() == status
    say(net, status="ok")
    assert net.state() == "up"


@pytest.mark.parametrize(("then", "state"), [({}, "up"), ({"voltage_v": 12}, "up"), ({"satellites": 9}, "failed")])
def test_a_sender_that_never_says_ok_takes_a_status_back_in_a_message_of_the_same_kind(net, then, state):
    say(net, satellites=9)
    say(net, status="failed", voltage_v=12)
    say(net, **then)
    assert (net.state(), net.failures) == (state, 1)


@pytest.mark.parametrize(("status", "minutes"), [("degraded", 5), ("failed", 24 * 60)])
def test_a_status_that_is_not_repeated_lapses(net, status, minutes):
    say(net, status=status)
    chat(net, minutes)
    assert net.state() == status
    chat(net, 1)
    assert net.state() == "up"


def test_a_failure_that_is_reported_hourly_among_other_messages_is_one(net):
    for _ in range(3):
        chat(net, 59)
        say(net, status="failed")
    assert (net.failures, net.alerts("ReceiverFailed")) == (1, ["firing"])


@pytest.mark.parametrize(("changing", "causes"), [(False, ["unknown"]), (True, [])])
def test_a_relay_that_repeats_the_last_values_of_a_counter_that_ran_shows_no_life(changing, causes):
    net = Network(sources=())
    for uptime in (1001, 1061):
        say(net, uptime_s=uptime, voltage_v=12)
    for minute in range(20):
        say(net, uptime_s=1061, voltage_v=12 + changing * minute / 10)
    assert (net.causes, net.minutes()) == (causes, 21 if changing else 4)


@pytest.mark.parametrize("step", [0, 15])
def test_a_counter_that_never_moves_or_is_seldom_refreshed_is_no_replay(step):
    net = Network(sources=())
    for minute in range(60):
        say(net, uptime_s=1001 + (step and minute // step * step * MINUTE), voltage_v=12)
    assert (net.causes, net.minutes()) == ([], 59)


@pytest.mark.parametrize(("lost", "state"), [(False, "degraded"), (True, "down")])
def test_what_a_relay_garbles_after_it_has_lost_the_station_shows_no_life(lost, state):
    net = Network(sources=())
    say(net, voltage_v=12)
    say(net, status="offline" if lost else "ok")
    refuse(net, 10 * MINUTE, FEED)
    assert net.state() == state


@pytest.mark.parametrize("serial", ["1", "2"])
def test_a_mended_receiver_that_speaks_in_parts_has_failed_once(serial):
    net = Network(sources=())
    say(net, serial="1", uptime_s=9001)
    say(net, status="failed")
    net.silence(HOUR)
    for uptime in (31, 91, 151):
        net.clock.advance(MINUTE)
        for part in ({"voltage_v": 13}, {"uptime_s": uptime, "serial": serial}, {"temperature_c": 20}):
            say(net, after=0, time=net.clock.now(), **part)
    assert (net.failures, net.state()) == (1, "up")
