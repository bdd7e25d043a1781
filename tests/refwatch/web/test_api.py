import json
import re
import subprocess
from urllib.parse import quote

import jsonschema
import pytest
from openapi_spec_validator import validate
from prometheus_client.parser import text_string_to_metric_families

from adapters.errors import StorageError
from adapters.storage import imports, results, set_aside
from collector.clock import ManualClock, iso
from collector.history.rows import InstallationRow, Rows
from refwatch.web.server import application
from simulators import Archive, Fleet
from tests.support.daemon import AUTH, daemon_on, daemon_process, push, refwatch, settle
from tests.support.network import DAY, HOUR, MINUTE, T0
from tests.support.servers import program
from tests.support.web import fetch, get_json

ODD = 'Київ/{1} "a\\b"?#%'


@pytest.fixture
async def daemon(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0)) as daemon:
        yield daemon


async def readings(url, query=""):
    return await get_json(f"{url}/api/v1/stations/A/readings{query}")


async def test_an_acknowledged_reading_survives_a_kill(tmp_path):
    async with daemon_process(tmp_path) as process:
        assert await push(process.url, {"station": "A", "voltage_v": 12.5}) == (200, {"accepted": 1})
        second = refwatch("run", cwd=tmp_path)
        assert (second.returncode, "already running" in second.stderr) == (1, True)
        process.kill()
        process.wait()
    async with daemon_process(tmp_path) as process:
        assert [reading["voltage_v"] for reading in (await readings(process.url))["readings"]] == [12.5]


async def test_nothing_is_acknowledged_while_the_disk_fails(daemon, monkeypatch):
    def full(action):
        raise StorageError("disk full")

    with monkeypatch.context() as patch:
        patch.setattr(daemon.monitor.database, "write", full)
        assert await push(daemon, {"station": "A"}) == (503, {"error": "disk full"})
        assert [(await fetch(daemon.url + path))[0] for path in ("/healthz", "/readyz")] == [200, 503]
    await settle(daemon)
    assert ((await fetch(f"{daemon.url}/readyz"))[0], len((await readings(daemon.url))["readings"])) == (200, 1)


async def test_a_bad_reading_is_named_and_the_others_are_kept(daemon):
    status, answer = await push(daemon, [{"station": "A"}, {"station": "B", "voltage_v": "lots"}])
    assert (status, answer["accepted"]) == (400, 1)
    assert answer["error"] == "B: voltage_v: 'lots' is not a number in a known unit"
    assert (await push(daemon, b"not json"))[0] == 400


async def test_pushed_readings_take_a_fields_mapping(tmp_path):
    async with daemon_on(tmp_path, push={"fields": {"station": "site", "temperature_c": "t"}}) as daemon:
        await push(daemon, {"site": "A", "t": 38.5})
        assert (await readings(daemon.url))["readings"][0]["temperature_c"] == 38.5


async def test_a_bad_pushed_value_is_answered_with_400_and_loses_only_itself(daemon):
    status, answer = await push(daemon, {"station": "A", "voltage_v": "high", "temperature_c": 38.5})
    assert (status, answer["accepted"], len(answer["rejected"])) == (400, 1, 1)
    (kept,) = (await readings(daemon.url))["readings"]
    assert (kept["voltage_v"], kept["temperature_c"]) == (None, 38.5)


async def test_readings_are_paged_past_10000_and_rolled_up(daemon):
    times = [T0 - 10_050 + second for second in range(10_050)]
    await push(daemon, [{"station": "A", "time": time, "voltage_v": 12 + time % 2} for time in times])
    first = await readings(daemon.url)
    second = await get_json(daemon.url + first["next"])
    assert (len(first["readings"]), second["next"]) == (10_000, None)
    assert [row["time"] for row in first["readings"] + second["readings"]] == [iso(time) for time in times]
    (hour,) = (await readings(daemon.url, f"?step=1h&from={iso(T0 - HOUR)}"))["readings"]
    assert (hour["count"], hour["voltage_v"]) == (3600, {"min": 12, "mean": 12.5, "max": 13})
    assert (await fetch(f"{daemon.url}/api/v1/stations/A/readings?from=yesterday"))[0] == 400
    assert (await fetch(f"{daemon.url}/api/v1/stations/B/readings"))[0] == 404


