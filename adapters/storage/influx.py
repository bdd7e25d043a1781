"""InfluxDB as a destination: `/write` for 1.x, and influxdb-client for the 2.x API."""

from abc import abstractmethod
from contextlib import suppress
from typing import Any, Self

import aiohttp
from pydantic import SecretStr, model_validator

from adapters.delivery import Destination, Rejection, TryLater, not_answered
from adapters.errors import SourceError
from adapters.http import HttpClient, HttpSettings, Reply, explain
from adapters.settings import Name
from adapters.storage.influx_replies import rejections_in

_TIMEOUT_S = 30
# An outage's id was once a tag. Beside a field of that name InfluxQL no longer sees it, so old points get both.
_ID_AS_FIELD = """SELECT "id"::tag AS "id", failure INTO outage FROM outage WHERE "id"::tag != '' GROUP BY *"""


class InfluxSettings(HttpSettings):
    database: Name | None = None
    org: Name | None = None
    bucket: Name | None = None
    token: SecretStr | None = None

    @model_validator(mode="after")
    def _one_api(self) -> Self:
        if self.database and (self.bucket or self.org or self.token):
            raise ValueError("give `database` for the 1.x API, or `org`, `bucket` and `token` for 2.x, not both")
        if not self.bucket and (self.org or self.token):
            raise ValueError("the 2.x API needs a `bucket`")
        return self

    @property
    def unused_credentials(self) -> str | None:
        """What to tell a user who gave credentials that are not sent."""
        if self.token and (self.username is not None or self.password.get_secret_value()):
            return "[influxdb] has a `token`, so its `username` and `password` are not sent. Remove one or the other."
        if self.username is None and self.password.get_secret_value():
            return "[influxdb] has a `password` and no `username`, so it is not sent. For a token, give `token`."
        return None

    def open(self) -> Destination:
        return _Version2(self) if self.bucket else _Version1(self)


class _Influx(Destination):
    def items(self, payload: str) -> list[str]:
        return payload.split("\n")

    async def send(self, payloads: list[str]) -> list[Rejection]:
        return rejections_in(await self._write("\n".join(payloads).encode()), payloads)

    @abstractmethod
    async def _write(self, body: bytes) -> Reply: ...


class _Version1(_Influx):
    def __init__(self, settings: InfluxSettings) -> None:
        self._http = HttpClient(settings, _TIMEOUT_S)
        self._headers = settings.basic_auth()
        self._database = settings.database or "refwatch"
        self._ids_copied = False

    async def _write(self, body: bytes) -> Reply:
        query = {"db": self._database, "precision": "ms"}
        reply = await self._post("/write", params=query, data=body)
        if reply.status == 404:
            quoted = self._database.replace("\\", "\\\\").replace('"', '\\"')
            await self._post("/query", data={"q": f'CREATE DATABASE "{quoted}"'})
            reply = await self._post("/write", params=query, data=body)
        if not self._ids_copied and b',id="' in body and reply.status == 204 and "X-Influxdb-Version" in reply.headers:
            self._ids_copied = True
            with suppress(TryLater):  # an account that may only write cannot do it, and its lines are stored
                await self._post("/query", data={"db": self._database, "q": _ID_AS_FIELD})
        return reply

    async def _post(self, path: str, **options: Any) -> Reply:
        try:
            return await self._http.request("POST", path, follow=False, headers=self._headers, **options)
        except SourceError as error:
            raise not_answered(error) from None

    async def close(self) -> None:
        await self._http.close()


class _Version2(_Influx):
    def __init__(self, settings: InfluxSettings) -> None:
        self._settings = settings
        self._client: Any = None

    async def _write(self, body: bytes) -> Reply:
        # Imported here because it takes a third of a second, and most installations never need it.
        from influxdb_client.client.influxdb_client_async import InfluxDBClientAsync
        from influxdb_client.rest import ApiException

        settings = self._settings
        if self._client is None:
            token = settings.token.get_secret_value() if settings.token else None
            login = None if settings.username is None else f"{settings.username}:{settings.password.get_secret_value()}"
            self._client = InfluxDBClientAsync(
                settings.url.rstrip("/"),
                token or login or "-",
                settings.org or "-",
                timeout=_TIMEOUT_S * 1000,
                ssl_context=settings.tls_context(),
                allow_redirects=False,
                auth_basic=bool(login and not token),
            )
        try:
            written = await self._client.write_api().write(settings.bucket, record=body, write_precision="ms")
        except ApiException as error:
            message = error.body if isinstance(error.body, bytes) else str(error.body).encode()
            return Reply(error.status or 0, error.headers or {}, message)
        except (aiohttp.ClientError, OSError) as error:
            raise not_answered(explain(error, False, _TIMEOUT_S)) from None
        if not written:
            raise TryLater("the reply was not InfluxDB's; check the URL")
        return Reply(204, {}, b"")

    async def close(self) -> None:
        if self._client:
            await self._client.close()
