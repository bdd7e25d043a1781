"""The clocks, and sets of time."""

import asyncio

import pytest

from collector.clock import ManualClock
from collector.intervals import intersection, union


async def test_a_sleeper_wakes_when_its_time_has_passed_and_not_when_the_clock_is_set():
    clock = ManualClock(0)
    clock.advance(5)
    sleepers = [asyncio.create_task(clock.sleep(seconds)) for seconds in (10, 11, 10)]
    await asyncio.sleep(0)
    sleepers.pop().cancel()
    clock.step(100)
    for seconds, awake in ((9, [False, False]), (1, [True, False]), (1, [True, True])):
        clock.advance(seconds)
        await asyncio.sleep(0)
        assert [sleeper.done() for sleeper in sleepers] == awake
    assert (await asyncio.gather(*sleepers), clock.now(), clock.monotonic()) == ([None, None], 116, 16)


@pytest.mark.parametrize(
    ("last", "joined"), [((8, 12), [(6, 12)]), ((7, 8), [(6, 9)]), ((9, 10), [(6, 10)]), ((10, 11), [(6, 9), (10, 11)])]
)
def test_times_that_overlap_or_touch_are_one(last, joined):
    assert union([last, (6, 9), (0, 1), (3, 4)]) == [(0, 1), (3, 4), *joined]


def test_times_that_only_touch_have_nothing_in_common():
    assert intersection([(0, 5), (8, 9)], [(3, 8)]) == [(3, 5)]
