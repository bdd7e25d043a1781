"""From conditions to what the hooks hear. A timeline has one character for each minute."""

from dataclasses import replace

import pytest

from collector.alerts.book import Alert, AlertBook, Condition, Hold
from collector.alerts.muting import Inhibition, Silence, inhibitor
from collector.alerts.notifier import Notifier, Pacing
from tests.support.network import MINUTE, T0


def condition(name="StationDown", station="A", level=0):
    return Condition(name, {"station": station}, "warning", "It is silent", "Look.", {"group": "GR50"}, level)


def notices(timeline, name, repeat=None, restarting=False, window=8):
    """In: `x` wrong, `X` worse, `m` wrong but muted, `a` wrong and acknowledged, `?` no data, `.` well."""
    book, notifier, saved, acknowledged = AlertBook(), Notifier(), {}, set()
    pacing = Pacing(2 * MINUTE, window * MINUTE, repeat and repeat * MINUTE)
    for minute, sign in enumerate(timeline):
        now = T0 + minute * MINUTE
        found = {".": [], "?": [Hold(name, {"station": "A"})], "X": [condition(name, level=1)]}
        book.reconcile([name], found.get(sign, [condition(name)]), now)
        acknowledged |= {alert.occurrence for alert in book.firing if sign == "a"}
        muted = book.firing if sign == "m" else []
        yield notifier.notices(book.take_notices(), pacing, muted.__contains__, acknowledged, now)
        saved |= notifier.take_changes()
        assert {key: thread for key, thread in saved.items() if thread} == notifier.threads
        if restarting:
            book, notifier = AlertBook(book.firing), Notifier(filter(None, saved.values()))


@pytest.mark.parametrize("restarting", [False, True])
@pytest.mark.parametrize(
    ("name", "repeat", "timeline", "heard"),
    [
        ("ReceiverFailed", None, "?x?x..", " F  R "),
        ("ReceiverFailed", None, "xXXx.", "FF  R"),
        ("ReceiverFailed", None, "x.x.x.", "FRFRFR"),
        ("ReceiverFailed", None, "mm..", "    "),
        ("ReceiverFailed", None, "mmxm.", "  F R"),
        ("ReceiverFailed", 2, "xxxxx.", "F F FR"),
        ("ReceiverFailed", 2, "xaxxXXX", "F   F F"),
        ("ReceiverFailed", 2, "xa.xxx", "F RF F"),
        ("StationDown", None, "x....", "F  R "),
        ("StationDown", None, "x..x..x...", "F        R"),
        ("LimitExceeded", None, "x.x.x.x.........x.", "FRFRF          RFR"),
        ("SourceProblem", None, "x.x....x.", "FRFR   F "),
        ("CollectorBlind", None, "x.x....x.", "FRFR   F "),
        ("StationDown", None, "x...x...x...", "F  RF  RF  R"),
        ("LimitExceeded", None, "x.x.....x.", "FRFR    FR"),
        ("LimitExceeded", None, "x..........x.", "FR         FR"),
    ],
)
def test_hooks_hear_an_alert_fire_and_resolve_at_the_pace_that_is_set(name, repeat, timeline, heard, restarting):
    minutes = notices(timeline, name, repeat, restarting)
    assert "".join("".join("R" if alert.ends_at else "F" for alert in sent) or " " for sent in minutes) == heard


def test_a_notice_spans_from_the_first_firing_to_the_last_recovery():
    sent = [alert for minute in notices("x.xX...", "StationDown") for alert in minute]
    assert [(alert.starts_at, alert.ends_at) for alert in sent] == [(T0, None), (T0, None), (T0, T0 + 4 * MINUTE)]


def test_a_flapping_alert_says_why_it_stays():
    *_, (alert,) = notices("x.x.x", "LimitExceeded")
    assert alert.condition.description == "Look. It comes and goes, so the next notice follows 8 min of calm."


