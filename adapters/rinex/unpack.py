"""A file's lines, out of whatever it is wrapped in. Only what is asked for is unpacked, and little is held."""

import bz2
import codecs
import gzip
import importlib
import os
import subprocess
import tempfile
import threading
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import IO, Any, cast

from adapters.errors import InputError
from adapters.extras import needs_extra
from adapters.rinex.names import is_observation_name
from adapters.rinex.results import BadFile, Inaccessible, NotObservations

# A day of every signal at 1 Hz is about 1 GiB.
MAX_UNPACKED_BYTES = 4 * 2**30
_MAX_LINE_BYTES = 2**16
_MAX_WRAPPINGS = 3
_FIRST_CHUNK, _LARGEST_CHUNK = 2**13, 2**18
CUT = "it is cut short"


class Damaged(Exception):
    """Why the file in hand cannot be read. `open_lines` adds its name."""


class OtherKind(Damaged):
    pass


@contextmanager
def open_lines(path: Path, restore: bool = False) -> Iterator[Iterator[bytes]]:
    """Give the lines without their ends, and after the last line end what follows it, which is b"" in a whole file.

    With `restore`, the file is in Hatanaka's compact form and the lines are the original's. Raises `BadFile`.
    """
    try:
        with ExitStack() as stack:
            if path.exists() and not path.is_file():
                raise Damaged("it is not a plain file")
            text = _plain_text(_unwrapped(stack.enter_context(path.open("rb")), stack))
            yield chain.from_iterable(_split(_plain_text(_restored(text, stack)) if restore else text))
    except Damaged as error:
        raise (NotObservations if isinstance(error, OtherKind) else BadFile)(str(path), str(error)) from None
    except EOFError:
        raise BadFile(str(path), CUT) from None
    except (OSError, zlib.error, zipfile.BadZipFile, UnicodeError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise Inaccessible(str(path), error.strerror) from None
        raise BadFile(str(path), f"it is cut or damaged ({error})") from None


def _extra(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(f"reading Hatanaka and .Z files {needs_extra('rinex')}") from None


def _unwrapped(stream: Any, stack: ExitStack) -> Iterator[bytes]:
    for depth in range(_MAX_WRAPPINGS + 1):
        magic = stream.peek(2)[:2]
        if magic == b"\x1f\x8b":
            stream = stack.enter_context(gzip.GzipFile(fileobj=stream, mode="rb"))
        elif magic == b"BZ":
            stream = stack.enter_context(bz2.BZ2File(stream))
        elif magic == b"PK" and depth == 0:
            stream = stack.enter_context(_zip_member(stream))
        elif magic == b"\x1f\x9d":
            return _from_lzw(stream, stack)
        else:
            return _chunks(stream)
    raise Damaged(f"it is packed more than {_MAX_WRAPPINGS} times over")


def _zip_member(stream: IO[bytes]) -> IO[bytes]:
    """Open the only file in a zip, or the only observations among navigation and weather files."""
    try:
        archive = zipfile.ZipFile(stream)
        members = [each for each in archive.infolist() if not each.is_dir()]
        if len(members) != 1:
            members = [each for each in members if is_observation_name(Path(each.filename).name)]
        if len(members) != 1:
            raise Damaged(f"the zip holds {len(members)} observation files, and must hold one")
        _hold_limit(members[0].file_size)
        return archive.open(members[0])
    except (RuntimeError, ValueError) as error:  # a password, a rare method, or a broken directory
        raise Damaged(f"the zip cannot be opened ({error})") from None


def _from_lzw(stream: IO[bytes], stack: ExitStack) -> Iterator[bytes]:
    # The library only pushes its output. Through a pipe it waits for the reader, and stops when that does.
    decompress = _extra("ncompress").decompress
    out, into = os.pipe()
    finish = _write_apart(lambda sink: decompress(stream, sink), os.fdopen(into, "wb"), stack)
    pipe = stack.enter_context(os.fdopen(out, "rb"))

    def output() -> Iterator[bytes]:
        yield from _chunks(pipe)
        try:
            finish()
        except ValueError as error:
            raise Damaged(f"it is cut or damaged ({error})") from None

    return output()


def _restored(chunks: Iterator[bytes], stack: ExitStack) -> Iterator[bytes]:
    # The library's functions hold all of the output, whatever its size, so its program is run here.
    program = Path(_extra("hatanaka.bin").__file__).with_name("crx2rnx.exe" if os.name == "nt" else "crx2rnx")
    complaints = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    process = subprocess.Popen([program, "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=complaints)
    source, pipe = cast(IO[bytes], process.stdin), stack.enter_context(cast(IO[bytes], process.stdout))

    stack.callback(process.wait)
    finish = _write_apart(lambda sink: sink.writelines(chunks), source, stack)
    stack.callback(process.kill)

    def output() -> Iterator[bytes]:
        yield from _chunks(pipe)
        finish()
        if process.wait() not in (0, 2):  # 2 is a warning
            complaints.seek(0)
            words = " ".join(complaints.read(200).decode("ascii", "replace").split())
            raise Damaged(CUT if "truncated" in words else f"its Hatanaka compression is damaged ({words})")

    return output()


def _write_apart(write: Callable[[IO[bytes]], None], sink: IO[bytes], stack: ExitStack) -> Callable[[], None]:
    """Write to a pipe in a thread. Return a function that waits for it, and raises what it raised."""
    errors: list[Exception] = []

    def work() -> None:
        try:
            with suppress(BrokenPipeError), sink:
                write(sink)
        except Exception as error:
            errors.append(error)

    def finish() -> None:
        thread.join()
        if errors:
            raise errors[0]

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    stack.callback(thread.join)
    return finish


def _hold_limit(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise Damaged(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES / 2**30:g} GiB")


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    size, total = _FIRST_CHUNK, 0
    while chunk := stream.read(size):
        _hold_limit(total := total + len(chunk))
        yield chunk
        size = min(2 * size, _LARGEST_CHUNK)


def _plain_text(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Undo what editors and other systems do to text: a byte-order mark, UTF-16, line ends and a closing Ctrl-Z."""
    if not (first := next(chunks, b"")):
        raise Damaged("it is empty")
    chunks = chain([first.removeprefix(codecs.BOM_UTF8)], chunks)
    if first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        chunks = (text.encode() for text in codecs.iterdecode(chunks, "utf-16"))
    for chunk in chunks:
        yield chunk.replace(b"\r", b"" if b"\n" in first else b"\n").removesuffix(b"\x1a")


def _split(chunks: Iterator[bytes]) -> Iterator[list[bytes]]:
    rest = b""
    for chunk in chunks:
        *lines, rest = (rest + chunk).split(b"\n")
        yield lines
        if len(rest) > _MAX_LINE_BYTES:
            raise Damaged(f"it is not RINEX: a line is longer than {_MAX_LINE_BYTES:,} bytes")
    yield [rest]
