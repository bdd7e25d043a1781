import asyncio
import json
import os
import tomllib
from base64 import b64encode
from contextlib import suppress

import pytest

from adapters.errors import RunError, SourceError
from adapters.sources.caster import Mountpoint
from adapters.trace import Trace, tracing
from refwatch.config import load_config
from refwatch.daemon.probing import probe_once, secrets_of, source_settings
from refwatch.history.caster_list import describe, stations_from_caster
from simulators import Fleet, serve
from simulators.site import PASSWORD, USERNAME
from tests.support.daemon import refwatch
from tests.support.sources import playing


async def traced(table):
    settings, _ = source_settings(table | {"timeout": "30s"})
    trace = Trace(secrets_of(settings))
    with tracing(trace), suppress(SourceError):
        await probe_once(settings)
    return "\n".join(trace.lines())


@pytest.mark.parametrize(
    ("via", "shown"),
    [
        ("leica", "j_password=***"),
        ("spider", "X-SBC-Auth: ***"),
        ("trimble", "< SerialNumber sn="),
        ("netrs", "* /prog/show?Voltages is not available"),
        ("http", "Authorization: Digest ***"),
        ("septentrio", "> login, viewer, ***"),
        ("novatel", "< [ICOM1]#UPTIMEA"),
        ("snmp", "< 1.3.6.1.2.1.1.3.0 = TimeTicks"),
        ("nmea", "< $GNGGA"),
        ("ntrip", "* RTCM messages: 1033"),
    ],
)
async def test_a_trace_shows_the_exchange_and_no_secret(via, shown):
    async with serve(Fleet(1, via=via), interval=0.02) as site:
        text = await traced((site.feeds or site.sources["SIM001"])[0])
        server = site.servers.get("spider" if via == "spider" else "SIM001")
    assert shown in text
    sessions = [*getattr(server, "tokens", ()), *getattr(server, "_sessions", ())]
    for secret in (PASSWORD, b64encode(f"{USERNAME}:{PASSWORD}".encode()).decode(), "response=", *sessions):
        assert secret not in text


def test_a_secret_is_masked_in_pieces_in_hex_and_in_urls_and_nothing_steers_the_terminal():
    trace = Trace(["p@ss word"])
    trace.add(">", b"GET /?api_key=abc123&x=p%40ss+word\n")
    for piece in (b'{"token": "t0k\\"en"}\n\x1b[2J\x00echo p@ss', b" word"):
        trace.add("<", piece)
    sent, body, binary = trace.lines()
    assert (sent, body) == ("> GET /?api_key=***&x=***", '< {"token": "***"}')
    assert bytes.fromhex(binary.split()[1]) == b"\x1b[2J\x00echo ***"
    assert "\x1b" not in binary


async def test_init_from_a_caster_writes_stations_that_can_be_probed(tmp_path, monkeypatch):
    monkeypatch.setenv("NTRIP_PASSWORD", PASSWORD)
    async with serve(Fleet(2, via="ntrip"), interval=0.1) as site:
        url = site.sources["SIM002"][0]["url"]
        arguments = "init", "--from-caster", url.removesuffix("SIM002"), "--username", USERNAME, "--json"
        done = await asyncio.to_thread(refwatch, *arguments, cwd=tmp_path)
        assert json.loads(done.stdout)["stations"] == ["SIM001", "SIM002"]
        station = load_config(tmp_path / "refwatch.toml").stations[1]
        assert (station.latitude, station.longitude, station.sources[0].url) == (48.1, 24.1, url)
        arguments = "probe", "ntrip", url, "-u", USERNAME, "--trace", "--json", "--timeout", "60"
        done = await asyncio.to_thread(refwatch, *arguments, env=os.environ | {"REFWATCH_PASSWORD": PASSWORD})
    assert json.loads(done.stdout).items() >= {"station": "SIM002", "model": "LEICA GR50"}.items()
    assert "> Authorization: Basic ***" in done.stderr
    assert PASSWORD not in (tmp_path / "refwatch.toml").read_text()


def test_a_caster_s_words_stay_text_in_the_config():
    names = ['A"\\B', "${HOME}", "x" * 65, "bell\x07"]
    found = describe(
        [*(Mountpoint(name, None, None) for name in names), Mountpoint("VRS", None, "why")], "http://h/", None
    )
    assert tomllib.loads(found.toml) == {
        "stations": [{"id": 'A"\\B', "sources": [{"type": "ntrip", "url": "http://h/A%22%5CB"}]}]
    }
    assert list(found.skipped) == [*names[1:], "VRS"]


async def test_a_source_table_that_breaks_off_is_refused():
    async with playing(b"SOURCETABLE 200 OK\r\n\r\nSTR;A;A;RTCM 3;", after=b"\r\n\r\n") as address:
        with pytest.raises(RunError, match="not a whole source table"):
            await asyncio.to_thread(stations_from_caster, address, None)
