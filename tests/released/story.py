"""A short life of a network that puts every table to use, and what refwatch then says about it.

Twelve hours from 2026-01-01, with a reading each half hour. A, in service since 2025-12-01, loses its link for two
hours. B reports a failure, which an operator confirms. C's receiver is swapped. D's battery runs flat. The daemon is
stopped for a while. Files tell of a unit at OLD, of a repair at A in 2025, and of a batch in the store. D has
one RINEX file.
"""

import json
import sqlite3
import sys
from contextlib import closing

from typer.testing import CliRunner

from adapters.storage import settled
from collector.clock import ManualClock
from refwatch.cli import app
from simulators import Archive, Fleet
from tests.support.daemon import AUTH, daemon_on, push, settle
from tests.support.network import HOUR, T0
from tests.support.observations import observations, record
from tests.support.web import fetch

END = T0 + 12 * HOUR
STEP = HOUR / 2
_NOBODY = "127.0.0.1:9"  # never dialled: only the couriers of `refuser` deliver

TABLES = {
    "failures": {"down_after": "1h", "failure_after": "4h", "swap_within": "3h"},
    "estimator": {"every": "12h", "target_mttf_hours": 500_000},
    "analysis": {"regions": [{"name": "north", "stations": ["A", "B"], "at_least": 1}]},
    "stations": [
        {"id": "A", "model": "GR50", "in_service_since": "2025-12-01", "latitude": 50.4, "longitude": 30.5},
        {"id": "B", "model": "GR50", "serial": "2"},
        {"id": "Cé", "model": "GR50", "group": "coast"},
    ],
    "maintenance": [{"start": "2026-02-01", "end": "2026-02-02", "stations": ["B"], "note": "mast"}],
    "influxdb": {"url": f"http://{_NOBODY}"},
    "forward": {"name": "north", "url": f"mqtt://{_NOBODY}"},
    "hooks": [
        {"type": "webhook", "url": f"http://{_NOBODY}"},
        {"type": "command", "name": "refuser", "command": [sys.executable, "-S", "-c", "raise SystemExit(65)"]},
    ],
}

_KYIV = f"{3512889:14.4f}{2068980:14.4f}{4888903:14.4f}"
_FILES = {
    "arch061a.24o": observations([0, 30, 90], head={"extra": [record(_KYIV, "APPROX POSITION XYZ")]}).decode(),
    "installations.csv": "station,model,serial,start,end,reason\n"
    "OLD,GR50,9,2020-01-01,2020-01-11,failed\nOLD,GR50,10,2020-02-01,2021-02-01,\nA,GR50,1,2025-01-01,,\n",
    "failures.csv": "station,time,end\nA,2025-03-01,2025-03-11\n",
    "spells.csv": "group,unit,hours,failed,count,entry_hours\nstore,S1,5000,yes,1,100\nstore,,7000,no,3,0\n",
}

ROUTES = [
    "stations",
    "stations/A",
    "stations/Cé",
    "stations/A/readings",
    "stations/D/readings",
    "stations/A/readings?step=1h",
    "stations/A/series",
    "outages",
    "outages?review=true",
    "outages/B-1",
    "outages/Cé-1",
    "estimates",
    "estimates/history?group=GR50",
    *(f"analyses/{kind}" for kind in ("rate_change", "flow", "drift", "excursions", "network")),
    "alerts?status=all",
    "silences",
    "maintenance",
    "deliveries",
    "actions",
]
COMMANDS = [
    "status",
    "outages",
    "outages show B-1",
    "export spells",
    "export outages",
    "export readings",
    "report --from 2026-01-01",
]


def command(*arguments):
    """The JSON that a command prints."""
    done = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


async def call(daemon, method, path, body=None):
    status, text = await fetch(f"{daemon.url}/api/v1/{path}", method, headers=AUTH, json=body)
    assert status == 200, text
    return json.loads(text)


