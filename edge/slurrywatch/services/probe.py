"""Polls the whole plant once, for commissioning: what each signal reads, and what a suspect one might have been."""

import asyncio
import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from slurrywatch import clock
from slurrywatch.analysis.live import LiveValues
from slurrywatch.config.root import Config
from slurrywatch.model.frames import Frame
from slurrywatch.model.results import Json
from slurrywatch.model.signals import Quality, Signal
from slurrywatch.model.time import Seconds
from slurrywatch.services import probe_hints
from slurrywatch.services.check import frame_doubts
from slurrywatch.services.live_values import SignalNow, pump_now
from slurrywatch.sources.base import Point, Readings, poll_once
from slurrywatch.sources.endpoints import Endpoint, endpoints, frame_layout

_BETWEEN_CONNECTIONS: Seconds = 0.2  # For a gateway to free its only connection.


class Alternative(NamedTuple):
    """What a signal reads with some of its config keys changed."""

    change: probe_hints.Change
    raw: str
    value: float | None
    plausible: bool
    detail: str


@dataclass
class Finding:
    """Where a live signal was read, what came back, and what is wrong with it, if anything."""

    address: str
    raw: str
    detail: str
    alternatives: list[Alternative] = field(default_factory=list)


class ProbedPump(NamedTuple):
    """One pump's readings and figures. A constant has no finding."""

    signals: dict[Signal, SignalNow]
    findings: dict[Signal, Finding]
    figures: LiveValues
    doubts: list[str]  # About its set-up.


class ProbeReport(NamedTuple):
    """One poll of the plant, by pump id."""

    pumps: dict[str, ProbedPump]
    anything_read: bool

    def as_json(self) -> Json:
        """Gives the report as `probe --json` prints it; see docs/sources.md."""
        return {"pumps": {pump_id: _pump_json(pump) for pump_id, pump in self.pumps.items()}}


async def probe_plant(config: Config) -> ProbeReport:
    """Polls every source once, and stores nothing. A source that is down gives `offline` readings, not an error."""
    connections = endpoints(config)
    polls = await asyncio.gather(*(_examine(config, endpoint) for endpoint in connections))
    values = np.concatenate([readings.values for readings, _ in polls])
    qualities = np.concatenate([readings.qualities for readings, _ in polls])
    frame = Frame(clock.now(), frame_layout(config, connections), values, qualities)
    pumps = {}
    for pump in config.monitored.values():
        now = pump_now(pump, frame)
        pumps[pump.id] = ProbedPump(now.signals, {}, now.figures, frame_doubts(pump, frame))
    for endpoint, (_, findings) in zip(connections, polls, strict=True):
        for point, finding in zip(endpoint.points, findings, strict=True):
            pumps[point.pump].findings[point.signal] = finding
    return ProbeReport(pumps, anything_read=bool((qualities == Quality.GOOD).any()))


async def _read(endpoint: Endpoint) -> tuple[Readings, list[str]]:
    source = endpoint.open(once=True)
    try:
        readings, _ = await poll_once(source, len(endpoint.points))
        return readings, [source.raw(position) for position in range(len(endpoint.points))]
    finally:
        await source.close()


async def _examine(config: Config, endpoint: Endpoint) -> tuple[Readings, list[Finding]]:
    readings, raw = await _read(endpoint)
    findings = []
    suspects = []
    for position, point in enumerate(endpoint.points):
        quality = readings.qualities[position]
        finding = Finding(point.address, raw[position], readings.details.get(position, ""))
        pump = config.monitored[point.pump]
        if quality == Quality.GOOD and not probe_hints.plausible(pump, point, readings.values[position]):
            finding.detail = "implausible for this signal"
        findings.append(finding)
        if finding.detail and quality not in (Quality.OFFLINE, Quality.TIMEOUT):
            suspects.append((point, finding))
    await _add_alternatives(config, endpoint, suspects)
    return readings, findings


async def _add_alternatives(config: Config, endpoint: Endpoint, suspects: list[tuple[Point, Finding]]) -> None:
    trials = [(point, finding, change) for point, finding in suspects for change in probe_hints.changes_to_try(point)]
    if not trials:
        return
    points = [probe_hints.changed(point, change) for point, _, change in trials]
    await asyncio.sleep(_BETWEEN_CONNECTIONS)
    readings, raw = await _read(replace(endpoint, points=points))
    for position, (point, finding, change) in enumerate(trials):
        value = float(readings.values[position])
        plausible = probe_hints.plausible(config.monitored[point.pump], point, value)
        explains_it = plausible and value != 0
        if explains_it or not probe_hints.is_two_mistakes(change):
            shown = None if math.isnan(value) else value
            detail = readings.details.get(position, "")
            finding.alternatives.append(Alternative(change, raw[position], shown, plausible, detail))


def _pump_json(pump: ProbedPump) -> Json:
    signals = {signal: _signal_json(now, pump.findings.get(signal)) for signal, now in pump.signals.items()}
    return {"signals": signals, "head_m": None, "efficiency_pct": None, **pump.figures.row, "doubts": pump.doubts}


def _signal_json(now: SignalNow, finding: Finding | None) -> Json:
    fields: Json = {"value": now.value, "unit": now.unit, "quality": now.quality.label}
    if finding:
        fields |= {"address": finding.address, "raw": finding.raw, "detail": finding.detail}
        if finding.alternatives:
            fields["alternatives"] = [alternative._asdict() for alternative in finding.alternatives]
    return fields
