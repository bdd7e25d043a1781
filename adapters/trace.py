"""A transcript of one exchange with a source, with its secrets masked, for `probe --trace`."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal
from urllib.parse import quote, quote_plus

Direction = Literal[">", "<", "*"]  # sent, received, our own remark

_MASK = b"***"
_KEPT_BYTES = 64 * 1024  # well past what is shown, so that no secret is cut in half before it is masked
_SHOWN_TEXT_BYTES = 16 * 1024
_SHOWN_BINARY_BYTES = 2048
_HEX_ROW = 32
_SECRET_NAME = rb"[\w-]{0,40}(?:password|passwd|pwd|secret|token|key|session|auth|community|cookie)[\w-]{0,40}"
_SECRET_VALUES = [
    re.compile(pattern % _SECRET_NAME, re.IGNORECASE | re.MULTILINE)
    for pattern in (
        rb"(^(?!www-)%s: ?(?:Basic |Digest |Bearer )?)[^\r\n]+",
        rb'("%s"\s{0,9}:\s{0,9}")(?:[^"\\]|\\.)*',
        rb"(<%s>)[^<]+",
        rb"(\b%s=[\"']?)[^&\s\"'<>]+",
    )
]
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class Trace:
    def __init__(self, secrets: Iterable[str] = ()) -> None:
        spellings = {
            spelled.encode(errors="replace")
            for secret in filter(None, secrets)
            for spelled in (secret, quote(secret, safe=""), quote_plus(secret), json.dumps(secret)[1:-1])
        }
        self._secrets = sorted(spellings, key=len, reverse=True)
        self._parts: list[tuple[Direction, bytearray]] = []

    def add(self, direction: Direction, data: bytes) -> None:
        # Joined, because a secret that a receiver echoes may arrive in two pieces.
        if not self._parts or self._parts[-1][0] != direction:
            self._parts.append((direction, bytearray()))
        kept = self._parts[-1][1]
        kept += data[: _KEPT_BYTES - len(kept)]

    def add_http(self, direction: Direction, first_line: str, headers: Mapping[str, str], body: bytes) -> None:
        head = "\n".join([first_line, *(f"{name}: {value}" for name, value in headers.items())])
        self.add(direction, head.encode(errors="replace") + b"\n\n" + body)

    def lines(self) -> Iterator[str]:
        for direction, data in self._parts:
            for line in _readable(self._masked(bytes(data))):
                yield f"{direction} {line}"

    def _masked(self, data: bytes) -> bytes:
        for pattern in _SECRET_VALUES:
            data = pattern.sub(rb"\1" + _MASK, data)
        for secret in self._secrets:
            data = data.replace(secret, _MASK)
        return data


def _readable(data: bytes) -> Iterator[str]:
    """Text as text, and from the first binary line on as hex, from which a capture can be rebuilt."""
    shown = 0
    for line in data.splitlines(keepends=True):
        text = line.rstrip(b"\r\n").decode(errors="replace")
        if _CONTROL.search(text):
            rest = data[shown : shown + _SHOWN_BINARY_BYTES]
            for start in range(0, len(rest), _HEX_ROW):
                row = rest[start : start + _HEX_ROW]
                yield f"{row.hex():{2 * _HEX_ROW}}  {re.sub(rb'[^ -~]', b'.', row).decode()}"
            shown += len(rest)
            break
        yield text[: _SHOWN_TEXT_BYTES - shown]
        shown += len(line)
        if shown >= _SHOWN_TEXT_BYTES:
            shown = _SHOWN_TEXT_BYTES
            break
    if shown < len(data):
        yield "(the rest is not shown)"


_current: ContextVar[Trace | None] = ContextVar("trace", default=None)
current = _current.get


@contextmanager
def tracing(trace: Trace | None) -> Iterator[None]:
    token = _current.set(trace)
    try:
        yield
    finally:
        _current.reset(token)


def note(remark: str) -> None:
    """Tell whoever reads a trace why something is missing."""
    if trace := current():
        trace.add("*", remark.encode(errors="replace") + b"\n")
