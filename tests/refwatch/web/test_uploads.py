"""History from the browser."""

import io
import zipfile

import aiohttp
import pytest

from adapters.errors import InputError
from adapters.files.unzip import unzip
from refwatch.web.pages import history
from tests.support.daemon import AUTH, daemon_on, push
from tests.support.files import site_log
from tests.support.web import fetch, get_json

PLACE = "     X coordinate (m) : 4027881.628\n     Y coordinate (m) : 306998.537\n     Z coordinate (m) : 4919498.984\n"
LOG = site_log("1|2020-01-01").replace("3.1", f"{PLACE}3.1", 1)


@pytest.fixture
async def daemon(tmp_path):
    async with daemon_on(tmp_path) as daemon:
        yield daemon


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


async def send(daemon, files, headers=AUTH, **fields):
    form = aiohttp.FormData(fields, quote_fields=False)
    for name, content in files.items():
        form.add_field("files", content, filename=name)
    return await fetch(f"{daemon.url}/console/history", "POST", data=form, headers=headers | {"X-Refwatch-Page": "1"})


async def test_a_zip_of_logs_lists_what_was_left_out_and_places_the_station_until_it_is_taken_back(daemon):
    await push(daemon, {"station": "alfa"})
    files = {"logs.zip": zipped({"../../alfa.log": LOG, "/a/<i>.txt": "minutes of a meeting"})}
    assert (await send(daemon, files, {}))[0] == 401
    status, preview = await send(daemon, files)
    assert (status, "Read logs.zip as IGS site logs" in preview, "logs.zip/a/_i_.txt" in preview) == (200, True, True)
    assert (await get_json(f"{daemon.url}/api/v1/stations/alfa"))["position"] is None
    await send(daemon, files, commit="yes")
    # The same log gives 50° 47' 53.03" and 4° 21' 30.83".
    assert (await get_json(f"{daemon.url}/api/v1/stations/alfa"))["position"] == [50.7981, 4.3586]
    await fetch(f"{daemon.url}/api/v1/corrections", "POST", json={"kind": "withdraw", "imports": [1]}, headers=AUTH)
    assert (await get_json(f"{daemon.url}/api/v1/stations/alfa"))["position"] is None


async def test_a_stray_file_among_others_is_left_out(daemon):
    status, preview = await send(daemon, {"alfa.log": LOG.encode(), "x.pdf": b"%PDF-1.4", "empty.csv": b"\n"})
    left_out = preview.partition("What was left out")[2]
    assert (status, "x.pdf" in left_out, "empty.csv" in left_out, "LEICA GR50" in left_out) == (200, True, True, True)


async def test_an_error_names_the_field_that_settles_it_and_not_a_flag(daemon):
    files = {"units.csv": b"station,model,start\nA,M,01/02/2020\n"}
    status, error = await send(daemon, files)
    assert (status, "Order of dates" in error, "--" in error) == (400, True, False)
    assert (await send(daemon, files, dates="dmy"))[0] == 200


async def test_a_station_list_becomes_stations_that_can_name_no_variable_or_device(daemon):
    head = b"station,model,source,url,username,password\n"
    status, error = await send(daemon, {"list.csv": head + b"A,M,nmea,serial:///dev/null,,\n"}, commit="yes")
    assert (status, "device" in error) == (400, True)
    status, answer = await send(daemon, {"list.csv": head + b"A,M,leica,127.0.0.1:9,me,${HOME}\n"}, commit="yes")
    assert (status, "HOME" in answer) == (200, False)
    assert daemon.monitor.config.stations[0].sources[0].password.get_secret_value() == "${HOME}"


@pytest.mark.parametrize(("size", "refused"), [(1000, False), (1001, True)])
async def test_files_past_the_limit_are_refused(daemon, monkeypatch, size, refused):
    monkeypatch.setattr(history, "MOST_BYTES", 1000)
    status, answer = await send(daemon, {"units.csv": b"station,model,start\nA,M,2020-01-01\n".ljust(size, b"\n")})
    assert (status, "larger than the limit" in answer) == (400 if refused else 200, refused)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a": "x" * 101}), "room for"),
        (zipped(dict.fromkeys("abc", "")), "room for"),
        (zipped({"a": "x"}, zipfile.ZIP_BZIP2), "unusual method"),
        (zipped({"a": "x" * 100})[:-30], "cannot be unpacked"),
    ],
    ids=["large", "many", "bzip2", "cut"],
)
def test_a_zip_that_is_too_large_or_damaged_is_named(tmp_path, content, message):
    (tmp_path / "packed").write_bytes(content)
    with pytest.raises(InputError, match=f"logs.zip.*{message}"):
        unzip(tmp_path / "packed", tmp_path / "logs.zip", 2, 100)


def test_a_zip_at_the_limits_is_unpacked_and_no_file_replaces_another(tmp_path):
    (tmp_path / "packed").write_bytes(zipped({"a.log": "x" * 99, "../a.log": "y"}))
    assert unzip(tmp_path / "packed", tmp_path / "logs", 2, 100) == (2, 100)
    assert sorted(path.name for path in (tmp_path / "logs").iterdir()) == ["a (2).log", "a.log"]
