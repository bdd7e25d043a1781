"""Stations that are added by the API or in the browser."""

import json
import shutil
from base64 import b64decode
from pathlib import Path

import pytest
from aiohttp import web

from adapters.sources import SOURCES
from collector.clock import ManualClock
from refwatch.config import load_config
from tests.support.daemon import AUTH, daemon_on, refwatch, run_for
from tests.support.network import DAY, HOUR, MINUTE, T0
from tests.support.web import fetch, get_json

SECRET = "s3cret-${HOME}"


@pytest.fixture
async def receiver(http_server):
    """A status page that notes the passwords which it is sent."""

    async def answer(request):
        source["passwords"].append(b64decode(request.headers["Authorization"][6:]).decode().partition(":")[2])
        return web.json_response({"volts": 12.5})

    block = {"type": "http", "url": await http_server(answer), "auth": "basic", "fields": {"voltage_v": "volts"}}
    source = {"passwords": [], "block": block | {"username": "viewer"}}
    return source


@pytest.fixture
async def daemon(tmp_path, receiver):
    async with daemon_on(tmp_path, ManualClock(T0), stations=[{"id": "LISTED"}]) as daemon:
        block = {"id": "A", "model": "M", "sources": [receiver["block"] | {"password": SECRET}]}
        assert await call(daemon, "POST", "api/v1/stations", block) == (200, {"id": "A"})
        await run_for(daemon, 2 * MINUTE)
        yield daemon


async def call(daemon, method, path, body=None):
    status, text = await fetch(f"{daemon.url}/{path}", method, json=body, headers=AUTH)
    return status, json.loads(text)


async def states(daemon):
    return {each["id"]: each["state"] for each in (await get_json(f"{daemon.url}/api/v1/stations"))["stations"]}


async def test_its_text_is_never_expanded_and_its_password_never_shown(daemon, receiver, tmp_path, caplog):
    assert ((await states(daemon))["A"], set(receiver["passwords"])) == ("up", {SECRET})
    assert load_config(tmp_path / "refwatch.toml").stations[1].sources[0].password.get_secret_value() == SECRET
    assert (tmp_path / "data/stations.json").stat().st_mode & 0o777 == 0o600
    for path in ("station?id=A", "settings?id=A", "alerts", "api/v1/stations/A", "api/v1/actions", "metrics"):
        status, text = await fetch(f"{daemon.url}/{path}")
        assert (status, "s3cret" in text) == (200, False), path
    assert refwatch("backup", "copy.db", cwd=tmp_path).returncode == 0
    assert b"s3cret" not in (tmp_path / "copy.db").read_bytes()
    assert "s3cret" not in caplog.text


async def test_a_restore_on_a_new_host_brings_the_stations_back(daemon, tmp_path):
    (new := tmp_path / "new").mkdir()
    shutil.copy(tmp_path / "refwatch.toml", new)
    refwatch("backup", "copy.db", cwd=tmp_path)
    assert "passwords" in refwatch("restore", tmp_path / "copy.db", cwd=new).stdout
    assert [each.id for each in load_config(new / "refwatch.toml").stations] == ["LISTED", "A"]


@pytest.mark.parametrize(
    ("block", "status", "message"),
    [
        ({"sources": [{"type": "leica", "url": "https://127.0.0.1:9", "ca_file": "/none"}]}, 400, "names a file"),
        ({"sources": [{"type": "nmea", "url": " serial:///dev/null"}]}, 400, "only the config may name a device"),
        ({"sources": [{"type": "rinex", "path": "/"}]}, 400, "unknown type"),
        ({"sources": [{"type": "command", "command": ["true"]}]}, 400, "unknown type"),
        ({"sources": [{"type": "leica", "url": "http://127.0.0.1:9", "interval": "1h"}]}, 400, "down_after"),
        ({"sources": "none"}, 400, "must be a list"),
        ({"sources": [{"type": "leica", "url": "http://127.0.0.1:9/?api_key=1"}]}, 400, "must not hold a password"),
        ({"id": ".."}, 400, "more than dots"),
        ({"latitude": 91}, 400, "latitude"),
        ({"id": None}, 400, "id: is required"),
        ({"id": "a"}, 409, "already"),
        ({"id": "listed"}, 409, "already"),
    ],
)
async def test_a_bad_station_is_refused_and_changes_nothing(daemon, tmp_path, block, status, message):
    before = (tmp_path / "data/stations.json").read_bytes()
    found, answer = await call(daemon, "POST", "api/v1/stations", {"id": "B"} | block)
    assert (found, message in answer["error"]) == (status, True), answer
    assert ((tmp_path / "data/stations.json").read_bytes(), set(await states(daemon))) == (before, {"A", "LISTED"})


def test_every_key_of_a_source_that_takes_a_path_is_one_that_is_refused():
    fields = [(name, field) for kind in SOURCES.values() for name, field in kind.model_fields.items()]
    paths = {
        name for name, field in fields if f"pathlib.{Path.__name__}" in str(field.annotation).replace("._local", "")
    }
    assert paths == {"ca_file", "cert_file", "key_file"}


