import gzip
import pickle
import subprocess
import sys
import threading
from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.errors import InputError
from adapters.rinex import epochs as epochs_module
from adapters.rinex import unpack
from adapters.rinex.epochs import read_epochs
from adapters.rinex.header import read_header
from adapters.rinex.health import read_health
from adapters.rinex.names import observation_files
from adapters.rinex.results import BadFile, NotObservations, same_firmware
from tests.support import observations as rinex
from tests.support.observations import DAY_ONE, GPS_AHEAD, WRAPPINGS, at, epoch, header, observations, text

HOURLY = "ALFA00UKR_R_20240610000_01H_30S_MO.rnx"
T0 = DAY_ONE.timestamp() - GPS_AHEAD
FORMS = [(pack, wrap) for pack in (bytes, rinex.compact) for wrap in WRAPPINGS.values()]


@pytest.fixture
def saved(tmp_path):
    def save(content, name=HOURLY):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


def test_the_header_names_the_station_and_its_equipment(saved):
    found = read_header(saved(observations()))
    assert (found.station, found.long_id, found.day) == ("ALFA", "ALFA00UKR", date(2024, 3, 1))
    assert (found.model, found.serial, found.firmware) == ("LEICA GR50", "1830001", "4.31/7.403")
    assert (found.antenna, found.antenna_serial, found.period) == ("LEIAR25.R4 LEIT", "725001", (T0, T0 + 3600))
    assert same_firmware(found.firmware, "4.31") and not same_firmware(found.firmware, "4.3")
    assert read_header(saved(observations(head={"serial": "0000"}))).serial is None


@pytest.mark.parametrize(
    ("name", "station", "expected"),
    [
        ("alfa00ukr_r_20240610000_01d_30s_mo.rnx", "ALFA", 2880),
        ("BRAV0610.24O", "BRAV", 2880),
        ("brav061a.24o", "BRAV", 120),
        ("brav061a00.24o", "BRAV", 30),
        ("brav0620.24o", "BRAV", 10),  # named for another day
        ("download", "ALFA", 10),
    ],
)
def test_the_name_gives_the_station_and_how_many_epochs_to_expect(saved, name, station, expected):
    found = read_epochs(saved(observations(range(0, 300, 30)), name))
    assert (found.header.station, found.count, found.expected) == (station, 10, expected)


@pytest.mark.parametrize("version", [2.11, 3.04, 4.01])
def test_every_wrapping_reads_alike(saved, version):
    content = observations(range(0, 600, 30), version, satellites=[f"G{n:02}" for n in range(1, 15)])
    plain = read_health(saved(content))
    assert plain.epochs.runs == [(T0, T0 + 600)]
    for pack, wrap in FORMS:
        path = saved(wrap(pack(content)))
        assert (read_health(path), read_epochs(path), read_header(path)) == (plain, plain.epochs, plain.epochs.header)
    assert read_health(saved(rinex.zipped(gzip.compress(content), **{"alfa061a.24n": b"orbits"}))) == plain


@pytest.mark.parametrize(
    "resave",
    [
        lambda data: data.replace(b"\n", b"\r\n") + b"\x1a",
        lambda data: data.replace(b"\n", b"\r"),
        lambda data: b"\xef\xbb\xbf" + data,
        lambda data: data.decode().encode("utf-16"),
        lambda data: data.rstrip(),
        lambda data: b"\n" + data + b"\n\n",
    ],
)
def test_a_file_saved_again_by_an_editor_reads_alike(saved, resave):
    content = observations(range(0, 600, 30))
    assert read_health(saved(resave(content))) == read_health(saved(content))


@pytest.mark.parametrize(("encoding", "padding"), [("utf-8", 0), ("utf-8", 1), ("latin-1", 0)])
def test_letters_outside_ascii_do_not_move_a_label(saved, encoding, padding):
    content = observations([0]).replace(
        b"ALFA  " + b" " * (1 - padding), "Höfn ".encode(encoding) + b" " * (2 - 2 * padding)
    )
    assert read_header(saved(content)).marker == "Höfn"


@pytest.mark.parametrize(
    ("year", "system", "ahead"),
    [(2024, "GPS", 18), (2024, "", 18), (2024, "BDT", 4), (2024, "GLO", 0), (1998, "GPS", 12)],
)
def test_epochs_are_given_in_utc(saved, year, system, ahead):
    start = datetime(year, 3, 1, tzinfo=UTC)
    content = text(header(start, version=2.11, time_system=system) + epoch(start, ["G01"], 2.11))
    assert read_epochs(saved(content)).start == start.timestamp() - ahead


def test_a_missing_epoch_ends_a_run_and_the_headers_interval_is_not_believed(saved):
    found = read_epochs(saved(observations([0, 30, 60, 120, 150], head={"interval": 1})))
    assert (found.runs, found.interval_s, found.end) == ([(T0, T0 + 90), (T0 + 120, T0 + 180)], 30, T0 + 150)


def test_two_epochs_far_apart_do_not_vouch_for_the_time_between(saved):
    assert read_epochs(saved(observations([0, 3570]))).runs == [(T0, T0 + 30), (T0 + 3570, T0 + 3600)]


@pytest.mark.parametrize("version", [2.11, 3.04])
@pytest.mark.parametrize("pack", [bytes, rinex.compact])
def test_events_repeats_and_empty_epochs_are_no_epochs(saved, version, pack):
    def one(second, satellites=("G01",), flag=0):
        return epoch(at(second), satellites, version, flag)

    swap = rinex.event([rinex.record("> 2024 03 01 00 01 30.0000000  0  1", "COMMENT"), rinex.receiver("77")], version)
    lines = header(version=version) + one(0) + one(30) + one(30) + one(60) + one(90, ()) + swap + one(120, flag=1)
    path = saved(pack(text(lines + (one(150, flag=6) if pack is bytes else []))))
    found = read_epochs(path)
    assert (found.count, found.runs) == (4, [(T0, T0 + 90), (T0 + 120, T0 + 150)])
    assert [found.header.serial, *((time, later.serial) for time, later in found.swaps)] == [
        "1830001",
        (T0 + 120, "77"),
    ]
    assert [each.observations for each in read_health(path).signals] == [4, 4]


