"""NovAtel OEM7 ASCII logs. It sends only `LOG name ONCE`, which changes no setting."""

import csv
import re
import zlib
from collections.abc import Callable
from typing import Annotated, Any

from adapters import trace
from adapters.errors import Silent, Unreadable
from adapters.link import Link
from adapters.settings import url_with
from adapters.sources.base import Context, Harvest, Polled, SourceSettings
from adapters.sources.rules import plausible
from adapters.tls import TlsSettings
from collector.reading import Reading

_PORT = 3001
_LONGEST_LOG = 4200
_STRAGGLERS_S = 2.0  # a receiver's answers can be switched off, and then a log that it lacks just never comes
_MESSAGE = re.compile(rb"#([A-Z0-9]{1,40},[ -\"$-)+-~]{0,4096})\*([0-9a-fA-F]{8})|<ERROR:")
_BOARD_TEMPERATURE = 0x01

# Every error bit stops the tracking. Only these say that the unit itself is broken.
_HARDWARE_ERRORS = {
    0: "DRAM",
    2: "ROM",
    4: "serial number access",
    10: "MINOS",
    11: "RF PLL",
    15: "NVM",
    31: "hardware",
}
_OTHER_ERRORS = {
    1: "firmware",
    5: "authorisation code",
    7: "supply voltage",
    9: "temperature",
    16: "software resources",
    17: "invalid model",
    20: "remote loading",
    21: "export restriction",
    22: "safe mode",
}
# Error, temperature, supply, LNA, antenna shorted. An antenna fed by a splitter shows as open or unpowered.
_WARNINGS = sum(1 << bit for bit in (0, 1, 2, 4, 6))


class NovatelSettings(SourceSettings, TlsSettings):
    url: Annotated[str, url_with("tcp")]

    def open(self, context: Context) -> Polled:
        return Novatel(self, context)


class Scanner:
    """Keeps the fields of the latest valid log of each kind that we read."""

    def __init__(self) -> None:
        self.logs: dict[str, list[str]] = {}
        self.refusals = 0
        self.pending = b""

    def feed(self, data: bytes) -> None:
        data, end = self.pending + data, 0
        for match in _MESSAGE.finditer(data):
            end = match.end()
            if match[1] is None:
                self.refusals += 1
            elif zlib.crc32(match[1], 0xFFFFFFFF) ^ 0xFFFFFFFF == int(match[2], 16):
                header, _, body = match[1].decode().partition(";")
                if (name := header.partition(",")[0]) in _READERS:
                    self.logs[name] = next(csv.reader([body]))
        self.pending = data[max(end, len(data) - _LONGEST_LOG) :]


def _hardware_monitor(fields: list[str]) -> dict[str, Any]:
    # Its voltages are the board's own rails, and none of them is the station's supply.
    sensors = {int(status, 16) >> 8 & 0xFF: value for value, status in zip(fields[1::2], fields[2::2], strict=True)}
    return {"temperature_c": round(float(sensors[_BOARD_TEMPERATURE]), 2) if _BOARD_TEMPERATURE in sensors else None}


def _version(fields: list[str]) -> dict[str, Any]:
    # The field called model is a list of licensed features. Receivers fail by their hardware.
    start = fields.index("GPSCARD")
    serial, hardware, firmware = fields[start + 2 : start + 5]
    return {"model": hardware.partition("-")[0], "serial": serial, "firmware": firmware}


def _receiver_status(fields: list[str]) -> dict[str, Any]:
    errors, status = int(fields[0], 16), int(fields[2], 16)
    if _named(errors, _HARDWARE_ERRORS):
        return {"status": "failed"}
    return {"status": "degraded" if errors or status & _WARNINGS else "ok"}


def _named(word: int, names: dict[int, str]) -> str:
    return ", ".join(name for bit, name in names.items() if word >> bit & 1)


_READERS: dict[str, Callable[[list[str]], dict[str, Any]]] = {
    "RXSTATUSA": _receiver_status,
    "UPTIMEA": lambda fields: {"uptime_s": int(fields[0])},
    "HWMONITORA": _hardware_monitor,
    "VERSIONA": _version,
    "BESTPOSA": lambda fields: {"satellites": fields[13], "fix": fields[0] == "SOL_COMPUTED"},
}


def read_logs(station: str, logs: dict[str, list[str]]) -> Harvest:
    values: dict[str, Any] = {}
    problems = []
    for name, read in _READERS.items():
        try:
            found = read(logs[name]) if name in logs else {}
        except (ValueError, IndexError):
            problems.append(f"{name} does not have the expected fields")
        else:
            values |= {field: plausible(field, raw) for field, raw in found.items()}
        if name not in logs:
            trace.note(f"no valid {name} log came")
    if not values:
        raise Unreadable("; ".join(problems) or "it sent no valid ASCII log")
    if "status" in values and (errors := int(logs["RXSTATUSA"][0], 16)):
        stopped = f"the receiver has stopped on an error: {_named(errors, _HARDWARE_ERRORS | _OTHER_ERRORS) or errors}"
        trace.note(stopped)
        if values["status"] != "failed":
            problems.append(stopped)
    return Harvest([Reading(station, **values)], problems)


class Novatel(Polled):
    def __init__(self, settings: NovatelSettings, context: Context) -> None:
        self._settings = settings
        self._context = context

    async def poll(self) -> Harvest:
        scanner, timeout = Scanner(), self._context.timeout
        link = Link(scanner.feed)

        def answered() -> bool:
            return len(scanner.logs) + scanner.refusals >= len(_READERS)

        try:
            await link.connect(self._settings.url, _PORT, self._settings, timeout)
            link.send("".join(f"LOG {name} ONCE\r\n" for name in _READERS).encode())
            if await link.wait(lambda: scanner.logs or answered(), timeout):
                await link.wait(answered, min(timeout, _STRAGGLERS_S))
        finally:
            link.close()
        if not link.received:
            raise Silent("connected, but it did not answer")
        return read_logs(self._context.name, scanner.logs)

    async def close(self) -> None:
        """No connection outlasts a poll."""
