"""The labels here are model-labelled."""

from pathlib import Path

import pytest

from adapters.files.reasons import means_failure
from collector.clock import iso
from tests.support.files import read, site_log, spells, written

REASONS = {
    True: """Failed|power supply failure|RMA|lightning strike|dead|відмова|не працює|ethernet port failed
        |antenna input dead
        |bricked by a firmware upgrade|fried by a power surge|won’t boot|does not power on|no power, returned to Trimble
        |receiver failed, no damage to the antenna|could not be repaired|stopped working|main_board_failure
        |dead, upgraded to GR50|failed, moved to store|receiver failed after a power cut|hit by lightning
        |receiver failed and antenna replaced|antenna ok, unit dead|water damage|failed in May 2020|GPS board died
        |internal battery dead|receiver failed and was replaced with new antenna|sent for repair
        |suffered from a hardware fault|shut down on memory fault""",
    False: """upgrade|antenna failure|power failure|no fault found|site closed|firmware update|not a failure|stolen
        |factory defaults restored|fault could not be reproduced|lightning arrestor fitted|no lightning damage
        |RMA, no fault found|replaced to prevent failure|modem died|did not fail|hasn't failed|без відмов|не відмовив
        |sent to Leica for calibration|network problems|swapped before it failed|moved away from the fault zone
        |cable broken, receiver fine|upgraded, no problems|MQTT broker moved
        |UPS battery failed|fault-free|antenna not working|lightning destroyed the antenna
        |moved to PEAK to replace a failed receiver|0 failures|moved away from the Alpine Fault|moved to Dead Sea site
        |site on San Andreas fault closed""",
    None: """replaced|unknown|suspected fault|failed after upgrade|receiver and antenna damaged|failed?|no power
        |firmware upgrade failed|firmware crashes|lost its network port|lightning, antenna replaced|default|deadline
        |failover unit|Burnie|may be damaged|could not be upgraded|sent to Leica|tracking problems
        |antenna damaged by lightning
        |kept rebooting|burn-in|not tracking after firmware update|site flooded""",
}


@pytest.mark.parametrize("verdict", REASONS)
def test_reasons(verdict):
    reasons = [reason.strip() for reason in REASONS[verdict].split("|")]
    assert {reason: means_failure(reason) for reason in reasons} == dict.fromkeys(reasons, verdict)


def blamed(found):
    assert sum(spell.failure is not None and not spell.failure.confirmed for spell in spells(found)) == len(
        found.rows.failures
    )
    return [f"{each.serial} {iso(each.time)[:10]}" for each in found.rows.failures]


ITS_OWN, THE_ONE_BEFORE = ["2002 2022-01-01"], ["1001 2021-01-01"]


@pytest.mark.parametrize(
    ("note", "expected"),
    [
        ("Damaged by lightning", ITS_OWN),
        ("Removed after a main board\n : failure", ITS_OWN),
        ("Failed, and was replaced by 3003", ITS_OWN),
        ("Receiver failed and was replaced", ITS_OWN),
        ("2002 replaced due to a faulty keypad", ITS_OWN),
        ("Power supply failed 2021-11-20", ["2002 2021-11-20"]),
        ("Exchanged due to receiver failure", THE_ONE_BEFORE),
        ("Old receiver removed, hardware failure", THE_ONE_BEFORE),
        ("Replaces the failed unit", THE_ONE_BEFORE),
        ("Replacement for damaged receiver", THE_ONE_BEFORE),
        ("S/N 1001 was destroyed", THE_ONE_BEFORE),
        ("Spare until repair of 3.1", THE_ONE_BEFORE),
        ("Receiver died on 2020-12-20", ["1001 2020-12-20"]),
        ("Antenna failed", []),
        ("New antenna after lightning", []),
        ("Firmware upgrade for a tracking problem", []),
        ("Previous receiver did not fail", []),
        ("Back from repair", []),
    ],
)
def test_a_logs_note_blames_the_unit_that_it_speaks_of(tmp_path, note, expected):
    log = site_log("1001|2020-01-01|2021-01-01", f"2002|2021-01-01|2022-01-01|{note}", "3003|2022-01-01")
    assert blamed(read(written(tmp_path, a_log=log))) == expected


