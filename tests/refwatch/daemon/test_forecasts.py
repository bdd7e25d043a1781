from prometheus_client.parser import text_string_to_metric_families

from adapters.storage import outbox
from collector.clock import ManualClock
from tests.released.story import call, command
from tests.support.daemon import daemon_on, push, settle
from tests.support.network import HOUR, T0
from tests.support.web import fetch

# Twenty units that wore out at about five years.
WORN = "group,hours,failed\n" + "".join(f"GR50,{38_000 + 600 * n},yes\n" for n in range(20))
STATIONS = [
    {"id": "NEW", "model": "GR50", "serial": "1", "in_service_since": "2025-01-01"},
    {"id": "OLD", "model": "GR50", "serial": "2", "in_service_since": "2021-06-01"},
    {"id": "DEAD", "model": "GR50", "serial": "3"},
    {"id": "OTHER", "model": "ALLOY", "serial": "4", "in_service_since": "2025-01-01"},
]


async def test_the_forecast_leads_everywhere_and_ranks_the_running_units(tmp_path):
    (tmp_path / "worn.csv").write_text(WORN)
    config, clock = ["--config", tmp_path / "refwatch.toml"], ManualClock(T0)
    tables = {"groups": {"ALLOY": {"datasheet_mtbf_hours": 50_000}}, "influxdb": {"url": "http://127.0.0.1:9"}}
    async with daemon_on(tmp_path, clock, stations=STATIONS, **tables) as daemon:
        daemon.couriers = []  # the lines for InfluxDB stay in the outbox
        command("import", tmp_path / "worn.csv", *config)
        await push(daemon, [{"station": each["id"], "uptime_s": HOUR} for each in STATIONS])
        clock.advance(120)
        await push(daemon, [{"station": "NEW", "uptime_s": 5, "voltage_v": 9}, {"station": "DEAD", "status": "failed"}])
        clock.advance(1)
        await settle(daemon)
        estimates, units = await call(daemon, "GET", "estimates"), (await call(daemon, "GET", "units"))["units"]
        pages = [(await fetch(f"{daemon.url}/{path}"))[1] for path in ("", "reliability?group=GR50", "metrics")]
        lines = "\n".join(p.payload for p in await daemon.monitor.read(lambda db: outbox.oldest(db, "influxdb")))

    alloy, gr50 = (group["forecast"] for group in estimates["groups"])
    assert (alloy["rests_on"], gr50["rests_on"], "MTBF of 50,000 h" in alloy["summary"]) == (
        "assumption",
        "record",
        True,
    )
    assert (estimates["fleet"]["units"], estimates["fleet"]["stock"]) == (3, alloy["stock"] + gr50["stock"])
    assert [(unit["station"], unit["serial"]) for unit in units] == [("OLD", "2"), ("OTHER", "4"), ("NEW", "1")]
    assert units[0]["risk"] > 0.5
    assert units[2]["reasons"] == [
        "Age: 11 months",
        "1 restart in the last 30 days",
        "NEW: voltage is 9 V, below its limit of 10.5 V",
    ]
    assert [unit["risk"] for unit in command("units", *config)["units"]] == [unit["risk"] for unit in units]

    assert estimates["fleet"]["summary"] in pages[0]
    assert pages[1].index(gr50["summary"]) < pages[1].index("The calibrated DN method gives")
    samples = [s for family in text_string_to_metric_families(pages[2]) for s in family.samples]
    metrics = {(s.name, *s.labels.values()): s.value for s in samples}
    assert metrics["refwatch_forecast_stock", "GR50"] == gr50["stock"]
    assert metrics["refwatch_forecast_mttf_lower_seconds", "GR50"] == 3600 * gr50["mttf_lower"]
    assert metrics["refwatch_fleet_forecast_stock",] == estimates["fleet"]["stock"]
    assert f"forecast_mttf_lower={gr50['mttf_lower']!r}" in lines
    assert "\nfleet forecast_failures_lower=" in lines
    report = command("report", *config)
    assert (report["fleet"], report["groups"][1]["forecast"]) == (estimates["fleet"], gr50)
