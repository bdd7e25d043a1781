"""The table [web]."""

import ipaddress
import re
import ssl
from typing import Self

from pydantic import SecretStr, field_validator, model_validator

from adapters.settings import LocalFile, Table


class Web(Table):
    listen: str = "127.0.0.1:8650"
    token: SecretStr | None = None
    read_token: SecretStr | None = None
    allowed_hosts: list[str] = []
    base_path: str = ""
    public_status: bool = False
    cert_file: LocalFile | None = None
    key_file: LocalFile | None = None

    @field_validator("listen")
    @classmethod
    def _host_and_port(cls, listen: str) -> str:
        host, _, port = listen.strip().rpartition(":")
        if not host or not port.isdecimal() or int(port) > 65535:
            raise ValueError('must be host:port, such as "127.0.0.1:8650"')
        return listen.strip()

    @field_validator("token", "read_token")
    @classmethod
    def _not_blank(cls, token: SecretStr) -> SecretStr:
        if not token.get_secret_value().strip():
            raise ValueError("is empty; leave the key out to have a token generated")
        return SecretStr(token.get_secret_value().strip())

    @field_validator("allowed_hosts")
    @classmethod
    def _host_names(cls, hosts: list[str]) -> list[str]:
        names = [host.strip().lower().rstrip(".") for host in hosts]
        if not all(re.fullmatch(r"[\w.-]+", name) for name in names):
            raise ValueError('must be host names such as "gnss.example.org", with no scheme, port or wildcard')
        return [name.encode("idna").decode() for name in names]

    @field_validator("base_path")
    @classmethod
    def _plain_path(cls, path: str) -> str:
        parts = [part for part in path.strip().split("/") if part]
        if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
            raise ValueError('must be a path such as "/refwatch"')
        return "".join(f"/{part}" for part in parts)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.token and self.token == self.read_token:
            raise ValueError("read_token must differ from token, or it could write")
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs a cert_file")
        try:
            self.tls_context()
        except OSError as error:
            raise ValueError(f"cert_file and key_file are not a usable PEM pair: {error}") from None
        return self

    def tls_context(self) -> ssl.SSLContext | None:
        if self.cert_file is None:
            return None
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.cert_file, self.key_file, password="")
        return context

    @property
    def address(self) -> tuple[str, int]:
        host, _, port = self.listen.rpartition(":")
        return host.strip("[]"), int(port)

    @property
    def on_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.address[0]).is_loopback
        except ValueError:
            return self.address[0] == "localhost"
