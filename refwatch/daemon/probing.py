"""One look at one source, outside the schedule and the record."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import urlsplit

from pydantic import SecretStr, ValidationError

from adapters.errors import InputError, SourceError, Unreachable
from adapters.settings import nearest
from adapters.sources import FEEDS, SOURCES
from adapters.sources.base import Context, Harvest, Listening, SourceSettings
from collector.clock import Clock
from refwatch.config.mistakes import explain


def source_settings(table: dict[str, Any]) -> tuple[SourceSettings, bool]:
    """The settings, and whether they are a feed's."""
    known, kind = SOURCES | FEEDS, table["type"].lower()
    if kind not in known:
        raise InputError(f"unknown type '{kind}'; {nearest(kind, known)}")
    try:
        return known[kind].model_validate(table | {"type": kind}), kind in FEEDS
    except ValidationError as error:
        raise InputError(explain(error, table)) from None


def secrets_of(settings: SourceSettings) -> list[str]:
    values = [each for _, value in settings for each in (value.values() if isinstance(value, dict) else [value])]
    return [value.get_secret_value() for value in values if isinstance(value, SecretStr)]


async def probe_once(settings: SourceSettings) -> Harvest:
    clock, timeout = Clock(), settings.timeout or 10.0
    url = urlsplit(getattr(settings, "url", ""))
    host, mountpoint = url.hostname, url.path.strip("/") if settings.type == "ntrip" else ""
    source = settings.open(Context(settings.name or mountpoint or host or "probe", clock, timeout))
    try:
        if isinstance(source, Listening):
            harvest = await _first_message(source, timeout)
        else:
            try:
                harvest = await source.poll()
            finally:
                await source.close()
    except SourceError as error:
        raise type(error)(f"{host or settings.type} is {error.kind}: {error}") from None
    harvest.readings = [replace(reading, time=reading.time or round(clock.now())) for reading in harvest.readings]
    return harvest


class _Heard(Exception):
    def __init__(self, harvest: Harvest) -> None:
        self.harvest = harvest


class _FirstOnly:
    def connected(self) -> None:
        pass

    async def store(self, harvests: list[Harvest]) -> None:
        if harvests:
            raise _Heard(harvests[0])


async def _first_message(source: Listening, timeout: float) -> Harvest:
    try:
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                await source.listen(_FirstOnly())
    except _Heard as heard:
        return heard.harvest
    raise Unreachable(f"no message within {timeout:g} s; try a longer --timeout")
