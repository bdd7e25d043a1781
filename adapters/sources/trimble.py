"""Trimble NetR9, Alloy and NetRS: `show` commands, and the web interface's XML for what they leave out."""

import re
from collections.abc import Callable
from typing import Any

from adapters import trace
from adapters.errors import SourceError, Unreachable, Unreadable
from adapters.sources.base import Context, Harvest, Polled, SourceSettings
from adapters.sources.documents import lookup, objects, parse_xml, search
from adapters.sources.login import wants_login
from adapters.sources.pages import Pages, PageSettings
from adapters.sources.rules import plausible
from adapters.sources.status_page import visible_text
from collector.reading import Reading

SHOW = "/prog/show?"
XML = "/xml/dynamic/"
ACTIVITY = "/perl-scripts/rstatusActivity.cgi"

_ASK_AGAIN_S = 900.0  # for a page that this model seems not to have
_DEAD_INPUT_V = 3.0  # an unused input can read 0.6 V
_BATTERY = re.compile(r"B\d")
_PORT = re.compile(r"[BP]\d|ETH")
_SECONDS = {"day": 86400, "hour": 3600, "min": 60, "sec": 1}

Values = dict[str, Any]


class TrimbleSettings(SourceSettings, PageSettings):
    def open(self, context: Context) -> Polled:
        return Trimble(self, context)


def _text(body: bytes) -> str:
    return body.decode("latin-1")


def _value(body: bytes, key: str, field: str) -> Values:
    match = re.search(rf"\b{key}=(\S+)", _text(body), re.IGNORECASE)
    # A reply that was cut short must not pass for another serial, and so for a swap.
    if match is None or not match[1].isascii() or not match[1].isprintable():
        raise Unreadable(f"the reply has no `{key}=`")
    return {field: plausible(field, match[1])}


def read_serial(body: bytes) -> Values:
    return _value(body, "sn", "serial")


def read_firmware(body: bytes) -> Values:
    return _value(body, "version", "firmware")


def read_temperature(body: bytes) -> Values:
    return _value(body, "temp", "temperature_c")


def read_input(body: bytes) -> Values:
    return _value(body, "volts", "voltage_v")


def _framed(body: bytes) -> list[str]:
    inside, end, _ = _text(body).lower().partition("<end of")
    if not end:
        raise Unreadable("the list has no end")
    return inside.splitlines()


def _supply(ports: dict[str, float | None]) -> float | None:
    """The best outside input. With the battery among them, a dead supply would read as 8.4 V."""
    return max((v for name, v in ports.items() if v is not None and not _BATTERY.fullmatch(name)), default=None)


def read_voltages(body: bytes) -> Values:
    lines = (re.match(r"\s*port=\d+\s+(\S+)\s+volts=(\S+)", line) for line in _framed(body))
    ports = {line[1].upper(): plausible("voltage_v", line[2]) for line in lines if line}
    supply = _supply(ports)
    has_battery = any(_BATTERY.fullmatch(name) for name in ports)
    return {"voltage_v": supply, "on_battery": supply < _DEAD_INPUT_V if has_battery and supply is not None else None}


def read_tracking(body: bytes) -> Values:
    """Satellites are listed even with the antenna unplugged, so count those that have a signal."""
    return {"satellites": sum(re.search(r"snr=0*(\.0*)?[1-9]", line) is not None for line in _framed(body))}


def read_power(body: bytes) -> Values:
    document = parse_xml(body)
    ports = {
        name: port
        for node in objects(document)
        for name, port in node.items()
        if _PORT.fullmatch(name) and isinstance(port, dict)
    }
    active = [name for name, port in ports.items() if str(port.get("active")).upper() == "TRUE"]
    parts = {unit: str(search(document, f"uptime/{unit}")) for unit in _SECONDS}
    whole = all(re.fullmatch(r"[0-9]{1,9}", part) for part in parts.values())
    return {
        "uptime_s": plausible("uptime_s", sum(int(parts[u]) * _SECONDS[u] for u in parts)) if whole else None,
        "voltage_v": _supply({name: plausible("voltage_v", lookup(port, "voltage")) for name, port in ports.items()}),
        "temperature_c": plausible("temperature_c", search(document, "T1/celsius")),
        "on_battery": any(_BATTERY.fullmatch(name) for name in active) if active else None,
    }


def read_logger(body: bytes) -> Values:
    disks = [node for node in objects(parse_xml(body)) if "size" in node and "available" in node]
    for disk in sorted(disks, key=lambda disk: disk.get("name") != "/Internal"):
        size, free = str(disk["size"]), str(disk["available"])
        if re.fullmatch(r"[0-9]{1,20} [0-9]{1,20}", f"{size} {free}") and int(size):
            return {"storage_free_pct": plausible("storage_free_pct", round(100 * int(free) / int(size), 2))}
    return {}


