import pytest

from adapters.errors import InputError
from collector.clock import iso
from refwatch.config import load_config
from tests.support.network import T0

KYIV = 'timezone = "Europe/Kyiv"'


def window(tmp_path, keys):
    (tmp_path / "c.toml").write_text("[[maintenance]]\n" + keys.replace("; ", "\n"))
    return load_config(tmp_path / "c.toml").plan().maintenance[0]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (f'every = "day"; start = "18:00"; end = "7:00"; {KYIV}', "2026-07-01T15:00 2026-07-02T04:00"),
        ('every = "day"; start = 18:00:00; end = "24:00"', "2026-07-01T18:00 2026-07-02T00:00"),
        ('every = "day"; start = "00:00"; end = "23:59"', "2026-07-01T00:00 2026-07-01T23:59"),
        (f'every = "day"; start = 2026-01-01T16:00:00Z; end = "20:00"; {KYIV}', "2026-07-01T15:00 2026-07-01T17:00"),
        (f'every = "year"; start = 2020-11-15; end = 2021-04-01; {KYIV}', "2026-11-14T22:00 2027-03-31T21:00"),
        ('start = 2026-08-01T08:00:00; end = "2026-08-01 09:00 UTC"; timezone = "europe/kyiv"',
         "2026-08-01T05:00 2026-08-01T09:00"),
    ],
)  # fmt: skip
def test_a_window_is_read_in_its_time_zone(tmp_path, keys, expected):
    noon_on_1_july = T0 + 181.5 * 86400
    assert " ".join(iso(edge)[:16] for edge in next(window(tmp_path, keys).spans(noon_on_1_july))) == expected


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('every = "day"; start = "08:00"; end = "08:00"', "shorter than a day"),
        ('every = "week"; start = 2026-01-01; end = 2026-01-08', "shorter than a week"),
        ('every = "year"; start = 2026-01-01; end = 2027-01-01', "shorter than a year"),
        ('every = "year"; start = 2026-11-15; end = 2026-04-01', "ends on the later date"),
        ('every = "month"; start = "08:00"; end = "09:00"', "every: should be 'day', 'week' or 'year'$"),
        ('every = "week"; start = "08:00"; end = "09:00"', "give the first date"),
        ('start = "08:00"; end = "09:00"', 'needs every = "day"'),
        ('every = "day"; start = "24:01"; end = "09:00"', "not a time of day"),
        ('every = "day"; start = "08:00"; end = "09:00"; timezone = "Europe"', "not a time zone"),
        ('every = "day"; start = "08:00"; end = "09:00"; timezone = "../x"', "not a time zone"),
    ],
)
def test_an_impossible_window_is_refused_with_its_cause(tmp_path, keys, cause):
    with pytest.raises(InputError, match=cause):
        window(tmp_path, keys)
