"""Which unit is at a station, and what its sources say of it together."""

from dataclasses import replace

import pytest

from collector.reading import Reading
from collector.record.outage import Cause
from collector.record.plan import Plan, Rules
from tests.support.network import FEED, HOUR, MINUTE, T0, WEB, Network


def units(net):
    return [(spell.unit, spell.group, round(60 * (spell.hours - spell.entry_hours))) for spell in net.spells]


@pytest.mark.parametrize(
    ("plan", "told", "unit", "group"),
    [
        ({"model": None}, {}, "unit 1 at A", "unknown model"),
        ({"model": None}, {"serial": "a7"}, "UNKNOWN MODEL A7", "unknown model"),
        ({"model": None}, {"model": "NetR9", "serial": "7"}, "NETR9 7", "NetR9"),
        ({}, {"model": "LEICA GR50", "serial": "7"}, "GR50 7", "GR50"),
        ({"serial": "5"}, {}, "GR50 5", "GR50"),
        ({"serial": "5", "group": "hills"}, {"serial": "7"}, "GR50 7", "hills"),
    ],
)
@pytest.mark.parametrize("at_first", [True, False])
def test_the_config_names_the_model_and_the_receiver_its_serial(plan, told, unit, group, at_first):
    net = Network(**plan).meet(**told if at_first else {})
    net.save()
    net.run(2 * MINUTE, **told)
    assert (units(net), net.causes) == ([(unit, group, 2)], [])


@pytest.mark.parametrize(
    ("old", "new", "group"),
    [("LEICA GR50", "LEICA GR50", "GR50"), ("LEICA GR50", "NetR9", "NetR9"), ("LEICA GR50", None, "GR50")],
)
def test_a_spare_of_another_model_is_not_filed_under_the_configs(old, new, group):
    net = Network().meet(serial="1", model=old)
    net.run(3 * MINUTE, serial="2", model=new)
    net.restart()
    assert units(net) == [("GR50 1", "GR50", 0), (f"{group.upper()} 2", group, 2)]


def test_a_serial_in_another_case_is_the_same_unit():
    net = Network().meet(serial="ab")
    for serial in ("AB", "ab"):
        net.run(MINUTE, serial=serial)
    assert (units(net), net.causes) == ([("GR50 AB", "GR50", 2)], [])


def test_a_swap_that_two_sources_show_is_one():
    net = Network().meet(serial="a").meet(via=FEED, serial="a")
    net.run(MINUTE, serial="b")
    net.run(MINUTE, via=FEED, serial="b")
    assert (units(net), net.gaps) == ([("GR50 A", "GR50", 0), ("GR50 B", "GR50", 1)], [("replaced", 0, 1)])


@pytest.mark.parametrize(("old_seen_since", "minutes"), [(False, [2, 4]), (True, [15, 0])])
def test_a_swap_is_dated_from_an_outage_only_if_the_old_unit_was_not_seen_since(old_seen_since, minutes):
    net = Network().meet(serial="1")
    net.run(2 * MINUTE, serial="1")
    net.silence(9 * MINUTE)
    net.run(4 * MINUTE, via=WEB if old_seen_since else FEED, serial="1" if old_seen_since else None)
    net.save()
    net.run(MINUTE, serial="2")
    assert ([each[2] for each in units(net)], net.causes[-1]) == (minutes, "replaced")


def test_a_failure_belongs_to_the_unit_that_was_there():
    net = Network().meet(serial="1")
    for serial in "23":
        net.run(3 * MINUTE, serial=serial)
    net.judge("A-2", Cause.FAILURE)
    assert [spell.unit for spell in net.spells if spell.failure] == ["GR50 2"]


def test_a_unit_without_a_serial_that_an_operator_calls_replaced_starts_again():
    net = Network().meet()
    net.silence(10 * MINUTE)
    net.start()
    net.judge("A-1", Cause.REPLACED)
    assert [(s.entry_hours, round(s.hours), s.retired, s.failure) for s in net.spells] == [
        (240, 240, True, None),
        (0, 1, False, None),
    ]


def test_a_counter_first_seen_later_gives_the_age_at_first_contact():
    net = Network().meet(uptime_s=None)
    net.run(HOUR, uptime_s=None)
    net.hear(uptime_s=3 * HOUR)
    assert net.spells[0].entry_hours == pytest.approx(2)


@pytest.mark.parametrize("since", [T0, T0 + HOUR])
def test_an_in_service_date_that_is_not_before_first_contact_is_ignored(since):
    (spell,) = Network(in_service_since=since).meet().spells
    assert (spell.entry_hours, spell.hours) == (240, 240)


def test_a_serial_that_comes_back_at_one_station_while_it_runs_at_another_ages_as_one_unit():
    net = Network("AB").meet("B", serial="1", uptime_s=None)
    for minutes, answering in ((20, "A"), (20, "AB"), (21, "B")):
        net.run(minutes * MINUTE, answering, serial="1", uptime_s=None)
    assert units(net) == [("GR50 1", "GR50", 60)]


def test_a_serial_that_is_first_met_at_one_station_while_it_runs_at_another_ages_as_one_unit():
    net = Network("AB").meet("A", serial="1")
    net.run(20 * MINUTE, "A", serial="1")
    net.meet("B", serial="1").run(20 * MINUTE, "AB", serial="1")
    net.run(20 * MINUTE, "B", serial="1")
    assert units(net) == [("GR50 1", "GR50", 60)]


