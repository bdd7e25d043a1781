import re
from importlib.resources import files

import pytest

from adapters.errors import InputError
from refwatch.config import Config, load_config

STARTER = (files("refwatch") / "config/starter.toml").read_text()
STATION = '[[stations]]\nid = "KYIV"\n'


def load(folder, text, encoding="utf-8"):
    (folder / "refwatch.toml").write_bytes(text.encode(encoding))
    return load_config(folder / "refwatch.toml")


def test_the_starter_shows_the_true_defaults(tmp_path):
    starter, defaults = load(tmp_path, STARTER), Config()
    assert (starter.plan(), starter.assumptions(None)) == (defaults.plan(), defaults.assumptions(None))
    assert (starter.web, starter.polling, starter.alerts) == (defaults.web, defaults.polling, defaults.alerts)
    assert starter.data_dir == tmp_path / "data"


def test_the_starters_examples_are_valid_once_uncommented(tmp_path, monkeypatch):
    monkeypatch.setenv("KYIV_PW", 'p"ss$')
    monkeypatch.setenv("REFWATCH_TOKEN", "t")
    config = load(tmp_path, re.sub(r"(?m)^# (?=\[|\w+ = )", "", STARTER))
    assert config.stations[0].sources[0].password.get_secret_value() == 'p"ss$'
    assert config.stations[0].in_service_since == 1_714_521_600
    assert 'p"ss' not in repr(config)


def test_a_group_overrides_the_estimator(tmp_path):
    config = load(tmp_path, '[estimator]\ncv = 0.7\ngamma = 0.95\n[groups."LEICA GR50"]\ncv = 0.6\ndegrade_by = 0.2')
    settings, degrade_by = config.assumptions("LEICA GR50")
    assert (settings.cv, settings.gamma, degrade_by, config.assumptions("other")[0].cv) == (0.6, 0.95, 0.2, 0.7)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Київ", "utf-8-sig"), ("Київ", "utf-16"), ("Київ", "utf-16-be"), ("Київ", "cp1251"), ("Zürich", "cp1252")],
)
def test_a_config_saved_on_windows_reads_the_same(tmp_path, name, encoding):
    assert load(tmp_path, f'[[stations]]\r\nid = "{name}"\r\n', encoding).stations[0].id == name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[polling]\nintervall = "1s"', "polling: unknown key 'intervall'; did you mean 'interval'?"),
        ("[polling]\ninterval = 60", 'polling.interval: needs a unit, as in "60s"'),
        ("[polling]\ninterval = 60s", "put text and durations in quotes"),
        ('[failures]\ndown_after = "soon"', "failures.down_after: 'soon' is not a duration"),
        ("[estimator]\nconfidence = 90", "estimator: confidence must lie between 0.5 and 0.9999, not 90"),
        ("[limits]\nvoltage_v = [28, 10]", "limits.voltage_v: must be [lowest, highest]"),
        ('[web]\ntoken = "${NOT_SET_ANYWHERE}"', "web.token needs the environment variable NOT_SET_ANYWHERE"),
        ('[stations]\nid = "A"', "[[double brackets]]"),
        (STATION * 2, "the station 'KYIV' is listed 2 times"),
        (STATION + 'in_service_since = "01/05/2024"', "is not a date such as 2024-05-01"),
        (
            STATION + 'sources = [{type = "lieca"}]',
            "stations[KYIV].sources[1]: unknown type 'lieca'; did you mean 'leica'?",
        ),
        (STATION + 'sources = [{type = "leica", url = "127.0.0.1"}]', "sources[1].url: must be a URL such as http://"),
        (STATION + 'sources = [{type = "leica", url = "http://127.0.0.1", interval = "9m"}]', "must be longer than"),
        ('[[feeds]]\ntype = "json"\nurl = "http://127.0.0.1"\nfields = {voltage = "v"}', "did you mean 'voltage_v'?"),
        ('[influxdb]\nurl = "http://127.0.0.1"\ndatabase = "a"\nbucket = "b"', "not both"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(tmp_path, text)
