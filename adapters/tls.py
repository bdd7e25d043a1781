"""TLS options, shared by everything that connects outwards."""

import ssl
import warnings
from functools import cache
from pathlib import Path
from typing import Self

from pydantic import model_validator

from adapters.settings import LocalFile, Table

UNTRUSTED = "its TLS certificate is not trusted, or is for another name; set `ca_file`, or `verify_tls = false`"
HANDSHAKE_FAILED = "the TLS handshake failed; check the scheme, or set `legacy_tls = true`"
_LEGACY_SERVER_CONNECT = 0x4  # for servers from before RFC 5746; `ssl` names it only from Python 3.12


class TlsSettings(Table):
    verify_tls: bool = True
    legacy_tls: bool = False
    ca_file: LocalFile | None = None
    cert_file: LocalFile | None = None
    key_file: LocalFile | None = None

    @model_validator(mode="after")
    def _certificates_load(self) -> Self:
        if self.ca_file or self.cert_file:
            try:
                self.tls_context()
            except OSError as error:
                raise ValueError(f"ca_file, cert_file or key_file is not usable PEM: {error}") from None
        return self

    def tls_context(self) -> ssl.SSLContext:
        return _context(self.verify_tls, self.legacy_tls, self.ca_file, self.cert_file, self.key_file)


@cache  # loading the system's certificates takes too long to repeat for each receiver
def _context(verify: bool, legacy: bool, ca: Path | None, cert: Path | None, key: Path | None) -> ssl.SSLContext:
    context = ssl.create_default_context(cafile=ca)
    # Python 3.13 turns on the first, which refuses a CA from a plain `openssl req -x509`, and the second, by which
    # `ca_file` may hold an intermediate. One config must mean the same on every version.
    context.verify_flags = context.verify_flags & ~ssl.VERIFY_X509_STRICT | ssl.VERIFY_X509_PARTIAL_CHAIN
    if not verify:
        context.check_hostname = False
        context.verify_mode = ssl.CERT_NONE
    if legacy:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            context.minimum_version = ssl.TLSVersion.TLSv1
        context.set_ciphers("ALL:!aNULL:!eNULL:@SECLEVEL=0")
        context.options |= _LEGACY_SERVER_CONNECT
    if cert:
        context.load_cert_chain(cert, key, password="")
    return context
