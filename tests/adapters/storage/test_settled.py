"""The history in brief gives the hours and spells of the whole, from fewer rows."""

import random
from functools import partial

import pytest

from adapters.storage import imports, lookups, record, settled, verdicts
from collector.history.rows import InstallationRow, Rows
from collector.history.spells import station_hours
from collector.record.outage import Cause
from collector.record.plan import Plan, Rules
from refwatch.history import register
from tests.support.brief import assert_brief_is_whole
from tests.support.network import DAY, HOUR, MINUTE, T0, Network

QUICK = Plan(Rules(failure_after=HOUR, swap_within=20 * MINUTE))


def settle(net, ago=0):
    for key in settled.due(net.save(), net.clock.now() - ago):
        assert settled.settle_some(net.db, [key], net.clock.now() - ago) == []


def flapping(times=6):
    """Each time, ten minutes heard and ten off."""
    net = Network(plan=QUICK).meet()
    for _ in range(times):
        net.run(9 * MINUTE)
        net.silence(10 * MINUTE)
        net.reboot(ago=-MINUTE)
        net.run(MINUTE, uptime_s=0)
    net.run(9 * MINUTE)
    return net


def hours(net):
    return station_hours(settled.history(net.save()))["A"]


def test_old_rows_are_one_sum_and_are_not_read():
    net = flapping()
    settle(net)
    brief = settled.history(net.db)
    assert (len(brief.settled), brief.stints, brief.outages, hours(net)) == (1, [], [], pytest.approx(63 / 60))
    assert settled.due(net.db, net.clock.now()) == []


def test_the_running_stint_goes_on_without_unsettling_the_past():
    net = flapping()
    settle(net, ago=MINUTE)
    net.run(HOUR)
    assert (hours(net), len(settled.history(net.db).settled)) == (pytest.approx(123 / 60), 1)


@pytest.mark.parametrize(
    ("change", "minutes"),
    [
        (lambda net: net.judge("A-2", Cause.LINK), 74),
        (lambda net: verdicts.add_outage(net.db, "A", T0 + MINUTE, T0 + 5 * MINUTE, Cause.FAILURE, "", T0 + DAY), 59),
        (lambda net: net.correct(register.retire, "A", "2026-01-01T00:05", T0 + DAY), 5),
    ],
)
def test_a_change_to_the_settled_past_takes_effect_at_once(change, minutes):
    net = flapping()
    settle(net, ago=MINUTE)
    change(net)
    assert hours(net) == pytest.approx(minutes / 60)
    settle(net, ago=MINUTE)
    assert hours(net) == pytest.approx(minutes / 60)


def test_a_unit_at_two_stations_at_once_ages_once():
    net = Network("AB", QUICK).meet("AB", serial="1")
    for away in "ABABAB":
        net.run(10 * MINUTE, "AB".replace(away, ""), serial="1", uptime_s=None)
        net.run(10 * MINUTE, "AB", serial="1", uptime_s=None)
    settle(net)
    assert_brief_is_whole(net.db)
    assert sum(spell.hours - spell.entry_hours for spell in net.spells) == pytest.approx(2)


def random_life(seed, after_each=lambda net, rng: None):
    rng, net = random.Random(seed), Network("ABC", QUICK).meet("ABC")
    serials = dict(zip("ABC", "123", strict=True))
    imports.store(net.db, Rows([InstallationRow("A", "GR50", "1", None, T0 - 9 * DAY, T0 - DAY, True)]))
    for _ in range(40):
        station, event = rng.choice("ABC"), rng.random()
        if event < 0.15:
            serials[station] = rng.choice("12345")
        elif event < 0.4:
            net.reboot(station)
        elif event < 0.45:
            net.hear(station, status="failed")
        elif event < 0.5:
            net.hear(station, status="failed", time=net.clock.now() - rng.uniform(0, HOUR))
        elif event < 0.6 and net.outages:
            net.judge(rng.choice(net.outages).id, rng.choice(list(Cause)))
        heard = [name for name in "ABC" if rng.random() < 0.7]
        for _ in range(rng.choice([2, 4, 20])):
            net.clock.advance(4 * MINUTE)
            for name in heard:
                net.hear(name, serial=serials[name])
            net.tick()
        after_each(net, rng)
    return net


@pytest.mark.parametrize("seed", range(12))
def test_whatever_happens_and_whenever_it_is_settled_the_spells_are_the_same(seed):
    def check(net, rng):
        assert_brief_is_whole(net.save())
        settle(net, ago=rng.uniform(0, HOUR))
        assert_brief_is_whole(net.db)

    assert random_life(seed, check).db.execute("SELECT count(*) FROM settled").fetchone()[0]


@pytest.mark.parametrize("seed", range(3))
def test_a_periods_rows_are_those_that_reach_into_it(seed):
    net, rng = random_life(seed), random.Random(seed)
    net.silence(9 * DAY)
    net.run(MINUTE, "A")
    db, in_order = net.save(), partial(sorted, key=repr)
    for _ in range(30):
        start = T0 + rng.choice([rng.uniform(-HOUR, 25 * HOUR), rng.uniform(0, 11 * DAY)])
        end, keys = start + rng.uniform(0, 5 * HOUR), rng.choice([None, ["A"], ["B", "C"]])
        stints = [s for s in record.stints(db) if s.station in (keys or "ABC") and s.start < end and s.end > start]
        outages = [o for o in net.outages if o.station in (keys or "ABC") and o.start < end and (o.end or end) > start]
        assert in_order(lookups.stints_during(db, start, end, keys)) == in_order(stints)
        assert in_order(lookups.outages_during(db, start, end, keys)) == in_order(outages)
