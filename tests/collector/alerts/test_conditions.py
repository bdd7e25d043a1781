"""When each alert about the record fires and resolves, and what it tells the operator."""

import pytest

from collector.clock import spoken_duration
from collector.record.outage import Cause
from collector.record.plan import Maintenance, Plan, Rules
from collector.record.problems import Problems
from tests.support.network import DAY, FEED, HOUR, MINUTE, T0, Network

SOON = Plan(Rules(failure_after=10 * MINUTE))
AT_A = {"station": "A", "group": "GR50"}
LIMITS = {"storage_free_pct": (10, 100), "satellites": (8, 40)}


def said(net, name):
    """The labels of the one alert with this name, and its words."""
    (alert,) = [alert for alert in net.notices if alert.condition.name == name and alert.ends_at is None]
    labels = alert.labels
    del labels["alertname"]
    return labels, f"{alert.condition.summary}. {alert.condition.description}"


@pytest.mark.parametrize(
    ("quantity", "at_limit", "outside", "nearly_back", "back"),
    [
        ("voltage_v", 10.5, 10.49, 10.79, 10.8),
        ("voltage_v", 28, 28.01, 27.71, 27.7),
        ("temperature_c", -40, -40.1, -38.1, -38),
        ("temperature_c", 65, 65.1, 63.1, 63),
        ("storage_free_pct", 10, 9.9, 11.9, 12),
        ("storage_free_pct", 10, 9.9, 11.9, 100),
        ("satellites", 8, 7, 9, 10),
    ],
)
def test_a_limit_fires_outside_it_and_resolves_a_margin_inside(quantity, at_limit, outside, nearly_back, back):
    net, seen = Network(limits=LIMITS), []
    for value in (at_limit, outside, at_limit, nearly_back, back):
        net.run(MINUTE, **{quantity: value})
        seen.append(len(net.book.firing))
    assert seen == [0, 1, 1, 1, 0]
    labels, words = said(net, "LimitExceeded")
    assert labels == AT_A | {"severity": "warning", "quantity": quantity}
    assert f"{'below' if outside < at_limit else 'above'} its limit of {at_limit}" in words


@pytest.mark.parametrize(("value", "firing"), [(20.9, 1), (21, 0)])
def test_a_narrow_range_needs_a_margin_of_only_a_quarter_of_it(value, firing):
    net = Network(limits={"temperature_c": (20, 24)})
    for temperature in (19, value):
        net.run(MINUTE, temperature_c=temperature)
    assert len(net.book.firing) == firing


def test_maintenance_holds_back_a_limit_until_it_ends():
    net = Network(plan=Plan(maintenance=(Maintenance(T0, T0 + 3 * MINUTE),)))
    net.run(2 * MINUTE, voltage_v=9)
    assert net.notices == []
    net.run(MINUTE, voltage_v=9)
    assert net.alerts("LimitExceeded") == ["firing"]


@pytest.mark.parametrize(
    ("first", "phrase"),
    [
        (None, "It has never given a reading."),
        ({}, "since 2026-01-01 00:00 UTC. Check the link and the power"),
        ({"on_battery": True}, "check the power first"),
    ],
)
def test_a_silent_station_fires_past_down_after_and_says_what_to_check(first, phrase):
    net = Network("ZYA").meet("Z")
    net.replan("Y", retired=True)
    if first is not None:
        net.meet(**first)
    net.run(5 * MINUTE, "Z")
    assert net.notices == []
    net.run(1, "Z")
    labels, words = said(net, "StationDown")
    assert labels == AT_A | {"severity": "warning"}
    assert words.startswith("A is silent.") and phrase in words


@pytest.mark.parametrize(("lost", "alerts"), [(["mqtt"], ["firing"]), (["mqtt", "spider"], [])])
def test_a_station_that_never_answered_is_not_down_while_every_feed_is(lost, alerts):
    net = Network(sources=())
    for path in lost:
        net.record.blindness.lose(path, "no connection", T0)
    net.silence(10 * MINUTE)
    net.record.blindness.regain("mqtt", net.clock.now())
    net.silence(5 * MINUTE)
    assert net.alerts("StationDown") == alerts


def test_going_blind_does_not_resolve_a_station_that_is_down():
    net = Network(sources=()).meet(via=FEED)
    net.silence(6 * MINUTE)
    net.record.blindness.lose("mqtt", "no connection", net.clock.now())
    net.silence(6 * MINUTE)
    assert (net.alerts("StationDown"), net.state()) == (["firing"], "blind")


@pytest.mark.parametrize(
    ("known_by", "phrases"),
    [
        ("silence", ["A may have failed.", "silent for over 10 min", "`refwatch outages confirm A-1`"]),
        ("report", ["A has failed.", "a hardware failure was reported. Arrange a repair"]),
        ("operator", ["A has failed.", ": an operator says so. Arrange a repair"]),
    ],
)
def test_a_failure_says_how_it_is_known(known_by, phrases):
    net = Network(plan=SOON).meet()
    net.silence(7 * MINUTE)
    if known_by == "report":
        net.hear(status="failed", uptime_s=None)
    if known_by == "operator":
        net.judge("A-1", Cause.FAILURE)
    net.silence(5 * MINUTE)
    labels, words = said(net, "ReceiverFailed")
    assert labels == AT_A | {"severity": "critical"}
    assert [phrase for phrase in [*phrases, "since 2026-01-01 00:00 UTC"] if phrase not in words] == []


