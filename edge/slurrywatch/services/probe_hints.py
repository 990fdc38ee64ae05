"""For a Modbus value that cannot be right: what the usual mistakes in a register map would give instead."""

import math
from typing import Any, get_args

import numpy as np

from slurrywatch.analysis.screening.ranges import physical_range
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.sources import ByteOrder
from slurrywatch.model.results import Json
from slurrywatch.model.signals import Signal
from slurrywatch.sources.base import Point

_NEVER_NEGATIVE = (Signal.FLOW, Signal.SPEED, Signal.CURRENT, Signal.POWER)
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
    if not math.isfinite(value) or 0 < abs(value) < _TINY or (value < 0 and point.signal in _NEVER_NEGATIVE):
        return False
    low, high = physical_range(pump.model, point.signal)
    with np.errstate(all="ignore"):
        in_si = pump.value_in_si(point.signal, np.float64(value), point.entry.unit_of(point.signal))
    return not (in_si < low or in_si > high)


def changes(point: Point) -> list[dict[str, Any]]:
    """Config keys to try: each usual mistake alone, then a neighbouring address together with another order."""
    entry, address = point.entry, point.entry.address or 0
    own = entry.order or point.source.order
    swapped = ["ABCD" if own in ("BADC", "DCBA") else "BADC"]
    orders = [order for order in get_args(ByteOrder) if order != own] if entry.registers > 1 else swapped
    neighbours = [near for near in (address - 1, address + 1) if 0 <= near <= 65536 - entry.registers]
    return [
        *({"order": order} for order in orders),
        *({"address": near} for near in neighbours),
        *({"type": other} for other in _MISTAKEN_TYPES[entry.type or ""] if address < 65535),
        {"table": "input" if entry.table == "holding" else "holding"},
        *({"table": t, "address": address - low} for (low, high), t in _NUMBERINGS.items() if low <= address <= high),
        *({"address": near, "order": order} for near in neighbours for order in orders),
    ]


def changed(point: Point, change: dict[str, Any]) -> Point:
    return point._replace(entry=point.entry.model_copy(update=change))


def worth_showing(alternative: Json) -> bool:
    """Two mistakes at once are shown only if they would explain the reading."""
    return set(alternative["change"]) != {"address", "order"} or bool(alternative["plausible"] and alternative["value"])
