"""NMEA 0183, versions 2.3 to 4.11, from a TCP port or a serial line."""

import re
from collections.abc import Callable
from typing import Any, cast
from urllib.parse import urlsplit

from pydantic import Field, field_validator

from adapters import trace
from adapters.link import Link
from adapters.positions import Position
from adapters.settings import url_with
from adapters.sources.base import Context, Harvest, Polled, SourceSettings, require_extra
from adapters.sources.rules import plausible
from adapters.sources.stream import Decoder, Streamed
from adapters.tls import TlsSettings
from collector.reading import Reading

_LONGEST_SENTENCE = 410  # the standard says 82, and precise receivers ignore it
_SENTENCE = re.compile(rb"\$[A-Z][A-Z0-9]{3,9},[ -#%-)+-~]{0,390}(?:\*[0-9A-Fa-f]{2}|[\r\n])")
_MOST_PAGES = 200
_STALE_S = 60.0  # GSV and XDR often come less often than positions
# sentence: where its time is, where its verdict on the fix is, and which verdicts mean a fix
_POSITIONS = {
    "GGA": (0, 5, set("1234579")),  # not 6, dead reckoning, nor 8, simulation; 7 is a base station's set position
    "GNS": (0, 5, set("ADFMPR")),
    "RMC": (0, 1, {"A"}),
    "GLL": (4, 5, {"A"}),
}
# GPS, SBAS and GLONASS share one range of numbers, whoever talks. The others each count from 1, so they are moved
# to where receivers put them when one talker speaks for all.
_FIRST_NUMBER = {"GQ": 192, "QZ": 192, "GA": 300, "GB": 400, "BD": 400, "GI": 800}

_check_url = cast(Callable[[str], str], url_with("tcp", "tls").func)

Signals = dict[int, float]  # the strongest C/N0 of each tracked satellite
Pages = dict[tuple[str, str, str], Signals]  # by a GSV sentence's talker, signal and number


class NmeaSettings(SourceSettings, TlsSettings):
    url: str
    baud: int = Field(9600, ge=300, le=4_000_000)
    require_checksum: bool = True
    temperature_sensor: str | None = None
    voltage_sensor: str | None = None

    @field_validator("url")
    @classmethod
    def _port_or_device(cls, url: str) -> str:
        url = url.strip()
        if url.startswith("serial://"):
            require_extra("serial_asyncio_fast", "serial")
            # pyserial would take a second scheme for one of its own network handlers.
            usable = url != "serial://" and url.count("://") == 1 and "?" not in url
        else:
            usable = url.startswith(("tcp://", "tls://")) and bool(urlsplit(_check_url(url)).port)
        if not usable:
            raise ValueError("must be tcp://host:port, or a device as in serial:///dev/ttyUSB0 or serial://COM3")
        return url

    def open(self, context: Context) -> Polled:
        return Nmea(self, context)


def _keep_strongest(signals: Signals, more: Signals) -> Signals:
    for satellite, cn0 in more.items():
        signals[satellite] = max(cn0, signals.get(satellite, 0))
    return signals


def _tracked(talker: str, fields: list[str]) -> Signals:
    """A GSV sentence lists satellites in fours. One without a C/N0 is only predicted to be in view."""
    signals: Signals = {}
    for number, cn0 in zip(fields[3::4], fields[6::4], strict=False):
        if number.isdecimal() and re.fullmatch(r"\d\d?(\.\d*)?", cn0) and float(cn0) > 0:
            satellite = int(number)
            if satellite < 100:
                satellite += _FIRST_NUMBER.get(talker, 0)
            signals[satellite] = max(float(cn0), signals.get(satellite, 0))
    return signals


