"""What every route needs: the daemon, and errors as JSON."""

import json
from typing import TYPE_CHECKING, Any

from aiohttp import web

if TYPE_CHECKING:
    from refwatch.daemon import Daemon

DAEMON: "web.AppKey[Daemon]" = web.AppKey("daemon")


def failure(kind: type[web.HTTPError], message: str, **options: Any) -> web.HTTPError:
    return kind(text=json.dumps({"error": message}), content_type="application/json", **options)
