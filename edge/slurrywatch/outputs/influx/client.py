"""Writes line protocol to InfluxDB, and classes each failure by what to do about it."""

import gzip
import re

from influxdb_client import InfluxDBClient
from influxdb_client.rest import ApiException
from urllib3.exceptions import HTTPError

from slurrywatch.config.influxdb import InfluxConfig
from slurrywatch.outputs.influx.points import CHANNEL
from slurrywatch.outputs.sink import RejectedError, RetryLaterError
from slurrywatch.redaction import redact

_TIMEOUT_MS = 5000
_HEADERS = {"Content-Type": "text/plain; charset=utf-8", "Content-Encoding": "gzip"}
# Some versions blame themselves (500) for a bad line, and some the lines (400) for a bad setting.
_LINES_AT_FAULT = re.compile("partial write|field type conflict|unable to parse|parsing failed|beyond retention", re.I)
_SETTINGS_AT_FAULT = re.compile(
    r"(database|bucket|org|organi[sz]ation)( name| id)? (is )?(required|not found)"
    r"|provide either org|HTTPS (server|port)",
    re.I,
)
_HINTS = {
    401: "check the token or password",
    403: "the token or user may not write here",
    404: "check influxdb.bucket, org and api",
}


class InfluxSink:
    """The delivery channel to InfluxDB 1, 2 or 3.

    It uses the client's plain request call, because its write API cannot reach `/write` and takes any 200 for success.
    """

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
            self._path = "/write"
            self._query = [("db", database), ("rp", policy)]
        else:
            self._path = "/api/v2/write"
            self._query = [("org", settings.org or ""), ("bucket", settings.bucket)]

    def send(self, items: list[str]) -> None:
        """Writes lines in one request. Raises RejectedError if they are at fault, and otherwise RetryLaterError."""
        try:
            _, status, _ = self._client.api_client.call_api(
                self._path,
                "POST",
                body=gzip.compress("\n".join(items).encode(), 1),
                query_params=[*(pair for pair in self._query if pair[1]), ("precision", "ms")],
                header_params=dict(_HEADERS),
            )
        except ApiException as error:
            raise _classified(error) from None
        except (HTTPError, OSError) as error:
            raise RetryLaterError(f"no connection ({type(error).__name__})") from None
        if status != 204:
            raise RetryLaterError(f"HTTP {status}, which is not InfluxDB's answer; check influxdb.url")

    def close(self) -> None:
        """Closes the connections."""
        self._client.close()


def _classified(error: ApiException) -> Exception:
    status = int(error.status or 0)
    body = error.body or error.reason or ""
    text = " ".join((body.decode(errors="replace") if isinstance(body, bytes) else str(body)).split())
    reason = f"HTTP {status}: {redact(text)[:300]}"
    if status in (400, 422, 500) and _LINES_AT_FAULT.search(text):
        # With a line that cannot be parsed the count is wrong, but then too low.
        dropped = re.search(r"dropped=(\d{1,9})\W*$", text)
        return RejectedError(reason, int(dropped[1]) if dropped else None)
    if status in (400, 413, 422) and not _SETTINGS_AT_FAULT.search(text):
        return RejectedError(reason)
    hint = "check influxdb.url" if 300 <= status < 400 else _HINTS.get(status)
    wait = str(error.headers.get("Retry-After", "")).strip() if error.headers else ""
    return RetryLaterError(f"{reason}; {hint}" if hint else reason, float(wait) if wait.isdecimal() else 0.0)
