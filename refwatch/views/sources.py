"""The sources that speak for a station, as documents. They hold no secret."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from collector.clock import iso
from collector.record.station import Station
from refwatch.views import Document

LastError = tuple[float, str] | None


def source_documents(
    station: Station, own: Mapping[str, tuple[Any, LastError]], feeds: Mapping[str, tuple[Any, LastError]]
) -> list[Document]:
    """`own` and `feeds` give each source's settings and last error, by its name."""
    heard = {name: each.time for name, each in station.state.latest.items()}
    if archive := station.state.archive:
        heard[archive.feed] = archive.heard_at
    found = []
    for name in dict.fromkeys([*own, *heard]):
        # An edge passes on what its own sources said, as edge/source.
        settings, error = own.get(name) or feeds.get(name.partition("/")[0]) or (None, None)
        if settings or name == "push":
            found.append(
                {
                    "name": name,
                    "type": settings.type if settings else name,
                    "address": address_of(settings),
                    "last_success": iso(heard[name]) if name in heard else None,
                    "last_error": error and {"time": iso(error[0]), "cause": error[1]},
                }
            )
    return found


def address_of(settings: Any) -> str | None:
    """Return its server with any mountpoint, or else its folder. The rest of a URL may hold a key."""
    if url := getattr(settings, "url", None):
        parts = urlsplit(url)
        return f"{parts.scheme}://{parts.netloc}{parts.path if settings.type in ('ntrip', 'nmea') else ''}"
    return str(path) if (path := getattr(settings, "path", None)) else None
