"""The `[influxdb]` table."""

from typing import Annotated, Literal
from urllib.parse import urlsplit

from pydantic import field_validator

from slurrywatch.config.fields import Label, RelativePath, Secret, Section, quantity, written


class InfluxConfig(Section):
    """The server that results are written to. The interval is in seconds."""

    url: str
    """Such as `http://127.0.0.1:8086`."""
    api: Literal["v1", "v2"] = "v2"
    """`v2` suits InfluxDB 1.8 and later; `v1` is for older servers."""
    bucket: Label
    """The bucket, or for `v1` the database (or `database/retention-policy`)."""
    org: Label | None = None
    """InfluxDB 2 needs it."""
    token: Secret | None = None
    """For `v2`; write `"${NAME}"` to read it from the environment."""
    username: str | None = None
    """For `v1`."""
    password: Secret | None = None
    """For `v1`."""
    ca_certificate: RelativePath | None = None
    """For an HTTPS server that a private authority signed."""
    write_interval: Annotated[float, quantity("time", "100 ms", "1 h")] = written("10 s")
    """One `pump_sample` point per pump per interval."""

    @field_validator("url")
    @classmethod
    def _http_url(cls, url: str) -> str:
        parts = urlsplit(url)
        if "@" in parts.netloc or parts.query:
            raise ValueError("keep credentials and settings out of the URL; use token, or username and password")
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError("needs a form such as http://127.0.0.1:8086")
        return url.rstrip("/")
