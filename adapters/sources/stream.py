"""A source that talks by itself. Its connection stays open, and each poll sums up what came since the last.

It reconnects only when polled, so the scheduler's back-off is its back-off.
"""

from abc import ABC, abstractmethod

from adapters.errors import Corrupt, Silent
from adapters.link import Link
from adapters.sources.base import Context, Harvest, Polled

# Less than this may be the greeting of a modem or a caster, with nothing behind it.
_LEAST_DATA_BYTES = 256


class Decoder(ABC):
    """Free of I/O. It takes any bytes in any pieces, raises nothing, and holds a bounded amount."""

    messages = 0  # valid ones since the last harvest
    idle_bytes = 0  # in valid frames that hold nothing, since the last poll
    ready = False  # whether an epoch has ended since the last harvest

    @abstractmethod
    def feed(self, data: bytes, now: float) -> None: ...

    @property
    @abstractmethod
    def complete(self) -> bool:
        """Whether it has also seen what streams send only now and then."""

    @property
    @abstractmethod
    def complaint(self) -> str:
        """What to say of data that held no valid message."""

    @abstractmethod
    def harvest(self, station: str, now: float) -> Harvest: ...


class Streamed(Polled):
    def __init__(self, context: Context) -> None:
        self.context = context
        self._link: Link | None = None
        self._decoder = self.new_decoder()
        self._bytes = 0

    @abstractmethod
    def new_decoder(self) -> Decoder: ...

    @abstractmethod
    async def connect(self, link: Link) -> None:
        """Returns once data may flow."""

    def take(self, data: bytes) -> None:
        if data.strip(b"\r\n "):  # blank lines only keep a connection open
            self._bytes += len(data)
        self._decoder.feed(data, self.context.clock.now())

    async def poll(self) -> Harvest:
        link, timeout = self._link, self.context.timeout
        if link:
            await link.wait(lambda: self._decoder.ready, timeout - link.quiet_s)
        # Only a new connection can tell a silent station from a dead network.
        if link is None or link.closed or not self._heard():
            link = await self._reconnect()
            await link.wait(lambda: self._decoder.complete, timeout)
        heard, size = self._heard(), self._bytes
        self._bytes = self._decoder.idle_bytes = 0
        if self._decoder.messages:
            return self._decoder.harvest(self.context.name, self.context.clock.now())
        if heard:
            raise Corrupt(f"the data are corrupt: {size:,} bytes held {self._decoder.complaint}")
        raise Silent("it hung up without data" if link.closed else f"connected, but no data within {timeout:g} s")

    async def close(self) -> None:
        if self._link:
            self._link.close()
            self._link = None

    def _heard(self) -> bool:
        return self._decoder.messages > 0 or self._bytes - self._decoder.idle_bytes >= _LEAST_DATA_BYTES

    async def _reconnect(self) -> Link:
        await self.close()
        # What we knew may be of a receiver that has since been replaced.
        self._decoder, self._bytes = self.new_decoder(), 0
        link = self._link = Link(self.take)
        try:
            await self.connect(link)
        except BaseException:
            await self.close()
            raise
        return link
