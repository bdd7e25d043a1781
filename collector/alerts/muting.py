"""What keeps a firing alert from being sent: an operator's silence, or another alert that explains it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from collector.alerts.book import Alert
from collector.clock import iso

Labels = Mapping[str, str]


def matches(wanted: Labels, labels: Labels) -> bool:
    return all(labels.get(name) == value for name, value in wanted.items())


@dataclass(frozen=True, slots=True)
class Silence:
    id: int
    match: dict[str, str]  # empty: every alert
    start: float
    end: float
    note: str = ""

    def mutes(self, labels: Labels, now: float) -> bool:
        return self.start <= now < self.end and matches(self.match, labels)

    def as_json(self) -> dict[str, Any]:
        return {"id": self.id, "match": self.match, "start": iso(self.start), "end": iso(self.end), "note": self.note}


@dataclass(frozen=True, slots=True)
class Inhibition:
    """While an alert matches `source`, those that match `target` and agree with it on `equal` are not sent."""

    source: dict[str, str]
    target: dict[str, str]
    equal: Sequence[str] = field(default_factory=tuple)


def inhibitor(rules: Sequence[Inhibition], firing: Iterable[Alert]) -> Callable[[Labels], bool]:
    """Return a function that says whether an alert's labels are inhibited by one of the firing alerts."""

    @cache
    def sources() -> list[set[tuple[str | None, ...]]]:
        labels = [alert.labels for alert in firing]
        return [{_shared(rule, each) for each in labels if matches(rule.source, each)} for rule in rules]

    def is_inhibited(labels: Labels) -> bool:
        # An alert on both sides of a rule would inhibit itself, and nobody would hear of it.
        return any(
            matches(rule.target, labels) and not matches(rule.source, labels) and _shared(rule, labels) in sources()[n]
            for n, rule in enumerate(rules)
        )

    return is_inhibited


def _shared(rule: Inhibition, labels: Labels) -> tuple[str | None, ...]:
    return tuple(labels.get(name) for name in rule.equal)
