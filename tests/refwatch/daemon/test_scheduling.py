import asyncio
from collections import defaultdict

import pytest

from collector.clock import ManualClock
from refwatch.daemon.polling.scheduler import Scheduler
from tests.support.daemon import daemon_on, push, settle
from tests.support.network import T0


async def schedule(behaviours, seconds, concurrency=100):
    """Each behaviour is (how long a poll takes, whether it is answered). Returns when each poll began."""
    clock, began, flying = ManualClock(T0), defaultdict(list), [0]
    scheduler = Scheduler(clock, concurrency, longest_pause=240)

    async def poll(index):
        began[index].append(clock.monotonic())
        takes, answered = behaviours[index]
        flying.append(flying[-1] + 1)
        if takes:
            await clock.sleep(takes)
        flying.append(flying[-1] - 1)
        return answered

    runs = (scheduler.run(lambda n=n: poll(n), 60, 10, n, len(behaviours)) for n in range(len(behaviours)))
    tasks = [asyncio.create_task(run) for run in runs]
    for _ in range(seconds):
        for _ in range(5):
            await asyncio.sleep(0)
        clock.advance(1)
    for task in tasks:
        task.cancel()
    await asyncio.wait(tasks)
    return began, max(flying)


async def test_polls_begin_at_once_and_then_spread_over_the_interval():
    began, _ = await schedule([(0, True)] * 4, 130)
    assert dict(began) == {0: [1, 60, 120], 1: [1, 15, 75], 2: [1, 30, 90], 3: [1, 45, 105]}


async def test_a_dead_receiver_is_polled_less_and_less_up_to_a_limit():
    began, _ = await schedule([(0, False)], 700)
    assert began[0] == [1, 60, 180, 420, 660]


async def test_hanging_receivers_are_bounded_and_delay_no_healthy_one():
    began, most_at_once = await schedule([(0, True)] + [(10, False)] * 29, 900, concurrency=2)
    assert [time for time in began[0] if time > 200] == list(range(240, 900, 60))
    assert most_at_once <= 4


@pytest.mark.parametrize("status", [200, 400])
async def test_alerts_wait_for_each_other_and_outlast_a_hook_that_refuses_all(tmp_path, webhook, status):
    clock, hooks = ManualClock(T0), [{"type": "webhook", "url": webhook.url}]
    async with daemon_on(tmp_path, clock, hooks=hooks, alerts={"group_wait": "30s"}) as daemon:
        webhook.status = status
        for station in "AB":
            await push(daemon, {"station": station, "voltage_v": 9})
            await settle(daemon)
            assert webhook.attempts == 0
            clock.advance(15)
        await settle(daemon)
        webhook.status = 200
        await push(daemon, {"station": "C", "voltage_v": 9})
        await settle(daemon)
        clock.advance(30)
        await settle(daemon)
    delivered = [[alert["labels"]["station"] for alert in body["alerts"]] for body in webhook.bodies]
    assert delivered == ([["A", "B"], ["C"]] if status == 200 else [["A", "B", "C"]])
