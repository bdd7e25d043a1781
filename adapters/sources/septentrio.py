"""The command port of Septentrio's PolaRx5 and mosaic. It sends `login` and `esoc`, which change no setting."""

import re
from typing import Annotated, Self

from pydantic import model_validator

from adapters import trace
from adapters.errors import Refused, Silent, Unreadable
from adapters.http import HttpSettings
from adapters.link import Link
from adapters.settings import url_with
from adapters.sources import sbf
from adapters.sources.base import Context, Harvest, Polled, SourceSettings
from adapters.sources.login import LoginPause

_PORT, _TLS_PORT = 28784, 28783
_HEALTH = {
    sbf.STATUS: "ReceiverStatus",
    sbf.SETUP: "ReceiverSetup",
    sbf.DISKS: "DiskStatus",
    sbf.CHANNELS: "ChannelStatus",
}
_STRAGGLERS_S = 2.0  # blocks come with the next epoch, and a model may lack one
_PROMPT = re.compile(rb"\b(IP[A-Z]?\d{1,2}|COM\d|USB\d)>")
_REPLY = re.compile(rb"\$(R[:!?;]|E:)([ -~]*)[\r\n]")
# These would end the argument or the command, and what followed would be run.
_SAFE_ARGUMENT = re.compile(r"[ !#-+\--:<-~]*")


class SeptentrioSettings(SourceSettings, HttpSettings):
    url: Annotated[str, url_with("tcp", "tls")]

    @model_validator(mode="after")
    def _login_is_only_a_login(self) -> Self:
        if not _SAFE_ARGUMENT.fullmatch((self.username or "") + self.password.get_secret_value()):
            raise ValueError("username and password must be ASCII without commas, semicolons or double quotes")
        return self

    def open(self, context: Context) -> Polled:
        return Septentrio(self, context)


class Septentrio(Polled):
    """Connects for each poll, since a receiver has only eight command connections."""

    def __init__(self, settings: SeptentrioSettings, context: Context) -> None:
        self._settings = settings
        self._context = context
        self._pause = LoginPause(context.clock)

    async def poll(self) -> Harvest:
        settings, timeout = self._settings, self._context.timeout
        scanner = sbf.Scanner()
        link = Link(scanner.feed)
        try:
            await link.connect(settings.url, _TLS_PORT if settings.url.startswith("tls") else _PORT, settings, timeout)
            await link.wait(lambda: _PROMPT.search(scanner.text) or scanner.blocks.keys() >= _HEALTH.keys(), timeout)
            if prompt := _PROMPT.search(scanner.text):
                await self._log_in(link, scanner)
                await self._ask_for_blocks(link, scanner, prompt[1].decode())
            else:
                trace.note("no command prompt, so only blocks that the port sends by itself are read")
        finally:
            link.close()
        if not link.received:
            raise Silent("connected, but it sent no prompt")
        scanner.feed(b"", last=True)
        return sbf.read_blocks(self._context.name, scanner.blocks)

    async def close(self) -> None:
        """No connection outlasts a poll."""

    async def _log_in(self, link: Link, scanner: sbf.Scanner) -> None:
        username, password = self._settings.username, self._settings.password.get_secret_value()
        if username is None:
            return
        refusal = Refused(f"the login as '{username}' was refused")
        if self._pause.active:
            raise refusal
        arguments = ", ".join(f'"{word}"' if " " in word else word for word in (username, password))
        error = await self._command(link, scanner, f"login, {arguments}")
        if error and "invalid command" not in error.lower():  # older firmware has no login
            self._pause.refused()
            raise refusal
        self._pause.accepted()

    async def _ask_for_blocks(self, link: Link, scanner: sbf.Scanner, port: str) -> None:
        timeout, blocks = self._context.timeout, scanner.blocks
        if error := await self._command(link, scanner, f"esoc, {port}, {'+'.join(_HEALTH.values())}"):
            if "not authorized" in error.lower():
                raise Refused("it wants a login with the right to read SBF; give `username` and `password`")
            # One name that a model does not know fails the whole command.
            names = [
                name for name in _HEALTH.values() if not await self._command(link, scanner, f"esoc, {port}, {name}")
            ]
            if not names:
                raise Unreadable(f"it would not send its status: {error[:80]}")
            wanted = {number for number, name in _HEALTH.items() if name in names}
        else:
            wanted = set(_HEALTH)
        await link.wait(lambda: sbf.STATUS in blocks, timeout)
        if await self._command(link, scanner, f"esoc, {port}, PowerStatus"):
            trace.note("this model has no PowerStatus block, and so no supply voltage")
        else:
            wanted.add(sbf.POWER)
        await link.wait(lambda: blocks.keys() >= wanted, min(timeout, _STRAGGLERS_S))

    async def _command(self, link: Link, scanner: sbf.Scanner, command: str) -> str | None:
        """The receiver's complaint, if it has one."""
        scanner.text = b""
        known = len(scanner.blocks)
        link.send(f"{command}\n".encode())
        await link.wait(lambda: _REPLY.search(scanner.text), self._context.timeout)
        reply = _REPLY.search(scanner.text)
        if reply is None and not (known or scanner.blocks):
            raise Unreadable(f"it did not answer `{command.partition(',')[0]}`")
        return (reply[2].decode().strip() or "an error") if reply and reply[1] in (b"R?", b"E:") else None
