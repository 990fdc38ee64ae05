"""The `[sources.NAME]` tables: where live readings come from."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import SplitResult, urlsplit

from pydantic import Field, field_validator, model_validator

from slurrywatch.config.fields import RelativePath, Secret, Section, quantity, raise_problems, suggest, written
from slurrywatch.config.protocols import MODBUS_RTU, PROTOCOL_BY_SCHEME, PROTOCOLS, LiveProtocol
from slurrywatch.config.signal_entry import ByteOrder, DeviceId, SignalConfig


class SourceConfig(Section):
    """A PLC, gateway, serial line or server. Times are in seconds."""

    url: str
    """`modbus+tcp://HOST:502`, `modbus+rtu:///dev/ttyUSB0`, `modbus+rtutcp://HOST:PORT` or `opc.tcp://HOST:4840`."""
    poll_interval: Annotated[float, quantity("time", "50 ms", "15 min")] = written("1 s")
    """Time between polls."""
    timeout: Annotated[float, quantity("time", "20 ms", "60 s")] = written("2 s")
    """The wait for a connection or for one reply."""

    device_id: DeviceId = 1
    """Modbus: the unit for signals that name none."""
    order: ByteOrder = "ABCD"
    """Modbus: the byte order for signals that name none."""
    max_registers: Annotated[int, Field(ge=1, le=125)] = 125
    """Modbus: the most registers in one request. A value is never split."""
    max_gap: Annotated[int, Field(ge=0, le=123)] = 0
    """Modbus: how many unused registers a merged read may span."""
    pause: Annotated[float, quantity("time", "0 s", "10 s")] = written("0 s")
    """Modbus: a rest between requests. A serial line always gets 3.5 characters of silence."""
    connect_pause: Annotated[float, quantity("time", "0 s", "60 s")] = written("0 s")
    """Modbus: a rest between connecting and the first request."""
    keep_open: bool = True
    """Modbus: `false` frees the connection after each poll, for a gateway that another master needs too."""
    baudrate: Annotated[int, Field(ge=300, le=4_000_000)] = 9600
    """Serial line speed."""
    parity: Literal["N", "E", "O"] = "N"
    """Serial parity."""
    stopbits: Literal[1, 2] = 1
    """Serial stop bits."""

    username: str | None = None
    """OPC UA user."""
    password: Secret | None = None
    """OPC UA password; write `"${NAME}"` to read it from the environment."""
    security: Literal["None", "Basic256Sha256", "Aes128Sha256RsaOaep", "Aes256Sha256RsaPss"] = "None"
    """OPC UA security policy. Messages are then signed and encrypted."""
    server_certificate: RelativePath | None = None
    """The only server certificate to accept. By default `HOST_PORT.der` beside `certificate`; see `trust`."""
    certificate: RelativePath = written("certificates/agent.der")
    """The agent's own certificate, which `slurrywatch identity` makes."""
    private_key: RelativePath = written("certificates/agent.key")
    """The key of that certificate."""

    @field_validator("url")
    @classmethod
    def _usable_url(cls, url: str) -> str:
        parts = urlsplit(url)
        if "@" in parts.netloc:
            raise ValueError("keep credentials out of the URL; use the keys username and password")
        if parts.scheme not in PROTOCOL_BY_SCHEME:
            raise ValueError(f'unknown protocol "{parts.scheme}"; {suggest(parts.scheme, PROTOCOL_BY_SCHEME)}')
        if parts.scheme == MODBUS_RTU and (parts.netloc or not parts.path):
            raise ValueError("a serial port takes three slashes, as in modbus+rtu:///dev/ttyUSB0")
        if parts.scheme != MODBUS_RTU and (not parts.hostname or parts.port == 0):
            raise ValueError(f"needs a host and port, as in {parts.scheme}://192.0.2.10:502")
        if parts.query:
            raise ValueError("settings go in keys of their own, such as baudrate = 9600, not in the URL")
        return url

    @model_validator(mode="after")
    def _keys_fit_protocol(self) -> Self:
        raise_problems(self._problems())
        return self

    def _problems(self) -> Iterator[tuple[str, str]]:
        foreign = {key for other in PROTOCOLS for key in other.source_keys}.difference(self.protocol.source_keys)
        for key in sorted(self.model_fields_set & foreign):
            yield key, f"does not apply to a {self.scheme} source; remove it"
        if self.password and not self.username:
            yield "username", "is needed with a password"
        if len((self.model_fields_set - foreign) & {"certificate", "private_key"}) == 1:
            yield "private_key", "and certificate belong together; give both or neither"
        if self.security == "None" and self.server_certificate:
            yield "security", 'a certificate is only checked with security = "Basic256Sha256"'

    @property
    def address(self) -> SplitResult:
        """Gives the parts of the URL."""
        return urlsplit(self.url)

    @property
    def scheme(self) -> str:
        """Gives the start of the URL, such as `modbus+tcp`."""
        return self.address.scheme

    @property
    def protocol(self) -> LiveProtocol:
        """Gives the protocol that the URL names."""
        return PROTOCOL_BY_SCHEME[self.scheme]

    @property
    def port(self) -> int:
        """Gives the URL's port, or else the protocol's usual one."""
        return self.address.port or self.protocol.default_port

    @property
    def trusted_certificate(self) -> Path:
        """Gives the file that holds the only server certificate to accept."""
        host = re.sub(r"[^\w.-]", "-", self.address.hostname or "")
        return self.server_certificate or self.certificate.with_name(f"{host}_{self.port}.der")

    @property
    def endpoint(self) -> str:
        """Names the connection. Sources with the same endpoint share one."""
        if not self.protocol.has_devices:
            return f"{self.url} {self.username}"
        if self.scheme == MODBUS_RTU:
            return self.address.path
        return f"{self.address.hostname}:{self.port}"

    def device_of(self, entry: SignalConfig) -> int:
        """Gives the device that a signal is read from, where the protocol has devices."""
        return self.device_id if entry.device_id is None else entry.device_id
