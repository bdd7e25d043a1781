"""The config speaks of the present: no edit of it moves, doubles or loses the past."""

from dataclasses import replace

import pytest

from collector.history.remarks import MOST, RECENT_S, remarks
from collector.reading import PUSHED, Reading
from collector.record.plan import Plan, Rules, StationPlan
from refwatch.history import register
from refwatch.views.availability import presences
from tests.support.network import DAY, FEED, HOUR, MINUTE, T0, Network

QUICK = Plan(Rules(failure_after=HOUR, swap_within=20 * MINUTE))
SINCE = T0 - 10 * DAY


def spells(net):
    return [(s.unit, s.group, round(60 * (s.hours - s.entry_hours)), bool(s.failure)) for s in net.spells]


def said(net):
    return " ".join(remarks(net.record, net.plan))


def up_and_down(net, until):
    found = presences(net.save(), ["A"], net.plan, (T0, T0 + until), {})["A"].summed()
    return round(60 * found.up_hours), round(60 * found.down_hours)


def test_a_respelt_model_is_the_same_model_under_the_configs_spelling():
    net = Network("AB").start("AB", serial=None)
    net.run(MINUTE, "A", status="failed")
    net.relist(A=StationPlan("Leica GR-50", sources=("leica",)), B=StationPlan("gr50", sources=("leica",)))
    net.hear("C", FEED, model="LEICA GR50")
    assert ({spell.group for spell in net.spells}, net.failures, said(net)) == ({"Leica GR-50"}, 1, "")


@pytest.mark.parametrize(
    ("edit", "later", "command"),
    [
        ({"model": "GR30"}, ("GR30 1", "GR30", 9, False), "units edit A/1 --model GR30"),
        ({"group": "high hills"}, ("GR50 1", "high hills", 9, False), "units edit A/1 --group 'high hills'"),
    ],
)
def test_another_model_or_group_counts_from_the_next_reading(edit, later, command):
    net = Network().start(serial="1")
    net.replan(**edit)
    assert (spells(net), net.record.stations["A"].group) == ([("GR50 1", "GR50", 60, False)], later[1])
    assert command in said(net)
    net.run(10 * MINUTE, serial="1")
    assert (spells(net), net.causes) == ([("GR50 1", "GR50", 61, False), later], [])
    assert command in said(net)
    net.correct(register.edit, "A", edit, net.clock.now())
    assert (spells(net), said(net)) == ([(*later[:2], 70, False)], "")


def test_a_unit_keeps_its_age_in_its_new_group():
    net = Network(in_service_since=SINCE).meet()
    net.replan(group="hills")
    net.start()
    assert [(s.unit, s.entry_hours, round(s.hours), s.running) for s in net.spells] == [
        ("unit 1 at A", 0, 240, False),
        ("unit 1 at A", pytest.approx(240), 241, True),
    ]


def test_a_model_entered_for_the_spare_leaves_the_failure_with_the_dead_unit():
    net = Network(plan=QUICK).start(serial="1")
    net.silence(2 * HOUR)
    net.replan(model="GR30")
    net.meet(serial="2").run(MINUTE, serial="2")
    assert (spells(net), said(net)) == ([("GR50 1", "GR50", 60, True), ("GR30 2", "GR30", 1, False)], "")


@pytest.mark.parametrize(("later", "remarked"), [(RECENT_S - MINUTE, True), (RECENT_S + MINUTE, False)])
def test_a_changed_serial_is_remarked_on_for_a_week(later, remarked):
    net = Network(serial="18O1").meet()
    net.replan(serial="1801")
    assert "units same 18O1 1801" in said(net)
    net.meet().restart(after=later)
    assert ("units same 18O1 1801" in said(net)) is remarked


@pytest.mark.parametrize(("since", "days"), [(T0 - 3 * DAY, 3), (None, 0), (T0 + MINUTE, 10)])
def test_a_corrected_in_service_date_takes_effect_after_a_swap_unless_it_is_the_new_units(since, days):
    net = Network(in_service_since=SINCE).meet(serial="1")
    net.run(MINUTE, serial="2")
    net.replan(in_service_since=since)
    assert net.hours() == 24 * days


def test_an_in_service_date_moved_past_first_contact_takes_the_earlier_hours_away():
    net = Network(in_service_since=SINCE).start()
    net.replan(in_service_since=T0 + MINUTE)
    assert net.hours() == 1