def test_an_alert_keeps_its_start_as_it_worsens_and_only_its_own_check_resolves_it():
    book = AlertBook()
    book.reconcile(["StationDown"], [Hold("StationDown", {"station": "B"}), condition()], 10)
    book.reconcile(["StationDown"], [condition(level=1)], 20)
    book.reconcile(["BelowTarget"], [], 30)
    book.reconcile(["StationDown"], [], 5)  # the clock was set back
    assert [(alert.starts_at, alert.ends_at) for alert in book.take_notices()] == [(10, None), (10, None), (10, 10)]


@pytest.mark.parametrize(
    ("end", "status", "written"),
    [(None, "firing", "0001-01-01T00:00:00Z"), (T0 + 1, "resolved", "2026-01-01T00:00:01Z")],
)
def test_an_alert_is_written_as_alertmanager_writes_it(end, status, written):
    assert Alert(condition(), T0, end).as_json() == {
        "status": status,
        "labels": {"alertname": "StationDown", "severity": "warning", "station": "A", "group": "GR50"},
        "annotations": {"summary": "It is silent", "description": "Look."},
        "startsAt": "2026-01-01T00:00:00Z",
        "endsAt": written,
        "generatorURL": "",
        "fingerprint": Alert(condition(level=3), 0).fingerprint,
    }


@pytest.mark.parametrize(
    ("match", "now", "muted"),
    [
        ({}, 9, False),
        ({}, 10, True),
        ({}, 20, False),
        ({"station": "A", "group": "GR50"}, 19, True),
        ({"station": "A", "group": "NetR9"}, 19, False),
        ({"quantity": "voltage_v"}, 19, False),
    ],
)
def test_a_silence_mutes_what_fits_all_its_labels_while_it_lasts(match, now, muted):
    assert Silence(1, match, 10, 20).mutes(Alert(condition(), 0).labels, now) is muted


def test_a_silence_is_written_with_its_times_in_utc():
    assert Silence(3, {"station": "A"}, T0, T0 + MINUTE, "battery").as_json() == {
        "id": 3,
        "match": {"station": "A"},
        "start": "2026-01-01T00:00:00Z",
        "end": "2026-01-01T00:01:00Z",
        "note": "battery",
    }


@pytest.mark.parametrize(
    ("firing", "equal", "asked", "inhibited"),
    [
        ("StationDown", ["station"], ("LimitExceeded", "A"), True),
        ("StationDown", ["station"], ("LimitExceeded", "B"), False),
        ("StationDown", [], ("LimitExceeded", "B"), True),
        ("StationDown", [], ("LimitExceeded", "C"), False),
        ("StationDown", [], ("StationDown", "B"), False),
        ("SourceProblem", [], ("LimitExceeded", "A"), False),
    ],
)
def test_a_firing_source_inhibits_the_targets_that_agree_with_it_but_not_its_like(firing, equal, asked, inhibited):
    rules = [Inhibition({"alertname": "StationDown"}, {"station": station}, equal) for station in "AB"]
    is_inhibited = inhibitor(rules, [Alert(condition(firing), 0)])
    assert is_inhibited(Alert(condition(*asked), 0).labels) is inhibited


def test_a_station_that_drops_out_three_times_within_the_flap_window_stays_firing():
    minutes = notices("x...x...x.....", "StationDown", window=9)
    assert [minute for minute, sent in enumerate(minutes) if sent] == [0, 3, 4, 7, 8]


def test_alerts_of_two_stations_are_told_and_repeated_apart_and_forgotten_after_the_flap_window():
    notifier, alerts = Notifier(), [Alert(condition(station=station), 0) for station in "AB"]

    def sent(changes, now):
        return notifier.notices(changes, Pacing(0, 100, 10), lambda alert: False, (), now)

    assert sent(alerts, 0) == sent([], 10) == notifier.told == alerts
    resolved = [replace(alert, ends_at=15) for alert in alerts]
    assert (sent(resolved, 15), notifier.told) == (resolved, [])
    for now, remembered in ((114, 2), (115, 0)):
        sent([], now)
        assert len(notifier.threads) == remembered
    assert list(notifier.take_changes().values()) == [None, None]
