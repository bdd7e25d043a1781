"""What the outside world was told between a backup and its restore."""

import shutil
from contextlib import asynccontextmanager

import pytest

from adapters.storage import backup, verdicts
from collector.clock import ManualClock
from collector.record.outage import Cause
from tests.support.daemon import daemon_on, push, settle
from tests.support.network import MINUTE, T0


@pytest.fixture
def start(tmp_path, webhook):
    clock = ManualClock(T0)

    @asynccontextmanager
    async def start():
        async with daemon_on(tmp_path, clock, hooks=[{"type": "webhook", "url": webhook.url}]) as daemon:
            daemon.jobs.clear()
            yield daemon

    return start


async def say(daemon, **statuses):
    daemon.monitor.clock.advance(MINUTE)
    await push(daemon, [{"station": station, "status": status} for station, status in statuses.items()])
    await settle(daemon)


def heard(webhook):
    return [(each["labels"]["station"], each["status"]) for each in webhook.notices("ReceiverFailed")]


@pytest.mark.parametrize("old_folder", ["kept", "gone", "damaged", "overwritten by hand"])
async def test_no_outage_id_is_given_out_twice(tmp_path, start, old_folder):
    data, copy, ids = tmp_path / "data", tmp_path / "copy.db", []
    async with start() as daemon:
        await say(daemon, A="ok")
        await say(daemon, A="ok")
        backup.back_up(daemon.monitor.database.path, copy)
    for _ in range(2 if old_folder == "overwritten by hand" else 3):
        async with start() as daemon:
            await daemon.monitor.journal.apply(
                lambda db: verdicts.add_outage(db, "A", T0 + 70, T0 + 80, Cause.POWER, "", T0 + 90)
            )
            await say(daemon, A="failed", NEW="failed")
            ids += [outage.id for outage in await daemon.monitor.read(verdicts.list_outages)]
        if old_folder == "overwritten by hand":
            shutil.copyfile(copy, data / "refwatch.db")
            continue
        if old_folder == "gone":
            shutil.rmtree(data)
            data.mkdir()
        elif old_folder == "damaged":
            (data / "refwatch.db").write_bytes(b"\xff" * 9000)
        assert backup.restore(copy, data).alerts == (2 if old_folder == "kept" else None)
    assert {"A-1", "A-m1", "NEW-1"} < set(ids)
    assert len(ids) == len(set(ids))


async def test_hooks_hear_the_end_of_each_alert_that_they_were_told_of(tmp_path, start, webhook):
    async with start() as daemon:
        await say(daemon, A="ok", B="ok", STILL="failed")
        backup.back_up(daemon.monitor.database.path, tmp_path / "copy.db")
        await say(daemon, A="failed", B="failed", NEW="failed")
        webhook.status = 503
        await say(daemon, B="ok")
    webhook.status, told = 200, heard(webhook)
    assert sorted(told) == [(station, "firing") for station in ("A", "B", "NEW", "STILL")]
    backup.restore(tmp_path / "copy.db", tmp_path / "data")
    async with start() as daemon:
        await say(daemon, A="ok", B="ok")
        assert sorted(heard(webhook)[4:]) == [(station, "resolved") for station in ("A", "B", "NEW")]
        assert [alert.labels["station"] for alert in daemon.monitor.alerts.firing] == ["STILL"]


async def test_without_the_old_folder_they_hear_the_end_of_those_in_the_backup(tmp_path, start, webhook):
    async with start() as daemon:
        await say(daemon, A="failed")
        backup.back_up(daemon.monitor.database.path, tmp_path / "copy.db")
    (tmp_path / "data/refwatch.db").unlink()
    async with start():
        pass  # as when a service starts by itself on an empty disk
    backup.restore(tmp_path / "copy.db", tmp_path / "data")
    async with start() as daemon:
        await say(daemon, A="ok")
    assert heard(webhook) == [("A", "firing"), ("A", "resolved")]