def test_a_lost_feed_fires_past_down_after():
    net = Network().meet()
    net.record.blindness.lose("mqtt", "no connection", T0)
    net.run(5 * MINUTE)
    assert net.notices == []
    net.run(1)
    labels, words = said(net, "CollectorBlind")
    assert labels == {"severity": "critical", "source": "mqtt"}
    assert words.startswith("refwatch cannot see the stations behind mqtt. For 5 min: no connection.")


def test_a_lost_uplink_says_how_many_stations_it_was_inferred_from():
    net = Network("ABCD").meet("ABCD")
    net.silence(6 * MINUTE)
    assert "its polled stations. For 6 min: more than half of 4 stations" in said(net, "CollectorBlind")[1]


@pytest.mark.parametrize(
    ("station", "kind", "reports", "subject", "advice"),
    [
        ("A", "refused", 1, "mqtt at A", "the password"),
        ("A", "unreadable", 2, "mqtt at A", "`refwatch probe`"),
        (None, "bad_message", 1, "the feed mqtt", "Those messages are skipped"),
    ],
)
def test_a_source_problem_names_its_source_and_cause_and_resolves_when_cleared(station, kind, reports, subject, advice):
    net = Network().meet()
    for _ in range(reports):
        net.problems.report("mqtt", station, kind, "it said no", T0)
    net.tick()
    labels, words = said(net, "SourceProblem")
    assert labels == {"severity": "warning", "source": "mqtt"} | (AT_A if station else {})
    assert words.startswith(f"Cannot read {subject}. Since 2026-01-01 00:00 UTC: it said no.") and advice in words
    assert net.problems.clear("mqtt", station, kind).kind == kind
    net.tick()
    assert net.alerts("SourceProblem") == ["firing", "resolved"]


@pytest.mark.parametrize("after_an_outage", [False, True])
def test_an_unreachable_source_fires_once_another_has_shown_life_for_over_down_after(after_an_outage):
    net = Network().meet()
    net.problems.report("leica", "A", "unreachable", "timed out", T0)
    if after_an_outage:
        net.silence(10 * MINUTE)
        net.hear(via=FEED)
    net.run(5 * MINUTE, via=FEED)
    assert net.alerts("SourceProblem") == []
    net.run(1, via=FEED)
    assert "Another source shows the station alive." in said(net, "SourceProblem")[1]


def test_a_source_that_goes_from_refusing_to_unreachable_stays_a_problem():
    net = Network().meet()
    for kind in ("refused", "unreachable", "unreadable"):
        net.problems.report("leica", "A", kind, "it said no", T0)
        net.tick()
    assert net.alerts("SourceProblem") == ["firing"]


def test_a_problem_is_news_once_for_each_kind_and_is_saved_when_it_could_change_an_alert():
    problems, seen = Problems([]), []
    assert not problems.changed
    for time, kind in enumerate(["unreadable"] * 3 + ["refused", "bad_message"]):
        seen.append((problems.report("mqtt", None, kind, f"cause {time}", time), problems.changed))
        problems.changed = False
    assert seen == [(True, True), (False, True), (False, False), (True, True), (True, True)]
    problems = Problems(problems.open)
    assert (problems.clear("mqtt", "A"), problems.changed) == (None, False)
    assert (problems.clear("mqtt", None).count, problems.changed) == (4, True)
    problems.report("mqtt", None, "bad_message", "again", 9)
    assert [(p.kind, p.cause, p.since, p.last_seen, p.count) for p in problems.open] == [
        ("bad_message", "again", 4, 9, 2)
    ]


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        (119, "119 s"),
        (120, "2 min"),
        (119 * MINUTE, "119 min"),
        (2 * HOUR, "2 h"),
        (47 * HOUR, "47 h"),
        (2 * DAY, "2 d"),
    ],
)
def test_a_duration_is_told_in_the_largest_unit_of_which_it_has_two(seconds, words):
    assert spoken_duration(seconds) == words


def test_a_failure_that_is_over_when_it_is_found_still_fires():
    net = Network(plan=Plan(Rules(swap_within=MINUTE))).meet(serial="1")
    net.silence(2 * MINUTE)
    net.run(2 * MINUTE, serial="2")
    assert net.alerts("ReceiverFailed") == ["firing", "resolved"]


def test_a_station_that_is_down_in_maintenance_fires_only_after_it():
    net = Network(plan=Plan(maintenance=(Maintenance(T0 + 5.5 * MINUTE, T0 + 8 * MINUTE),))).meet()
    net.silence(7 * MINUTE)
    assert net.notices == []
    net.silence(MINUTE)
    assert net.alerts("StationDown") == ["firing"]


def test_a_feed_that_is_lost_again_between_two_ticks_stays_one_alert():
    net = Network().meet()
    for path in ("mqtt", "spider"):
        net.record.blindness.lose(path, "no connection", T0)
    net.run(6 * MINUTE)
    for path in ("mqtt", "spider"):
        net.record.blindness.regain(path, net.clock.now())
        net.record.blindness.lose(path, "no connection", net.clock.now())
    net.run(MINUTE)
    assert net.alerts("CollectorBlind") == ["firing", "firing"]