def read_activity(body: bytes) -> Values:
    words = " ".join(visible_text(_text(body)).split())
    match = re.search(r"running for ((?:[0-9]{1,6} (?:day|hour|minute|second)s?,? ?){1,4})", words)
    if match is None:
        raise Unreadable("the page does not say how long the receiver has run")
    return {"uptime_s": plausible("uptime_s", match[1])}


class Trimble(Polled):
    """Asks in order of trust, and takes each field from the first reply that has it."""

    def __init__(self, settings: TrimbleSettings, context: Context) -> None:
        self._context = context
        self._pages = Pages(settings, context)
        self._absent_until: dict[str, float] = {}
        self._prefix = ""
        self._problems: list[str] = []

    async def poll(self) -> Harvest:
        self._problems = []
        try:
            first = await self._pages.get(f"{SHOW}SerialNumber")
            if first.status >= 500:
                first.ok_body()
        except SourceError:
            self._absent_until.clear()  # it may come back as another model
            raise
        values: Values = {}
        if first.status == 200 and not _is_error(first.body) and not wants_login(first):
            values |= self._parse(f"{SHOW}SerialNumber", first.body, read_serial)
        try:
            await self._gather(values)
        except Unreachable as error:
            self._problems.append(f"it stopped answering: {error}")
        if not values:
            self._absent_until.clear()
            raise Unreadable("; ".join(self._problems[:2]) or "it has neither the programmatic interface nor the XML")
        return Harvest([Reading(self._context.name, **values)], self._problems)

    async def close(self) -> None:
        await self._pages.close()

    async def _gather(self, values: Values) -> None:
        def add(found: Values) -> None:
            values.update(found | values)

        add(await self._ask(f"{SHOW}Temperature", read_temperature))
        add(await self._ask(f"{SHOW}TrackingStatus", read_tracking))
        add(await self._ask(f"{SHOW}FirmwareVersion", read_firmware))
        add(await self._ask(f"{SHOW}Voltages", read_voltages))
        power = await self._ask_xml("powerData", read_power)
        add(power)
        if "on_battery" in power:
            values["on_battery"] = power["on_battery"]  # the receiver's word beats our guess from the voltages
        add(await self._ask_xml("dataLogger", read_logger))
        if "voltage_v" not in values:  # a NetRS
            inputs = [await self._ask(f"{SHOW}Voltage&input={number}", read_input) for number in (1, 2)]
            add(max(inputs, key=lambda found: found.get("voltage_v", -1)))
        if "uptime_s" not in values:
            add(await self._ask(ACTIVITY, read_activity))

    async def _ask_xml(self, name: str, read: Callable[[bytes], Values]) -> Values:
        if found := await self._ask(f"{self._prefix}{XML}{name}.xml", read):
            return found
        if self._is_absent(f"{self._prefix}{XML}{name}.xml") and not self._is_absent("/"):
            # Some firmware keeps its XML under a folder that the front page names.
            folder = re.search(rb"CACHEDIR\d{1,20}", await self._fetch("/", html=True) or b"")
            self._prefix = f"/{folder[0].decode()}" if folder else ""
            self._remember_absent("/")
            found = await self._ask(f"{self._prefix}{XML}{name}.xml", read)
        return found or await self._ask(f"{self._prefix}{XML}merge.xml?{name}=", read)

    async def _ask(self, path: str, read: Callable[[bytes], Values]) -> Values:
        body = await self._fetch(path, html=path == ACTIVITY)
        return {} if body is None else self._parse(path, body, read)

    async def _fetch(self, path: str, *, html: bool) -> bytes | None:
        if self._is_absent(path):
            return None
        try:
            reply = await self._pages.get(path, optional=True)
            if 300 <= reply.status < 500 or _is_error(reply.body) or (wants_login(reply) and not html):
                trace.note(f"{path} is not available on this receiver, or not to this account")
                self._remember_absent(path)
                return None
            return reply.ok_body()
        except Unreadable as error:
            self._problems.append(f"{path}: {error}")
            return None

    def _parse(self, path: str, body: bytes, read: Callable[[bytes], Values]) -> Values:
        try:
            return {field: value for field, value in read(body).items() if value is not None}
        except Unreadable as error:
            self._problems.append(f"{path}: {error}")
            return {}

    def _is_absent(self, path: str) -> bool:
        return self._context.clock.monotonic() < self._absent_until.get(path, float("-inf"))

    def _remember_absent(self, path: str) -> None:
        self._absent_until[path] = self._context.clock.monotonic() + _ASK_AGAIN_S


def _is_error(body: bytes) -> bool:
    return body.lstrip().startswith(b"ERROR")
