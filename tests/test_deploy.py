import json
import re
import subprocess
import sys

import yaml

from collector.clock import ManualClock
from refwatch.config import load_config
from refwatch.harness.simulation import config_for
from simulators import Fleet, serve
from tests.support.daemon import daemon_on, run_for
from tests.support.network import MINUTE, T0
from tests.support.python import ROOT
from tests.support.servers import mosquitto_server, program
from tests.support.web import fetch, influx_rows

DEPLOY = ROOT / "deploy"


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_systemd_accepts_the_unit_and_rates_its_exposure_under_3(tmp_path):
    unit = tmp_path / "refwatch.service"
    unit.write_text((DEPLOY / unit.name).read_text().replace("/opt/refwatch/bin/refwatch", sys.executable))
    assert "refwatch" not in run(program("systemd-analyze"), "verify", unit)
    rating = run(program("systemd-analyze"), "security", "--offline=true", unit)
    assert float(re.search(r"exposure level for refwatch.service: ([\d.]+)", rating)[1]) < 3


async def test_promtool_accepts_the_rules_and_they_name_real_metrics(tmp_path):
    run(program("promtool"), "check", "rules", "rules.yml", cwd=DEPLOY / "prometheus")
    run(program("promtool"), "test", "rules", "rules.test.yml", cwd=DEPLOY / "prometheus")
    async with daemon_on(tmp_path) as daemon:
        served = set(re.findall(r"# TYPE (\w+)", (await fetch(f"{daemon.url}/metrics"))[1]))
    assert set(re.findall(r"refwatch_\w+", (DEPLOY / "prometheus/rules.yml").read_text())) <= served


async def test_every_grafana_query_finds_data_in_influxdb(tmp_path, influxdb):
    clock = ManualClock(T0)
    fleet = Fleet(2, age_hours=4320, now=clock.now)
    async with (
        serve(fleet) as site,
        daemon_on(tmp_path, clock, **config_for(site), influxdb={"url": influxdb.url}) as daemon,
    ):
        await run_for(daemon, MINUTE)
        fleet.inject("link_cut", "SIM001")
        await run_for(daemon, 7 * MINUTE)
    dashboard = json.loads((DEPLOY / "grafana/dashboards/refwatch.json").read_text())
    queries = [variable["query"] for variable in dashboard["templating"]["list"]]
    queries += [target["query"] for panel in dashboard["panels"] for target in panel["targets"]]
    assert len(queries) == 10
    period = f"time >= {T0:.0f}s AND time <= {clock.now():.0f}s"
    for query in queries:
        filled = query.replace("$timeFilter", period).replace("$__interval", "1m").replace("$station", "SIM001")
        assert await influx_rows(influxdb, filled), query


def test_compose_has_no_default_secret_and_passes_its_config_what_it_needs(monkeypatch):
    services = yaml.safe_load((DEPLOY / "compose/compose.yaml").read_text())["services"]
    settings = [pair for service in services.values() for pair in service["environment"].items()]
    secrets = [value for name, value in settings if name.endswith(("PASSWORD", "TOKEN"))]
    assert len(secrets) == 8
    assert all(re.fullmatch(r"\$\{\w+:\?.*\}", value) for value in secrets)
    for name in services["refwatch"]["environment"]:
        monkeypatch.setenv(name, "a-secret-of-ordinary-length")
    assert load_config(DEPLOY / "compose/refwatch.toml").influxdb.bucket == "refwatch"


def test_mosquitto_starts_with_the_shipped_settings(tmp_path):
    shipped = (
        (DEPLOY / "compose/mosquitto.conf").read_text().replace("listener 1883", "").replace("/mosquitto/data/", "./")
    )
    broker = mosquitto_server(tmp_path / "broker", shipped.replace("persistence true", ""))
    run(program("mosquitto_passwd"), "-b", "-c", broker.folder / "passwords", "refwatch", "secret")
    with broker:
        assert broker.process.poll() is None
