"""The web server's life, and what is done to every response."""

import asyncio
import json
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler
from pydantic import SecretStr

from adapters.errors import InputError, RunError
from adapters.http import FEED_REPLY_BYTES
from adapters.storage.orders import NotOnRecord
from refwatch.config.data_dir import READ_TOKEN_FILE, TOKEN_FILE, generated_token
from refwatch.daemon.lifecycle import Daemon
from refwatch.views.imported_history import ImportedHistory
from refwatch.web import api, archive, availability, health, login, openapi, operations, register, stations
from refwatch.web.access import ACCESS, PAGE_HEADER, Access, Role, guard
from refwatch.web.base import BASE_PATH, DAEMON, IMPORTED, own_address, own_path
from refwatch.web.pages import alerts, fleet, history, maintenance, reliability, review, station, visits
from refwatch.web.pages import availability as availability_pages
from refwatch.web.pages import settings as settings_page
from refwatch.web.plain_words import plain
from refwatch.web.rendering import page

_API = (api, archive, availability, health, openapi, operations, register, stations)
_PAGES = (
    *(alerts, availability_pages, fleet, history, login, maintenance),
    *(reliability, review, settings_page, station, visits),
)
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}

# aiohttp would log a malformed request with its bytes, and so with any token in it.
_log = logging.getLogger(__name__)
_log.addFilter(lambda entry: not (entry.exc_info and isinstance(entry.exc_info[1], HttpProcessingError)))


@web.middleware
async def _explain_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    headers: dict[str, str] = {}
    try:
        return await handler(request)
    except NotOnRecord as error:
        status, message = 404, str(error)
    except InputError as error:
        status, message = 400, str(error)
    except RunError as error:
        status, message = 503, str(error)
    except web.HTTPError as error:
        ours = error.content_type == "application/json"
        status, message = error.status, json.loads(error.text or "")["error"] if ours else error.reason.lower()
        headers = {
            name: error.headers[name] for name in ("WWW-Authenticate", "Allow", "Retry-After") if name in error.headers
        }
    if PAGE_HEADER in request.headers:
        message = plain(message)
    if own_path(request).startswith("/api/") or "text/html" not in request.headers.get("Accept", ""):
        return web.json_response({"error": message}, status=status, headers=headers)
    if status == 401:
        return login.login_page(request, own_address(request), 401)
    return page(request, "error.html", status, message=message)


async def _secure(request: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    response.headers["Cache-Control"] = "no-cache" if own_path(request).startswith("/static/") else "no-store"


def application(daemon: Daemon) -> web.Application:
    monitor, settings = daemon.monitor, daemon.monitor.config.web

    def token(given: SecretStr | None, file_name: str) -> str:
        return given.get_secret_value() if given else generated_token(monitor.config.data_dir, file_name)

    async def to_front_page(request: web.Request) -> web.Response:
        raise web.HTTPFound(f"{settings.base_path}/")

    tokens: dict[Role, str] = {
        "operator": token(settings.token, TOKEN_FILE),
        "reader": token(settings.read_token, READ_TOKEN_FILE),
    }
    app = web.Application(middlewares=[_explain_errors, guard], client_max_size=FEED_REPLY_BYTES)
    app[DAEMON], app[BASE_PATH] = daemon, settings.base_path
    app[IMPORTED] = ImportedHistory()
    app[ACCESS] = Access(settings, tokens, monitor.clock, f"refwatch_{monitor.instance}")
    app.on_response_prepare.append(_secure)
    app[history.UPLOADING], app[availability_pages.STATUS_PAGES] = asyncio.Lock(), {}
    routes = [route for module in (*_API, *_PAGES) for route in module.routes]
    for prefix in {"", settings.base_path}:  # a proxy may strip the sub-path or pass it on
        app.add_routes(web.route(r.method, prefix + r.path, r.handler) for r in routes if isinstance(r, web.RouteDef))
        app.router.add_static(f"{prefix}/static", Path(__file__).parent / "static")
    if settings.base_path:
        app.router.add_get(settings.base_path, to_front_page)
    return app


@asynccontextmanager
async def serve_web(daemon: Daemon) -> AsyncIterator[str]:
    """Yields the URL that it serves."""
    settings = daemon.monitor.config.web
    runner = web.AppRunner(application(daemon), access_log=None, logger=_log, shutdown_timeout=2)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, *settings.address, ssl_context=settings.tls_context()).start()
        except OSError as error:
            raise RunError(f"cannot listen on {settings.listen}: {error.strerror}; change web.listen") from None
        scheme, host = "https" if settings.cert_file else "http", settings.listen.rpartition(":")[0]
        yield f"{scheme}://{host}:{runner.addresses[0][1]}{settings.base_path}"
    finally:
        await runner.cleanup()
