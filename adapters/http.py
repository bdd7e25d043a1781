"""HTTP to servers that may be slow, broken or endless."""

import asyncio
import errno
import json
import os
import socket
import ssl
import zlib
from base64 import b64encode
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import aiohttp
from pydantic import SecretStr
from yarl import URL

from adapters import trace
from adapters.errors import Unreachable, Unreadable
from adapters.keepalive import KeepAlive
from adapters.settings import HttpUrl
from adapters.tls import HANDSHAKE_FAILED, UNTRUSTED, TlsSettings

RECEIVER_REPLY_BYTES = 2**20
FEED_REPLY_BYTES = 16 * 2**20
_HEADERS = {"User-Agent": "refwatch", "Accept": "*/*", "Accept-Encoding": "identity"}
_DETOURS = 100
_MAX_REDIRECTS = 3
_REDIRECTS = (301, 302, 303, 307, 308)
# A proxy or a modem says these on behalf of a server that it cannot reach.
_GATEWAY_ERRORS = (502, 503, 504)
_COMPRESSED = ("gzip", "x-gzip", "deflate")
_GZIP_MEMBERS = 100
_GZIP_START = b"\x1f\x8b"


class Dropped(Unreachable):
    """A request came to nothing, though it may have reached the server."""


class HttpSettings(TlsSettings):
    url: HttpUrl
    username: str | None = None
    password: SecretStr = SecretStr("")

    def basic_auth(self) -> dict[str, str]:
        if self.username is None:
            return {}
        login = f"{self.username}:{self.password.get_secret_value()}"
        return {"Authorization": f"Basic {b64encode(login.encode()).decode()}"}


def revealed(headers: Mapping[str, SecretStr]) -> dict[str, str]:
    return {name: value.get_secret_value() for name, value in headers.items()}