def _readings(hour):
    uptime = 1000 + hour * HOUR
    if not 2 < hour < 4:
        yield {
            "station": "A", "serial": "1", "firmware": "4.80", "uptime_s": uptime, "voltage_v": 12.5 + hour / 10,
            "temperature_c": 30 + hour, "storage_free_pct": 80, "satellites": 30, "on_battery": False, "fix": True,
            "cn0_dbhz": 44.5, "latency_s": 0.4,
        }  # fmt: skip
    if hour <= 5:
        yield {"station": "B", "uptime_s": uptime, "status": "failed" if hour == 5 else "ok"}
    if not 4 < hour < 6:
        yield {"station": "Cé", "serial": "3" if hour <= 4 else "4", "time": T0 + hour * HOUR}
    if hour <= 7:
        yield {"station": "D", "model": "ALLOY", "voltage_v": 13 - 0.4 * hour, "on_battery": True}


async def _play(daemon, until):
    clock = daemon.monitor.clock
    while clock.now() < until:
        clock.advance(STEP)
        await push(daemon, list(_readings((clock.now() - T0) / HOUR)))
        await daemon.monitor.step()


async def live(folder):
    """Play the story in this folder. Returns the answers to its writes."""
    clock, said = ManualClock(T0), {}
    async with daemon_on(folder, clock, **TABLES) as daemon:
        said["POST readings"] = (await push(daemon, list(_readings(0))))[1]
        await _play(daemon, T0 + 8 * HOUR)
        daemon.couriers = [courier for courier in daemon.couriers if courier.name == "refuser"]
        await settle(daemon)
        said["POST verdict"] = await call(daemon, "POST", "outages/B-1/verdict", {"note": 'board, "fried"'})
        fingerprint = (await call(daemon, "GET", "alerts"))["alerts"][0]["fingerprint"]
        said["POST acknowledge"] = await call(daemon, "POST", f"alerts/{fingerprint}/acknowledge")
        for kind, scope in (("silences", {"match": {"station": "D"}}), ("maintenance", {"stations": ["A"]})):
            for start in ("2026-03-01", "2026-04-01"):
                said[f"POST {kind}"] = await call(daemon, "POST", kind, scope | {"start": start, "duration": "1d"})
            said[f"DELETE {kind}"] = await call(daemon, "DELETE", f"{kind}/2")
        edit = {"kind": "edit", "installation": "A", "model": "GR30"}
        said["POST corrections"] = await call(daemon, "POST", "corrections", edit)
        said["DELETE corrections"] = await call(daemon, "DELETE", f"corrections/{said['POST corrections']['id']}")
        said["POST reload"] = await call(daemon, "POST", "reload")
    config = ["--config", folder / "refwatch.toml"]
    for name, text in _FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    said["import"] = command("import", *(folder / name for name in _FILES), "--until", "2025-12-15", *config)
    clock.advance(1.5 * HOUR)
    fleet = Fleet(1, via="rinex", age_hours=24, now=lambda: T0)
    fleet.receivers["SIM001"].model = "ALLOY"
    Archive(fleet, folder / "rinex", HOUR, 900, since=T0 - 2 * HOUR).deliver()
    feeds = [{"type": "rinex", "path": "rinex", "stations": {"SIM001": "D"}}]
    async with daemon_on(folder, clock, feeds=feeds, **TABLES) as daemon:
        await daemon.collection.poll_all()
        await _play(daemon, END)
        said["POST readings, refused"] = (await push(daemon, {"station": "A", "time": "never"}))[1]
        daemon.couriers = []
        await settle(daemon)
        await daemon.monitor.journal.apply(lambda db: settled.settle_some(db, ["A"], T0 + 6 * HOUR))
    return said


async def answers(folder):
    """What the API and the commands say of the database in this folder, before any time has passed."""
    async with daemon_on(folder, ManualClock(END), **TABLES) as daemon:
        said = {f"GET {path}": await call(daemon, "GET", path) for path in ROUTES}
        said["metrics"] = (await fetch(f"{daemon.url}/metrics"))[1]
    return said | {line: command(*line.split(), "--config", folder / "refwatch.toml") for line in COMMANDS}


def database(folder):
    return closing(sqlite3.connect(folder / "data/refwatch.db"))


def load_dump(dump, folder):
    (folder / "data").mkdir(parents=True)
    with database(folder) as db:
        db.executescript(dump.read_text(encoding="utf-8"))
