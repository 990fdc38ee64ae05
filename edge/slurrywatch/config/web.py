"""The `[web]` table."""

from urllib.parse import urlsplit

from pydantic import field_validator

from slurrywatch.config.fields import Section


class WebConfig(Section):
    listen: str = "127.0.0.1:8750"
    """Address and port of the local page and `/healthz`."""

    @field_validator("listen")
    @classmethod
    def _host_and_port(cls, listen: str) -> str:
        parts = urlsplit(f"//{listen}")
        if not parts.hostname or parts.port is None:
            raise ValueError('needs an address and a port, such as "127.0.0.1:8750"')
        return listen

    @property
    def host(self) -> str:
        return urlsplit(f"//{self.listen}").hostname or ""

    @property
    def port(self) -> int:
        return urlsplit(f"//{self.listen}").port or 0
