"""An RTCM 3 stream, from an NTRIP caster or straight from a TCP port."""

from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import model_validator

from adapters.errors import Refused, Silent, Unreachable, Unreadable
from adapters.http import FEED_REPLY_BYTES, HttpSettings
from adapters.link import Link
from adapters.settings import url_with
from adapters.sources.base import Context, Polled, SourceSettings
from adapters.sources.caster import CasterReply, Mountpoint, read_source_table, request
from adapters.sources.login import LoginPause
from adapters.sources.rtcm import RtcmDecoder
from adapters.sources.stream import Decoder, Streamed
from collector.record.blindness import RELAYED

_PORTS = {"http": 2101, "ntrip": 2101, "https": 443, "ntrips": 443}
_END_OF_TABLE = b"ENDSOURCETABLE"


class CasterSettings(HttpSettings):
    url: Annotated[str, url_with(*_PORTS)]
    version: Literal[1, 2] = 2

    @property
    def port(self) -> int:
        parts = urlsplit(self.url)
        return parts.port or _PORTS[parts.scheme]

    async def ask(self, link: Link, reply: CasterReply, timeout: float, *, log_in: bool = True) -> None:
        await link.connect(self.url, self.port, self, timeout)
        link.send(request(self.url, self.version, self.basic_auth() if log_in else {}))
        if not await link.wait(lambda: reply.accepted, timeout):
            raise Unreachable("the caster hung up" if link.closed else f"no reply within {timeout:g} s")


class NtripSettings(SourceSettings, CasterSettings):
    url: Annotated[str, url_with(*_PORTS, "tcp")]
    on_receiver: bool = False  # the caster runs on the receiver itself, so its silence is the receiver's

    @model_validator(mode="after")
    def _names_a_stream(self) -> Self:
        parts = urlsplit(self.url)
        if self.bare and not parts.port:
            raise ValueError("url needs a port, as in tcp://host:5018")
        if not self.bare and not parts.path.strip("/"):
            raise ValueError("url needs a mountpoint, as in http://host:2101/MOUNT; `init --from-caster` lists them")
        return self

    @property
    def bare(self) -> bool:
        return urlsplit(self.url).scheme == "tcp"

    @property
    def relay(self) -> str | None:
        parts = urlsplit(self.url)
        return None if self.bare or self.on_receiver else f"{RELAYED}{parts.hostname}:{self.port}{parts.path}"

    def open(self, context: Context) -> Polled:
        return Ntrip(self, context)


class Ntrip(Streamed):
    def __init__(self, settings: NtripSettings, context: Context) -> None:
        super().__init__(context)
        self._settings = settings
        self._pause = LoginPause(context.clock)
        self._reply: CasterReply | None = None

    def new_decoder(self) -> Decoder:
        return RtcmDecoder()

    def take(self, data: bytes) -> None:
        super().take(self._reply.body(data) if self._reply else data)

    async def connect(self, link: Link) -> None:
        settings, timeout, paused = self._settings, self.context.timeout, self._pause.active
        if settings.bare:
            await link.connect(settings.url, settings.port, settings, timeout)
            return
        # A receiver's own caster is asked all the same, without the password: its refusal shows it alive.
        if paused and not settings.on_receiver:
            raise Refused("the caster refused the login")
        self._reply = CasterReply()
        try:
            await settings.ask(link, self._reply, timeout, log_in=not paused)
        except Refused:
            if not paused:
                self._pause.refused()
            raise
        self._pause.accepted()


async def fetch_source_table(caster: CasterSettings, timeout: float) -> list[Mountpoint]:
    reply, table = CasterReply(table=True), bytearray()

    def take(data: bytes) -> None:
        table.extend(reply.body(data))
        if len(table) > FEED_REPLY_BYTES:
            raise Unreadable(f"the source table is larger than {FEED_REPLY_BYTES // 2**20} MiB")

    link = Link(take)
    try:
        await caster.ask(link, reply, timeout)
        await link.wait(lambda: _END_OF_TABLE in table[-100:], timeout)
    except Silent:
        raise Unreadable("it has no source table") from None
    finally:
        link.close()
    if _END_OF_TABLE not in table:
        raise Unreadable("its reply is not a whole source table")
    return read_source_table(table.decode(errors="replace"))
