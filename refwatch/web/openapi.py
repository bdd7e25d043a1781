"""Serves the API's description. It is kept as TOML, which is kinder to edit than JSON."""

import tomllib
from importlib.resources import files

from aiohttp import web

from refwatch import __version__
from refwatch.web.base import BASE_PATH

routes = web.RouteTableDef()


@routes.get("/api/v1/openapi.json")
async def describe(request: web.Request) -> web.Response:
    document = tomllib.loads((files("refwatch.web") / "openapi.toml").read_text(encoding="utf-8"))
    document["info"]["version"] = __version__
    document["servers"] = [{"url": request.app[BASE_PATH] or "/"}]
    for operations in document["paths"].values():
        for operation in operations.values():
            answer = {"application/json": {"schema": operation.pop("returns")}}
            operation["responses"] = {
                "200": {"description": "Done.", "content": answer},
                "default": {"$ref": "#/components/responses/Error"},
            }
            if takes := operation.pop("takes", None):
                operation["requestBody"] = {"content": {"application/json": {"schema": takes}}}
    return web.json_response(document)
