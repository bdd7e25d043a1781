import asyncio

import pytest

from benchmarks.kills import LIFE, Sender


@pytest.mark.parametrize("unanswered", [0, 1, len(LIFE) - 1, len(LIFE)])
async def test_a_sender_told_to_stop_still_repeats_a_reading_that_was_stored_and_not_acknowledged(unanswered):
    sender, stop, stored = Sender("S"), asyncio.Event(), set()

    async def deliver(reading):
        stored.add((reading["station"], reading["time"]))
        if sender.acknowledged == unanswered and not stop.is_set():
            stop.set()
            raise ConnectionResetError("killed between the commit and the answer")
        return True

    await sender.run(deliver, stop)
    assert sender.acknowledged == len(stored) == (unanswered // len(LIFE) + 1) * len(LIFE)
