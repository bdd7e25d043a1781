"""The names by which sources, feeds and hooks are known in the record and the outbox."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeVar

from adapters.hooks.base import HookSettings
from adapters.sources.base import SourceSettings
from collector.reading import POLLED, PUSHED
from collector.record.blindness import DAEMON

INFLUXDB, FORWARD = "influxdb", "forward"

Named = TypeVar("Named", SourceSettings, HookSettings)


def by_name(entries: Iterable[Named]) -> dict[str, Named]:
    """An entry without a name is called after its type: mqtt, mqtt-2 and so on."""
    named: dict[str, Named] = {}
    seen: Counter[str] = Counter()
    for entry in entries:
        seen[entry.type] += entry.name is None
        name = entry.name or (entry.type if seen[entry.type] == 1 else f"{entry.type}-{seen[entry.type]}")
        if name in named or name in (DAEMON, POLLED, PUSHED.source, INFLUXDB, FORWARD):
            raise ValueError(f"the name '{name}' is taken; give that {entry.type} another `name`")
        named[name] = entry
    return named
