"""For a Modbus value that cannot be right: what the usual mistakes in a register map would give instead."""

import math
from typing import TypeAlias, get_args

import numpy as np

from slurrywatch.analysis.screening.ranges import physical_range
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.signal_entry import BIT_TABLES, MODBUS_ADDRESSES, ByteOrder, SignalConfig, data_sheet_address
from slurrywatch.sources.base import Point

Change: TypeAlias = dict[str, str | float]  # Keys of a signal's entry, with other values.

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
_OTHER_TABLE = {"holding": "input", "input": "holding", "coil": "discrete", "discrete": "coil"}
_DECIMAL_SCALES = (0.1, 0.01, 0.001)
# What common analogue inputs count at 4 and at 20 mA.
_COUNTS = ((0, 4095), (0, 10_000), (0, 16_383), (0, 27_648), (0, 32_767), (0, 65_535), (4000, 20_000))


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


def address_doubts(entry: SignalConfig) -> list[str]:
    """Says what looks mistaken in a Modbus signal's keys, though they could be right."""
    doubts = []
    if meant := data_sheet_changes(entry):
        keys = f'table = "{meant[0]["table"]}", address = {meant[0]["address"]}'
        doubts.append(f"if {entry.address} is the data sheet's number, write {keys}")
    if lacks_scale(entry):
        doubts.append("range_4_20ma does not scale, so counts need scale and offset; write scale = 1 if it needs none")
    return doubts


def lacks_scale(entry: SignalConfig) -> bool:
    """Tells whether a whole number with a 4-20 mA range has no scale, as if the range gave it one."""
    return bool(entry.range_4_20ma) and "int" in (entry.type or "") and "scale" not in entry.model_fields_set


def data_sheet_changes(entry: SignalConfig) -> list[Change]:
    """Gives the table and address that are meant if the address is a data sheet's number, such as 40001."""
    meant = data_sheet_address(entry.address or 0)
    if meant is None or (meant[0] in BIT_TABLES) != (entry.table in BIT_TABLES):
        return []
    return [{"table": meant[0], "address": meant[1]}]


def changes_after_silence(point: Point) -> list[Change]:
    """Lists the few mistakes that are worth a time-out each: counting from 1, and the wrong table."""
    entry = point.entry
    from_one: list[Change] = [{"address": entry.address - 1}] if entry.address else []
    return data_sheet_changes(entry) or [*from_one, {"table": _OTHER_TABLE[entry.table]}]


def changes_to_try(point: Point) -> list[Change]:
    """Lists each usual mistake alone, then another address together with another order."""
    entry = point.entry
    address = entry.address or 0
    neighbours = [near for near in (address - 1, address + 1) if 0 <= near <= MODBUS_ADDRESSES - entry.registers]
    places = data_sheet_changes(entry)
    places += [{"address": near} for near in neighbours]
    other_table: Change = {"table": _OTHER_TABLE[entry.table]}
    if entry.type is None or entry.bit is not None:
        return [*places, other_table]
    orders: list[Change] = [{"order": order} for order in _other_orders(point)]
    types: list[Change] = [{"type": name} for name in _MISTAKEN_TYPES[entry.type] if address < MODBUS_ADDRESSES - 1]
    both = [place | order for place in places for order in orders]
    return [*_scales(entry), *orders, *places, *types, other_table, *both]


def _scales(entry: SignalConfig) -> list[Change]:
    if "int" not in entry.register_type or "scale" in entry.model_fields_set:
        return []
    changes: list[Change] = []
    if entry.range_4_20ma:
        zero, full = entry.range_4_20ma
        for low, high in _COUNTS:
            scale = (full - zero) / (high - low)
            changes.append({"scale": float(f"{scale:.6g}"), "offset": float(f"{zero - low * scale:.6g}")})
    return changes + [{"scale": scale} for scale in _DECIMAL_SCALES]


def _other_orders(point: Point) -> list[str]:
    own = point.entry.order or point.source.order
    if point.entry.registers > 1:
        return [order for order in get_args(ByteOrder) if order != own]
    return ["ABCD" if own in ("BADC", "DCBA") else "BADC"]  # One register can only have its bytes swapped.


def changed(point: Point, change: Change) -> Point:
    """Gives the point as it would be with those config keys."""
    return point._replace(entry=point.entry.model_copy(update=change))


def is_far_fetched(change: Change) -> bool:
    """Tells whether a change is only worth showing if it gives a plausible value: a scale, or two mistakes at once."""
    return "scale" in change or {"address", "order"} <= change.keys()