@pytest.mark.parametrize(
    "notes",
    [
        ("", "Receiver failed", "Replaces failed receiver", "Back from repair"),
        ("Receiver failed", "Receiver failed", "", ""),
        ("", "", "", "Repaired"),
    ],
)
def test_a_failure_that_several_notes_tell_of_counts_once(tmp_path, notes):
    entries = (f"{serial}|{2019 + n}-01-01||{notes[n]}" for n, serial in enumerate((1, 1, 2, 1)))
    assert blamed(read(written(tmp_path, a_log=site_log(*entries)))) == ["1 2021-01-01"]


@pytest.mark.parametrize("note", ["Possibly damaged", "Receiver failure"])
def test_a_doubtful_note_is_shown_and_leaves_the_removal_unexplained(tmp_path, note):
    found = read(written(tmp_path, a_log=site_log("1|2020-01-01", f"2|2021-01-01||{note}")))
    assert (blamed(found), [spell.unexplained for spell in spells(found)]) == ([], [True, False])
    assert note in found.notes[-1]


@pytest.mark.parametrize(
    ("first", "second", "ending"),
    [
        (",replaced after it failed", "", "unconfirmed"),
        ("replaced,lightning", "", "unconfirmed"),
        (",", "replaces the dead unit", "unconfirmed"),
        ("failed,lightning", "", "confirmed"),
        ("upgrade,lightning", "", "unexplained"),
        (",loan unit while 1234 is in repair", "", "unexplained"),
        (",temporary receiver during repair of the main one", "", "unexplained"),
        (",moved to B", "", "explained"),
        (",new antenna cable", "", "unexplained"),
    ],
)
def test_comments_speak_where_the_reason_does_not(tmp_path, first, second, ending):
    text = (
        f"site,model,serial,start,end,reason,comments\nA,X,1,2020-01-01,2021-01-01,{first}\nA,X,2,2021-01-01,,,{second}"
    )
    spell, _ = spells(read(written(tmp_path, a_csv=text)))
    if spell.failure:
        assert ending == ("confirmed" if spell.failure.confirmed else "unconfirmed")
    else:
        assert ending == ("unexplained" if spell.unexplained else "explained")


def test_a_note_and_a_failure_log_tell_of_one_failure(tmp_path):
    written(tmp_path, a_log=site_log("1|2020-01-01|2021-01-21|Dead"), b_csv="station,failure date\nALFA,2021-01-01")
    (spell,) = spells(read(tmp_path / "a.log", tmp_path / "b.csv"))
    assert (spell.hours, spell.failure.confirmed) == (366 * 24, True)


@pytest.mark.parametrize(("reason", "failures"), [("no power", 0), ("no network", 0), ("odd", 1), ("port trouble", 1)])
def test_a_failure_log_counts_doubt_unless_it_blames_the_site(tmp_path, reason, failures):
    found = read(written(tmp_path, a_csv=f"station,failure date,cause\nA,2021-01-01,{reason}") / "a.csv")
    assert len(found.rows.failures) == failures


@pytest.mark.parametrize("second", ["Firmware 4.1. Receiver failed on 2020-12-20", ""])
def test_a_dated_note_is_one_failure_on_its_date_whichever_entries_of_the_unit_bear_it(tmp_path, second):
    entries = (
        "1|2018-01-01|2019-01-01|Receiver failed on 2020-12-20",
        f"1|2019-01-01|2021-01-01|{second}",
        "2|2021-01-01",
    )
    assert blamed(read(written(tmp_path, a_log=site_log(*entries)))) == ["1 2020-12-20"]


def test_a_failure_that_only_an_older_log_tells_of_is_listed(tmp_path):
    old = site_log("1|2018-01-01|2019-01-01|Receiver failed", "2|2019-01-01").replace("2024-01-01", "2020-01-01")
    found = read(written(tmp_path, a_log=old, b_log=site_log("1|2018-01-01|2019-01-01", "2|2019-01-01")))
    assert (blamed(found), [Path(origin).name[:5] for origin, _ in found.doubtful]) == ([], ["a.log"])


@pytest.mark.parametrize(("following", "ends"), [("", [None]), ("A,X,2,2021-01-01,,", ["2021-01-01", None])])
def test_a_row_that_says_failed_and_has_no_end_is_named(tmp_path, following, ends):
    found = read(written(tmp_path, a_csv=f"site,model,serial,start,end,reason\nA,X,1,2020-01-01,,failed\n{following}"))
    assert [spell.failure and iso(spell.failure.start)[:10] for spell in spells(found)] == ends
    assert "failed, with no date of removal" in found.notes[0]
