"""Stations from a caster's source table."""

import asyncio
import os
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, urlsplit

import tomli_w
from pydantic import ValidationError

from adapters.errors import InputError, RunError, SourceError
from adapters.settings import check_name
from adapters.sources import with_scheme
from adapters.sources.caster import Mountpoint
from adapters.sources.ntrip import CasterSettings, fetch_source_table
from refwatch.config.mistakes import explain

PASSWORD_VARIABLE = "NTRIP_PASSWORD"
_TIMEOUT_S = 20.0


@dataclass(frozen=True, slots=True)
class Found:
    toml: str
    stations: list[str]
    skipped: dict[str, str]  # why, by mountpoint


def stations_from_caster(url: str, username: str | None) -> Found:
    password = os.environ.get(PASSWORD_VARIABLE)  # few casters want a login for their table
    login = {"username": username, "password": password} if username and password is not None else {}
    root, mountpoints = asyncio.run(list_mountpoints(url, login))
    return describe(mountpoints, root, username)


async def list_mountpoints(url: str, login: dict[str, str]) -> tuple[str, list[Mountpoint]]:
    """Return the caster's own URL, and its streams."""
    table = {"url": with_scheme("ntrip", url)} | login
    try:
        caster = CasterSettings.model_validate(table)
    except ValidationError as error:
        raise InputError(f"the caster's {explain(error, table)}") from None
    parts = urlsplit(caster.url)
    root = f"{parts.scheme}://{parts.netloc}/"
    try:
        mountpoints = await fetch_source_table(caster.model_copy(update={"url": root}), _TIMEOUT_S)
    except SourceError as error:
        raise RunError(f"cannot read the source table of {parts.netloc}: {error}") from None
    if not mountpoints:
        raise RunError(f"the source table of {parts.netloc} lists no stream")
    return root, mountpoints


def block_for(mountpoint: Mountpoint, root: str, login: dict[str, str]) -> dict[str, Any]:
    block: dict[str, Any] = {"id": mountpoint.name}
    if mountpoint.place:
        block["latitude"], block["longitude"] = mountpoint.place
    return block | {"sources": [{"type": "ntrip", "url": root + quote(mountpoint.name, safe="")} | login]}


def why_unusable(mountpoint: Mountpoint) -> str | None:
    return mountpoint.unusable or _bad_name(mountpoint.name)


def describe(mountpoints: list[Mountpoint], root: str, username: str | None) -> Found:
    login = {"username": _literal(username), "password": f"${{{PASSWORD_VARIABLE}}}"} if username else {}
    entries, stations, skipped = [], [], {}
    for mountpoint in mountpoints:
        station = block_for(mountpoint, root, login)
        station["id"] = _literal(mountpoint.name)
        (source,) = station.pop("sources")
        entry = f"[[stations]]\n{tomli_w.dumps(station)}[[stations.sources]]\n{tomli_w.dumps(source)}"
        if reason := why_unusable(mountpoint):
            skipped[mountpoint.name] = reason
            entry = "".join(f"# {line}\n" for line in [f"Left out: {reason}.", *entry.rstrip().split("\n")])
        else:
            stations.append(mountpoint.name)
        entries.append(entry)
    return Found("\n".join(entries), stations, skipped)


def _bad_name(name: str) -> str | None:
    try:
        check_name(name)
    except ValueError:
        return "its name cannot be a station's id"
    # As an id it would read our environment, and a caster must not choose what we read.
    return "its name holds ${" if "${" in name else None


def _literal(text: str) -> str:
    return text.replace("${", "$${")
