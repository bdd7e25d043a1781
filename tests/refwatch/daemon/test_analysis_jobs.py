"""The real jobs on the record of a simulated fleet."""

import pickle
from contextlib import closing
from datetime import UTC, datetime
from itertools import groupby

import pytest

from adapters.storage import results
from collector.clock import ManualClock
from refwatch.config import Config
from refwatch.daemon.jobs import JOBS
from refwatch.daemon.jobs.analysis import AnalysisJob
from refwatch.daemon.monitor import Monitor
from refwatch.harness.demo_warning import add_early_warning
from refwatch.harness.replay import replay
from simulators import Fault, Fleet
from tests.support.network import DAY, HOUR, T0


class Watch:
    def __init__(self, folder, stations, step=HOUR, **tables):
        self.clock, self.step = ManualClock(T0), step
        self.fleet = Fleet(stations, now=self.clock.now)
        source = {"type": "leica", "url": "http://127.0.0.1:9"}  # never polled: the readings are replayed
        listed = [{"id": name, "model": "GR50", "sources": [source]} for name in self.fleet.receivers]
        timing = {"down_after": f"{1.5 * step}s", "failure_after": f"{max(DAY, 1.6 * step)}s"}
        config = Config.model_validate({"data_dir": folder, "stations": listed, "failures": timing} | tables)
        self.monitor = Monitor(config, self.clock)
        self.jobs = {job.kind: job(self.monitor) for job in JOBS if issubclass(job, AnalysisJob)}

    async def until(self, day, *kinds):
        replay(self.fleet, self.monitor.record, self.clock, T0 + day * DAY, self.step)
        for kind in kinds or self.jobs:
            await self.jobs[kind].run()

    def latest(self, kind):
        return {row.subject: row.body for row in self.monitor.database.read(lambda db: results.latest(db, kind))}

    @property
    def firing(self):
        """The early warnings. ReceiverFailed resolves at a step, and these tests take none."""
        alerts = (alert for alert in self.monitor.alerts.firing if alert.condition.name != "ReceiverFailed")
        return {(alert.condition.name, *alert.condition.about.values()): alert.as_json() for alert in alerts}

    def close(self):
        self.monitor.journal.close()


def region(**keys):
    return {"regions": [{"name": "north", "stations": ["SIM001", "SIM002"], "at_least": 2} | keys]}


async def test_a_new_network_says_what_each_analysis_lacks(tmp_path):
    with closing(Watch(tmp_path, 2, analysis=region())) as watch:
        await watch.until(3)
        for kind, subject, words in [
            ("rate_change", "GR50", "5 failures, and has 0"),
            ("flow", "GR50", "6 failures, and has 0"),
            ("network", "north", "30 days of record at SIM001, SIM002"),
            ("drift", "SIM001", "12 days of voltage readings, and has 3"),
            ("excursions", "SIM001", "7 days of voltage readings, and has 3"),
        ]:
            found = watch.latest(kind)[subject]
            found = found.get("voltage_v", found)
            assert found["status"] == "insufficient_data"
            assert words in found["summary"]
        assert watch.jobs.pop("signals").work(watch.clock.now()) is None  # there is no archive
        for job in watch.jobs.values():
            stored = job.by_kind(pickle.loads(pickle.dumps(job.work(watch.clock.now())))())
            assert stored == {kind: watch.latest(kind) for kind in stored}
        await watch.until(14, "drift")
        assert "temperatures from 3 stations" in watch.latest("drift")["SIM001"]["temperature_c"]["summary"]
        assert not watch.firing


async def test_a_battery_and_a_fan_are_announced_held_through_silence_and_resolved_by_repair(tmp_path):
    with closing(Watch(tmp_path, 6)) as watch:
        watch.fleet.add(Fault("ageing_battery", "SIM001", T0 + 10 * DAY, 42 * DAY))
        watch.fleet.add(Fault("failing_fan", "SIM002", T0 + 10 * DAY, 42 * DAY))
        watch.fleet.add(Fault("link_cut", "SIM001", T0 + 48 * DAY, 4 * DAY))
        await watch.until(48)
        assert set(watch.firing) == {
            ("ParameterDrift", "SIM001", "voltage_v"),
            ("ParameterDrift", "SIM002", "temperature_c"),
        }
        assert watch.latest("excursions")["SIM001"]["voltage_v"]["status"] == "warning"
        assert watch.firing["ParameterDrift", "SIM001", "voltage_v"]["labels"]["group"] == "GR50"
        battery, fan = watch.latest("drift")["SIM001"]["voltage_v"], watch.latest("drift")["SIM002"]["temperature_c"]
        assert (battery["model"], fan["model"]) == ("linear", "quadratic")
        twin = Fleet(1, now=lambda: T0)
        twin.add(Fault("ageing_battery", "SIM001", T0 + 10 * DAY))
        sample = twin.receivers["SIM001"].sample
        crossed = next(t for t in range(int(T0), int(T0 + 99 * DAY), HOUR) if sample(t).voltage_v < 10.5)
        assert datetime.fromisoformat(battery["limit_at"]).timestamp() == pytest.approx(crossed, abs=2 * DAY)

        await watch.until(51, "drift")
        assert watch.latest("drift")["SIM001"]["voltage_v"]["status"] == "insufficient_data"
        assert ("ParameterDrift", "SIM001", "voltage_v") in watch.firing
        await watch.until(60, "drift")
        assert not watch.firing
        stored = watch.monitor.database.read(lambda db: results.over_time(db, "drift", "SIM001", 0, T0 * 2))
        assert len(stored) == 1