@pytest.mark.parametrize(("pack", "wrap"), FORMS)
def test_a_cut_file_is_named(saved, pack, wrap):
    content = wrap(pack(observations()))
    path = saved(content[: len(content) * 2 // 3 + 1])
    for read in (read_epochs, read_health):
        with pytest.raises(BadFile, match=f"{HOURLY}: .*(cut|zip cannot|not a zip)"):
            read(path)


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_a_hatanaka_file_cut_anywhere_inside_an_epoch_is_named(saved, version):
    before, whole = (rinex.compact(observations(seconds, version)) for seconds in ([0, 30], [0, 30, 60]))
    for size in range(len(before) + 1, len(whole)):
        with pytest.raises(BadFile, match="cut short"):
            read_epochs(saved(whole[:size]))
    assert read_epochs(saved(whole[: len(before)])).count == 2


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_a_line_of_spaces_before_a_hatanaka_files_first_epoch_is_ignored(saved, version):
    content = rinex.compact(observations([0, 30, 60], version)).replace(b"END OF HEADER\n", b"END OF HEADER\n  \n")
    assert read_epochs(saved(content)).count == 3


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "empty"),
        (gzip.compress(b""), "empty"),
        (b"<html><body>404</body></html>", "not RINEX"),
        (bytes(100_000), "not RINEX"),
        (text(header()), "no epochs"),
        (text(header()[:-1]), "cut short"),
        (observations([0, 30])[:-5], "cut short"),
        (observations([0], head={}).replace(b"3.04", b"5.00"), "RINEX 5.00"),
        (observations([0, 30]) + observations([60]), "damaged after 2024-03-01T00:00:12Z"),
        (observations([0]).replace(b"45.000", b"4x.000"), "S1C is not a number"),
        (rinex.zipped(b"x", **{"brav061a.24o": b"y"}), "2 observation files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_is_refused_with_the_cause(saved, content, reason):
    with pytest.raises(BadFile, match=reason) as caught:
        read_health(saved(content))
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_navigation_file_is_told_from_a_bad_one(saved):
    with pytest.raises(NotObservations):
        read_header(saved(text([rinex.record("     3.04           N: GNSS NAV DATA    M", "RINEX VERSION / TYPE")])))


@pytest.mark.parametrize(("pack", "wrap"), FORMS)
def test_the_limit_on_unpacked_size_holds_for_every_wrapping(saved, monkeypatch, pack, wrap):
    content, threads = observations(), threading.active_count()
    path = saved(wrap(pack(content)))
    monkeypatch.setattr(unpack, "MAX_UNPACKED_BYTES", len(content))
    assert read_health(path).epochs.count == 120
    monkeypatch.setattr(unpack, "MAX_UNPACKED_BYTES", len(content) - 1)
    with pytest.raises(BadFile, match="more than the limit"):
        read_health(path)
    assert threading.active_count() == threads


def test_what_lies_past_the_limit_is_not_unpacked(saved, monkeypatch):
    monkeypatch.setattr(unpack, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(BadFile, match="more than the limit"):  # and not the damage at the end
        read_epochs(saved(gzip.compress(observations(range(0, 9000, 30)))[:-9]))


def test_the_number_of_epochs_has_a_limit(saved, monkeypatch):
    monkeypatch.setattr(epochs_module, "MAX_EPOCHS", 3)
    assert read_epochs(saved(observations([0, 30, 60]))).count == 3
    with pytest.raises(BadFile, match="limit of 3 epochs"):
        read_epochs(saved(observations([0, 30, 60, 90])))


@given(st.sampled_from([2.11, 3.04]), st.booleans(), st.floats(0, 1), st.binary(max_size=6), st.integers(0, 90))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path_factory, version, compact, place, noise, lost):
    content = observations(range(0, 150, 30), version, satellites=["G01", "G02"])
    content = rinex.compact(content) if compact else content
    cut, path = int(place * len(content)), tmp_path_factory.getbasetemp() / HOURLY
    path.write_bytes(content[:cut] + noise + content[cut + lost :])
    for read in (read_epochs, lambda path: read_health(path).epochs):
        try:
            assert 1 <= read(path).count <= 5
        except BadFile as error:
            assert error.reason


def test_a_missing_extra_is_not_blamed_on_the_file(saved, monkeypatch):
    path = saved(rinex.compact(observations([0])))
    monkeypatch.setitem(sys.modules, "hatanaka.bin", None)
    with pytest.raises(InputError, match="`rinex` extra") as caught:
        read_health(path)
    assert not isinstance(caught.value, BadFile)


def test_only_the_health_needs_numpy():
    code = "import sys, adapters.rinex.epochs, adapters.rinex.scan; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_folder_yields_its_observation_files_once(tmp_path):
    wanted = ["a/alfa0610.24d.Z", "a/b/ALFA061A.24O", f"{HOURLY}.gz"]
    for name in [*wanted, "alfa0610.24n", "ALFA00UKR_R_20240610000_01D_MN.rnx", f"{HOURLY}.part", f".{HOURLY}"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "a/b/loop").symlink_to(tmp_path)
    assert sorted(each.path for each in observation_files(tmp_path)) == sorted(str(tmp_path / n) for n in wanted)
