"""SNMP v1, v2c and v3: sysUpTime, and any OIDs that the operator maps. It sends only GET."""

import asyncio
import re
import socket
from contextlib import suppress
from importlib import import_module
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import SecretStr, field_validator, model_validator

from adapters import trace
from adapters.errors import Refused, SourceError, Unreachable, Unreadable
from adapters.settings import url_with
from adapters.sources.base import Context, Harvest, Polled, SourceSettings, require_extra
from adapters.sources.rules import UnitRule, check_rules, read_by_rules
from adapters.sources.snmp_values import accept_unpadded_counters, plain_value

# Hundredths of a second in 32 bits. It is passed on as it is: the record knows its wrap from a restart.
SYS_UPTIME = "1.3.6.1.2.1.1.3.0"

_PORT = 161
_TRIES = 3  # within the timeout, since UDP loses packets
_SHORTEST_KEY = 8
_OID = re.compile(r"\.?[0-2]\.[1-3]?[0-9](\.[0-9]{1,10}){1,126}")
_AUTH = {
    "md5": "USM_AUTH_HMAC96_MD5",
    "sha": "USM_AUTH_HMAC96_SHA",
    "sha224": "USM_AUTH_HMAC128_SHA224",
    "sha256": "USM_AUTH_HMAC192_SHA256",
    "sha384": "USM_AUTH_HMAC256_SHA384",
    "sha512": "USM_AUTH_HMAC384_SHA512",
}
_PRIVACY = {"des": "USM_PRIV_CBC56_DES", "aes": "USM_PRIV_CFB128_AES"}
_REFUSALS = ("UnknownUserName", "UnknownSecurityName", "WrongDigest", "UnsupportedSecurityLevel", "DecryptionError")


class SnmpSettings(SourceSettings):
    url: Annotated[str, url_with("udp", "snmp")]
    community: SecretStr = SecretStr("public")
    version: Literal["auto", "1", "2c", "3"] = "auto"
    username: str | None = None  # chooses v3
    password: SecretStr | None = None
    auth: Literal["md5", "sha", "sha224", "sha256", "sha384", "sha512"] = "sha"
    privacy_password: SecretStr | None = None
    privacy: Literal["des", "aes"] = "aes"
    fields: dict[str, UnitRule] = {}

    @field_validator("version", mode="before")
    @classmethod
    def _as_spelled(cls, version: Any) -> str:
        plain = str(version).lower().removeprefix("v")
        return "2c" if plain == "2" else plain

    @field_validator("fields")
    @classmethod
    def _numeric_oids(cls, rules: dict[str, UnitRule]) -> dict[str, UnitRule]:
        check_rules(rules)
        for field, rule in rules.items():
            if not _OID.fullmatch(rule.path):
                raise ValueError(f"{field} needs a numeric OID, such as {SYS_UPTIME}")
        return rules

    @model_validator(mode="after")
    def _whole_login(self) -> Self:
        require_extra("pysnmp", "snmp")
        if self.version != "auto" and (self.version == "3") != bool(self.username):
            raise ValueError("SNMP v3 needs a username, and v1 and v2c take `community` instead")
        if self.password and not self.username:
            raise ValueError("password is for SNMP v3 and needs a username; v2c takes `community`")
        if self.privacy_password and not self.password:
            raise ValueError("privacy_password needs a username and a password")
        for key in (self.password, self.privacy_password):
            # An offline command reads the config with "unset" for the secrets that it does not need.
            if key and len(key) < _SHORTEST_KEY and key.get_secret_value() != "unset":
                raise ValueError(f"an SNMP v3 password has at least {_SHORTEST_KEY} characters")
        return self

    def open(self, context: Context) -> Polled:
        return Snmp(self, context)


