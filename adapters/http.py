"""HTTP to servers that may be slow, broken or endless."""

import asyncio
import json
import os
import ssl
import zlib
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import aiohttp
from pydantic import SecretStr
from yarl import URL

from adapters import trace
from adapters.errors import Unreachable, Unreadable
from adapters.settings import HttpUrl
from adapters.tls import TlsSettings

RECEIVER_REPLY_BYTES = 2**20
FEED_REPLY_BYTES = 16 * 2**20
_MAX_REDIRECTS = 3
_REDIRECTS = (301, 302, 303, 307, 308)
# A proxy or a modem says these on behalf of a server that it cannot reach.
_GATEWAY_ERRORS = (502, 503, 504)


class HttpSettings(TlsSettings):
    url: HttpUrl
    username: str | None = None
    password: SecretStr = SecretStr("")

    def basic_auth(self) -> dict[str, str]:
        if self.username is None:
            return {}
        login = f"{self.username}:{self.password.get_secret_value()}"
        return {"Authorization": f"Basic {b64encode(login.encode()).decode()}"}


@dataclass(frozen=True, slots=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: bytes
    redirected: bool = False

    def ok_body(self) -> bytes:
        if self.status in _GATEWAY_ERRORS:
            raise Unreachable(f"HTTP {self.status}")
        if not 200 <= self.status < 300:
            raise Unreadable(f"HTTP {self.status}")
        return self.body


class HttpClient:
    """One server's connection and cookies. Cookies ignore ports, so no two receivers may share a jar."""

    def __init__(self, settings: HttpSettings, timeout: float, max_bytes: int = RECEIVER_REPLY_BYTES) -> None:
        self._settings = settings
        self._timeout = timeout
        self._max_bytes = max_bytes
        self._session: aiohttp.ClientSession | None = None

    async def request(self, method: str, path: str = "", *, follow: bool = True, **options: Any) -> Reply:
        """Ask for `path` under the configured URL. Raises Unreachable only if nothing at all answered."""
        url = URL(self._settings.url.rstrip("/") + path if path else self._settings.url)
        answered = False
        try:
            async with asyncio.timeout(self._timeout):
                for hop in range(_MAX_REDIRECTS + 1):
                    async with self._open().request(method, url, allow_redirects=False, **options) as response:
                        answered = answered or response.status not in _GATEWAY_ERRORS
                        reply = Reply(response.status, response.headers, await self._read(response), hop > 0)
                    if transcript := trace.current():
                        _transcribe(transcript, response, options, reply.body)
                    target = _same_server_redirect(url, reply) if follow else None
                    if target is None:
                        break
                    url = target
                    if reply.status < 307:
                        method, options = "GET", {key: options[key] for key in options.keys() - {"data", "json"}}
                return reply
        except TimeoutError:
            trace.note(f"{method} {url} timed out")
            if answered:
                raise Unreadable(f"the reply was not complete after {self._timeout:g} s") from None
            raise Unreachable(f"no reply within {self._timeout:g} s") from None
        except (aiohttp.ClientError, OSError, ValueError) as error:
            trace.note(f"{method} {url} failed")
            raise _explain(error, answered) from None

    async def close(self) -> None:
        if self._session:
            await self._session.close()
            self._session = None

    def _open(self) -> aiohttp.ClientSession:
        if self._session is None:
            self._session = aiohttp.ClientSession(
                connector=aiohttp.TCPConnector(ssl=self._settings.tls_context(), keepalive_timeout=75),
                cookie_jar=aiohttp.CookieJar(unsafe=True, quote_cookie=False),  # receivers have bare addresses
                headers={"User-Agent": "refwatch", "Accept-Encoding": "identity"},
                timeout=aiohttp.ClientTimeout(),
                auto_decompress=False,
            )
        return self._session

    async def _read(self, response: aiohttp.ClientResponse) -> bytes:
        too_large = f"the reply is larger than {self._max_bytes // 2**20} MiB"
        body = bytearray()
        async for chunk in response.content.iter_any():
            body += chunk
            if len(body) > self._max_bytes:
                raise Unreadable(too_large)
        if response.headers.get("Content-Encoding", "").lower() not in ("gzip", "deflate"):
            return bytes(body)
        try:
            plain = zlib.decompressobj(zlib.MAX_WBITS | 32).decompress(body, self._max_bytes + 1)
        except zlib.error:
            raise Unreadable("the compressed reply is corrupt") from None
        if len(plain) > self._max_bytes:
            raise Unreadable(too_large)
        return plain


def _transcribe(
    transcript: trace.Trace, response: aiohttp.ClientResponse, options: dict[str, Any], body: bytes
) -> None:
    sent = json.dumps(options["json"]) if "json" in options else options.get("data") or ""
    sent = urlencode(sent) if isinstance(sent, dict) else str(sent)
    request = response.request_info
    transcript.add_http(">", f"{request.method} {request.url}", request.headers, sent.encode())
    transcript.add_http("<", f"{response.status} {response.reason}", response.headers, body)


def _same_server_redirect(url: URL, reply: Reply) -> URL | None:
    if reply.status not in _REDIRECTS or "Location" not in reply.headers:
        return None
    target = url.join(URL(reply.headers["Location"]))
    # Another port on the same address may well be another receiver.
    same = (target.scheme, target.port) == (url.scheme, url.port)
    upgraded = (url.port, target.scheme, target.port) == (80, "https", 443)
    return target if target.host == url.host and (same or upgraded) else None


def _explain(error: Exception, answered: bool) -> Unreachable | Unreadable:
    """Without aiohttp's own wording, which quotes the URL and so any secret in it."""
    if isinstance(error, aiohttp.ClientConnectorCertificateError):
        return Unreadable("its TLS certificate is not trusted; set `ca_file`, or `verify_tls = false`")
    if isinstance(error, aiohttp.ClientSSLError | ssl.SSLError):
        return Unreadable("the TLS handshake failed; check the scheme, or set `legacy_tls = true`")
    if isinstance(error, aiohttp.ClientResponseError):
        return Unreadable("the reply is not valid HTTP")
    if answered:
        return Unreadable("the reply broke off")
    if isinstance(error, aiohttp.ClientConnectorDNSError):
        return Unreachable("its host name does not resolve")
    if isinstance(error, OSError) and error.errno:
        return Unreachable(os.strerror(error.errno).lower())
    if isinstance(error, ValueError):
        return Unreachable("the request could not be formed; check the URL and the headers")
    return Unreachable("the connection closed without a reply")
