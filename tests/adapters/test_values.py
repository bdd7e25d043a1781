from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.values import convert
from collector.clock import iso
from collector.reading import FIELDS

NOON = 1_772_366_400  # 2026-03-01T12:00:00Z
LONG = 153_709  # 1 day, 18 hours, 41 minutes and 49 seconds
REFUSED = "refused"

# A field, what it is read as, and the ways in which devices write that.
SPELLINGS = [
    ("uptime_s", LONG, ["153709", "153 709 s", "153709.00 300000.50", "1d 18h 41m 49s", "1d:18h:41m:49s"]),
    ("uptime_s", LONG, ["1T18:41:49", "1.18:41:49", "1:18:41:49.00", "1-18:41:49", "1+18:41:49", "1 18:41:49"]),
    ("uptime_s", LONG, ["42:41:49", "1d18:41:49", "1 day, 18:41:49", "(15370900) 1 day, 18:41:49.00"]),
    ("uptime_s", LONG, ["P1DT18H41M49S", "PT153709S", "1 day(s), 18 hour(s), 41 min. and 49 sec."]),
    (
        "uptime_s",
        LONG - 49,
        ["1 day, 18:41", "up 1 day, 18:41", " 10:14:32 up 1 day, 18:41,  2 users,  load average: 0"],
    ),
    ("uptime_s", 420, ["07min", "up 7 min", "up 0:07", "00:07:00", "0T00:07:00", "Uptime: 7 minutes"]),
    ("uptime_s", 17 * 86400 + 306, ["2w3d00:05:06", "2w3d5m6s"]),
    ("uptime_s", 251_286_840, ["2908d 09h 54min", "2,908 days, 09:54:00", "251,286,840", "251.286.840 s"]),
    ("uptime_s", 65_535, [65_535]),
    ("uptime_s", None, [-1, 2**32 - 1, "--"]),
    ("uptime_s", REFUSED, ["18:41", "86,400", "86,400 s", "1,234 days", "1:61:00", "1T25:00:00", "3 months", -5, "P"]),
    ("voltage_v", 12.4, ["12,4 V", "12400 mV", "12,400 mV", "12.400mV", "12 400 mV", "12'400 mV", "12,400.0 mV"]),
    ("voltage_v", 12.4, ["12.400", "12,400 V", "+1.24e1", "12.400,0 mV"]),
    ("voltage_v", 0, [0, "0,000 V"]),
    ("voltage_v", None, ["n/a", float("nan"), float("-inf"), "-nan", "inf", "--.- V", "unavailable", ""]),
    ("voltage_v", None, [-1, -999, 999.9, 9999, "65535 mV", "-32768"]),
    ("voltage_v", REFUSED, [True, "3 A", 1001, -2, "1,2,3", [12], "1" * 200]),
    ("temperature_c", -4.5, ["−4.5 °C", "-4,500"]),
    ("temperature_c", 100, ["212 F"]),
    ("temperature_c", -1, [-1]),
    ("temperature_c", 99, [99]),
    ("temperature_c", None, [-999, -99.9, -127, 255, "nan °C"]),
    ("satellites", 0, ["0"]),
    ("satellites", None, [255, -1]),
    ("latency_s", 1.25, ["1.250", "1250 ms"]),
    ("latency_s", REFUSED, ["1,250"]),
    ("on_battery", True, [1, 1.0, "ON"]),
    ("serial", "1830001", [1830001]),
    ("serial", "00100", ["00100"]),
    ("serial", None, [0, "0000000", "0000-0000", "FFFFFFFF", "999999", "XXXX", "????", "Not set", "Unknown", -1]),
    ("station", "NONE", ["NONE"]),
    ("station", REFUSED, ["a\nb"]),
    ("status", "failed", [" Failed"]),
    ("time", NOON, ["2026-03-01T14:00:00+02:00", "2026-03-01 12:00:00", "2026-03-01T12:00:00.000000000Z"]),
    ("time", NOON, ["Sun, 01 Mar 2026 12:00:00 GMT", "20260301120000", "2026-03-01 12:00:00 +0000 UTC"]),
    ("time", NOON, [NOON * 10**3, NOON * 10**6, NOON * 10**9, str(NOON * 10**9), NOON * 1e9]),
    # A wrong clock's stamp is passed on, for the record to judge.
    ("time", 0, [0, "1970-01-01T00:00:00Z", "1970-01-01T00:00:00+02:00", "0001-01-01T00:00:00Z"]),
    ("time", 42, [42, "42"]),
    ("time", NOON - 1024 * 7 * 86400, ["2006-07-16T12:00:00Z"]),
    ("time", None, ["0000-00-00 00:00:00"]),
    ("time", REFUSED, ["noon", True, "01/03/2026 12:00", {}]),
]