async def test_an_edit_keeps_the_password_only_for_the_same_address_and_account(daemon, receiver):
    for source, sent in (({}, SECRET), ({"username": "other"}, ""), ({}, "")):
        assert (await call(daemon, "PUT", "api/v1/stations/a", {"sources": [receiver["block"] | source]}))[0] == 200
        await run_for(daemon, MINUTE)
        assert receiver["passwords"][-1] == sent
    assert (await call(daemon, "PUT", "api/v1/stations/LISTED", {}))[0] == 409
    assert (await call(daemon, "PUT", "api/v1/stations/A", {"id": "B"}))[0] == 400


async def test_the_form_keeps_what_it_does_not_show_and_asks_again_for_a_moved_password(daemon, receiver):
    source = {key: receiver["block"][key] for key in ("type", "url", "username")}
    form = {
        "was": "A",
        "model": "M",
        "latitude": "50,5",
        "longitude": "30",
        "sources": {"0": source, "1": {"type": "nmea"}},
    }
    assert (await call(daemon, "POST", "console/station", form))[0] == 200
    await run_for(daemon, MINUTE)
    station = await get_json(f"{daemon.url}/api/v1/stations/A")
    assert (station["position"], station["reading"]["voltage_v"], receiver["passwords"][-1]) == (
        [50.5, 30],
        12.5,
        SECRET,
    )
    source["url"] += "/elsewhere"
    for route in ("station", "test"):
        assert "password again" in (await call(daemon, "POST", f"console/{route}", form))[1]["error"]


async def test_a_rename_keeps_it_polled_and_can_be_taken_back(daemon):
    _, made = await call(daemon, "POST", "api/v1/corrections", {"kind": "rename", "station": "A", "to": "B"})
    await run_for(daemon, 10 * MINUTE)
    assert ((await states(daemon))["B"], daemon.monitor.remarks()) == ("up", [])
    await call(daemon, "DELETE", f"api/v1/corrections/{made['id']}")
    await run_for(daemon, 10 * MINUTE)
    assert await states(daemon) == {"A": "up", "LISTED": "waiting"}


async def test_a_paused_station_is_not_polled_never_fails_and_loses_no_availability(daemon, receiver):
    _, window = await call(daemon, "POST", "api/v1/stations/A/pause")
    assert (await call(daemon, "POST", "api/v1/stations/A/pause"))[0] == 400
    polls = len(receiver["passwords"])
    await run_for(daemon, DAY + HOUR, step=5 * MINUTE)
    assert (len(receiver["passwords"]), (await states(daemon))["A"]) == (polls, "maintenance")
    await call(daemon, "DELETE", f"api/v1/maintenance/{window['id']}")
    await run_for(daemon, 2 * MINUTE)
    (outage,) = (await get_json(f"{daemon.url}/api/v1/outages"))["outages"]
    assert (outage["cause"], (await states(daemon))["A"]) == ("maintenance", "up")
    assert (await get_json(f"{daemon.url}/api/v1/availability?station=A"))["availability"] == 1


async def test_deleting_retires_a_station_that_was_heard_and_forgets_one_that_was_not(daemon, tmp_path):
    await call(daemon, "POST", "api/v1/stations", {"id": "TYPO"})
    statuses = [(await call(daemon, "DELETE", f"api/v1/stations/{name}"))[0] for name in ("A", "TYPO", "LISTED")]
    assert (statuses, await states(daemon)) == ([200, 200, 409], {"A": "retired", "LISTED": "waiting"})
    assert "s3cret" not in (tmp_path / "data/stations.json").read_text()


@pytest.mark.parametrize("name", ["A", "TYPO"])
async def test_a_station_that_is_paused_deleted_and_added_again_is_watched(daemon, receiver, name):
    await call(daemon, "POST", "api/v1/stations", {"id": "TYPO"})
    await call(daemon, "POST", f"api/v1/stations/{name}/pause")
    await call(daemon, "DELETE", f"api/v1/stations/{name}")
    await run_for(daemon, 10 * MINUTE)
    assert (await call(daemon, "POST", "api/v1/stations", {"id": name, "sources": [receiver["block"]]}))[0] == 200
    await run_for(daemon, 2 * MINUTE)
    assert (await states(daemon))[name] == "up"


async def test_the_form_names_a_mistake_by_its_label(daemon):
    _, answer = await call(daemon, "POST", "console/station", {"id": "B", "sources": {"0": {"url": "a b"}}})
    assert answer["error"].startswith("source 1 address: must be a URL")


async def test_a_half_edited_config_does_not_stand_in_the_way(daemon, tmp_path):
    (tmp_path / "refwatch.toml").write_text("[[stations")
    assert (await call(daemon, "POST", "api/v1/stations", {"id": "B"}))[0] == 200


async def test_its_page_gives_each_sources_address_and_last_error(daemon, http_server):
    async def lost(request):
        return web.Response(status=404)

    url = await http_server(lost)
    source = {"type": "http", "url": f"{url}/hush", "fields": {"voltage_v": "volts"}}
    await call(daemon, "POST", "api/v1/stations", {"id": "B", "sources": [source]})
    await run_for(daemon, MINUTE)
    card = (await fetch(f"{daemon.url}/station?id=B"))[1].partition('id="sources"')[2].partition("</section>")[0]
    assert [each in card for each in (url, "never", "HTTP 404", "hush")] == [True, True, True, False]
