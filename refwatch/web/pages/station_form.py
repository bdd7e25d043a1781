"""From the form for a station to its block, and back."""

import re

from adapters.errors import InputError
from adapters.settings import Table
from adapters.sources import SOURCES, with_scheme
from refwatch.config.console_stations import SECRET_KEYS, Block
from refwatch.web.operations import Noted
from refwatch.web.stations import with_kept_secrets

# `http` needs a mapping of fields, so the form keeps such a source and cannot make one.
SOURCE_TITLES = {
    "leica": "Leica web interface",
    "trimble": "Trimble web interface",
    "septentrio": "Septentrio command port",
    "novatel": "NovAtel command port",
    "ntrip": "NTRIP or RTCM 3 stream",
    "nmea": "NMEA stream",
    "snmp": "SNMP",
}
_LABELS = {"url": "address", "id": "name", "in_service_since": "in service since"}
_OF_THE_STATION = ("model", "serial", "group", "in_service_since", "latitude", "longitude")
_OF_A_SOURCE = ("type", "url", "username", "verify_tls", "legacy_tls", "headers", *SECRET_KEYS)


def in_the_forms_words(error: InputError) -> InputError:
    text = re.sub(r"sources\[(\d+)\]\.?", r"source \1 ", str(error)).replace(" :", ":")
    return InputError(re.sub(r"\b(url|id|in_service_since)\b", lambda match: _LABELS[match[0]], text))


class SourceForm(Table):
    type: str = "leica"
    url: str = ""
    username: str = ""
    password: str = ""
    any_certificate: bool = False
    old_tls: bool = False

    def source(self, old: Block) -> Block:
        """`old` is the source that this part of the form showed, whose other keys stay."""
        kind = SOURCES.get(self.type)
        secret = "community" if self.type == "snmp" and not self.username else "password"
        given = {"username": self.username, secret: self.password, "legacy_tls": self.old_tls}
        typed = {key: value for key, value in given.items() if value}
        typed |= {"verify_tls": False} if self.any_certificate else {}
        if kind and (strays := typed.keys() - kind.model_fields.keys()):
            raise InputError(
                f"a source of this kind takes no {'login' if strays & {'username', secret} else 'TLS options'}"
            )
        kept = {key: value for key, value in old.items() if key not in _OF_A_SOURCE and old["type"] == self.type}
        source = with_kept_secrets(kept | {"type": self.type, "url": with_scheme(self.type, self.url)} | typed, [old])
        if old.get(secret) and secret not in source and (self.username or secret == "community"):
            raise InputError("type the password again, since the address or the user name has changed")
        return source


class StationForm(Noted):
    was: str | None = None  # the station that is edited
    id: str = ""
    model: str | None = None
    serial: str | None = None
    group: str | None = None
    in_service_since: str | None = None
    latitude: str | None = None
    longitude: str | None = None
    sources: dict[int, SourceForm] = {}  # by their place in the stored block

    def block(self, old: Block) -> Block:
        typed = self.model_dump(include=set(_OF_THE_STATION), exclude_none=True)
        typed |= {key: typed[key].replace(",", ".") for key in ("latitude", "longitude") if key in typed}
        before = dict(enumerate(old.get("sources", [])))
        sources = [each.source(before.get(place, {})) for place, each in sorted(self.sources.items()) if each.url]
        kept = {key: value for key, value in old.items() if key not in _OF_THE_STATION}
        return kept | typed | {"id": self.was or self.id, "sources": sources}


def shown(block: Block) -> Block:
    """Return what the form may show of a block: no secret, but whether there is one."""
    sources = [
        {key: source.get(key) or "" for key in ("type", "url", "username")}
        | {"has_password": any(source.get(key) for key in SECRET_KEYS)}
        | {"any_certificate": source.get("verify_tls") is False, "old_tls": source.get("legacy_tls") is True}
        for source in block.get("sources", [])
    ]
    return {key: "" if block.get(key) is None else block[key] for key in _OF_THE_STATION} | {"sources": sources}