async def test_the_demo_has_a_warning_within_its_two_weeks_of_telemetry(tmp_path):
    with closing(Watch(tmp_path, 4, HOUR / 2)) as watch:
        watch.fleet.now = lambda: T0 + 14 * DAY
        station = add_early_warning(watch.fleet)
        await watch.until(14, "drift")
        assert list(watch.firing) == [("ParameterDrift", station, "voltage_v")]
        excursions = watch.latest("excursions")[station]["voltage_v"]
        assert (excursions["status"], excursions["count_below"] > 1) == ("warning", True)
        assert {each["storage_free_pct"]["status"] for each in watch.latest("drift").values()} == {"ok"}


async def test_a_battery_makes_one_alert_from_its_first_sign_until_after_its_repair(tmp_path):
    with closing(Watch(tmp_path, 1)) as watch:
        watch.fleet.add(Fault("ageing_battery", "SIM001", T0 + 13 * DAY, 24 * DAY, pace=25 * DAY))
        seen = []
        for day in range(12, 50, 2):
            await watch.until(day, "drift")
            seen.append(tuple(watch.firing))
        assert [alerts for alerts, _ in groupby(seen)] == [(), (("ParameterDrift", "SIM001", "voltage_v"),), ()]


async def test_excursions_alert_without_a_drift_and_give_way_to_one(tmp_path):
    trough = min(Fleet(1, now=lambda: T0).receivers["SIM001"].sample(T0 + h * HOUR).voltage_v for h in range(24))
    with closing(Watch(tmp_path, 1, limits={"voltage_v": [trough + 0.1, 30]})) as watch:
        watch.fleet.add(Fault("ageing_battery", "SIM001", T0 + 15 * DAY))
        await watch.until(15, "drift")
        assert list(watch.firing) == [("ExcursionForecast", "SIM001", "voltage_v")]
        assert "expected to leave its limits" in watch.latest("drift")["SIM001"]["voltage_v"]["summary"]
        await watch.until(25, "drift")
        assert list(watch.firing) == [("ParameterDrift", "SIM001", "voltage_v")]


@pytest.mark.parametrize(("limits", "full_on_day"), [({}, 30), ({"storage_free_pct": [10, 100]}, 25)])
async def test_a_filling_disk_alerts_until_it_is_cleaned_up(tmp_path, limits, full_on_day):
    with closing(Watch(tmp_path, 1, limits=limits)) as watch:
        receiver = watch.fleet.receivers["SIM001"]
        sample = receiver.sample
        receiver.sample = lambda time: sample(time)._replace(storage_free_pct=60 - 2 * ((time - T0) / DAY % 20))
        await watch.until(15, "drift")
        alert = watch.firing["ParameterDrift", "SIM001", "storage_free_pct"]
        assert alert["annotations"]["summary"] == "The free storage at SIM001 is running out"
        full = datetime.fromisoformat(watch.latest("drift")["SIM001"]["storage_free_pct"]["limit_at"])
        assert full.timestamp() == pytest.approx(T0 + full_on_day * DAY, abs=DAY / 2)
        await watch.until(20.25, "drift")
        assert not watch.firing
        assert "cleaned up" in watch.latest("drift")["SIM001"]["storage_free_pct"]["summary"]


async def test_a_bad_batch_raises_the_failure_rate_and_link_cuts_do_not(tmp_path):
    with closing(Watch(tmp_path, 12, DAY)) as watch:
        for number, name in enumerate(watch.fleet.receivers):
            watch.fleet.add(Fault("hardware_failure", name, T0 + 50 * (number + 1) * DAY, 5 * DAY))
            watch.fleet.add(Fault("link_cut", name, T0 + (610 + 3 * number) * DAY, 3 * DAY))
            watch.fleet.add(Fault("bad_batch", name, T0 + 650 * DAY, pace=60 * DAY))
        await watch.until(650, "rate_change")
        steady = watch.latest("rate_change")["GR50"]
        assert (steady["status"], steady["failures"], watch.firing) == ("ok", 12, {})
        await watch.until(740, "rate_change", "flow")
        found = watch.latest("rate_change")["GR50"]
        assert "rose after failure" in watch.firing["FailureRateRose", "GR50"]["annotations"]["description"]
        assert datetime.fromisoformat(found["onset"]).timestamp() == pytest.approx(T0 + 650 * DAY, abs=51 * DAY)
        assert found["rate_before"] == pytest.approx(1 / (50 * 24 * 12), rel=0.15)
        assert found["ratio_lower"] < 10 < found["ratio_upper"]
        assert watch.latest("flow")["GR50"]["expected_failures"] > 0


async def test_a_region_is_modelled_from_its_own_cuts_and_repairs(tmp_path):
    with closing(Watch(tmp_path, 3, DAY / 2, analysis=region(target=0.99))) as watch:
        watch.fleet.add(Fault("link_cut", "SIM002", datetime(2026, 3, 2, 1, tzinfo=UTC).timestamp(), 15 * DAY))
        await watch.until(100, "network")
        assert "one finished repair" in watch.latest("network")["north"]["summary"]
        watch.fleet.add(Fault("hardware_failure", "SIM003", T0 + 200 * DAY, 3 * DAY))
        await watch.until(365, "network")
        found = watch.latest("network")["north"]
        weakest = found["weak_spots"][0]
        assert (found["status"], weakest["name"]) == ("warning", "SIM002 link")
        assert weakest["gain"] == pytest.approx(15.5 / 31 / 12, rel=0.03)
        assert "from the 1 on record in the whole network" in found["summary"]


@pytest.mark.parametrize(
    ("keys", "message"), [({"at_least": 3}, "only 2 stations"), ({"stations": ["A", "A"]}, "listed 2 times")]
)
def test_an_impossible_region_is_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        Config.model_validate({"analysis": region(**keys)})
