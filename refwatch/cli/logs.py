"""The log: plain for a terminal, with priorities for journald, or as JSON."""

import json
import logging
import os
import sys
from contextlib import suppress
from typing import TextIO

from collector.clock import iso

_PRIORITIES = {logging.DEBUG: 7, logging.INFO: 6, logging.WARNING: 4, logging.ERROR: 3}


class _Journald(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        priority = _PRIORITIES.get(record.levelno, 2)
        return "\n".join(f"<{priority}>{line}" for line in super().format(record).splitlines())


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        message = super().format(record)
        return json.dumps({"time": iso(record.created), "level": record.levelname.lower(), "message": message})


def _goes_to_journald(stream: TextIO) -> bool:
    with suppress(OSError, ValueError):
        status = os.fstat(stream.fileno())
        return os.environ.get("JOURNAL_STREAM") == f"{status.st_dev}:{status.st_ino}"
    return False


def start_logging(verbose: bool = False, *, stream: TextIO | None = None, as_json: bool = False) -> None:
    handler = logging.StreamHandler(stream or sys.stderr)
    if as_json:
        handler.setFormatter(_Json())
    elif _goes_to_journald(handler.stream):
        handler.setFormatter(_Journald())
    else:
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    logging.basicConfig(level=logging.ERROR, handlers=[handler])
    logging.raiseExceptions = False  # a log on a full disk must not add tracebacks to the trouble
    logging.getLogger("refwatch").setLevel(logging.DEBUG if verbose else logging.INFO)
    for chatty in ("mqtt", "amqtt"):  # what matters of theirs reaches us as exceptions
        logging.getLogger(chatty).setLevel(logging.CRITICAL)
