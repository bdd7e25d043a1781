"""Unpacks a stranger's zip into a folder, and nowhere else."""

import zipfile
import zlib
from pathlib import Path

from adapters.errors import InputError

_LONGEST_NAME = 120
_DEEPEST = 8
_CHUNK_BYTES = 2**20


def _safe(name: str) -> str:
    name = "".join(c if c.isprintable() and c not in '/\\:*?"<>|' else "_" for c in name)
    return name.encode()[-_LONGEST_NAME:].decode(errors="ignore").lstrip().rstrip(". ") or "file"


def free_name(folder: Path, wanted: str) -> Path:
    """Return a path in the folder that is not taken, named as much like `wanted` as is safe."""
    name = _safe(wanted)
    path, number = folder / name, 1
    while path.exists():
        number += 1
        path = folder / f"{Path(name).stem} ({number}){Path(name).suffix}"
    return path


def unzip(archive: Path, folder: Path, most_files: int, most_bytes: int) -> tuple[int, int]:
    """Return how many files and bytes came out. Raises InputError, past the limits before anything is unpacked."""
    try:
        with zipfile.ZipFile(archive) as packed:
            members = [each for each in packed.infolist() if not each.is_dir() and "__MACOSX" not in each.filename]
            size = sum(each.file_size for each in members)
            if len(members) > most_files or size > most_bytes:
                raise InputError(
                    f"{folder.name} holds {len(members):,} files and {size / 2**20:,.0f} MiB, and there is room for "
                    f"{most_files:,} files and {most_bytes / 2**20:,.0f} MiB"
                )
            folder.mkdir()
            for member in members:
                _unpack(packed, member, folder)
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, EOFError, ValueError, OSError) as error:
        raise InputError(f"{folder.name} cannot be unpacked: {error}") from None
    return len(members), size


def _unpack(packed: zipfile.ZipFile, member: zipfile.ZipInfo, folder: Path) -> None:
    if member.flag_bits & 1:
        raise InputError(f"{folder.name} has a password; pack it without one")
    # The others unpack a whole block at once, however large that turns out to be.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{folder.name} is packed by an unusual method; pack it as an ordinary zip")
    *parents, name = member.filename.replace("\\", "/").split("/")
    for parent in [each for each in parents if each.strip(". ")][-_DEEPEST:]:
        folder /= _safe(parent)
    folder.mkdir(parents=True, exist_ok=True)
    with packed.open(member) as source, free_name(folder, name).open("wb") as target:
        while chunk := source.read(_CHUNK_BYTES):  # zipfile stops at the size that the member has stated
            target.write(chunk)
