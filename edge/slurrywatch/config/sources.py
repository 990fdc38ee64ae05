"""The `[sources.NAME]` tables: where live readings come from."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal, Self, get_args
from urllib.parse import SplitResult, urlsplit

from pydantic import Field, field_validator, model_validator

from slurrywatch.config.fields import RelativePath, Secret, Section, quantity, raise_problems, suggest, written
from slurrywatch.config.protocols import MODBUS_ASCII, PROTOCOL_BY_SCHEME, PROTOCOLS, SERIAL_SCHEMES, LiveProtocol
from slurrywatch.config.signal_entry import ByteOrder, DeviceId, SignalConfig

Security = Literal["None", "Basic256Sha256", "Aes128Sha256RsaOaep", "Aes256Sha256RsaPss", "Basic256", "Basic128Rsa15"]
SECURITY_POLICIES = get_args(Security)
OUTDATED_POLICIES = ("Basic256", "Basic128Rsa15")
_MISSPELT_SCHEME = re.compile(r"modbus\W?(tcp|rtu|ascii)*|opc\W?(ua)?\W?(tcp)?|")


class SourceConfig(Section):
    """A PLC, gateway, serial line or server. Times are in seconds."""

    url: str
    """`modbus+tcp://HOST:502`, `modbus+rtu:///dev/ttyUSB0`, `opc.tcp://HOST:4840`; see sources.md for more."""
    poll_interval: Annotated[float, quantity("time", "50 ms", "15 min")] = written("1 s")
    """Time between polls."""
    timeout: Annotated[float, quantity("time", "20 ms", "60 s")] = written("2 s")
    """The wait for one reply, or for a Modbus connection."""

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
    bytesize: Literal[7, 8] = 8
    """Serial data bits. Modbus ASCII often has 7."""
    parity: Literal["N", "E", "O"] = "N"
    """Serial parity."""
    stopbits: Literal[1, 2] = 1
    """Serial stop bits."""

    connect_timeout: Annotated[float, quantity("time", "100 ms", "5 min")] = written("20 s")
    """OPC UA: the wait for each step of connecting, which takes a small PLC seconds. It is at least `timeout`."""
    username: str | None = None
    """OPC UA user."""
    password: Secret | None = None
    """OPC UA password; write `"${NAME}"` to read it from the environment."""
    user_certificate: RelativePath | None = None
    """OPC UA: a user's certificate, to log in with in place of a password."""
    user_private_key: RelativePath | None = None
    """The key of that certificate, without a passphrase."""
    security: Security = "None"
    """OPC UA security policy. `Basic256` and `Basic128Rsa15` are outdated, for servers that offer nothing better."""
    security_mode: Literal["SignAndEncrypt", "Sign"] = "SignAndEncrypt"
    """With `Sign`, messages cannot be forged, but anyone on the network can read them."""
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
            if _MISSPELT_SCHEME.fullmatch(parts.scheme):
                raise ValueError(f'unknown protocol "{parts.scheme}"; {suggest(parts.scheme, PROTOCOL_BY_SCHEME)}')
            raise ValueError(f'"{parts.scheme}" is not supported; the protocols are {", ".join(PROTOCOL_BY_SCHEME)}')
        if parts.scheme in SERIAL_SCHEMES and (parts.netloc or not parts.path):
            raise ValueError(f"a serial port takes three slashes, as in {parts.scheme}:///dev/ttyUSB0")
        if parts.scheme not in SERIAL_SCHEMES and (not parts.hostname or parts.port == 0):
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
        if bool(self.user_certificate) != bool(self.user_private_key):
            yield "user_private_key", "and user_certificate belong together; give both or neither"
        if self.user_certificate and self.username:
            yield "username", "cannot be used with user_certificate; remove one"
        if self.bytesize == 7 and self.scheme != MODBUS_ASCII:
            yield "bytesize", f"7 data bits only carry {MODBUS_ASCII}"
        if self.security == "None" and "security_mode" in self.model_fields_set - foreign:
            yield "security", 'is needed with security_mode, such as "Basic256Sha256"'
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
            return f"{self.url} {self.user_certificate or self.username}"
        if self.scheme in SERIAL_SCHEMES:
            return self.address.path
        return f"{self.address.hostname}:{self.port}"

    def device_of(self, entry: SignalConfig) -> int:
        """Gives the device that a signal is read from, where the protocol has devices."""
        return self.device_id if entry.device_id is None else entry.device_id

    def place_of(self, entry: SignalConfig) -> str:
        """Says where in this source a signal is read. Signals at one place are one instrument."""
        if entry.parts:
            return " + ".join(self.place_of(part) for part in entry.parts)
        place = self.protocol.address_format.format(entry=entry, device_id=self.device_of(entry))
        if entry.index is not None:
            place += f" index {entry.index}"
        return place if entry.bit is None else f"{place} bit {entry.bit}"
