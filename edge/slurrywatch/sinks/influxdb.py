"""Writes line protocol to InfluxDB, and classes each failure by what to do about it."""

import gzip

from influxdb_client import InfluxDBClient
from influxdb_client.rest import ApiException
from urllib3.exceptions import HTTPError

from slurrywatch.config.influxdb import InfluxConfig
from slurrywatch.sinks.base import RejectedError, RetryLaterError
from slurrywatch.sinks.points import CHANNEL

_TIMEOUT_MS = 5000
_HEADERS = {"Content-Type": "text/plain; charset=utf-8", "Content-Encoding": "gzip"}


class InfluxSink:
    """Uses the client's plain request call: its write API cannot reach `/write`, and takes any 200 for success."""

    channel = CHANNEL
    batch_size = 5000

    def __init__(self, settings: InfluxConfig) -> None:
        secret = settings.password or settings.token
        token = secret.get_secret_value() if secret else None
        if settings.username:
            token = f"{settings.username}:{token or ''}"
        self._client = InfluxDBClient(
            settings.url,
            token=token or "",
            timeout=_TIMEOUT_MS,
            auth_basic=settings.api == "v1" and token is not None,
            ssl_ca_cert=str(settings.ca_certificate) if settings.ca_certificate else None,
        )
        if settings.api == "v1":
            database, _, policy = settings.bucket.partition("/")
            self._path, self._query = "/write", [("db", database), ("rp", policy)]
        else:
            self._path, self._query = (
                "/api/v2/write",
                [("org", settings.org or ""), ("bucket", settings.bucket)],
            )

    def send(self, items: list[str]) -> None:
        try:
            _, status, _ = self._client.api_client.call_api(
                self._path,
                "POST",
                body=gzip.compress("\n".join(items).encode(), 1),
                query_params=[*(pair for pair in self._query if pair[1]), ("precision", "ms")],
                header_params=dict(_HEADERS),
            )
        except ApiException as error:
            reason = f"HTTP {error.status}: {str(error.message or error.reason)[:300]}"
            if error.status in (400, 413, 422):
                raise RejectedError(reason) from None
            raise RetryLaterError(reason) from None
        except (HTTPError, OSError) as error:
            raise RetryLaterError(f"no connection ({type(error).__name__})") from None
        if status != 204:
            raise RetryLaterError(f"HTTP {status}, which is not InfluxDB's answer; check influxdb.url")

    def close(self) -> None:
        self._client.close()
