"""The web interface of Leica's GR series. docs/protocols.md says which of these facts are confirmed."""

from contextlib import suppress
from typing import Annotated, Any

from pydantic import StringConstraints

from adapters.errors import SourceError, Unreachable, Unreadable
from adapters.http import HttpClient, HttpSettings
from adapters.sources.base import Context, Harvest, Polled, SourceSettings
from adapters.sources.documents import finder, objects, parse_either, parse_json, parse_xml
from adapters.sources.login import Session, wants_login
from adapters.sources.mapping import FieldRule, Fields, extract
from adapters.values import convert
from collector.reading import Reading

LOGIN = "/index.lsp"
STATUS = "/ajax_statusblockgeneral/"
TRACKING = "/ajax_tracking_summary/"
GUEST = "unrestrictedguestlogin"


def _rules(**paths: str) -> list[tuple[str, FieldRule]]:
    return [(field, FieldRule(path=path)) for field, choices in paths.items() for path in choices.split()]


_CAPTURED = _rules(uptime_s="uptime", voltage_v="power/external/voltage", storage_free_pct="sdCard/availSpPrc")
# Guesses: the one capture has none of these, so junk under such a name is no fault of the receiver's.
_GUESSED = _rules(
    temperature_c="temperature Temperature temp",
    serial="serialNumber serialNo serial SerialNumber",
    firmware="firmwareVersion firmware",
)


class LeicaSettings(SourceSettings, HttpSettings):
    paths: list[Annotated[str, StringConstraints(pattern="^/")]] = []
    fields: Fields = {}

    def open(self, context: Context) -> Polled:
        return Leica(self, context)


def count_satellites(tracking: Any) -> int | None:
    usual_places = tracking.values() if isinstance(tracking, dict) else ()
    systems = [node for node in usual_places if isinstance(node, dict) and "trackedL1" in node]
    systems = systems or [node for node in objects(tracking) if "trackedL1" in node]
    try:
        counts = [convert("satellites", s["trackedL1"]) for s in systems if s.get("state", "enabled") == "enabled"]
    except ValueError as error:
        raise Unreadable(f"trackedL1: {error}") from None
    return None if not systems or None in counts else sum(counts)


def read(station: str, documents: list[Any], satellites: int | None, fields: Fields) -> Harvest:
    find = finder(*documents)
    values, errors = extract([*fields.items(), *(rule for rule in _CAPTURED if rule[0] not in fields)], find)
    guessed, _ = extract([rule for rule in _GUESSED if rule[0] not in fields], find)
    if not values and not errors:
        raise Unreadable("the status reply holds no uptime, voltage or storage")
    reading = Reading(**{"satellites": satellites, **guessed, **values, "station": station})
    return Harvest([reading], list(errors.values()))


class Leica(Polled):
    def __init__(self, settings: LeicaSettings, context: Context) -> None:
        self._settings = settings
        self._station = context.name
        self._http = HttpClient(settings, context.timeout)
        self._session = Session(self._log_in, settings.username or GUEST, context.clock)

    async def poll(self) -> Harvest:
        documents = [parse_xml(await self._session.fetch(lambda: self._http.get(STATUS)))]
        satellites, problems = None, []
        for path in (TRACKING, *self._settings.paths):
            try:
                reply = await self._http.get(path)
                if wants_login(reply):
                    raise Unreadable("it answered with a login page")
                documents.append((parse_json if path == TRACKING else parse_either)(reply.ok_body()))
                if path == TRACKING:
                    satellites = count_satellites(documents[-1])
            except SourceError as error:
                problems.append(f"{path}: {error}")
        harvest = read(self._station, documents, satellites, self._settings.fields)
        return Harvest(harvest.readings, harvest.problems + problems)

    async def close(self) -> None:
        await self._http.close()

    async def _log_in(self) -> None:
        username, password = self._settings.username, self._settings.password.get_secret_value()
        form = {"j_username": username or GUEST, "j_password": password if username else GUEST}
        # The page after the login can time out though the login worked; the next request will tell.
        with suppress(Unreachable, Unreadable):
            await self._http.request("POST", LOGIN, data=form)