class Snmp(Polled):
    def __init__(self, settings: SnmpSettings, context: Context) -> None:
        self._settings = settings
        self._context = context
        self._rules = {"uptime_s": UnitRule(path=SYS_UPTIME, scale=0.01)} | settings.fields
        self._engine: Any = None
        self._knows_agent = False
        automatic = ["3"] if settings.username else ["2c", "1"]
        self._versions = automatic if settings.version == "auto" else [settings.version]  # the last to work is first
        accept_unpadded_counters()
        # The older interface needs no SNMP engine, which takes megabytes for each station.
        self._api: Any = import_module(f"pysnmp.hlapi.{'v3arch' if settings.username else 'v1arch'}.asyncio")

    async def poll(self) -> Harvest:
        oids = {field: rule.path.lstrip(".") for field, rule in self._rules.items()}
        try:
            values = await self._get_by_any_version(list(dict.fromkeys(oids.values())))
        except SourceError as error:
            # The engine remembers the agent's identity, to which a replaced one would not answer.
            if self._knows_agent or not isinstance(error, Unreachable):
                await self.close()
            raise
        else:
            self._knows_agent = True
        finally:
            if self._settings.username is None:
                await self.close()  # v2c has nothing to remember, and an idle engine's timer ticks
        return read_by_rules(self._context.name, self._rules, lambda field: values.get(oids[field]))

    async def close(self) -> None:
        # Not the engine's own close, which raises while a request is open.
        if self._engine is not None and self._engine.transport_dispatcher is not None:
            self._engine.transport_dispatcher.close_dispatcher()
        self._engine, self._knows_agent = None, False

    async def _get_by_any_version(self, oids: list[str]) -> dict[str, float | str | None]:
        """An agent ignores a version that it does not speak, so silence may mean that it speaks the other."""
        if len(self._versions) > 1:
            with suppress(Unreachable):
                return await self._get(oids, self._versions[0])
            values = await self._get(oids, self._versions[1])
            self._versions.reverse()
            return values
        return await self._get(oids, self._versions[0])

    async def _get(self, oids: list[str], version: str) -> dict[str, float | str | None]:
        from pysnmp.error import PySnmpError

        trace.note(f"SNMP v{version}, shown decoded")
        if transcript := trace.current():
            transcript.add(">", "".join(f"GET {oid}\n" for oid in oids).encode())
        try:
            indication, status, index, bindings = await self._request(oids, version)
        except PySnmpError:
            raise Unreachable("the request could not be sent") from None
        if indication:
            raise self._explain(indication)
        if status:
            name = status.prettyPrint()
            if name in ("noSuchName", "genErr") and len(oids) > 1 and 0 < index <= len(oids):
                trace.note(f"{oids[index - 1]}: {name}")  # one bad OID fails the whole request
                return await self._get(oids[: index - 1] + oids[index:], version)
            raise (Refused if name in ("authorizationError", "noAccess") else Unreadable)(f"the agent answered {name}")
        if transcript:
            shown = (f"{oid} = {type(value).__name__} {value.prettyPrint()}\n" for oid, value in bindings)
            transcript.add("<", "".join(shown).encode())
        return {str(oid): plain_value(value) for oid, value in bindings}

    async def _request(self, oids: list[str], version: str) -> Any:
        settings, api = self._settings, self._api
        family, address = await self._address()
        if settings.username:
            self._engine = self._engine or api.SnmpEngine()
            keys = [
                key.get_secret_value().encode() if key else None
                for key in (settings.password, settings.privacy_password)
            ]
            protocols = getattr(api, _AUTH[settings.auth]), getattr(api, _PRIVACY[settings.privacy])
            login = api.UsmUserData(
                settings.username, *keys, *(p if k else None for p, k in zip(protocols, keys, strict=True))
            )
            rest = [api.ContextData(), *(api.ObjectType(api.ObjectIdentity(oid)) for oid in oids)]
        else:
            self._engine = self._engine or api.SnmpDispatcher()
            login = api.CommunityData(settings.community.get_secret_value().encode(), mpModel=int(version != "1"))
            rest = [(oid, api.Null("")) for oid in oids]
        transport = api.Udp6TransportTarget if family == socket.AF_INET6 else api.UdpTransportTarget
        target = await transport.create(address, timeout=self._context.timeout / _TRIES, retries=_TRIES - 1)
        return await api.get_cmd(self._engine, login, target, *rest, lookupMib=False)

    async def _address(self) -> tuple[int, Any]:
        parts = urlsplit(self._settings.url)
        try:
            async with asyncio.timeout(self._context.timeout):
                found = await asyncio.get_running_loop().getaddrinfo(
                    parts.hostname, parts.port or _PORT, type=socket.SOCK_DGRAM
                )
        except OSError:
            raise Unreachable("its host name does not resolve") from None
        family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return family, address[:2]

    def _explain(self, indication: Any) -> SourceError:
        name = type(indication).__name__
        if name == "RequestTimedOut":
            secret = "privacy_password" if self._settings.username else "community"
            return Unreachable(f"no reply within {self._context.timeout:g} s; an agent also ignores a wrong {secret}")
        if name in _REFUSALS:
            return Refused(f"the login as '{self._settings.username}' was refused: {indication}")
        return Unreadable(str(indication))
