"""One poll of the whole plant, as a report for commissioning."""

import asyncio
import json
import math
from dataclasses import replace

import numpy as np

from slurrywatch import clock
from slurrywatch.agent.polling.poller import poll_once
from slurrywatch.agent.polling.sampler import frame_layout
from slurrywatch.cli.terminal import console, figure, table
from slurrywatch.config.root import Config
from slurrywatch.model.frames import Frame
from slurrywatch.model.results import Json
from slurrywatch.model.signals import Quality
from slurrywatch.services import probe_hints
from slurrywatch.services.live_values import pump_now
from slurrywatch.sources.base import Point, Readings
from slurrywatch.sources.endpoints import Endpoint, endpoints
from slurrywatch.sources.modbus.blocks import device_of

_BETWEEN_CONNECTIONS = 0.2  # Seconds for a gateway to free its only connection.


async def poll_plant(config: Config) -> tuple[Json, bool]:
    """The report, and whether any reading was good."""
    connections = endpoints(config)
    polls = await asyncio.gather(*(_examine(config, endpoint) for endpoint in connections))
    values = np.concatenate([readings.values for readings, _ in polls])
    qualities = np.concatenate([readings.qualities for readings, _ in polls])
    frame = Frame(clock.now(), frame_layout(config, connections), values, qualities)
    pumps: Json = {}
    for pump in config.monitored.values():
        now = pump_now(pump, frame)
        signals = {s: {"value": v, "unit": unit, "quality": q.label} for s, (v, unit, q) in now.signals.items()}
        pumps[pump.id] = {"signals": signals, "head_m": None, "efficiency_pct": None, **now.values}
    for endpoint, (_, findings) in zip(connections, polls, strict=True):
        for point, finding in zip(endpoint.points, findings, strict=True):
            pumps[point.pump]["signals"][point.signal] |= finding
    return {"pumps": pumps}, bool((qualities == Quality.GOOD).any())


async def _read(endpoint: Endpoint) -> tuple[Readings, list[str]]:
    source, count = endpoint.open(once=True), len(endpoint.points)
    try:
        return (await poll_once(source, count))[0], [source.raw(position) for position in range(count)]
    finally:
        await source.close()


async def _examine(config: Config, endpoint: Endpoint) -> tuple[Readings, list[Json]]:
    readings, raw = await _read(endpoint)
    findings: list[Json] = []
    suspects = []
    for position, point in enumerate(endpoint.points):
        quality, detail = readings.qualities[position], readings.details.get(position, "")
        pump = config.monitored[point.pump]
        if quality == Quality.GOOD and not probe_hints.plausible(pump, point, readings.values[position]):
            detail = "implausible for this signal"
        findings.append({"address": _address(point), "raw": raw[position], "detail": detail})
        if detail and point.entry.node is None and quality not in (Quality.OFFLINE, Quality.TIMEOUT):
            suspects.append((point, findings[-1]))
    if suspects:
        await _add_alternatives(config, endpoint, suspects)
    return readings, findings


async def _add_alternatives(config: Config, endpoint: Endpoint, suspects: list[tuple[Point, Json]]) -> None:
    trials = [(point, finding, change) for point, finding in suspects for change in probe_hints.changes(point)]
    points = [probe_hints.changed(point, change) for point, _, change in trials]
    await asyncio.sleep(_BETWEEN_CONNECTIONS)
    readings, raw = await _read(replace(endpoint, points=points))
    for position, (point, finding, change) in enumerate(trials):
        value = float(readings.values[position])
        alternative = {
            "change": change,
            "raw": raw[position],
            "value": None if math.isnan(value) else value,
            "plausible": probe_hints.plausible(config.monitored[point.pump], point, value),
            "detail": readings.details.get(position, ""),
        }
        if probe_hints.worth_showing(alternative):
            finding.setdefault("alternatives", []).append(alternative)


def _address(point: Point) -> str:
    entry = point.entry
    return f"{entry.source} " + (entry.node or f"unit {device_of(point)} {entry.table} {entry.address}")


def _value(value: float | None, unit: str) -> str:
    return "-" if value is None else f"{value:.6g} {unit}"


def print_probe(report: Json) -> None:
    out = console()
    for pump_id, pump in report["pumps"].items():
        rows = [
            (
                name,
                signal.get("address", "constant"),
                signal.get("raw", ""),
                _value(signal["value"], signal["unit"]),
                ": ".join(filter(None, [signal["quality"], signal.get("detail")])),
            )
            for name, signal in pump["signals"].items()
        ]
        out.print(table(pump_id, ["Signal", "From", "Raw", "Value", "Quality"], rows))
        head, efficiency = figure(pump["head_m"], 2, "m"), figure(pump["efficiency_pct"], 1, "%")
        out.print(f"  State: {pump['state'].replace('_', ' ')}. Head: {head}. Efficiency: {efficiency}.\n")
        for name, signal in pump["signals"].items():
            if "alternatives" in signal:
                title = f"{pump_id} {name}, read in other ways. Compare with the instrument's display."
                out.print(table(title, ["With", "Raw", "Value", ""], _alternative_rows(signal)))


def _alternative_rows(signal: Json) -> list[tuple[str, ...]]:
    return [
        (
            ", ".join(f"{key} = {json.dumps(value)}" for key, value in other["change"].items()),
            other["raw"],
            _value(other["value"], signal["unit"]),
            "plausible" if other["plausible"] else other["detail"],
        )
        for other in signal["alternatives"]
    ]
