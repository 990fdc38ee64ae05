"""For a Modbus value that cannot be right: what the usual mistakes in a register map would give instead."""

import math
from typing import TypeAlias, get_args

import numpy as np

from slurrywatch.analysis.screening.ranges import physical_range
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.protocols import MODBUS, MODBUS_ADDRESSES
from slurrywatch.config.signal_entry import ByteOrder
from slurrywatch.sources.base import Point

Change: TypeAlias = dict[str, str | int]  # Keys of a signal's entry, with other values.

_TINY = 1e-4  # In any plant unit, what is smaller and not zero is a float with its bytes out of place.
_MISTAKEN_TYPES = {
    "int16": ["uint16", "float32"],
    "uint16": ["int16", "float32"],
    "int32": ["float32"],
    "uint32": ["int32", "float32"],
    "float32": ["int32", "int16"],
    "int64": ["float64"],
    "uint64": ["float64"],
    "float64": ["float32"],
}
# Data sheets often number the first input register 30001, and the first holding register 40001.
_NUMBERINGS = {(30001, 39999): "input", (40001, 49999): "holding"}


def plausible(pump: MonitoredPump, point: Point, value: float) -> bool:
    """Tells whether a value, in the point's configured unit, could be a real reading of that signal."""
    if not math.isfinite(value) or 0 < abs(value) < _TINY:
        return False
    if value < 0 and point.signal.spec.never_negative:
        return False
    low, high = physical_range(pump.model, point.signal)
    with np.errstate(all="ignore"):
        in_si = pump.value_in_si(point.signal, np.float64(value), point.entry.unit_of(point.signal))
    return not (in_si < low or in_si > high)


def changes_to_try(point: Point) -> list[Change]:
    """Lists each usual mistake alone, then a neighbouring address together with another order. Only Modbus has any."""
    if point.source.protocol is not MODBUS:
        return []
    entry = point.entry
    address = entry.address or 0
    orders = _other_orders(point)
    neighbours = [near for near in (address - 1, address + 1) if 0 <= near <= MODBUS_ADDRESSES - entry.registers]
    changes: list[Change] = [{"order": order} for order in orders]
    changes += [{"address": near} for near in neighbours]
    if address < MODBUS_ADDRESSES - 1:
        changes += [{"type": other} for other in _MISTAKEN_TYPES[entry.type or ""]]
    changes.append({"table": "input" if entry.table == "holding" else "holding"})
    for (first, last), table in _NUMBERINGS.items():
        if first <= address <= last:
            changes.append({"table": table, "address": address - first})
    changes += [{"address": near, "order": order} for near in neighbours for order in orders]
    return changes


def _other_orders(point: Point) -> list[str]:
    own = point.entry.order or point.source.order
    if point.entry.registers > 1:
        return [order for order in get_args(ByteOrder) if order != own]
    return ["ABCD" if own in ("BADC", "DCBA") else "BADC"]  # One register can only have its bytes swapped.


def changed(point: Point, change: Change) -> Point:
    """Gives the point as it would be with those config keys."""
    return point._replace(entry=point.entry.model_copy(update=change))


def is_two_mistakes(change: Change) -> bool:
    """Tells whether a change supposes that both the address and the order are wrong."""
    return set(change) == {"address", "order"}
