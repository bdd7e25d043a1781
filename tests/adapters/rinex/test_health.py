import csv

import pytest

from adapters.rinex import health
from adapters.rinex.epochs import read_epochs
from adapters.rinex.health import read_health
from tests.support import observations as rinex
from tests.support.observations import MULTIPATH_M, STRENGTH, at, epoch, header, observations, text
from tests.support.shared import shared


@pytest.fixture
def signals(tmp_path):
    def read(content):
        (tmp_path / "file").write_bytes(content)
        return by_name(read_health(tmp_path / "file"))

    return read


def by_name(found):
    return {each.system + each.signal: each for each in found.signals}


@pytest.mark.parametrize(
    "name",
    [
        "AJAC00FRA_R_20242090000_01D_30S_MO.crx.gz",
        "AJAC00FRA_R_20242100000_01D_30S_MO.crx.gz",
        "REYK00ISL_R_20192701000_01H_30S_MO.rnx",
    ],
)
def test_real_files_agree_with_anubis(name):
    folder = shared("data/rinex")
    found = by_name(read_health(folder / name))
    rows = [row for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()) if row["file"] == name]
    assert rows
    for row in rows:
        ours = found[row["system"] + row["signal"]]
        assert ours.observations == int(row["observations"])
        assert ours.cn0_dbhz == pytest.approx(float(row["cn0_dbhz"]), abs=0.3)
        if row["system"] in "GE":
            assert ours.multipath_m == pytest.approx(float(row["multipath_m"]), rel=0.2)


@pytest.mark.parametrize(
    ("name", "epochs", "expected"),
    [
        ("ACOR00ESP_R_20213550000_01D_30S_MO.crx", 25, 2880),
        ("ACOR00ESP_R_20213550000_01D_30S_MO.rnx", 25, 2880),
        ("AJAC3550.21D", 2, 2880),
        ("AJAC3550.21O", 2, 2880),
        ("KMS300DNK_R_20221591000_01H_30S_MO.crx", 19, 120),
        ("P43300USA_R_20190012056_17M_15S_MO.crx.bz2", 70, 70),
        ("REYK00ISL_S_20192701000_01H_30S_MO.rnx", 115, 120),
        ("ac660270.18o.Z", 23, 5760),
    ],
)
def test_real_files_of_every_kind_are_read(name, epochs, expected):
    path = shared(f"data/rinex/{name}")
    found = read_health(path)
    assert (found.epochs.count, found.epochs.expected, found.epochs) == (epochs, expected, read_epochs(path))
    assert by_name(found)["G1C"].observations > 5 * epochs


@pytest.mark.parametrize(
    ("version", "satellites", "counts"),
    [
        (3.04, ["G01", "G02", "E11"], {"G1C": 240, "G2W": 240, "E1C": 120, "E5Q": 120}),
        (2.11, ["G01", " 02"], {"G1C": 240, "G2W": 240}),
    ],
)
def test_a_file_of_known_values_gives_them_back(signals, version, satellites, counts):
    found = signals(observations(version=version, satellites=satellites))
    assert {name: each.observations for name, each in found.items()} == counts
    for name, each in found.items():
        assert (each.cn0_dbhz, each.slips) == (STRENGTH[name[1]], 0)
        assert each.multipath_m == pytest.approx(MULTIPATH_M[name[1]], abs=0.002)


def test_multipath_is_the_same_at_one_hertz(signals):
    found = signals(observations(range(900), satellites=["G01"]))
    assert found["G1C"].multipath_m == pytest.approx(MULTIPATH_M["1"], abs=0.002)


@pytest.mark.parametrize(("epochs", "known"), [(14, False), (15, True)])
def test_multipath_needs_a_whole_window(signals, epochs, known):
    assert (signals(observations(range(0, 30 * epochs, 30)))["G1C"].multipath_m is not None) == known


def test_blanks_and_zeros_are_not_observations(signals):
    def change(satellite, kind, seconds, value):
        return ((None if seconds < 600 else 0.0), " ") if satellite == "G02" and kind[1] == "2" else None

    found = signals(observations(change=change))
    assert (found["G1C"].observations, found["G2W"].observations, found["G2W"].cn0_dbhz) == (240, 120, STRENGTH["2"])


def test_a_negative_phase_and_a_number_out_of_line_are_read(signals):
    content = observations(change=lambda _, kind, seconds, value: (value - 2e8, " ") if kind == "L1C" else None)
    found = signals(content.replace(b"        45.000", b"          45.5"))["G1C"]
    assert (found.cn0_dbhz, found.multipath_m) == (45.5, pytest.approx(MULTIPATH_M["1"], abs=0.002))


def test_each_satellite_weighs_the_same_in_the_strength(signals):
    def change(satellite, kind, seconds, value):
        return ((35.0 if seconds < 900 else None), " ") if (satellite, kind) == ("G02", "S1C") else None

    assert signals(observations(change=change))["G1C"].cn0_dbhz == 40


@pytest.mark.parametrize(("satellites", "strength"), [(["E35", "E36"], 40), (["E35", "E37"], 45), (["E37"], 35)])
def test_satellites_above_36_give_the_strength_only_where_there_is_no_other(signals, satellites, strength):
    def change(satellite, kind, seconds, value):
        return (35.0, " ") if satellite != "E35" and kind == "S1C" else None

    assert signals(observations([0], satellites=satellites, change=change))["E1C"].cn0_dbhz == strength


@pytest.mark.parametrize(
    ("cycles", "flag", "slips"), [(1, " ", (1, 1)), (0.7, " ", (0, 0)), (0, "1", (1, 0)), (0, "4", (0, 0))]
)
def test_a_slip_is_a_jump_between_bands_or_the_receivers_flag(signals, cycles, flag, slips):
    def change(satellite, kind, seconds, value):
        if (satellite, kind) == ("G01", "L1C") and seconds >= 900:
            return value + cycles, flag if seconds == 900 else " "
        return None

    found = signals(observations(change=change))
    assert (found["G1C"].slips, found["G2W"].slips) == slips


@pytest.mark.parametrize(("kinds", "size"), [(["L1C"], 500), (["C1C", "C2W"], 299_792.458)])
def test_a_slip_or_a_reset_of_the_clock_is_no_multipath(signals, kinds, size):
    def change(satellite, kind, seconds, value):
        return (value + size, " ") if kind in kinds and seconds >= 1000 else None

    assert signals(observations(change=change))["G1C"].multipath_m == pytest.approx(MULTIPATH_M["1"], abs=0.002)


def test_blocks_lose_no_observation_and_no_slip(signals, monkeypatch):
    content = observations(change=lambda _, kind, seconds, value: (value, "1") if kind == "L1C" else None)
    monkeypatch.setattr(health, "_BLOCK_FIELDS", 200)
    found = signals(content)["G1C"]
    assert (found.observations, found.slips, found.cn0_dbhz) == (240, 238, 45)


def test_types_and_scales_may_change_in_the_body(signals):
    def tenfold(satellite, kind, seconds, value):
        return (10 * value, " ") if kind == "S1C" else None

    records = [rinex.types_record("G", "S1C C1C"), rinex.record("G   10   1 S1C", "SYS / SCALE FACTOR")]
    later = epoch(at(900), ["G01"], types={"G": "S1C C1C"}, change=tenfold)
    found = signals(text(header() + epoch(at(0), ["G01"]) + rinex.event(records) + later))
    assert (found["G1C"].observations, found["G1C"].cn0_dbhz, found["G2W"].observations) == (2, 45, 1)
