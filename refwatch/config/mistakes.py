"""From pydantic's errors to what a user must correct."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

_MAX_ERRORS = 10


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
