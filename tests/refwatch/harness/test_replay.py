"""The replay goes through the parsers, so that it notices when one of them is fooled by a habit."""

import pytest

from adapters.values import convert
from collector.clock import DAY, HOUR, ManualClock
from collector.record.plan import Plan, Rules
from collector.record.record import Record
from refwatch.harness.replay import replay
from simulators import Fault, Fleet
from tests.support.network import T0


def outages(via, *faults, **options):
    """The cause and hours of each outage in four days, at one station that is read every hour."""
    clock = ManualClock(T0)
    fleet = Fleet(1, via=via, age_hours=100, now=clock.now)
    for kind, hour, hours, details in faults:
        fleet.add(Fault(kind, "SIM001", T0 + hour * HOUR, hours * HOUR, **details))
    record = Record(Plan(Rules(down_after=1.5 * HOUR), feeds=frozenset({"mqtt", "spider"})), clock)
    replay(fleet, record, clock, T0 + 4 * DAY, HOUR, **options)
    return [(each.cause, round((each.end - each.start) / HOUR)) for each in record.take_changes().outages.values()]


def trust_serials(field, raw, *scaling):
    return raw if field == "serial" else convert(field, raw, *scaling)


DEATH = ("hardware_failure", 10.5, 48, {})
RELAY = ("lingering_relay", 0, 96, {})


@pytest.mark.parametrize(
    ("via", "habit", "part", "fooled"),
    [
        ("mqtt", ("last_will", 0, 96, {"lag": 3 * HOUR}), "adapters.sources.mqtt.is_will_text", lambda _: False),
        ("spider", RELAY, "adapters.sources.spider._status", lambda site: "ok" if site["connected"] else "offline"),
        ("ntrip", RELAY, "adapters.sources.rtcm.Framer.payloads", lambda *_: [b"\x3e\xd0"]),
        ("leica", ("placeholder_serial", 70, 5, {}), "adapters.sources.mapping.convert", trust_serials),
    ],
)
def test_a_habit_changes_nothing_unless_its_parser_is_fooled(monkeypatch, via, habit, part, fooled):
    assert outages(via, DEATH, habit) == [("failure", 49)]
    monkeypatch.setattr(part, fooled)
    assert outages(via, DEATH, habit) != [("failure", 49)]


def test_with_a_polling_interval_an_outage_is_as_long_as_its_fault():
    assert outages("leica", DEATH, poll=60) == [("failure", 48)]


def test_a_second_source_is_played_only_if_asked_for():
    stalled_page = ("slow_reply", 10.5, 5, {})
    assert outages("leica+mqtt", stalled_page) == [("link", 6)]
    assert outages("leica+mqtt", stalled_page, every_source=True) == []
