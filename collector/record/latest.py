"""What a source has last said of each value. A message adds to that, and erases nothing that it does not mention."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple

from collector.clock import DAY
from collector.reading import LABELS, MEASURES, Reading, Status
from collector.record.plan import Rules

VALUES = (*MEASURES, *LABELS)
_KEPT_S = 2 * DAY  # after which a measure that is no longer sent is dropped; a label may be sent only at boot
_values_of = attrgetter(*VALUES)


class Age(NamedTuple):
    time: float
    every: float = 0.0  # the time between its last two mentions


class Latest(NamedTuple):
    time: float  # of the newest message
    reading: Reading  # without a time of its own where our clock stamped it
    ages: dict[str, Age] | None = None  # of the values that not every message has
    status_time: float | None = None  # when the status was stated, if that was before the newest message
    says_ok: bool = False  # the source states `ok`, so its silence on the status says nothing

    def age(self, name: str) -> Age:
        return (self.ages and self.ages.get(name)) or Age(self.time)

    def shifted(self, seconds: float) -> "Latest":
        ages = self.ages and {name: Age(age.time + seconds, age.every) for name, age in self.ages.items()}
        stated = self.status_time and self.status_time + seconds
        return self._replace(time=self.time + seconds, ages=ages, status_time=stated)


def status_of(reading: Reading, known: Latest | None, time: float, rules: Rules) -> Status:
    """Return the status that a message which states none stands for: `ok`, or the one that its source last stated."""
    if known is None or time < known.time or known.reading.status in ("ok", "offline"):
        return "ok"
    if reading.serial and known.reading.serial not in (None, reading.serial):
        return "ok"
    if known.says_ok:
        return known.reading.status
    # A sender that never says `ok` takes a status back by leaving it out of the kind of message that bore it.
    stated = known.status_time or known.time
    given = [name for name in MEASURES if getattr(reading, name) is not None]
    same_kind = any(getattr(known.reading, name) is not None and known.age(name).time == stated for name in given)
    lasts = rules.failure_after if known.reading.status == "failed" else rules.down_after
    restarted = reading.uptime_s is not None and 0 < reading.uptime_s < time - stated
    return "ok" if same_kind or restarted or not given or time - stated > lasts else known.reading.status


def adds_to(known: Latest, reading: Reading) -> bool:
    """Whether a message with the stamp of the newest is a further part of it, and no mere repeat."""
    values = zip(VALUES, _values_of(reading), _values_of(known.reading), strict=True)
    return any(new is not None and (old is None or known.age(name).time < known.time) for name, new, old in values)


def differs(known: Latest, reading: Reading) -> bool:
    """Whether a message gives a measure another value. A relay may work out the latency of an old message anew."""
    pairs = ((getattr(reading, name), getattr(known.reading, name)) for name in MEASURES if name != "latency_s")
    return any(new != old and None not in (new, old) for new, old in pairs)


def takes_back(known: Latest, reading: Reading) -> bool:
    """Whether a part of a message ends a status that the parts before it only carried on."""
    return known.status_time is not None and reading.status == "ok" != known.reading.status


def emptied(known: Latest) -> Latest:
    reading = known.reading
    return known._replace(reading=Reading(reading.station, reading.time, reading.status), ages=None)


def updated(known: Latest | None, reading: Reading, time: float) -> Latest:
    """Return what is known of a source once this message, of whatever age, is added."""
    says_ok = reading.says_status and reading.status == "ok"
    if known is None or known.reading.status == "offline":
        return Latest(time, reading, says_ok=says_ok)
    if reading.status == "offline":
        return known
    keeps_status = (reading.status == "ok" or known.reading.status == "failed") and not takes_back(known, reading)
    if time < known.time or (time == known.time and keeps_status):
        return _with_values(known, Latest(time, reading), keep_rhythm=True)
    stated = None if reading.says_status else known.status_time or known.time
    return _with_values(Latest(time, reading, None, stated, says_ok or known.says_ok), known, keep_rhythm=False)


def _with_values(newer: Latest, older: Latest, *, keep_rhythm: bool) -> Latest:
    """Return `newer`, with each value that `older` has and it lacks or has known for longer."""
    pairs = zip(VALUES, _values_of(newer.reading), _values_of(older.reading), strict=True)
    uneven = (newer.ages or {}) | (older.ages or {})
    ages: dict[str, Age] = dict(newer.ages or {})
    taken: dict[str, Any] = {}
    for name, new, old in pairs:
        if old is None or (new is not None and name not in uneven):
            continue
        age = older.age(name)
        if new is None or age.time > newer.age(name).time:
            if name in LABELS or newer.time - age.time <= _KEPT_S:
                taken[name], ages[name] = old, age
        elif not keep_rhythm:
            ages[name] = Age(newer.time, newer.time - age.time)
    if not ages:
        return newer
    return newer._replace(reading=replace(newer.reading, **taken) if taken else newer.reading, ages=ages)


def best(sources: Sequence[Latest], name: str, down_after: float) -> Latest | None:
    """Return the first of these sources that gave this value within `down_after` of its newest mention."""
    giving = [each for each in sources if getattr(each.reading, name) is not None]
    if len(giving) < 2:
        return giving[0] if giving else None
    newest = max(each.age(name).time for each in giving)
    return next(each for each in giving if each.age(name).time >= newest - down_after)


def current(sources: Sequence[Latest]) -> list[Latest]:
    """Return these sources without any that has long stopped speaking."""
    since = max((each.time for each in sources), default=0.0) - _KEPT_S
    return [each for each in sources if each.time >= since]
