"""From a station list to `[[stations]]` at the end of the config file, whose own text stays as it is."""

import re
import shutil
import tomllib
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import ValidationError

from adapters.errors import InputError
from adapters.files.stations import ListedStation
from adapters.files.text import read_text
from adapters.sources import SOURCES, with_scheme
from refwatch.config import Config
from refwatch.config.load import MAX_BYTES
from refwatch.config.mistakes import explain
from refwatch.config.tables import Station

_VARIABLE = re.compile(r"\$\{[A-Za-z_]\w*\}", re.ASCII)
_SOURCE_KEYS = ("url", "username", "password")


def new_stations(listed: list[ListedStation], config: Config) -> list[dict[str, Any]]:
    """The config's tables for the stations that it does not have yet."""
    known = {station.id.upper() for station in config.stations}
    tables = []
    for each in listed:
        if each.values["station"].upper() not in known:
            known.add(each.values["station"].upper())
            tables.append(table := _table(each))
            try:
                Station.model_validate(table)
            except ValidationError as error:
                raise InputError(f"{each.origin}: {explain(error, table)}") from None
    if len(known) > config.max_stations:
        raise InputError(f"that would make {len(known):,} stations, more than max_stations = {config.max_stations}")
    return tables


def _table(listed: ListedStation) -> dict[str, Any]:
    values = dict(listed.values)
    table = {"id": values.pop("station")}
    table |= {key: value for key, value in values.items() if key not in ("source", *_SOURCE_KEYS)}
    if "in_service_since" in table:
        since = datetime.fromtimestamp(table["in_service_since"], UTC)
        table["in_service_since"] = since if since.timestamp() % 86_400 else since.date()
    if url := values.get("url"):
        maker = values.get("model", "").lower().partition(" ")[0]
        kind = values.get("source", {"sept": "septentrio", "nov": "novatel"}.get(maker, maker)).lower()
        if kind not in SOURCES:
            raise InputError(f"{listed.origin}: a `url` needs a column `source` with one of: {', '.join(SOURCES)}")
        values["url"] = with_scheme(kind, url)
        table["sources"] = [{"type": kind} | {key: values[key] for key in _SOURCE_KEYS if key in values}]
    return table


def _literal(value: Any, key: str = "") -> Any:
    """Return the value with each ${NAME} escaped, except in a login that is wholly one."""
    if isinstance(value, dict):
        return {name: _literal(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_literal(item) for item in value]
    if not isinstance(value, str) or (key in ("username", "password") and _VARIABLE.fullmatch(value)):
        return value
    return _VARIABLE.sub(lambda match: f"${match[0]}", value)


def config_with(path: Path, stations: list[dict[str, Any]]) -> str:
    text = read_text(path, MAX_BYTES)
    stations = _literal(stations)
    longer = text.rstrip("\n") + "\n" + "".join(map(_toml, stations))
    try:
        tomllib.loads(longer)
    except tomllib.TOMLDecodeError:
        if "#" in text:
            raise InputError(
                f"{path} has `stations = [...]`; write them as [[stations]] so that more can follow"
            ) from None
        document = tomllib.loads(text)
        return tomli_w.dumps(document | {"stations": document["stations"] + stations})
    return longer


def _toml(station: dict[str, Any]) -> str:
    text = "\n[[stations]]\n" + tomli_w.dumps({key: value for key, value in station.items() if key != "sources"})
    for source in station.get("sources", ()):
        text += f"sources = [{{ {', '.join(tomli_w.dumps({key: value}).strip() for key, value in source.items())} }}]\n"
    return text


def write_config(path: Path, text: str) -> None:
    """Replace the config file with this text, wholly or not at all, keeping its owner and mode."""
    path = path.resolve()
    draft = path.with_name(f"{path.name}.new")
    try:
        status = path.stat()
        draft.touch(0o600)
        draft.write_text(text, encoding="utf-8")
        draft.chmod(status.st_mode)
        if (draft.stat().st_uid, draft.stat().st_gid) != (status.st_uid, status.st_gid):
            shutil.chown(draft, status.st_uid, status.st_gid)
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise InputError(f"cannot write {path}: {error.strerror}") from None
