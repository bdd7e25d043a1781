"""Text as people really save it."""

import codecs
import re
from pathlib import Path

from adapters.errors import InputError

_STRAY = re.compile("[\udc80-\udcff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class NoRows(InputError):
    """The table has a header, and nothing below it."""


class NoTable(InputError):
    """The file is not text, or its text is not in rows and columns."""


def read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > max_bytes or len(data := file.read(max_bytes + 1)) > max_bytes
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if too_large:
        raise InputError(f"{path} is larger than the limit of {max_bytes // 2**20} MiB")
    return data


def read_text(path: Path, max_bytes: int) -> str:
    return text_of(path, read_bytes(path, max_bytes))


def text_of(path: Path, data: bytes, encoding: str | None = None) -> str:
    try:
        text = data.decode(encoding).lstrip("\ufeff") if encoding else decode(data)
    except LookupError:
        raise InputError(f"'{encoding}' is not the name of an encoding, such as utf-8 or cp1250") from None
    except UnicodeError:
        raise InputError(f"{path} is not text in {encoding}") from None
    except InputError as error:
        raise NoTable(f"{path}: {error}") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, and failing those Windows-1251 or -1252."""
    try:
        try:
            text = data.decode(_unicode_encoding(data))
        except UnicodeDecodeError:
            text = _nearly_utf8(data) or data.decode(_code_page(data))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("this is not text in UTF-8, UTF-16, Windows-1251 or Windows-1252")
    return text.lstrip("\ufeff")


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"


def _nearly_utf8(data: bytes) -> str | None:
    """UTF-8 into which some program has written a few letters of Windows-1252."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text, 0, 2**20))
    if len(re.findall(r"[^\x00-\x7f]", text[: 2**20])) - strays <= strays:
        return None
    return _STRAY.sub(lambda match: bytes([ord(match[0]) & 0xFF]).decode("cp1252"), text)


def _code_page(data: bytes) -> str:
    """Choose Windows-1251 where the high bytes stand together as Cyrillic words do, or else Windows-1252."""
    words = [word for word in re.findall(rb"[A-Za-z\xc0-\xff]{2,}", data[: 2**20]) if not word.isascii()]
    cyrillic = sum(min(word) >= 0xC0 for word in words)
    return "cp1251" if 2 * cyrillic > len(words) else "cp1252"
