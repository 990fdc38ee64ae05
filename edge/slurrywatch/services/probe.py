"""Polls the whole plant once, for commissioning: what each signal reads, and what a suspect one might have been."""

import asyncio
from typing import NamedTuple

import numpy as np

from slurrywatch import clock
from slurrywatch.analysis.live import LiveValues
from slurrywatch.config.root import Config
from slurrywatch.model.frames import Frame
from slurrywatch.model.results import Json
from slurrywatch.model.signals import Quality, Signal
from slurrywatch.services.check import frame_doubts
from slurrywatch.services.live_values import SignalNow, pump_now
from slurrywatch.services.probe_findings import Finding, examine
from slurrywatch.sources.endpoints import endpoints, frame_layout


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
        """Gives the report as `probe --json` prints it; see docs/api.md."""
        return {"pumps": {pump_id: _pump_json(pump) for pump_id, pump in self.pumps.items()}}


async def probe_plant(config: Config) -> ProbeReport:
    """Polls every source once, and stores nothing. A source that is down gives `offline` readings, not an error."""
    connections = endpoints(config)
    polls = await asyncio.gather(*(examine(config, endpoint) for endpoint in connections))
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
