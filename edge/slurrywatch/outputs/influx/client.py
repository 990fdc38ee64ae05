"""Writes line protocol to InfluxDB, and classes each failure by what to do about it."""

import base64
import gzip
import io
import math
import re
import threading
import time
from urllib.parse import urlencode

import urllib3
from urllib3.exceptions import HTTPError, ReadTimeoutError

from slurrywatch.config.influxdb import InfluxConfig
from slurrywatch.model.time import Seconds
from slurrywatch.outputs.influx.points import CHANNEL
from slurrywatch.outputs.sink import RejectedError, RetryLaterError, unless_closed
from slurrywatch.redaction import redact
from slurrywatch.version import __version__

_TIMEOUT: Seconds = 30.0  # For a whole request.
_AIMED_AT: Seconds = 10.0  # Long beside a satellite's round trip, and short beside the time-out.
_FEWEST_LINES = 10
_FIRST_LINES = 200  # About 40 kB when compressed, or 5 s at 64 kbit/s.
_MOST_LINES = 5000  # InfluxData's advice.
_LINES_COMPRESSED_AT_ONCE = 100
_SIZE_FACTOR = 4  # The most that a request grows by, and the least that it shrinks by after a failure.
_HEADERS = {
    "Content-Type": "text/plain; charset=utf-8",
    "Content-Encoding": "gzip",
    "User-Agent": f"slurrywatch/{__version__}",
}
# Some versions blame themselves (500) for a bad line, and some the lines (400) for a bad setting.
_LINES_AT_FAULT = re.compile("partial write|field type conflict|unable to parse|parsing failed|beyond retention", re.I)
_EXPIRED = re.compile("(beyond|outside) retention", re.I)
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

    InfluxData's own client would cost 10 MB, and its write API cannot reach `/write` and takes any 200 for success.
    The size of a request follows the speed of the link.
    """

    channel = CHANNEL

    def __init__(self, settings: InfluxConfig) -> None:
        self.batch_size = _FIRST_LINES
        self._closed = threading.Event()
        self._url = _write_url(settings)
        self._pool = urllib3.PoolManager(
            headers=_HEADERS | _authorization(settings),
            ca_certs=str(settings.ca_certificate) if settings.ca_certificate else None,
            timeout=urllib3.Timeout(total=_TIMEOUT),
            retries=False,  # Nor is a redirect followed.
        )

    def send(self, items: list[str]) -> None:
        """Writes lines in one request. Raises RejectedError if they are at fault, and otherwise RetryLaterError."""
        started = time.monotonic()
        try:
            unless_closed(self._closed, lambda: self._write(items))
        except RetryLaterError:
            self.batch_size = max(min(self.batch_size // _SIZE_FACTOR, _FIRST_LINES), _FEWEST_LINES)
            raise
        except RejectedError as error:
            if error.at_fault:  # The server has read them all.
                self._resize(len(items), time.monotonic() - started)
            raise
        self._resize(len(items), time.monotonic() - started)

    def close(self) -> None:
        """Closes the connections, and ends a `send` that is in progress. It may be called from any thread."""
        self._closed.set()
        self._pool.clear()

    def _resize(self, lines: int, took: Seconds) -> None:
        """Sizes the next request by one that was answered. A server that is always slow still gets useful ones."""
        fitting = int(lines * _AIMED_AT / max(took, 0.001))
        if took > _AIMED_AT:
            self.batch_size = min(self.batch_size, max(fitting, _FIRST_LINES))
        else:
            self.batch_size = max(self.batch_size, min(fitting, lines * _SIZE_FACTOR, _MOST_LINES))

    def _write(self, items: list[str]) -> None:
        try:
            answer = self._pool.request("POST", self._url, body=_gzipped(items))
        except (HTTPError, OSError) as error:
            if isinstance(error, ReadTimeoutError) or any(isinstance(cause, TimeoutError) for cause in error.args):
                raise RetryLaterError(f"no answer within {_TIMEOUT:g} s; the link or the server is slow") from None
            raise RetryLaterError(f"no connection ({type(error).__name__})") from None
        if answer.status != 204:
            raise _classified(answer, items)


def _write_url(settings: InfluxConfig) -> str:
    if settings.api == "v1":
        database, _, policy = settings.bucket.partition("/")
        path, query = "/write", {"db": database, "rp": policy}
    else:
        path, query = "/api/v2/write", {"org": settings.org or "", "bucket": settings.bucket}
    given = {name: value for name, value in query.items() if value}
    return f"{settings.url}{path}?{urlencode(given | {'precision': 'ms'})}"


def _authorization(settings: InfluxConfig) -> dict[str, str]:
    secret = settings.password or settings.token
    token = secret.get_secret_value() if secret else ""
    if settings.username:
        token = f"{settings.username}:{token}"
    if not token:
        return {}
    if settings.api == "v1":
        return {"Authorization": f"Basic {base64.b64encode(token.encode()).decode()}"}
    return {"Authorization": f"Token {token}"}


def _gzipped(lines: list[str]) -> bytes:
    """Compresses the lines a few at a time, since joining a backlog's request first would hold it in memory thrice."""
    body = io.BytesIO()
    with gzip.GzipFile(fileobj=body, mode="wb", compresslevel=1) as file:
        for first in range(0, len(lines), _LINES_COMPRESSED_AT_ONCE):
            text = "\n".join(lines[first : first + _LINES_COMPRESSED_AT_ONCE])
            file.write((f"\n{text}" if first else text).encode())
    return body.getvalue()


def _classified(answer: urllib3.BaseHTTPResponse, lines: list[str]) -> Exception:
    status = answer.status
    if 200 <= status < 300:
        return RetryLaterError(f"HTTP {status}, which is not InfluxDB's answer; check influxdb.url")
    text = " ".join((answer.data.decode(errors="replace") or answer.reason or "").split())
    reason = f"HTTP {status}: {redact(text)[:300]}"
    if status in (400, 422, 500) and _LINES_AT_FAULT.search(text):
        return RejectedError(reason, _dropped(text, lines))
    if status in (400, 413, 422) and not _SETTINGS_AT_FAULT.search(text):
        return RejectedError(reason)
    hint = "check influxdb.url" if 300 <= status < 400 else _HINTS.get(status)
    wait = answer.headers.get("Retry-After", "").strip()
    return RetryLaterError(
        f"{reason}; {hint}" if hint else reason,
        float(wait) if wait.isdecimal() else 0.0,
        may_be_an_item=status in (403, 500),  # A firewall that reads requests answers 403.
    )


def _dropped(answer: str, lines: list[str]) -> list[str]:
    """Gives the lines that a partial write left out, or none if its count does not tell which they are."""
    # The answer may quote a line before the count. With one that cannot be parsed the count is wrong, but too low.
    counts = re.findall(r"\bdropped=(\d{1,9})\b", answer)
    count = int(counts[-1]) if counts else 0
    if count == len(lines):
        return lines
    if count < len(lines) and _EXPIRED.search(answer):
        return sorted(lines, key=_time_of)[:count]
    return []


def _time_of(line: str) -> float:
    stamp = line.rpartition(" ")[2]
    return int(stamp) if stamp.isdecimal() else math.inf