@pytest.mark.parametrize("edit", ["retired", "deleted"])
@pytest.mark.parametrize(("afterwards", "cause"), [(39, "unknown"), (41, "failure")])
def test_only_watched_silence_runs_towards_a_failure(edit, afterwards, cause):
    net = Network(plan=QUICK).start()
    block = net.plan.stations["A"]
    net.silence(20 * MINUTE)
    net.relist(**{"A": replace(block, retired=True)} if edit == "retired" else {})
    net.silence(3 * HOUR)
    assert (net.state(), up_and_down(net, 4 * HOUR), net.spells[0].running) == ("retired", (60, 20), False)
    net.relist(A=block)
    net.silence(afterwards * MINUTE)
    assert (net.causes, up_and_down(net, 4 * HOUR)) == ([cause], (60, 20))


def test_a_station_back_from_retirement_has_no_failure_no_alert_and_no_hours_for_that_time():
    net = Network(plan=QUICK).start()
    net.replan(retired=True)
    net.run(3 * HOUR)
    net.replan(retired=False)
    net.silence(MINUTE)
    assert net.state() == "waiting"
    net.hear()
    assert (net.causes, net.minutes(), net.notices, net.spells[0].running) == (["maintenance"], 61, [], True)


def test_retiring_a_dead_station_keeps_its_failure_and_its_past_availability():
    net = Network(plan=QUICK).start()
    net.silence(2 * HOUR)
    net.replan(retired=True)
    net.silence(2 * HOUR)
    assert (net.failures, up_and_down(net, 3 * HOUR), up_and_down(net, 5 * HOUR)) == (1, (60, 120), (60, 120))


def test_a_pushed_station_whose_block_is_deleted_is_watched_again_once_it_is_heard():
    net = Network(plan=QUICK, sources=()).meet(via=PUSHED)
    net.relist()
    assert "no longer watched" in said(net)
    net.run(MINUTE, via=PUSHED)
    assert "still watched" in said(net)
    net.silence(2 * HOUR)
    assert (net.causes, net.minutes()) == (["failure"], 1)


@pytest.mark.parametrize(
    ("new", "days"),
    [
        ({}, 10),
        ({"serial": "1", "in_service_since": T0 - 4 * DAY}, 4),
        ({"serial": "2"}, 20),
        ({"model": "GR30"}, 20),
        ({"in_service_since": T0 - DAY}, 11),
    ],
)
def test_a_new_block_that_looks_like_a_deleted_one_does_not_count_its_hours_again(new, days):
    net = Network(in_service_since=SINCE, serial="1").meet()
    net.relist(B=replace(net.plan.stations["A"], **{"serial": None} | new))
    net.hear("B", uptime_s=None)
    assert net.hours("A") + net.hours("B") == 24 * days
    assert f"stations rename A {'NEW' if 'model' in new else 'B'}`" in said(net)


def test_retiring_the_deleted_station_says_that_the_new_one_is_another():
    net = Network(in_service_since=SINCE).meet()
    net.relist(B=net.plan.stations["A"])
    net.hear("B", uptime_s=None)
    net.correct(register.retire, "A", None, net.clock.now())
    assert (net.hours("A"), net.hours("B"), said(net)) == (240, 240, "")


def test_ids_that_differ_only_in_case_are_one_station():
    net = Network(["Київ"]).meet(["Київ"])
    for spelling in ("КИЇВ", "київ"):
        net.clock.advance(MINUTE)
        net.record.observe(PUSHED, Reading(spelling))
    net.relist(КИЇВ=StationPlan(), київ=StationPlan())
    assert (list(net.record.stations), net.minutes("Київ")) == (["Київ"], 2)
    assert "are one station" in said(net)


def test_blocks_that_look_alike_are_paired_by_their_ids():
    net = Network(["KIEV", "LVOV"], in_service_since=SINCE).meet(["KIEV", "LVOV"])
    net.relist(LVIV=net.plan.stations["LVOV"], KYIV=net.plan.stations["KIEV"])
    assert "rename KIEV KYIV`" in said(net) and "rename LVOV LVIV`" in said(net)


@pytest.mark.parametrize(("deleted", "notes"), [(MOST, MOST), (MOST + 9, MOST + 1)])
def test_the_notes_are_cut_short(deleted, notes):
    net = Network([f"S{number}" for number in range(deleted)])
    net.relist()
    assert len(remarks(net.record, net.plan)) == notes
