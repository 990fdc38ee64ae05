"""The `[web]` table."""

import ipaddress
import re
from typing import Self
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator, model_validator

from slurrywatch.config.fields import Secret, Section, raise_problems

_SHORTEST_SECRET = 8


class WebConfig(Section):
    """Where the page listens, and who may see it."""

    listen: str = "127.0.0.1:8750"
    """Address and port of the local page and `/healthz`. Beyond loopback it needs `password` or `token`."""
    password: Secret | None = None
    """Lets people see the page and make changes; write `"${NAME}"` to read it from the environment."""
    token: Secret | None = None
    """Lets programs and wall displays read, but change nothing."""
    hosts: list[str] = Field(default_factory=list)
    """Further names by which the page is reached, such as `["pumps.example.com"]`."""
    proxy_authenticates: bool = False
    """Says that the proxy behind those names asks for a password itself, which ends the warning that none is set."""

    @field_validator("listen")
    @classmethod
    def _host_and_port(cls, listen: str) -> str:
        parts = urlsplit(f"//{listen}")
        if not parts.hostname or parts.port is None:
            raise ValueError('needs an address and a port, such as "127.0.0.1:8750"')
        return listen

    @field_validator("password", "token")
    @classmethod
    def _long_enough(cls, secret: SecretStr | None) -> SecretStr | None:
        if secret is not None and len(secret.get_secret_value().strip()) < _SHORTEST_SECRET:
            raise ValueError(f"needs at least {_SHORTEST_SECRET} characters")
        return secret

    @field_validator("hosts")
    @classmethod
    def _bare_names(cls, hosts: list[str]) -> list[str]:
        if not all(re.fullmatch(r"[\w.-]{1,253}", host, re.ASCII) for host in hosts):
            raise ValueError('takes names with no "http://", port or wildcard, such as ["pumps.example.com"]')
        return [host.lower().rstrip(".") for host in hosts]

    @model_validator(mode="after")
    def _closed_to_strangers(self) -> Self:
        if not (self.protected or is_loopback(self.host)):
            advice = 'set web.password = "${SLURRYWATCH_PASSWORD}" or web.token, or listen on 127.0.0.1'
            raise_problems([("listen", f"would open the page to anyone on the network; {advice}")])
        return self

    @property
    def host(self) -> str:
        """The address in `listen`."""
        return urlsplit(f"//{self.listen}").hostname or ""

    @property
    def port(self) -> int:
        """The port in `listen`."""
        return urlsplit(f"//{self.listen}").port or 0

    @property
    def protected(self) -> bool:
        """Whether a visitor needs a password or token."""
        return bool(self.password or self.token)

    @property
    def open_through_proxy(self) -> bool:
        """Whether anyone who reaches a proxy in front of the page may see it and make changes."""
        has_outside_name = not all(map(is_loopback, self.hosts))
        return has_outside_name and not (self.protected or self.proxy_authenticates)


def is_loopback(host: str) -> bool:
    """Says whether an address or name can be reached from this machine alone."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