async def busy(daemon):
    """Gives every table something: a failure to review, alerts, estimates and an analysis."""
    await push(daemon, [{"station": name, "model": "M", "voltage_v": 12, "uptime_s": 1e7} for name in ("A", ODD)])
    for _ in range(3):
        daemon.monitor.clock.advance(MINUTE)
        await push(daemon, [{"station": "A", "voltage_v": 9}, {"station": ODD, "voltage_v": 12}])
    for _ in range(4):
        daemon.monitor.clock.advance(4 * MINUTE)
        await push(daemon, {"station": "A", "voltage_v": 9})
        await daemon.monitor.step()
    await settle(daemon)
    daemon.monitor.journal.add(results.save("network", T0, {"north": {"status": "ok", "summary": "Fine."}}))
    await daemon.monitor.journal.commit()


async def call(daemon, method, path, body=None):
    status, text = await fetch(f"{daemon.url}/api/v1/{path}", method, json=body, headers=AUTH)
    return status, json.loads(text)


async def test_the_openapi_document_is_held_to_the_real_routes_and_answers(tmp_path, webhook):
    tables = {"failures": {"failure_after": "10m"}, "hooks": [{"type": "webhook", "url": webhook.url}]}
    Archive(
        Fleet(1, via="rinex", age_hours=9, now=lambda: T0), tmp_path / "rinex", HOUR, 900, since=T0 - 2 * HOUR
    ).deliver()
    tables["feeds"] = [{"type": "rinex", "path": "rinex", "stations": {"SIM001": ODD}}]
    async with daemon_on(tmp_path, ManualClock(T0), **tables) as daemon:
        await busy(daemon)
        await daemon.collection.poll_all()
        await daemon.monitor.journal.apply(set_aside.add("webhook", [("{}", "HTTP 400")], T0, expendable=False))
        history = Rows([InstallationRow("OLD", "M", "9", None, T0 - 2 * HOUR, T0 - HOUR, False)])
        await daemon.monitor.journal.apply(lambda db: imports.store(db, history))
        document = await get_json(f"{daemon.url}/api/v1/openapi.json")
        validate(document)
        described = [(method.upper(), path) for path, methods in document["paths"].items() for method in methods]
        served = {(route.method, route.resource.canonical) for route in application(daemon).router.routes()}
        assert set(described) == {(m, path) for m, path in served if path.startswith("/api/") and m != "HEAD"}

        ids = {"stations": ODD, "outages": f"{ODD}-1", "analyses": "network", "silences": "1", "maintenance": "2"}
        ids["corrections"] = "2"
        ids["alerts"] = daemon.monitor.alerts.firing[0].fingerprint
        bodies = {
            "readings": {"station": "A"},
            "reload": None,
            "stations": {"id": "NEW"},
            "deliveries": {"ids": []},
            "corrections": {"kind": "edit", "installation": "A", "serial": "7"},
            "outages": {"cause": "failure"},
            "alerts": {"note": "seen"},
            "silences": {"match": {"station": "A"}, "duration": "2h"},
            "maintenance": {"stations": ["A"], "end": "2026-01-02"},
        }
        for method, path in sorted(described, key=lambda pair: ("POST", "PUT", "GET", "DELETE").index(pair[0])):
            operation, part = document["paths"][path][method.lower()], path.split("/")[3]
            name = "NEW" if part == "stations" and method != "GET" else ids.get(part, "")
            address = re.sub(r"\{\w+\}", quote(name, safe=""), path).removeprefix("/api/v1/")
            body = bodies[part] if method in ("POST", "PUT") and not path.endswith("pause") else None
            status, answer = await call(daemon, method, address + "?group=M" * path.endswith("history"), body)
            assert status == 200, (path, answer)
            for value, shape in ((answer, operation["responses"]["200"]), (body, operation.get("requestBody"))):
                if shape:
                    schema = shape["content"]["application/json"]["schema"] | {"components": document["components"]}
                    jsonschema.validate(value, schema)
            assert method != "GET" or any(answer.values()), f"{path} was empty, which would fit any schema"
            if method != "GET":
                assert (await fetch(f"{daemon.url}/api/v1/{address}", method, json=body))[0] == 401
        done = [entry["action"] for entry in (await call(daemon, "GET", "actions"))[1]["actions"]]
    assert done[::-1] == [
        "add station",
        "pause",
        "confirm",
        "acknowledge",
        "silence",
        "plan maintenance",
        "reload",
        "correct",
        "edit station",
        "delete station",
        "end maintenance",  # its pause
        "correct",
        "end silence",
        "end maintenance",
        "correct",
    ]


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "message"),
    [
        ("POST", "silences", {"duration": "2h"}, 400, "match: is required"),
        ("POST", "silences", {"match": {}}, 400, "either an end or a duration"),
        ("POST", "silences", {"match": {}, "duration": "99999999999y"}, 400, "a year at most"),
        ("POST", "silences", {"match": {}, "start": "2020-01-01", "duration": "1h"}, 400, "already passed"),
        ("POST", "silences", {"match": {"alertname": "StationDwn"}, "duration": "1h"}, 400, "mean 'StationDown'"),
        ("POST", "silences", {"match": {}, "duration": "1h", "note": "x" * 2001}, 400, "longer than 2000"),
        ("POST", "maintenance", {"stations": ["B"], "duration": "1h"}, 400, "no station 'B'"),
        ("POST", "maintenance", {"\ud800": 1}, 400, "not valid JSON"),
        ("POST", "maintenance", [], 400, "JSON object"),
        ("POST", "outages/B-1/verdict", {}, 404, "no outage"),
        ("POST", "alerts/0/acknowledge", {}, 404, "is firing"),
        ("POST", "corrections", {"kind": "rename", "station": "A"}, 400, "to: is required"),
        ("POST", "corrections", {"kind": "forget", "station": "A", "on": "2020-01-01"}, 400, "on: does not go"),
        ("POST", "corrections", {"kind": "forget", "station": "B"}, 400, "no station 'B'"),
        ("POST", "corrections?dry_run=true", {"kind": "forget", "station": "A"}, 400, "dry_run in the body"),
        ("DELETE", "corrections/7", None, 404, "no correction 7"),
        ("DELETE", "silences/7", None, 404, "no silence 7"),
        ("GET", "analyses/drfit", None, 404, "did you mean 'drift'"),
        ("GET", "nothing", None, 404, "not found"),
    ],
)
async def test_a_bad_call_is_explained_and_leaves_no_trace(daemon, method, path, body, status, message):
    answered, answer = await call(daemon, method, path, body)
    assert (answered, message in answer["error"]) == (status, True), answer
    assert [(await call(daemon, "GET", name))[1][name] for name in ("actions", "silences")] == [[], []]


