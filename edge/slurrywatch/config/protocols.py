"""The one registry of live protocols: their URLs, their config keys, and the class that reads each.

To add a protocol, write a `Source` under `sources/`, give `SourceConfig` and `SignalConfig` any keys that it needs,
and add a `LiveProtocol` to `PROTOCOLS`.
"""

import re
import uuid
from base64 import b64decode
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from slurrywatch.config.signal_entry import BIT_TABLES, MODBUS_ADDRESSES, SignalConfig

MODBUS_TCP = "modbus+tcp"
MODBUS_RTU = "modbus+rtu"
MODBUS_RTU_TCP = "modbus+rtutcp"
MODBUS_ASCII = "modbus+ascii"
MODBUS_ASCII_TCP = "modbus+asciitcp"
SERIAL_SCHEMES = (MODBUS_RTU, MODBUS_ASCII)
ASCII_SCHEMES = (MODBUS_ASCII, MODBUS_ASCII_TCP)
NODE_ID = re.compile(r"(?:nsu=(?P<uri>[^;]+);|ns=(?P<index>\d{1,5});)?(?P<identifier>i=\d{1,10}|[sgb]=.+)")


@dataclass(frozen=True)
class LiveProtocol:
    """What the rest of the product needs to know about one protocol."""

    name: str
    schemes: tuple[str, ...]
    """How its URLs begin."""
    default_port: int
    reader: str
    """Its `Source`, as `module:class`. It is imported on first use, as each library costs memory and start-up time."""
    source_keys: tuple[str, ...]
    """Its own keys in `[sources.NAME]`."""
    signal_keys: tuple[str, ...]
    """Its own keys in a signal. The first is the address."""
    address_problems: Callable[[SignalConfig], Iterator[tuple[str, str]]]
    """Gives (key, what is wrong) for a signal's address."""
    address_format: str
    """How `probe` shows an address, given `entry` and `device_id`."""
    has_devices: bool = False
    """Whether all sources at one host and port share a connection, on which `device_id` tells devices apart."""
    wrong_key_advice: str = "remove it"
    """What to tell someone who gave one of its signals another protocol's key."""


def is_node_id(text: str) -> bool:
    """Tells whether text is an OPC UA node id, such as `nsu=urn:plant;s=P101.Speed` or `ns=2;i=7`."""
    parts = NODE_ID.fullmatch(text)
    if parts is None or int(parts["index"] or 0) > 65535:
        return False
    kind, name = parts["identifier"].split("=", 1)
    try:
        if kind == "g":
            uuid.UUID(name)
        elif kind == "b":
            b64decode(name, validate=True)
    except ValueError:
        return False
    return kind != "i" or int(name) < 2**32


def _node_problems(entry: SignalConfig) -> Iterator[tuple[str, str]]:
    if not is_node_id(entry.node or ""):
        yield "node", 'an OPC UA signal needs a node such as "nsu=urn:plant;s=P101.Speed"'


def _register_problems(entry: SignalConfig) -> Iterator[tuple[str, str]]:
    if entry.table in BIT_TABLES:
        for key in sorted(entry.model_fields_set & {"type", "order", "bit"}):
            yield key, f'does not apply to table = "{entry.table}", where each address is one bit; remove it'
    elif entry.bit is not None:
        if not entry.register_type.endswith(("int16", "int32")):
            yield "type", "a bit is taken from an integer of 16 or 32 bits; remove the type"
        elif entry.bit >= 16 * entry.registers:
            yield "bit", 'a register has bits 0 to 15; for two registers, add type = "uint32"'
    elif entry.type is None:
        yield "type", 'is needed for a Modbus signal, such as "float32" or "int16"'
    if entry.address is None:
        yield "address", "is needed for a Modbus signal"
    elif entry.address + entry.registers > MODBUS_ADDRESSES:
        yield "address", f"a {entry.type} here would pass the last register, {MODBUS_ADDRESSES - 1}"


_SERIAL_KEYS = ("baudrate", "bytesize", "parity", "stopbits")
MODBUS = LiveProtocol(
    name="Modbus",
    schemes=(MODBUS_TCP, MODBUS_RTU, MODBUS_RTU_TCP, MODBUS_ASCII, MODBUS_ASCII_TCP),
    default_port=502,
    reader="slurrywatch.sources.modbus.source:ModbusSource",
    source_keys=(
        "device_id",
        "order",
        "max_registers",
        "max_gap",
        "pause",
        "connect_pause",
        "keep_open",
        *_SERIAL_KEYS,
    ),
    signal_keys=("address", "table", "type", "order", "device_id", "bit"),
    address_problems=_register_problems,
    address_format="unit {device_id} {entry.table} {entry.address}",
    has_devices=True,
    wrong_key_advice="a Modbus signal takes address and type",
)
OPC_UA = LiveProtocol(
    name="OPC UA",
    schemes=("opc.tcp",),
    default_port=4840,
    reader="slurrywatch.sources.opcua.source:OpcUaSource",
    source_keys=(
        "connect_timeout",
        "username",
        "password",
        "user_certificate",
        "user_private_key",
        "security",
        "security_mode",
        "server_certificate",
        "certificate",
        "private_key",
    ),
    signal_keys=("node", "index", "bit"),
    address_problems=_node_problems,
    address_format="{entry.node}",
)

PROTOCOLS = (MODBUS, OPC_UA)
PROTOCOL_BY_SCHEME: Mapping[str, LiveProtocol] = {scheme: one for one in PROTOCOLS for scheme in one.schemes}
