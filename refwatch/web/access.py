"""Who may do what. Every write needs the token. Reads need one too, unless only this machine can ask."""

import hmac
import ipaddress
import socket
from dataclasses import dataclass, field
from typing import Literal
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from collector.clock import DAY, Clock
from refwatch.config.web import Web
from refwatch.web.base import failure, own_path
from refwatch.web.throttle import Throttle

Role = Literal["operator", "reader"]

SESSION_S = int(30 * DAY)
# No form can send a header, and no script of another site may, since we grant no CORS.
PAGE_HEADER = "X-Refwatch-Page"
_HEALTH = ("/healthz", "/readyz")
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())


@dataclass(frozen=True, slots=True, repr=False)
class Access:
    settings: Web
    tokens: dict[Role, str]
    clock: Clock
    cookie: str  # cookies ignore ports, so each installation names its own
    throttle: Throttle = field(default_factory=lambda: Throttle(Clock()))
    proven: set[str] = field(default_factory=set)  # cookies that have been right, and need not wait again

    def role_of_token(self, token: str) -> Role | None:
        matching = [role for role, secret in self.tokens.items() if _same(token.strip(), secret)]
        return matching[0] if matching else None

    def session(self, role: Role) -> str:
        """Return a login cookie, signed with the role's token so that it outlives a restart but not that token."""
        return self._signed(role, str(int(self.clock.now()) + SESSION_S))

    def role_of_session(self, request: web.Request) -> Role | None:
        value = request.cookies.get(self.cookie, "")
        expiry = value.partition(".")[0]
        if not (expiry.isascii() and expiry.isdecimal() and self.clock.now() < int(expiry[:12])):
            return None
        return next((role for role in self.tokens if _same(value, self._signed(role, expiry))), None)

    def _signed(self, role: Role, expiry: str) -> str:
        return f"{expiry}.{hmac.new(self.tokens[role].encode(), f'{role} {expiry}'.encode(), 'sha256').hexdigest()}"

    def reads_are_open(self, request: web.Request) -> bool:
        """Whether this request may read without a token: on loopback, with no sign of a proxy."""
        proxied = self.settings.allowed_hosts or any(header in request.headers for header in _PROXY_HEADERS)
        return self.settings.on_loopback and not proxied

    def is_public(self, path: str) -> bool:
        return path.startswith("/static/") or (path == "/status" and self.settings.public_status)

    def knows_host(self, host: str) -> bool:
        """Whether the Host header is a bare address or one of our names. This stops DNS rebinding."""
        name = _host_name(f"//{host}")
        try:
            return bool(ipaddress.ip_address(name).version)
        except ValueError:
            own = ("localhost", self.settings.address[0].lower(), socket.gethostname().lower())
            return name in own or name in self.settings.allowed_hosts

    def is_cross_site(self, request: web.Request) -> bool:
        if site := request.headers.get("Sec-Fetch-Site"):
            return site not in ("same-origin", "none")
        origin = request.headers.get("Origin")
        if origin is None or origin.partition("://")[2] == request.host:
            return False
        return _host_name(origin) not in self.settings.allowed_hosts  # a proxy may have rewritten Host


ACCESS = web.AppKey("access", Access)


def _host_name(url: str) -> str:
    try:
        return (urlsplit(url).hostname or "").rstrip(".")
    except ValueError:
        return ""


def _role_of_bearer(request: web.Request) -> Role | None:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    return request.app[ACCESS].role_of_token(token) if scheme.lower() == "bearer" else None


def role_of(request: web.Request) -> Role | None:
    return _role_of_bearer(request) or request.app[ACCESS].role_of_session(request)


async def _slow_down_guesses(request: web.Request, role_of_bearer: Role | None) -> None:
    """A cookie counts too, since one can be made from a guess at the token."""
    access = request.app[ACCESS]
    if request.headers.get("Authorization", "").lower().startswith("bearer"):
        await access.throttle.wait_turn(request.remote, role_of_bearer is not None)
    cookie = request.cookies.get(access.cookie)
    if cookie and cookie not in access.proven and not own_path(request).startswith("/static/"):
        right = access.role_of_session(request) is not None
        await access.throttle.wait_turn(request.remote, right)
        if right:
            access.proven.add(cookie)


@web.middleware
async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
    access, path, reading = request.app[ACCESS], own_path(request), request.method in ("GET", "HEAD")
    if reading and path in _HEALTH:
        return await handler(request)
    role = _role_of_bearer(request)
    await _slow_down_guesses(request, role)
    if role is None:  # then it may be a browser, acting for a page that is not ours
        if not access.knows_host(request.host):
            raise failure(web.HTTPForbidden, "this host name is not known here; add it to web.allowed_hosts")
        if not reading and access.is_cross_site(request):
            raise failure(web.HTTPForbidden, "a request from another site is refused")
        if path in ("/login", "/logout") or (reading and access.is_public(path)):
            return await handler(request)
        role = access.role_of_session(request)
        if role and not reading and PAGE_HEADER not in request.headers:
            raise failure(web.HTTPForbidden, "a login counts only for refwatch's own pages; send the token instead")
    if role is None and not (reading and access.reads_are_open(request)):
        message = "this needs the header `Authorization: Bearer TOKEN`"
        raise failure(web.HTTPUnauthorized, message, headers={"WWW-Authenticate": "Bearer"})
    if role == "reader" and not reading:
        raise failure(web.HTTPForbidden, "this token is read-only")
    return await handler(request)
