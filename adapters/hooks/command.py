"""Alerts on a program's standard input. No shell is involved, and no alert's text reaches its arguments."""

import asyncio
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

from pydantic import Field, field_validator

from adapters.delivery import Blame, Declined, Rejection, TryLater
from adapters.hooks.base import Hook, HookSettings
from adapters.hooks.notice import alertmanager_body
from adapters.settings import LocalPath

_EX_DATAERR = 65


class CommandSettings(HookSettings):
    command: list[str] = Field(min_length=1, repr=False)
    folder: LocalPath = Field(Path(), validate_default=True)

    @field_validator("command", mode="before")
    @classmethod
    def _as_list(cls, command: Any) -> Any:
        if isinstance(command, str):
            raise ValueError('must be a list such as ["python3", "notify.py"], since no shell splits it')
        return command

    def open(self, name: str) -> Hook:
        return Command(self, name)


class Command(Hook):
    def __init__(self, settings: CommandSettings, name: str) -> None:
        self._settings = settings
        self._name = name

    async def send(self, payloads: list[str]) -> list[Rejection]:
        settings = self._settings
        try:
            # Its output is dropped: it could quote a password, and a child that kept the pipe would hold us up.
            process = Popen(
                settings.command,
                stdin=PIPE,
                stdout=DEVNULL,
                stderr=DEVNULL,
                cwd=settings.folder,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            raise TryLater(f"cannot start {settings.command[0]}: {getattr(error, 'strerror', error)}") from None
        try:
            # In a thread, since the event loop that MQTT needs on Windows has no subprocesses.
            async with asyncio.timeout(settings.timeout):
                await asyncio.to_thread(process.communicate, alertmanager_body(self._name, payloads) + b"\n")
        except TimeoutError:
            raise Declined(f"the command was stopped after {settings.timeout:g} s") from None
        finally:
            if process.returncode is None:
                await _kill(process)
        if code := process.returncode:
            raise Declined(f"the command exited with {code}", Blame.CERTAIN if code == _EX_DATAERR else Blame.POSSIBLE)
        return []


async def _kill(process: Popen[bytes]) -> None:
    with suppress(ProcessLookupError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)
    await asyncio.to_thread(process.wait)