class NmeaDecoder(Decoder):
    def __init__(self, require_checksum: bool = True, sensors: dict[str, str | None] | None = None) -> None:
        import pynmea2

        self._library = pynmea2
        self._require_checksum = require_checksum
        self._sensors = dict(sensors or {})  # by field; without a name, the first that is seen
        self.pending = b""
        self._unchecked = False
        self._time: str | None = None
        self._verdicts: dict[str, bool | None] = {}  # on the fix, by each position sentence of this epoch
        self._fix: bool | None = None
        self._used: int | None = None
        self._fixed_at: list[str] = []  # the fields of the last GGA with a fix
        self._burst: Pages = {}  # of this epoch
        self._cycle: Pages = {}  # since the GSV sentences last began again, which may take several epochs
        self._cycle_epochs = 0
        self._last_cycle: Pages = {}
        self._spread = False  # whether the last cycle took several epochs, so that this one may be unfinished
        self._sky_at = float("-inf")
        self._measured: dict[str, tuple[float, float]] = {}

    def feed(self, data: bytes, now: float) -> None:
        data, end = self.pending + data, 0
        for match in _SENTENCE.finditer(data):
            end = match.end()
            self._read(match[0].decode(), now)
        start = data.rfind(b"$", max(end, len(data) - _LONGEST_SENTENCE))
        self.pending = data[start:] if start >= 0 else b""

    @property
    def complete(self) -> bool:
        return bool(self._last_cycle)

    @property
    def complaint(self) -> str:
        if self._unchecked:
            return "only sentences without a checksum; `require_checksum = false` accepts them"
        return "no valid NMEA sentence"

    def harvest(self, station: str, now: float) -> Harvest:
        fix = self._verdict() if self._fix is None else self._fix
        signals = self._signals() if now - self._sky_at <= _STALE_S else None
        values: dict[str, Any] = {name: value for name, (at, value) in self._measured.items() if now - at <= _STALE_S}
        if signals is None:
            trace.note("no GSV sentence: no C/N0, and satellites are only those that GGA says it used")
        if not values:
            trace.note("no XDR sentence with a temperature or a voltage")
        reading = Reading(
            station,
            status="degraded" if fix is False else "ok",
            satellites=plausible("satellites", self._used if signals is None else len(signals)),
            cn0_dbhz=round(sum(signals.values()) / len(signals), 1) if signals else None,
            fix=fix,
            **values,
        )
        self.messages, self.ready, self._fix = 0, False, None
        return Harvest([reading], position=_position_in(self._fixed_at))

    def _read(self, line: str, now: float) -> None:
        try:
            sentence = self._library.parse(line, check=self._require_checksum)
        except self._library.ChecksumError:
            self._unchecked = "*" not in line
            return
        except (self._library.ParseError, LookupError):  # a type that pynmea2 does not know, or a maker's own
            return
        self.messages += 1
        if not isinstance(sentence, self._library.TalkerSentence):
            return
        # The raw fields, since pynmea2's named ones take the signal id of a short GSV for a satellite.
        talker, kind, fields = sentence.talker, sentence.sentence_type, sentence.data
        if kind in _POSITIONS and len(fields) > _POSITIONS[kind][1]:
            self._position(talker, kind, fields)
        elif kind == "GSV" and len(fields) >= 3:
            self._in_view(talker, fields, now)
        elif kind == "XDR":
            self._transducers(fields, now)

    def _position(self, talker: str, kind: str, fields: list[str]) -> None:
        time_at, verdict_at, good = _POSITIONS[kind]
        whole, _, fraction = fields[time_at].partition(".")
        time = f"{whole}.{fraction.rstrip('0')}"
        if (time != self._time and (self._verdicts or self._burst)) or talker + kind in self._verdicts:
            self._end_epoch()
        self._time = time
        self._verdicts[talker + kind] = not good.isdisjoint(fields[verdict_at]) if fields[verdict_at] else None
        if kind == "GGA":
            self._used = int(fields[6]) if len(fields) > 6 and fields[6].isdecimal() else None
            if self._verdicts[talker + kind]:
                self._fixed_at = fields

    def _in_view(self, talker: str, fields: list[str], now: float) -> None:
        page = talker, fields[-1] if len(fields) % 4 == 0 else "", fields[1]
        if (page in self._burst and not self._verdicts) or len(self._burst) >= _MOST_PAGES:
            self._end_epoch()
        if now - self._sky_at > _STALE_S:
            self._burst, self._cycle, self._last_cycle = {}, {}, {}
            self._spread, self._cycle_epochs = False, 0
        _keep_strongest(self._burst.setdefault(page, {}), _tracked(talker, fields))
        self._sky_at = now

    def _transducers(self, fields: list[str], now: float) -> None:
        for kind, value, unit, name in zip(fields[::4], fields[1::4], fields[2::4], [*fields[3::4], ""], strict=False):
            field = {"C": "temperature_c", "U": "voltage_v"}.get(kind)
            if field is None or not value:
                continue
            if self._sensors.get(field) is None:
                self._sensors[field] = name
            if self._sensors[field] == name and (number := plausible(field, f"{value} {unit}")) is not None:
                self._measured[field] = now, number

    def _verdict(self) -> bool | None:
        return max((verdict for verdict in self._verdicts.values() if verdict is not None), default=None)

    def _end_epoch(self) -> None:
        self._fix, self._verdicts, self.ready = self._verdict(), {}, True
        if self._burst and (next(iter(self._burst)) in self._cycle or len(self._cycle) >= _MOST_PAGES):
            self._last_cycle, self._cycle = self._cycle, {}
            self._spread, self._cycle_epochs = self._cycle_epochs > 1, 0
        self._cycle_epochs += bool(self._burst)
        self._cycle |= self._burst
        self._burst = {}

    def _signals(self) -> Signals:
        signals: Signals = {}
        for page in (self._last_cycle | self._cycle if self._spread else self._cycle or self._burst).values():
            _keep_strongest(signals, page)
        return signals


class Nmea(Streamed):
    def __init__(self, settings: NmeaSettings, context: Context) -> None:
        self._settings = settings
        super().__init__(context)

    def new_decoder(self) -> Decoder:
        sensors = {"temperature_c": self._settings.temperature_sensor, "voltage_v": self._settings.voltage_sensor}
        return NmeaDecoder(self._settings.require_checksum, sensors)

    async def connect(self, link: Link) -> None:
        settings = self._settings
        if settings.url.startswith("serial://"):
            await link.open_serial(settings.url, settings.baud)
        else:
            await link.connect(settings.url, 0, settings, self.context.timeout)


def _position_in(gga: list[str]) -> Position | None:
    """Return the position in a GGA's fields, which give degrees and minutes as one number."""
    if not (match := re.fullmatch(r"(\d\d)(\d\d\.?\d*),([NS]),(\d{3})(\d\d\.?\d*),([EW])", ",".join(gga[1:5]))):
        return None
    latitude, longitude = (
        round((int(degrees) + float(minutes) / 60) * (-1 if side in "SW" else 1), 4)
        for degrees, minutes, side in (match.groups()[:3], match.groups()[3:])
    )
    return (latitude, longitude) if abs(latitude) <= 90 and abs(longitude) <= 180 and (latitude or longitude) else None
