"""The web server's life."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import TYPE_CHECKING

from aiohttp import web
from aiohttp.typedefs import Handler

from adapters.errors import InputError, RunError, StorageError
from adapters.http import FEED_REPLY_BYTES
from refwatch.data_dir import generated_token
from refwatch.web import api, health, page
from refwatch.web.access import guard
from refwatch.web.base import DAEMON, failure

if TYPE_CHECKING:
    from refwatch.daemon import Daemon


@web.middleware
async def _explain_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except InputError as error:
        raise failure(web.HTTPBadRequest, str(error)) from None
    except StorageError as error:
        raise failure(web.HTTPServiceUnavailable, str(error)) from None


@asynccontextmanager
async def serve_web(daemon: "Daemon") -> AsyncIterator[str]:
    """Yields the URL that it serves."""
    config = daemon.monitor.config
    token = config.web.token.get_secret_value().strip() if config.web.token else generated_token(config.data_dir)
    app = web.Application(
        middlewares=[guard(token, config.web.on_loopback), _explain_errors], client_max_size=FEED_REPLY_BYTES
    )
    app[DAEMON] = daemon
    for module in (api, health, page):
        app.add_routes(module.routes)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=2)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, *config.web.address).start()
        except OSError as error:
            raise RunError(f"cannot listen on {config.web.listen}: {error.strerror}; change web.listen") from None
        yield f"http://{config.web.listen.rpartition(':')[0]}:{runner.addresses[0][1]}"
    finally:
        await runner.cleanup()