async def test_chart_data_is_bounded_and_keeps_spikes_and_gaps(daemon):
    minutes = [minute for minute in range(1440) if not 600 <= minute < 720]
    await push(daemon, [{"station": "A", "time": T0 - 60 * m, "voltage_v": 5 if m == 99 else 12} for m in minutes])
    await settle(daemon)
    for days, points in ((1, range(400, 502)), (7, [24]), (100, [5, 6])):
        chart = await get_json(f"{daemon.url}/api/v1/stations/A/series?from={T0 - days * DAY}")
        voltage = chart["voltage_v"]
        assert len(chart["time"]) in points
        assert (min(filter(None, voltage["min"])), max(filter(None, voltage["max"]))) == (5, 12)
        gaps = [time for time, mean in zip(chart["time"], voltage["mean"], strict=True) if mean is None]
        assert [T0 - 12 * HOUR < time < T0 - 10 * HOUR for time in gaps] == [True] * (days == 1)


async def test_metrics_pass_promtool_whatever_a_station_is_called(daemon):
    await busy(daemon)
    _, text = await fetch(f"{daemon.url}/metrics")
    checked = subprocess.run([program("promtool"), "check", "metrics"], input=text.encode(), capture_output=True)
    assert (checked.returncode, checked.stdout + checked.stderr) == (0, b"")
    (family,) = (each for each in text_string_to_metric_families(text) if each.name == "refwatch_station_up")
    assert {sample.labels["station"]: sample.value for sample in family.samples} == {"A": 1, ODD: 0}


async def test_outages_come_in_pages_only_for_a_client_that_asks(tmp_path):
    async with daemon_on(tmp_path, ManualClock(T0)) as daemon:
        for _ in range(4):  # three stations, whose outages begin at the same moments
            await push(daemon, [{"station": name} for name in ("A", "B", ODD)])
            daemon.monitor.clock.advance(10 * MINUTE)
            await daemon.monitor.step()
        whole = (await call(daemon, "GET", "outages"))[1]
        pages, following = [], "/api/v1/outages?limit=5"
        while following:
            page = await get_json(daemon.url + following)
            pages.append(page["outages"])
            following = page["next"]
        assert (list(whole), [len(page) for page in pages]) == (["outages"], [5, 5, 2])
        paged = [outage for page in pages for outage in page]
        assert paged == sorted(whole["outages"], key=lambda outage: (outage["start"], outage["id"]))
        own = (await call(daemon, "GET", "outages?station=b&limit=4"))[1]
        assert ([outage["id"] for outage in own["outages"]], own["next"]) == (["B-1", "B-2", "B-3", "B-4"], None)
        for query in ("limit=0", "limit=10001", "limit=x", "after=1"):
            assert (await call(daemon, "GET", f"outages?{query}"))[0] == 400
