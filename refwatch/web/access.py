"""Every write needs the token. Off loopback reads do too, except the health routes."""

import hmac

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from refwatch.web.base import failure

_ALWAYS_OPEN = ("/healthz", "/readyz")


def guard(token: str, open_reads: bool) -> Middleware:
    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        if not (request.method in ("GET", "HEAD") and (open_reads or request.path in _ALWAYS_OPEN)):
            scheme, _, given = request.headers.get("Authorization", "").partition(" ")
            matches = hmac.compare_digest(given.strip().encode(errors="replace"), token.encode())
            if scheme.lower() != "bearer" or not matches:
                message = "this needs the header `Authorization: Bearer TOKEN`"
                raise failure(web.HTTPUnauthorized, message, headers={"WWW-Authenticate": "Bearer"})
        return await handler(request)

    return check
