"""What a source must do. Sources fetch and parse; timing, back-off and logging live in the daemon."""

import importlib.util
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, Protocol

from adapters.extras import needs_extra
from adapters.positions import Position
from adapters.settings import Duration, Name, Table
from collector.clock import Clock
from collector.reading import Reading


@dataclass(slots=True)
class Harvest:
    readings: list[Reading] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # what could not be read beside them
    alive: list[str] = field(default_factory=list)  # stations that spoke, though we could not read them
    source: str | None = None  # where a feed passes on what several sources said
    position: Position | None = None  # of the station whose own source this is


class Subscriptions(Protocol):
    """The topic that each MQTT client id is subscribed to, across restarts. A broker does not tell."""

    def topic(self, client_id: str) -> str | None: ...

    def remember(self, client_id: str, topic: str) -> None: ...


@dataclass(frozen=True, slots=True)
class Context:
    name: str  # of the station, or of the feed
    clock: Clock
    timeout: float
    instance: str = ""  # identifies this installation of refwatch across restarts
    subscriptions: Subscriptions | None = None


class Polled(ABC):
    @abstractmethod
    async def poll(self) -> Harvest:
        """Raises a SourceError if there is nothing to harvest."""

    @abstractmethod
    async def close(self) -> None: ...


class Inbox(Protocol):
    def connected(self) -> None: ...

    async def store(self, harvests: list[Harvest]) -> None:
        """Returns once they are on disk."""


class Listening(ABC):
    @abstractmethod
    async def listen(self, inbox: Inbox) -> None:
        """Deliver until the connection ends, then raise a SourceError."""


class SourceSettings(Table, ABC):
    polled: ClassVar[bool] = True

    type: str
    name: Name | None = None
    interval: Duration | None = None
    timeout: Duration | None = None

    @property
    def relay(self) -> str | None:
        """For a station that reaches us through a server shared with others: its path, as ntrip://server/station."""
        return None

    @abstractmethod
    def open(self, context: Context) -> Polled | Listening: ...


def require_extra(module: str, extra: str) -> None:
    """Raise ValueError if the module is not installed, so that `check` finds it and not the first poll."""
    if importlib.util.find_spec(module) is None:
        raise ValueError(needs_extra(extra))