@pytest.mark.parametrize(("field", "raw", "value"), [(f, raw, value) for f, value, raws in SPELLINGS for raw in raws])
def test_values_as_devices_write_them(field, raw, value):
    if value == REFUSED:
        with pytest.raises(ValueError):
            convert(field, raw)
    else:
        assert convert(field, raw) == value


@pytest.mark.parametrize(
    ("field", "raw", "rule", "value"),
    [
        ("voltage_v", "12,400", {"unit": "mV"}, 12.4),
        ("voltage_v", "12.4 V", {"unit": "mV"}, 12.4),
        ("voltage_v", "1240 cV", {"scale": 0.01}, 12.4),
        ("voltage_v", 65535, {"scale": 0.01}, None),
        ("temperature_c", -999, {"scale": 0.1}, None),
        ("temperature_c", -99, {"scale": 0.1}, -9.9),
        ("temperature_c", 2120, {"scale": 0.1, "unit": "F"}, 100),
        ("uptime_s", 2, {"unit": "h"}, 7200),
        ("uptime_s", "(15370900) 1 day, 18:41:49.00", {"scale": 0.01}, LONG),
    ],
)
def test_values_under_a_rule(field, raw, rule, value):
    assert convert(field, raw, **rule) == value


@given(st.integers(0, 3 * 10**9))
def test_every_form_of_an_uptime_gives_its_seconds(seconds):
    days, h, m, s = seconds // 86400, seconds // 3600 % 24, seconds // 60 % 60, seconds % 60
    forms = [str(timedelta(seconds=seconds)), f"{24 * days + h}:{m:02}:{s:02}", f"P{days}DT{h}H{m}M{s}S"]
    forms += [f"{days}{mark}{h:02}:{m:02}:{s:02}" for mark in ("T", ".", ":", "-", "+", " ", "d ", " days ")]
    assert {convert("uptime_s", form) for form in forms} == {seconds}


@given(st.integers(0, 2 * 10**9), st.sampled_from(", '\u202f"))
def test_a_grouped_number_is_read_rightly_or_refused(number, mark):
    try:
        assert convert("uptime_s", f"{number:,}".replace(",", mark)) == number
    except ValueError:
        assert mark == "," and 1000 <= number < 10**6


@given(st.integers(10**8, 7 * 10**9), st.sampled_from([0, 3, 6, 9]))
def test_a_stamp_is_the_same_moment_in_any_unit(seconds, digits):
    assert convert("time", seconds * 10**digits) == seconds
    assert convert("time", datetime.fromtimestamp(seconds, UTC).isoformat()) == seconds


PIECES = st.sampled_from([*"0123456789" * 2, *":.,-+ TPdhmse%", "up ", "day", "mV", "nan", "²", "٣"])


@given(st.sampled_from(FIELDS), st.lists(PIECES, max_size=14).map("".join) | st.floats() | st.integers())
def test_anything_is_a_value_or_missing_or_refused(field, raw):
    with suppress(ValueError):
        value = convert(field, raw)
        assert value is None or (iso(value) if field == "time" else value == value)