@dataclass(frozen=True, slots=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: bytes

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
        self._cookies: aiohttp.CookieJar | None = None
        self._short_cut: KeepAlive | None = None
        self._requests: dict[str, bytes] = {}  # by path, with the present cookies
        self._detours: dict[str, int] = {}  # by path: how many more requests go the long way

    async def get(self, path: str) -> Reply:
        """Like `request`, for a page that is polled: cheaper, and without the reply's headers."""
        if self._detours.get(path):
            self._detours[path] -= 1
        elif not trace.current():
            if (body := await self._by_short_cut(path)) is not None:
                self._detours.pop(path, None)
                if self._session and not self._detours:
                    await self._close_session()  # receivers have few sockets, and sessions take memory
                return Reply(200, {}, body)
            # Once may be a lost session. Twice running is a habit, and not worth asking twice for.
            self._detours[path] = _DETOURS if path in self._detours else 0
        return await self.request("GET", path)

    async def _by_short_cut(self, path: str) -> bytes | None:
        request = self._requests.get(path) or self._requests.setdefault(path, self._encode(path))
        link = self._short_cut
        try:
            # A server may close an idle connection just as we use it.
            if (
                link
                and link.is_open
                and ((body := await link.ask(request, self._timeout)) is not None or link.received)
            ):
                return body
            url, link = self._url(path), KeepAlive(self._max_bytes)
            async with asyncio.timeout(self._timeout):
                tls, loop = self._settings.tls_context() if url.scheme == "https" else None, asyncio.get_running_loop()
                await loop.create_connection(lambda: link, url.raw_host or "", url.port or 80, ssl=tls)
                self._short_cut = link
                if (body := await link.ask(request, self._timeout)) is None and not link.received:
                    raise ConnectionError
            return body
        except BaseException as error:
            if link:
                link.close()
            if isinstance(error, OSError):
                raise explain(error, bool(link and link.received), self._timeout) from None
            raise

    def _url(self, path: str) -> URL:
        return URL(self._settings.url.rstrip("/") + path if path else self._settings.url)

    def _encode(self, path: str) -> bytes:
        url = self._url(path)
        headers = {"Host": url.host_port_subcomponent, **_HEADERS}
        if self._cookies is not None and (cookies := self._cookies.filter_cookies(url)):
            headers["Cookie"] = "; ".join(f"{name}={cookie.coded_value}" for name, cookie in cookies.items())
        lines = [f"GET {url.raw_path_qs} HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items()), "", ""]
        return "\r\n".join(lines).encode(errors="surrogateescape")

    async def request(self, method: str, path: str = "", *, follow: bool = True, **options: Any) -> Reply:
        """Ask for `path` under the configured URL. Raises Unreachable only if nothing at all answered."""
        url, answered = self._url(path), False
        self._requests.clear()  # the cookies may change
        try:
            async with asyncio.timeout(self._timeout):
                for _ in range(_MAX_REDIRECTS + 1):
                    async with self._open().request(method, url, allow_redirects=False, **options) as response:
                        answered = answered or response.status not in _GATEWAY_ERRORS
                        reply = Reply(response.status, response.headers, await self._read(response))
                    if transcript := trace.current():
                        _transcribe(transcript, response, options, reply.body)
                    target = _same_server_redirect(url, reply) if follow else None
                    if target is None:
                        break
                    url = target
                    if reply.status < 307:
                        method, options = "GET", {key: options[key] for key in options.keys() - {"data", "json"}}
                return reply
        except (aiohttp.ClientError, OSError, ValueError) as error:
            trace.note(f"{method} {url} {'timed out' if isinstance(error, TimeoutError) else 'failed'}")
            raise explain(error, answered, self._timeout) from None

    async def close(self) -> None:
        if self._short_cut:
            self._short_cut.close()
        await self._close_session()

    async def _close_session(self) -> None:
        session, self._session = self._session, None
        if session:
            await session.close()

    def _open(self) -> aiohttp.ClientSession:
        if self._cookies is None:
            self._cookies = aiohttp.CookieJar(unsafe=True, quote_cookie=False)  # receivers have bare addresses
        if self._session is None:
            self._session = aiohttp.ClientSession(
                connector=aiohttp.TCPConnector(ssl=self._settings.tls_context(), keepalive_timeout=75),
                cookie_jar=self._cookies,
                headers=_HEADERS,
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
        if not body or response.headers.get("Content-Encoding", "").strip().lower() not in _COMPRESSED:
            return bytes(body)
        plain = _decompress(bytes(body), self._max_bytes + 1)
        if len(plain) > self._max_bytes:
            raise Unreadable(too_large)
        return plain


def _decompress(body: bytes, most: int) -> bytes:
    """Return up to `most` bytes from gzip, zlib or bare deflate, which servers send under each other's names."""
    for window in (zlib.MAX_WBITS | 32, -zlib.MAX_WBITS):
        plain, rest = bytearray(), body
        with suppress(zlib.error):
            for _ in range(_GZIP_MEMBERS):
                stream = zlib.decompressobj(window)
                plain += stream.decompress(rest, most - len(plain))
                if not stream.eof and len(plain) < most:
                    raise Unreadable("the compressed reply broke off")
                rest = stream.unused_data
                if len(plain) == most or not rest.startswith(_GZIP_START):  # gzip may come in several members
                    return bytes(plain)
    raise Unreadable("the compressed reply is corrupt")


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


def explain(error: Exception, answered: bool, timeout: float) -> Unreachable | Unreadable:
    """Return our own error for a failed request. aiohttp's would quote the URL, and so any secret in it."""
    if isinstance(error, TimeoutError):
        if answered:
            return Unreadable(f"the reply was not complete after {timeout:g} s")
        return Dropped(f"no reply within {timeout:g} s")
    if isinstance(error, aiohttp.ClientConnectorCertificateError | ssl.SSLCertVerificationError):
        return Unreadable(UNTRUSTED)
    if isinstance(error, aiohttp.ClientSSLError | ssl.SSLError):
        return Unreadable(HANDSHAKE_FAILED)
    if isinstance(error, aiohttp.ClientResponseError):
        return Unreadable("the reply is not valid HTTP")
    if answered:
        return Unreadable("the reply broke off")
    if isinstance(error, aiohttp.ClientConnectorDNSError | socket.gaierror):
        return Unreachable("its host name does not resolve")
    if isinstance(error, OSError) and error.errno:
        kind = Dropped if error.errno in (errno.ECONNRESET, errno.EPIPE) else Unreachable
        return kind(os.strerror(error.errno).lower())
    if isinstance(error, ValueError):
        return Unreachable("the request could not be formed; check the URL and the headers")
    return Dropped("the connection closed without a reply")
