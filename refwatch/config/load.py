"""From a file to a Config, or to an error that says what to correct."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from adapters.errors import InputError
from adapters.files.toml import read_toml
from refwatch.config.model import Config

MAX_BYTES = 16 * 2**20
_MAX_ERRORS = 10
_VARIABLE = re.compile(r"\$(\$?)\{([A-Za-z_][A-Za-z0-9_]*)\}")


def load_config(path: Path, *, offline: bool = False) -> Config:
    """With `offline`, the caller connects to nothing, so the environment need not hold the secrets."""
    document = read_toml(path, MAX_BYTES)
    if offline:
        document = {key: value for key, value in document.items() if key not in ("forward", "hooks", "influxdb", "web")}
    try:
        return Config.model_validate(_expand(document, "", offline), context={"folder": path.absolute().parent})
    except ValidationError as error:
        raise InputError(f"{path}: {explain(error, document)}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _expand(value: Any, where: str, offline: bool) -> Any:
    """${NAME} reads the environment, and $${NAME} stays as ${NAME}."""
    if isinstance(value, dict):
        return {key: _expand(item, f"{where}.{key}".lstrip("."), offline) for key, item in value.items()}
    if isinstance(value, list):
        return [_expand(item, where, offline) for item in value]

    def substitute(match: re.Match[str]) -> str:
        if match[1]:
            return match[0][1:]
        if match[2] in os.environ:
            return os.environ[match[2]]
        if offline and re.search(r"\.(username|password|token|headers)\b", where):
            return "unset"
        raise InputError(f"{where} needs the environment variable {match[2]}, which is not set")

    return _VARIABLE.sub(substitute, value) if isinstance(value, str) else value


def explain(error: ValidationError, document: Mapping[str, Any]) -> str:
    """Each mistake by its place. Values are not quoted, since one may be a password."""
    lines = []
    for detail in error.errors()[:_MAX_ERRORS]:
        message = {
            "missing": "is required",
            "model_type": "must be a table",
            "dict_type": "must be a table",
            "list_type": "must be a list; a repeated table is written with [[double brackets]]",
        }.get(detail["type"], detail["msg"].removeprefix("Value error, ").replace("Input should", "should"))
        place = _place(detail["loc"], document)
        lines.append(f"{place}: {message}" if place else message)
    return "\n  ".join(lines)


def _place(location: tuple[int | str, ...], node: Any) -> str:
    place = ""
    for step in location:
        try:
            node = node[step]
        except (LookupError, TypeError):
            node = None
        if isinstance(step, int):
            place += f"[{node.get('id', step + 1) if isinstance(node, dict) else step + 1}]"
        else:
            place += f".{step}"
    return place.lstrip(".")
