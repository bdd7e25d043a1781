"""What InfluxDB's reply to a write says of its lines."""

import json
import re
from typing import Any

from adapters.delivery import Blame, Declined, Rejection, TryLater, not_taken, quoted
from adapters.http import Reply

_ABOUT_LINES = (400, 422)
_BAD_LINE = re.compile(r"unable to parse|field type conflict|points beyond retention policy")
_DROPPED = re.compile(r"dropped=(\d+)")
_CONFLICT = re.compile(r'input field "(\w+)" on measurement "(\w+)"')
_MEASUREMENT = re.compile(r'measurement="(\w+)"')


def rejections_in(reply: Reply, lines: list[str]) -> list[Rejection]:
    """Return the lines that were dropped from a write that stored the rest. Raises TryLater if it stored none."""
    if 200 <= reply.status < 300:
        if reply.body.lstrip().startswith(b"<"):
            raise TryLater("it answered with a web page, not as InfluxDB; check the URL")
        return []
    document = _document(reply.body)
    said = str(document.get("message") or document.get("error") or "")
    reason = f"HTTP {reply.status}: {quoted(said)}"
    if reply.status in _ABOUT_LINES and "partial write" in said:
        if dropped := _dropped(said, lines):
            return [Rejection(line, reason) for line in dropped]
        # Finding them would cost many requests, and writing a line twice does no harm.
        return [Rejection("\n".join(lines), f"{reason} (the others of these {len(lines):,} lines are stored)")]
    if reply.status in _ABOUT_LINES and _BAD_LINE.search(said):
        raise Declined(reason, Blame.CERTAIN)
    error = not_taken(reply)
    if said:
        error.args = (reason,)
    raise error


def _document(body: bytes) -> dict[str, Any]:
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}


def _dropped(said: str, lines: list[str]) -> list[str]:
    """Return the lines that a partial write dropped, or none if the reply does not show them all."""
    if len(lines) == 1:
        return lines
    count = int(found[1]) if (found := _DROPPED.search(said)) else 0
    if "unable to parse" in said and not count:
        named = set(re.findall(r"unable to parse '(.*)': ", said))
        suspects = [line for line in lines if line in named]
        return suspects if len(suspects) == said.count("unable to parse") else []
    if "points beyond retention policy" in said:
        suspects = sorted(lines, key=lambda line: line.rpartition(" ")[2].zfill(20))[:count]
    elif conflict := _CONFLICT.search(said):
        has_field = re.compile(rf"{conflict[2]}\b.*[ ,]{conflict[1]}=")
        suspects = [line for line in lines if has_field.match(line)]
    elif measurement := _MEASUREMENT.search(said):
        suspects = [line for line in lines if line.startswith(f"{measurement[1]},")]
    else:
        suspects = []
    return suspects if len(suspects) == count else []
