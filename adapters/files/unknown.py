"""What to say of a file that is in no format of ours."""

import re

from adapters.files.formats import FORMATS
from adapters.files.formats.base import Candidate

_SIGNATURES = {
    rb"%PDF": "a PDF",
    rb"\x1f[\x8b\x9d]|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!": "compressed, and must be unpacked first",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"SQLite format": "a database",
    rb"%=SNX": "SINEX",
    rb"\s*<(!doctype html|html)": "a web page",
    rb"\s*<[?!]?\w[^>]*>\s*<": "XML, but not GeodesyML",
    rb'\s*(\{\s*"|\[\s*[\[{])': "JSON",
    rb"\{\\rtf": "an RTF document",
}


def foreign(file: Candidate) -> str | None:
    """Return what the file is, if its first bytes show that it is no table."""
    start = file.first_bytes.removeprefix(b"\xef\xbb\xbf")
    return next((name for mark, name in _SIGNATURES.items() if re.match(mark, start, re.IGNORECASE)), None)


def unknown_format(file: Candidate) -> str:
    what = foreign(file)
    return f"its format is unknown{f' (it is {what})' if what else ''}"


def known_formats() -> str:
    return f"refwatch reads tables (CSV, TSV, xlsx, xls, ods), {', '.join(each.title for each in FORMATS)}"
