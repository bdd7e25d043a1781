"""From a template to a response."""

from functools import partial
from typing import Any
from urllib.parse import urlencode

from aiohttp import web

from refwatch.web.access import role_of
from refwatch.web.base import BASE_PATH, DAEMON, own_address
from refwatch.web.templating import templates


def link_to(request: web.Request, path: str, /, **query: str) -> str:
    return request.app[BASE_PATH] + path + (f"?{urlencode(query)}" if query else "")


def page(request: web.Request, template: str, status: int = 200, **values: Any) -> web.Response:
    text = templates.get_template(template).render(
        link=partial(link_to, request),
        here=partial(own_address, request),
        role=role_of(request),
        now=request.app[DAEMON].monitor.clock.now(),
        **{"counts": None} | values,
    )
    return web.Response(text=text, status=status, content_type="text/html")
