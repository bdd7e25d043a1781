"""From a file to a Config, or to an error that says what to correct."""

import os
import re
import shlex
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from adapters.errors import InputError
from adapters.files.toml import read_toml
from refwatch.config import console_stations
from refwatch.config.mistakes import explain
from refwatch.config.model import Config

MAX_BYTES = 16 * 2**20
_SECRETS = "secrets.env"
_VARIABLE = re.compile(r"\$(\$?)\{([A-Za-z_][A-Za-z0-9_]*)\}")


def load_config(path: Path, *, offline: bool = False) -> Config:
    """Return the config, with the console's stations after its own."""
    config = load_file(path, offline=offline)
    blocks = console_stations.read(config.data_dir)
    try:
        return with_console_stations(config, blocks)
    except InputError as error:
        raise InputError(f"{config.data_dir / console_stations.FILE_NAME}: {error}") from None


def with_console_stations(config: Config, blocks: list[console_stations.Block]) -> Config:
    """Return the config with these as the console's stations, but for any that the file lists too."""
    own = [each for each in config.stations if not isinstance(each, console_stations.ConsoleStation)]
    if not blocks and len(own) == len(config.stations):
        return config
    taken = {each.id.casefold() for each in own}
    added = [console_stations.checked(block) for block in blocks if block["id"].casefold() not in taken]
    config = config.model_copy(update={"stations": own + added})
    try:
        config.check_across_tables()
    except ValueError as error:
        raise InputError(str(error)) from None
    return config


def load_file(path: Path, *, offline: bool = False) -> Config:
    """With `offline`, the caller connects to nothing, so the environment need not hold the secrets."""
    document = read_toml(path, MAX_BYTES)
    if offline:
        document = {key: value for key, value in document.items() if key not in ("forward", "hooks", "influxdb", "web")}
    try:
        return Config.model_validate(_expand(document, "", offline), context={"folder": path.absolute().parent})
    except ValidationError as error:
        raise InputError(f"{path}: {explain(error, document)}") from None
    except InputError as error:
        secrets = shlex.quote(str(path.absolute().with_name(_SECRETS)))
        how = f"If it is in {_SECRETS}, load that first: set -a; . {secrets}; set +a"
        raise InputError(f"{path}: {error}. {how}") from None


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
