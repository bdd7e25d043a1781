"""Logging in and out of the pages."""

import re

from aiohttp import web

from refwatch.config.data_dir import TOKEN_FILE
from refwatch.web.access import ACCESS, SESSION_S
from refwatch.web.base import BASE_PATH, DAEMON, failure
from refwatch.web.rendering import page

_MAX_FORM_BYTES = 8192

routes = web.RouteTableDef()


def login_page(request: web.Request, following: str, status: int = 200, wrong: bool = False) -> web.Response:
    access = request.app[ACCESS]
    local = access.reads_are_open(request) and not access.settings.token
    token_file = request.app[DAEMON].monitor.config.data_dir / TOKEN_FILE if local else None
    return page(request, "login.html", status, following=following, wrong=wrong, token_file=token_file)


@routes.get("/login")
async def ask(request: web.Request) -> web.Response:
    return login_page(request, request.query.get("next", "/"))


@routes.post("/login")
async def log_in(request: web.Request) -> web.Response:
    if request.content_type != "application/x-www-form-urlencoded":
        raise failure(web.HTTPBadRequest, "expected the login form")
    try:
        form = await request.clone(client_max_size=_MAX_FORM_BYTES).post()
    except (ValueError, LookupError):
        raise failure(web.HTTPBadRequest, "the form is not UTF-8") from None
    access, base, following = request.app[ACCESS], request.app[BASE_PATH], str(form.get("next", "/"))
    role = access.role_of_token(str(form.get("token", "")))
    await access.throttle.wait_turn(request.remote, role is not None)
    if role is None:
        return login_page(request, following, 401, wrong=True)
    ours = re.fullmatch(r"/[a-z]*(\?[!-~]*)?", following)
    response = web.Response(status=303, headers={"Location": base + (following if ours else "/")})
    secure = request.secure or request.headers.get("Origin", "").startswith("https:")
    response.set_cookie(
        access.cookie,
        access.session(role),
        max_age=SESSION_S,
        path=f"{base}/",
        httponly=True,
        samesite="Strict",
        secure=secure,
    )
    return response


@routes.post("/logout")
async def log_out(request: web.Request) -> web.Response:
    base = request.app[BASE_PATH]
    response = web.Response(status=303, headers={"Location": f"{base}/"})
    response.del_cookie(request.app[ACCESS].cookie, path=f"{base}/")
    return response
