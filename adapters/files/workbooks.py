"""The sheets of a workbook: .xlsx through openpyxl, and .xls and .ods through calamine."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from adapters.errors import InputError
from adapters.extras import needs_extra
from adapters.files.text import NoTable

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

Values = Iterator[Sequence[object]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def sheets_of(path: Path, data: bytes, max_bytes: int) -> dict[str, Values]:
    """Return each sheet's rows by its name. They are read only when asked for."""
    if data.startswith(_OLD_OFFICE):
        return _by_calamine(path, data)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names, unpacked = archive.namelist(), sum(member.file_size for member in archive.infolist())
    except Exception:  # a cut archive fails in many ways
        raise _unreadable(path) from None
    if "content.xml" not in names and not any(name.startswith("xl/") for name in names):
        raise NoTable(f"{path} is a zip archive, and no workbook")
    if unpacked > max_bytes:
        raise InputError(f"{path} unpacks to more than the limit of {max_bytes // 2**20} MiB; save it as CSV")
    return _by_calamine(path, data) if "content.xml" in names else _by_openpyxl(path, data)


def _unreadable(path: Path) -> InputError:
    return InputError(f"{path} is not a readable workbook, or has a password; save it as .xlsx or CSV")


def _by_openpyxl(path: Path, data: bytes) -> dict[str, Values]:
    try:
        import openpyxl
    except ImportError:
        raise InputError(f"save {path} as CSV, or add Excel support, which {needs_extra('xlsx')}") from None
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    except Exception:  # openpyxl lets through whatever its parsers raise
        raise _unreadable(path) from None
    for sheet in sheets:
        sheet.reset_dimensions()  # some writers state a wrong size
    return {sheet.title: sheet.iter_rows(values_only=True) for sheet in sheets}


def _by_calamine(path: Path, data: bytes) -> dict[str, Values]:
    try:
        from python_calamine import CalamineWorkbook
    except ImportError:
        raise InputError(f"save {path} as CSV, or add .xls and .ods support, which {needs_extra('xls')}") from None

    def guarded(call: Any) -> Any:
        try:
            return call()
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # a panic in its Rust is no Exception
            raise _unreadable(path) from None

    def rows(name: str) -> Values:
        yield from guarded(lambda: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False))

    workbook = guarded(lambda: CalamineWorkbook.from_filelike(io.BytesIO(data)))
    return {name: rows(name) for name in workbook.sheet_names}
