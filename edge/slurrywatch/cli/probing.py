"""One poll of the whole plant, as a report for commissioning."""

import asyncio

import numpy as np

from slurrywatch.agent import clock
from slurrywatch.agent.poller import poll_once
from slurrywatch.agent.sampler import frame_layout
from slurrywatch.cli.terminal import console, figure, table
from slurrywatch.condition.results import Json
from slurrywatch.condition.signals import Quality
from slurrywatch.config.root import Config
from slurrywatch.sources.base import Point, Reading
from slurrywatch.sources.endpoints import Endpoint, endpoints
from slurrywatch.sources.modbus.blocks import device_of
from slurrywatch.store.frames import Frame
from slurrywatch.store.status import pump_now


async def poll_plant(config: Config) -> tuple[Json, bool]:
    """The report, and whether any reading was good."""
    connections = endpoints(config)
    readings = [r for part in await asyncio.gather(*map(_read, connections)) for r in part]
    values, qualities = (
        np.array([r.value for r in readings]),
        np.array([r.quality for r in readings], np.uint8),
    )
    frame = Frame(clock.now(), frame_layout(config, connections), values, qualities)
    pumps: Json = {}
    for pump in config.monitored.values():
        now = pump_now(pump, frame)
        signals = {s: {"value": v, "unit": unit, "quality": q.label} for s, (v, unit, q) in now.signals.items()}
        pumps[pump.id] = {"signals": signals, "head_m": None, "efficiency_pct": None, **now.values}
    for point, reading in zip((p for c in connections for p in c.points), readings, strict=True):
        details = {"address": _address(point), "raw": _raw(point, reading), "detail": reading.detail}
        pumps[point.pump]["signals"][point.signal] |= details
    return {"pumps": pumps}, any(reading.quality is Quality.GOOD for reading in readings)


async def _read(endpoint: Endpoint) -> list[Reading]:
    source = endpoint.open()
    try:
        return (await poll_once(source, len(endpoint.points)))[0]
    finally:
        await source.close()


def _address(point: Point) -> str:
    entry = point.entry
    return f"{entry.source} " + (entry.node or f"unit {device_of(point)} {entry.table} {entry.address}")


def _raw(point: Point, reading: Reading) -> str:
    if point.entry.node is None and isinstance(reading.raw, list):
        return " ".join(f"0x{word:04X}" for word in reading.raw)
    return "" if reading.raw is None else str(reading.raw)[:60]


def print_probe(report: Json) -> None:
    out = console()
    for pump_id, pump in report["pumps"].items():
        rows = [
            (
                name,
                signal.get("address", "constant"),
                signal.get("raw", ""),
                "-" if signal["value"] is None else f"{signal['value']:.6g} {signal['unit']}",
                ": ".join(filter(None, [signal["quality"], signal.get("detail")])),
            )
            for name, signal in pump["signals"].items()
        ]
        out.print(table(pump_id, ["Signal", "From", "Raw", "Value", "Quality"], rows))
        head, efficiency = figure(pump["head_m"], 2, "m"), figure(pump["efficiency_pct"], 1, "%")
        out.print(f"  State: {pump['state'].replace('_', ' ')}. Head: {head}. Efficiency: {efficiency}.\n")
