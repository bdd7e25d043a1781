"""From the alerts that fire and resolve to the hooks' queues, under the operators' standing orders."""

import json
import logging
import sqlite3
from collections.abc import Callable
from typing import Any

from adapters.hooks.base import HookSettings
from adapters.storage import alerts, orders, outbox
from collector.alerts.book import DELIVERY_FAILING, Alert, AlertBook
from collector.alerts.muting import inhibitor
from collector.alerts.notifier import Notifier
from collector.clock import Clock
from refwatch.config import Config
from refwatch.config.names import by_name
from refwatch.daemon.journal import Journal

log = logging.getLogger(__name__)


class Dispatch:
    def __init__(self, config: Config, clock: Clock, book: AlertBook, journal: Journal, db: sqlite3.Connection) -> None:
        self.config = config
        self._clock = clock
        self._book = book
        self._journal = journal
        self._notifier = Notifier(alerts.threads(db))
        self.orders = orders.standing(db, clock.now())
        self._looked_at: float | None = None

    @property
    def told(self) -> list[Alert]:
        """The alerts that the hooks believe to be firing."""
        return self._notifier.told

    def describe(self, firing: list[Alert]) -> list[dict[str, Any]]:
        """Firing alerts as documents, with what is keeping each quiet."""
        now, is_inhibited = self._clock.now(), self._inhibitor()
        return [
            alert.as_json()
            | {
                "acknowledged": alert.occurrence in self.orders.acknowledged,
                "silenced_by": [each.id for each in self.orders.silences if each.mutes(alert.labels, now)],
                "inhibited": is_inhibited(alert.labels),
            }
            for alert in firing
        ]

    def collect(self, now: float, last_tick: float) -> None:
        """Add the changed alerts and their notices to the journal, so that both are stored or neither."""
        changes = self._book.take_notices()
        if not changes and self._looked_at == last_tick:
            return
        self._looked_at = last_tick
        if changes:
            self._journal.add(alerts.save(changes))
            _log(changes)
        is_inhibited, config = self._inhibitor(), self.config

        def is_muted(alert: Alert) -> bool:
            labels = alert.labels
            return any(silence.mutes(labels, now) for silence in self.orders.silences) or is_inhibited(labels)

        pacing = config.alerts.pacing(config.failures.down_after)
        notices = self._notifier.notices(changes, pacing, is_muted, self.orders.acknowledged, now)
        if threads := self._notifier.take_changes():
            self._journal.add(alerts.save_threads(threads))
        for name, hook in by_name(config.hooks).items() if notices else ():
            payloads = [json.dumps(alert.as_json()) for alert in notices if is_for(name, hook, alert)]
            self._journal.add(outbox.put(name, payloads, now))

    def _inhibitor(self) -> Callable[[dict[str, str]], bool]:
        return inhibitor(self.config.alerts.inhibitions(), self._book.firing)


def is_for(name: str, hook: HookSettings, alert: Alert) -> bool:
    """Whether the alert is routed to this hook, which is never told of its own failing."""
    labels = alert.labels
    return hook.takes(labels) and (labels["alertname"], labels.get("destination")) != (DELIVERY_FAILING, name)


def _log(changes: list[Alert]) -> None:
    for alert in changes:
        condition = alert.condition
        if alert.ends_at is None:
            log.warning("FIRING %s: %s. %s", condition.name, condition.summary, condition.description)
        else:
            log.info("RESOLVED %s: %s", condition.name, condition.summary)
