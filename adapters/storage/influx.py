"""InfluxDB as a destination: `/write` for 1.x, and influxdb-client for the 2.x API."""

from abc import abstractmethod
from typing import Any, Self

import aiohttp
from pydantic import SecretStr, model_validator

from adapters.delivery import REJECTED_FOR_GOOD, Destination, Rejection, TryLater, send_by_halves
from adapters.errors import SourceError
from adapters.http import HttpClient, HttpSettings, Reply
from adapters.settings import Name

_TIMEOUT_S = 30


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

    def open(self) -> Destination:
        return _Version2(self) if self.bucket else _Version1(self)


class _Influx(Destination):
    async def send(self, payloads: list[str]) -> list[Rejection]:
        return await send_by_halves("\n".join(payloads).split("\n"), self._attempt)

    async def _attempt(self, lines: list[str]) -> str | None:
        reply = await self._write("\n".join(lines).encode())
        if 200 <= reply.status < 300:
            return None
        reason = f"HTTP {reply.status} {reply.body[:200].decode(errors='replace')!r}"
        if reply.status not in REJECTED_FOR_GOOD:
            raise TryLater(reason, reply.headers)
        return reason

    @abstractmethod
    async def _write(self, body: bytes) -> Reply: ...


class _Version1(_Influx):
    def __init__(self, settings: InfluxSettings) -> None:
        self._http = HttpClient(settings, _TIMEOUT_S)
        self._headers = settings.basic_auth()
        self._database = settings.database or "refwatch"

    async def _write(self, body: bytes) -> Reply:
        query = {"db": self._database, "precision": "ms"}
        reply = await self._post("/write", params=query, data=body)
        if reply.status == 404:
            quoted = self._database.replace("\\", "\\\\").replace('"', '\\"')
            await self._post("/query", data={"q": f'CREATE DATABASE "{quoted}"'})
            reply = await self._post("/write", params=query, data=body)
        return reply

    async def _post(self, path: str, **options: Any) -> Reply:
        try:
            return await self._http.request("POST", path, follow=False, headers=self._headers, **options)
        except SourceError as error:
            raise TryLater(str(error)) from None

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
            self._client = InfluxDBClientAsync(
                settings.url.rstrip("/"),
                settings.token.get_secret_value() if settings.token else "-",
                settings.org or "-",
                timeout=_TIMEOUT_S * 1000,
                ssl_context=settings.tls_context(),
                allow_redirects=False,
            )
        try:
            written = await self._client.write_api().write(settings.bucket, record=body, write_precision="ms")
        except ApiException as error:
            message = error.body if isinstance(error.body, bytes) else str(error.body).encode()
            return Reply(error.status or 0, error.headers or {}, message)
        except (aiohttp.ClientError, OSError) as error:
            raise TryLater(f"no connection ({type(error).__name__})") from None
        if not written:
            raise TryLater("the reply was not InfluxDB's; check the URL")
        return Reply(204, {}, b"")

    async def close(self) -> None:
        if self._client:
            await self._client.close()
