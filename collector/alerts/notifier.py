"""Which alerts the hooks hear of, and when. Whoever is told that one fires is told that it has resolved."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace

from collector.alerts.book import Alert, Occurrence
from collector.clock import spoken_duration

# The others follow from the failure record or from statistics, and every change in them is news.
_CAN_FLAP = ("StationDown", "LimitExceeded", "SourceProblem", "CollectorBlind")
_FLAPS = 3


@dataclass(frozen=True, slots=True)
class Pacing:
    steady_for: float  # how long a station must be back before that is announced
    flap_window: float
    repeat_interval: float | None = None


@dataclass(slots=True)
class Thread:
    """One alert, across all the times that it comes and goes."""

    alert: Alert
    news: bool = False
    told: Alert | None = None  # what the hooks believe to be firing
    told_at: float = 0.0
    announced: list[float] = field(default_factory=list)  # when, within the flap window
    flapping: bool = False


class Notifier:
    def __init__(self, threads: Iterable[Thread] = ()) -> None:
        self.threads = {thread.alert.fingerprint: thread for thread in threads}
        self._changed: dict[str, Thread | None] = {}

    @property
    def told(self) -> list[Alert]:
        return [thread.told for thread in self.threads.values() if thread.told]

    def notices(
        self,
        changes: Iterable[Alert],
        pacing: Pacing,
        is_muted: Callable[[Alert], bool],
        acknowledged: Collection[Occurrence],
        now: float,
    ) -> list[Alert]:
        """Take in what has fired and resolved, and return what to send now."""
        due: list[Alert] = []
        for alert in changes:
            key = alert.fingerprint
            thread = self._changed[key] = self.threads.setdefault(key, Thread(alert))
            thread.alert = alert
            if alert.ends_at is None:
                thread.news = thread.told is None or alert.condition.level > thread.told.condition.level
            due += _advance(thread, pacing, is_muted, acknowledged, now)
        for key, thread in list(self.threads.items()):
            if said := list(_advance(thread, pacing, is_muted, acknowledged, now)):
                due += said
                self._changed[key] = thread
            ended = thread.alert.ends_at
            if ended is not None and thread.told is None and now - ended >= pacing.flap_window:
                del self.threads[key]
                self._changed[key] = None
        return due

    def take_changes(self) -> dict[str, Thread | None]:
        """By fingerprint; None for one that is over."""
        changed, self._changed = self._changed, {}
        return changed


def _advance(
    thread: Thread, pacing: Pacing, is_muted: Callable[[Alert], bool], acknowledged: Collection[Occurrence], now: float
) -> Iterator[Alert]:
    alert, told = thread.alert, thread.told
    if alert.ends_at is not None:
        wait = pacing.steady_for if alert.condition.name == "StationDown" else 0.0
        wait = pacing.flap_window if thread.flapping else wait
        if told and (not wait or now - alert.ends_at >= wait):
            thread.told, thread.flapping = None, False
            yield replace(told, ends_at=alert.ends_at)
        return
    overdue = told and pacing.repeat_interval and now - thread.told_at >= pacing.repeat_interval
    if not (thread.news or (overdue and alert.occurrence not in acknowledged)) or is_muted(alert):
        return
    if told is None:
        thread.announced = [*(time for time in thread.announced if now - time < pacing.flap_window), now]
        thread.flapping = alert.condition.name in _CAN_FLAP and len(thread.announced) >= _FLAPS
    if thread.flapping:
        remark = f"It comes and goes, so the next notice follows {spoken_duration(pacing.flap_window)} of calm."
        condition = replace(alert.condition, description=f"{alert.condition.description} {remark}")
        alert = replace(alert, condition=condition)
    thread.told = replace(alert, starts_at=told.starts_at) if told else alert
    thread.news, thread.told_at = False, now
    yield thread.told
