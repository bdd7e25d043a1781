"""TOML files, with a hint for the mistakes that people usually make in them."""

import re
import tomllib
from pathlib import Path
from typing import Any

from adapters.errors import InputError
from adapters.files.text import read_text

_TOML_HINTS = {
    "[“”„‘’]": 'use straight quotes (")',
    "\xa0": "it has a non-breaking space",
    r'"[^"]*\\': "write a path with backslashes in single quotes",
    r"=\s*\d+,\d": "write decimals with a point",
    r"=\s*(True|False|TRUE|FALSE|[Yy]es|[Nn]o)\b": "write true or false in lower case",
    r"=\s*\d+[./]\d+[./]\d+": "write dates as 2024-05-01",
    r"=\s*\d*[A-Za-z$]": "put text and durations in quotes",
}


def read_toml(path: Path, max_bytes: int) -> dict[str, Any]:
    text = read_text(path, max_bytes)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}{_hint(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} is not usable TOML: a value is too long or nested too deeply") from None


def _hint(text: str, message: str) -> str:
    where = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(where[1]) - 1] if where else text.rstrip().rpartition("\n")[2]
    return next((f"; {hint}" for pattern, hint in _TOML_HINTS.items() if re.search(pattern, line)), "")
