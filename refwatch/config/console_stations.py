"""The stations that were added in the browser or by the API. They are kept in the data folder.

Whoever has the token need not own the host, so their text is never expanded, and names no file or device.
"""

import json
import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError, field_validator, model_validator

from adapters.errors import InputError, StorageError
from collector.record.plan import StationPlan
from refwatch.config.mistakes import explain
from refwatch.config.tables import Station

FILE_NAME = "stations.json"
SECRET_KEYS = ("password", "privacy_password", "community")
LEFT_OUT = "left-out-of-the-backup"
_MOST_SOURCES = 10
_ON_THE_NETWORK = re.compile(r"\s*(https?|ntrips?|tcp|tls|udp|snmp)://", re.IGNORECASE)
_SECRET_IN_QUERY = re.compile(r"[?&;]\w*(pass(word|wd)?|pwd?|token|key|secret)=", re.IGNORECASE)

Block = dict[str, Any]  # the keys of one [[stations]]


class ConsoleStation(Station):
    @model_validator(mode="before")
    @classmethod
    def _stays_off_the_host(cls, block: Any) -> Any:
        """Runs first, since the error for a missing file would tell which files there are."""
        sources = block.get("sources", []) if isinstance(block, dict) else []
        for source in sources if isinstance(sources, list) else []:
            if len(sources) > _MOST_SOURCES:
                raise ValueError(f"a station may have {_MOST_SOURCES} sources at most")
            for key, value in source.items() if isinstance(source, dict) else ():
                if key.endswith("_file"):
                    raise ValueError(f"{key[:40]} names a file, which only the config may do")
                if key == "url" and not _ON_THE_NETWORK.match(str(value)):
                    raise ValueError("url must be an address on the network; only the config may name a device")
                if key == "url" and _SECRET_IN_QUERY.search(value):
                    raise ValueError("url must not hold a password or a key, since it is shown and backed up")
        return block

    @field_validator("id")
    @classmethod
    def _fits_in_a_url(cls, name: str) -> str:
        if name in (".", ".."):
            raise ValueError("must be more than dots")
        return name

    def plan(self) -> StationPlan:
        return replace(super().plan(), from_console=True)


def checked(block: Block) -> ConsoleStation:
    """Raises InputError, whose message quotes no value."""
    try:
        return ConsoleStation.model_validate(block)
    except ValidationError as error:
        raise InputError(explain(error, block)) from None


def read(data_dir: Path) -> list[Block]:
    path = data_dir / FILE_NAME
    try:
        blocks = json.loads(path.read_bytes())["stations"]
        if not all(isinstance(block["id"], str) for block in blocks):
            raise ValueError
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{path} is damaged; mend it, or move it away and restore a backup") from None
    return list(blocks)


def write(data_dir: Path, blocks: list[Block]) -> None:
    """Replace the file wholly or not at all. Only its owner may read it."""
    path, draft = data_dir / FILE_NAME, data_dir / f"{FILE_NAME}.new"
    try:
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w", encoding="utf-8") as file:
            json.dump({"stations": blocks}, file, ensure_ascii=False, indent=1)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise StorageError(f"cannot write {path}: {error.strerror}") from None


def without_secrets(block: Block) -> Block:
    """Return the block with LEFT_OUT in place of each secret."""
    sources = [
        source
        | {key: LEFT_OUT for key in SECRET_KEYS if source.get(key)}
        | ({"headers": dict.fromkeys(source["headers"], LEFT_OUT)} if source.get("headers") else {})
        for source in block.get("sources", [])
    ]
    return block | {"sources": sources}