@pytest.mark.parametrize(("seconds", "volts"), [(300, 12), (301, 13)])
def test_each_value_comes_from_the_first_listed_source_that_gave_it_within_down_after(seconds, volts):
    net = Network(sources=("web", "leica")).meet(voltage_v=12, uptime_s=None)
    net.run(seconds, via=FEED, voltage_v=13, firmware="4.1", uptime_s=None)
    assert net.record.stations["A"].reading == Reading("A", T0 + seconds, voltage_v=volts, firmware="4.1")


@pytest.mark.parametrize(
    ("statuses", "state"),
    [(["degraded"], "degraded"), (["degraded", "ok"], "up"), (["degraded", "offline"], "degraded")],
)
def test_a_station_is_degraded_while_a_source_says_so(statuses, state):
    net = Network().meet()
    for status in statuses:
        net.run(MINUTE, via=FEED, status=status)
    assert net.state() == state
    net.run(6 * MINUTE)
    assert net.state() == "up"


def test_every_reading_and_bare_answer_is_kept_with_its_source_and_a_time_of_its_own():
    net = Network().meet(uptime_s=1).meet(uptime_s=2)
    net.record.answered(WEB, "A")
    net.record.answered(FEED, "nowhere")
    changes = net.record.take_changes()
    assert [(round(time - T0, 4), source, reading.uptime_s) for time, source, reading in changes.readings] == [
        (0, "leica", 1),
        (0.001, "leica", 2),
    ]
    assert changes.answers == [(T0, "leica", Reading("A", status="degraded"))]
    assert changes and not net.record.take_changes()


@pytest.mark.parametrize(("time", "written"), [(None, None), (T0 + 0.1234, "2026-01-01T00:00:00.123Z")])
def test_a_reading_is_written_with_its_time_in_utc(time, written):
    document = Reading("A", time, voltage_v=12.5).as_json()
    assert (document["time"], document["voltage_v"], document["serial"]) == (written, 12.5, None)


@pytest.mark.parametrize(
    ("plan", "group"), [({"group": "hills"}, "hills"), ({}, "GR50"), ({"model": None}, "unknown model")]
)
def test_a_station_that_never_answered_is_in_the_configs_group(plan, group):
    net = Network(**plan)
    net.silence(6 * MINUTE)
    assert net.notices[0].labels["group"] == group


def test_a_station_that_a_feed_introduces_is_watched_in_the_group_of_its_model():
    net = Network("")
    net.record.observe(FEED, Reading("B", model="NetR9"))
    net.silence(6 * MINUTE)
    assert net.notices[0].labels["group"] == "NetR9"


@pytest.mark.parametrize("heard", ["A", ""])
def test_a_station_taken_out_of_the_config_is_no_longer_watched(heard):
    net = Network().meet(heard)
    net.plan = replace(net.plan, stations={})
    net.restart()
    net.silence(10 * MINUTE)
    assert (net.state(), net.causes, net.notices) == ("retired", [], [])


def test_a_station_retired_while_it_is_down_never_fails():
    net = Network(plan=Plan(Rules(failure_after=10 * MINUTE))).meet()
    net.silence(6 * MINUTE)
    net.replan(retired=True)
    net.silence(6 * MINUTE)
    assert net.causes == ["unknown"]


def test_a_new_serial_that_arrives_late_is_still_a_swap():
    net = Network().meet(via=FEED, serial="1", time=T0)
    net.run(2 * MINUTE)
    net.hear(via=FEED, serial="2", time=T0 + MINUTE)
    net.run(MINUTE)
    assert (units(net), net.gaps) == ([("GR50 1", "GR50", 2), ("GR50 2", "GR50", 1)], [("replaced", 2, 2)])


@pytest.mark.parametrize("step", [HOUR, -HOUR])
def test_a_step_of_the_clock_hides_no_swap(step):
    net = Network().meet(serial="1")
    net.run(MINUTE, serial="1")
    net.clock.step(step)
    net.run(MINUTE, serial="2")
    assert [each[0] for each in units(net)] == ["GR50 1", "GR50 2"]


def test_the_estimates_are_told_of_each_new_unit_failure_and_verdict_but_not_of_passing_hours():
    net, revised = Network(), []
    for event in (
        lambda: net.hear(serial="1"),
        lambda: net.run(MINUTE, serial="1"),
        lambda: net.run(MINUTE, serial="2"),
        lambda: net.silence(6 * MINUTE),
        lambda: net.hear(serial="2"),
        lambda: net.run(MINUTE, status="failed"),
        lambda: net.judge("A-3", Cause.POWER),
        lambda: net.record.configure(net.plan),
    ):
        before = net.record.timeline.revision
        event()
        revised.append(net.record.timeline.revision > before)
    assert revised == [True, False, True, False, False, True, True, True]


def test_the_gap_between_two_units_never_counts_though_an_operator_calls_it_a_link_cut():
    net = Network().meet(serial="1")
    net.silence(10 * MINUTE)
    net.hear(serial="2")
    net.judge("A-1", Cause.LINK)
    assert (net.causes, net.minutes()) == (["link"], 0)
