"""One pass over a destination's queue: what to send next, and whom an answer blames. It does no I/O.

Few answers say whether the destination or the message is at fault. So after a declined message one other item goes
alone, as a *trial*. If that is declined too, the destination is failing and all is kept. If it is taken, the declined
message is halved until what remains is taken, or is one item. An item is *singled out* when it was declined, another
was then taken, and it is declined again on its own.
"""

from collections.abc import Collection, Iterator
from itertools import accumulate
from typing import NamedTuple

from adapters.delivery import Blame

_PATIENCE = 32  # declined messages in a row, after one that was taken, until the next trial
_REGROWTH = 1.1  # of the size, with each message taken: the link may have been slow only for a while


class Item(NamedTuple):
    parcel: int
    payload: str
    created: float
    expendable: bool
    urgent: bool
    line: str | None  # the items of one line stay in order


class Round:
    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._room = float(most_bytes)
        self._patience = 0
        self._culprit_found = False
        self._doubted: set[Item] = set()  # declined, and nothing was taken since
        self._contrasted: set[Item] = set()  # declined, and another was taken since
        self.passed_over: list[Item] = []  # declined alone, but not singled out
        self.needs_trial = False

    def second_chance(self) -> Item | None:
        """Return an item that was passed over, and can now be judged by sending it alone again."""
        return next((item for item in self.passed_over if item in self._contrasted), None)

    def fitting(self, items: list[Item]) -> list[Item]:
        """Return the first items that make a message of the present size, and at least one."""
        count = sum(size <= self._room for size in accumulate(len(item.payload) for item in items))
        return items[: max(1, count)]

    def taken(self, items: list[Item]) -> None:
        self._contrasted |= self._doubted
        self._doubted = set()
        self.passed_over = [item for item in self.passed_over if item not in items]
        self._room = self._most_bytes if self._culprit_found else min(self._most_bytes, _REGROWTH * self._room)
        self._patience, self.needs_trial, self._culprit_found = _PATIENCE, False, False

    def declined(self, items: list[Item], blame: Blame) -> bool:
        """Take note of a declined message. Returns whether it singles out its one item."""
        if blame is not Blame.CERTAIN:
            self._patience -= 1
            self.needs_trial = self._patience < 0
        self._doubted.update(items)
        if len(items) > 1:
            self._room = sum(len(item.payload) for item in items) / 2
            return False
        (item,), self._culprit_found = items, True
        singled_out = blame is Blame.CERTAIN or item in self._contrasted
        self.passed_over = [other for other in self.passed_over if other != item] + ([] if singled_out else [item])
        return singled_out


def not_behind(items: list[Item], held: Collection[Item]) -> Iterator[Item]:
    """Yield the items that are neither held nor in line behind one that is."""
    blocked: set[str | None] = set()
    for item in items:
        if item in held:
            blocked.add(item.line)
        elif item.line is None or item.line not in blocked:
            yield item


def first_in_line(items: list[Item]) -> Iterator[Item]:
    seen: set[str | None] = set()
    for item in items:
        if item.line is None or item.line not in seen:
            seen.add(item.line)
            yield item
