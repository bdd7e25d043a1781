"""The NTRIP protocol, versions 1 and 2, free of I/O: the request, the reply and the source table."""

import re
from dataclasses import dataclass
from urllib.parse import quote, urlsplit

from adapters.errors import Refused, Silent, Unreachable, Unreadable

_LONGEST_HEAD = 16 * 1024
_LONGEST_CHUNK_LINE = 256
_END_OF_HEAD = re.compile(rb"\n\r?\n")
_STATUS = re.compile(rb"(ICY|SOURCETABLE|HTTP/\d\.\d) +(\d{3})\b")
_CHUNK_SIZE = re.compile(rb"([0-9a-fA-F]{1,8})\s*(;.*)?")
_NO_STREAM = "the caster has no data on this mountpoint"
# Latitude, longitude, needs a position, is a network solution. Found by shape, since stray semicolons shift them.
_PLACE = re.compile(r";\s*([-+]?\d{1,3}(?:[.,]\d*)?)?\s*;\s*([-+]?\d{1,3}(?:[.,]\d*)?)?\s*;([01]);([01]);")
_FOLLOWS_THE_ROVER = re.compile(r"(?<![a-z])(near(est)?|auto|vrs|i?max|mac|fkp)(?![a-z])", re.IGNORECASE)


def request(url: str, version: int, headers: dict[str, str]) -> bytes:
    parts = urlsplit(url)
    target = quote(parts.path or "/", safe="/%")
    headers = {"Host": parts.netloc.encode("idna").decode(), "User-Agent": "NTRIP refwatch"} | headers
    if version == 2:
        headers |= {"Ntrip-Version": "Ntrip/2.0", "Connection": "close"}
    lines = [f"GET {target} HTTP/1.{version - 1}", *(f"{name}: {value}" for name, value in headers.items())]
    return "\r\n".join([*lines, "", ""]).encode()


class CasterReply:
    """Takes a reply in any pieces and gives its body. Raises a SourceError for one that is not what we asked for."""

    def __init__(self, *, table: bool = False) -> None:
        self.accepted = False
        self._wants_table = table
        self._pending = b""
        self._chunked = False
        self._left_in_chunk = 0

    def body(self, data: bytes) -> bytes:
        if not self.accepted:
            data = self._after_head(self._pending + data)
        return self._dechunk(data) if self._chunked else data

    def _after_head(self, data: bytes) -> bytes:
        self._pending = data
        first, ended, rest = data.lstrip().partition(b"\n")
        status = _STATUS.match(first)
        if ended:
            if status is None:
                raise Unreadable("the reply is not NTRIP; a bare stream is given as tcp://host:port")
            _check_status(int(status[2]))
            if not status[1].startswith(b"HTTP"):
                # No blank line need follow. Any header lines pass as junk before the first frame.
                return self._accept(rest, is_table=status[1] == b"SOURCETABLE")
            if end := _END_OF_HEAD.search(data):
                head = data[: end.start()].lower()
                if re.search(rb"\ncontent-type: *text/html", head):
                    raise Unreadable("it answered with a web page, not as a caster")
                self._chunked = re.search(rb"\ntransfer-encoding: *chunked", head) is not None
                is_table = re.search(rb"\ncontent-type: *(gnss/sourcetable|text/plain)", head) is not None
                return self._accept(data[end.end() :], is_table)
        if len(data) > _LONGEST_HEAD:
            raise Unreadable("the reply's headers do not end")
        return b""

    def _accept(self, body: bytes, is_table: bool) -> bytes:
        if is_table and not self._wants_table:
            raise Silent(f"{_NO_STREAM}: it sent its source table")
        self.accepted, self._pending = True, b""
        return body

    def _dechunk(self, data: bytes) -> bytes:
        data, self._pending = self._pending + data, b""
        pieces, position = [], 0
        while position < len(data):
            if self._left_in_chunk:
                pieces.append(data[position : position + self._left_in_chunk])
                position += len(pieces[-1])
                self._left_in_chunk -= len(pieces[-1])
                continue
            end = data.find(b"\n", position, position + _LONGEST_CHUNK_LINE)
            if end < 0 and len(data) - position < _LONGEST_CHUNK_LINE:
                self._pending = data[position:]
                break
            line = data[position:end].strip()
            if end < 0 or (line and not (size := _CHUNK_SIZE.fullmatch(line))):
                # It promised chunks and sends none. The frames have checks of their own, so let them through.
                self._chunked = False
                pieces.append(data[position:])
                break
            self._left_in_chunk = int(size[1], 16) if line and size else 0
            position = end + 1
        return b"".join(pieces)


def _check_status(code: int) -> None:
    if code in (401, 403):
        raise Refused(f"the caster refused the login ({code})")
    if code == 404:
        raise Silent(f"{_NO_STREAM} (404)")
    if code >= 500:
        raise Unreachable(f"the caster answered {code}")
    if code != 200:
        raise Unreadable(f"the caster answered {code}")


@dataclass(frozen=True, slots=True)
class Mountpoint:
    name: str
    place: tuple[float, float] | None
    unusable: str | None  # why it cannot speak for one receiver


def read_source_table(text: str) -> list[Mountpoint]:
    found: dict[str, Mountpoint] = {}
    for line in text.splitlines():
        fields = [field.strip() for field in line.split(";")]
        if fields[0].upper() != "STR" or len(fields) < 4 or not fields[1]:
            continue
        shape = _PLACE.search(";".join(["", *fields[9:], ""]))
        unusable = None
        # SNIP asks for a position on single bases too, so that flag counts only with another sign.
        roams = shape and shape[3] == "1" and (_place(shape) is None or _FOLLOWS_THE_ROVER.search(fields[1]))
        if roams or (shape and shape[4] == "1"):
            unusable = "a virtual or network stream, which speaks for no one receiver"
        elif not re.match(r"RTCM[ _v-]*3", fields[3], re.IGNORECASE):
            unusable = "not listed as RTCM 3"
        found.setdefault(fields[1], Mountpoint(fields[1], _place(shape), unusable))
    return list(found.values())


def _place(shape: re.Match[str] | None) -> tuple[float, float] | None:
    if not (shape and shape[1] and shape[2]):
        return None
    latitude, longitude = (float(number.replace(",", ".")) for number in (shape[1], shape[2]))
    usable = abs(latitude) <= 90 and -180 <= longitude <= 360 and (latitude or longitude)
    return (latitude, longitude - 360 if longitude > 180 else longitude) if usable else None
