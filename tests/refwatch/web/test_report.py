import json

from adapters.storage import verdicts
from collector.clock import ManualClock, iso
from collector.record.outage import Cause
from refwatch.config import Config
from refwatch.web import report
from refwatch.web.templating import templates
from tests.support.browser import browser_page
from tests.support.daemon import daemon_on, push, refwatch, settle
from tests.support.network import HOUR, MINUTE, T0, Network


def hours(net, start=0, end=None, **config):
    """Up, down, link and unwatched hours of the one station, in a period given as hours after T0."""
    period = report.period_of(net.save(), T0 + start * HOUR, end and T0 + end * HOUR)
    (row,) = report.document(net.db, Config(**config), period)["stations"]
    return [round(row[f"{part}_hours"], 1) for part in ("up", "down", "link", "unwatched")]


def test_a_link_cut_is_down_and_a_stopped_daemon_is_neither():
    net = Network().start()
    net.silence(2 * HOUR)
    net.run(3 * HOUR, step=MINUTE)
    net.restart(after=4 * HOUR)
    net.run(2 * HOUR, step=MINUTE)
    assert net.causes == ["link", "blind"]
    assert hours(net) == [6, 2, 2, 4]
    assert hours(net, 2, 4) == [1, 1, 1, 0]
    assert hours(net, -5, 1) == [1, 0, 0, 5]


def test_an_ongoing_outage_leaves_out_maintenance_and_blindness():
    net = Network().start()
    net.silence(5 * HOUR)
    net.restart(after=HOUR)
    net.silence(HOUR)
    assert hours(net, maintenance=[{"start": iso(T0 + 2 * HOUR), "end": iso(T0 + 4 * HOUR)}]) == [1, 4, 0, 3]


def test_an_added_outage_comes_out_of_the_time_that_was_up():
    net = Network().start()
    verdicts.add_outage(net.save(), "A", T0 + 600, T0 + 2400, Cause.POWER, "", net.clock.now())
    assert hours(net) == [0.5, 0.5, 0, 0]


def test_availability_is_never_rounded_up():
    assert [templates.filters["percent"](share, 2) for share in (0.999999, 1, 0.29)] == ["99.99%", "100.00%", "29.00%"]


async def test_the_report_is_one_printable_file(tmp_path):
    stations = [{"id": name, "model": "M", "in_service_since": "2024-01-01"} for name in ("<b>A</b>", "B")]
    async with daemon_on(tmp_path, ManualClock(T0), stations=stations) as daemon:
        for minute in range(0, 44, 4):
            failed = {"station": "<b>A</b>", "status": "failed" if minute >= 20 else "ok"}
            await push(daemon, [failed, {"station": "B"}])
            await settle(daemon)
            daemon.monitor.clock.advance(4 * MINUTE)
    done = refwatch("report", "--from", "2026-01-01", "--json", "-o", "out.html", cwd=tmp_path)
    document = json.loads(done.stdout)
    assert (round(document["availability"], 6), document["to"]) == (0.75, iso(T0 + 40 * MINUTE))
    assert [(row["cause"], row["outages"]) for row in document["causes"]] == [("failure", 1)]
    address = (tmp_path / "out.html").as_uri()
    async with browser_page(address) as page:
        await page.goto(address)
        text = await page.inner_text("main")
        assert all(
            part in text
            for part in (
                "<b>A</b>",
                "50.00%",
                "chance of not running out",
                "calibrated DN method gives",
                "Spares",
                "ν = 0.8",
            )
        )
        assert await page.locator("svg.chart").count() == 2
        assert (await page.pdf()).startswith(b"%PDF")
    assert "left alone" in refwatch("report", "-o", "refwatch.toml", cwd=tmp_path).stderr
    late = refwatch("report", "--from", "2030-01-01", cwd=tmp_path)
    assert (late.returncode, "the record ends on 2026-01-01" in late.stderr) == (2, True)
