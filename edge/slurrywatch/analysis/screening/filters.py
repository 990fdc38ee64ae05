"""Decides which samples show steady, valid running. Each filter gives a named mask and deletes nothing."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from slurrywatch.analysis.performance import Performance, derive
from slurrywatch.analysis.screening import ranges
from slurrywatch.analysis.screening.running import Operation, judge_operation
from slurrywatch.analysis.screening.stuck_flow import StuckFlowWatch
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import SHARED_FLOW, Signal
from slurrywatch.model.time import Times
from slurrywatch.physics.base import Mask


class Reason(StrEnum):
    """Why a sample was left out. It is counted under the first reason that applies."""

    STOPPED = "stopped"
    NO_FLOW = "no_flow"
    SHARED_FLOW = "shared_flow"
    MISSING = "missing"
    STARTING = "starting_or_flushing"
    OUT_OF_RANGE = "out_of_range"
    FROZEN = "frozen"
    SPIKE = "spike"
    GAS = "gas"
    POOR_SONAR = "poor_sonar_quality"
    UNSTEADY = "unsteady"


_LAST_FIRST = list(enumerate(Reason))[::-1]  # So that an earlier reason overwrites a later one.


@dataclass(frozen=True)
class Screening:
    """Samples with faulty readings blanked, what follows from them, and why each was left out."""

    pump: Pump  # With the impeller that it had then.
    samples: Samples
    performance: Performance
    operation: Operation
    reasons: dict[Reason, Mask]
    signal_faults: dict[Reason, dict[Signal, Mask]]

    @property
    def running(self) -> Mask:
        """Where the pump is known to have run."""
        return self.operation.running

    @property
    def first_reason(self) -> Times:
        """Per sample, the position in `Reason` of the first that applies; -1 for a usable sample."""
        first = np.full(len(self.samples), -1)
        for position, reason in _LAST_FIRST:
            if reason in self.reasons:
                first[self.reasons[reason]] = position
        return first


def screen_instant(pump: Pump, samples: Samples, flow_watch: StuckFlowWatch | None = None) -> Screening:
    """Applies the filters that need no neighbouring samples, which is all that live values get.

    Whatever raises `no_flow` also passes its `flow_watch`, so that a stuck meter is not taken for a blocked line.
    """
    faults = {
        Reason.MISSING: {signal: np.isnan(samples.column(signal)) for signal in pump.measured},
        Reason.OUT_OF_RANGE: ranges.outside_range(pump, samples),
    }
    samples = ranges.blanked(samples, faults[Reason.OUT_OF_RANGE])
    performance = derive(pump, samples)
    operation = judge_operation(pump, samples, performance)
    if flow_watch:
        operation = operation.with_stuck_flow(flow_watch.scan(samples.column(Signal.FLOW), performance, operation))
    samples = _unsigned(samples)
    pumping = operation.running & ~operation.blocked
    shared_flow = (samples.column(SHARED_FLOW) > 0) & pumping
    if shared_flow.any():  # The reading is sound, but is not this pump's flow.
        samples = ranges.blanked(samples, {Signal.FLOW: shared_flow})
        performance = derive(pump, samples)
    if impossible := _impossible_readings(pump, performance, operation):
        for signal, mask in impossible.items():
            faults[Reason.OUT_OF_RANGE][signal] |= mask & ~faults[Reason.MISSING][signal]
        samples = ranges.blanked(samples, impossible)
        performance = derive(pump, samples)
    reasons = {reason: any_essential(pump, masks, len(samples)) for reason, masks in faults.items()}
    reasons[Reason.STOPPED] = operation.stopped
    reasons[Reason.NO_FLOW] = operation.blocked
    reasons[Reason.SHARED_FLOW] = shared_flow
    reasons[Reason.MISSING] |= ~operation.running & ~operation.stopped
    if pump.members:  # One of the stages stands, or has lost its speed.
        reasons[Reason.MISSING] |= np.isnan(performance.speed)
    reasons[Reason.OUT_OF_RANGE] |= (performance.head <= 0) & pumping
    reasons[Reason.GAS] = samples.column(Signal.GAS_FRACTION) > pump.limits.max_gas_fraction
    reasons[Reason.POOR_SONAR] = samples.column(Signal.FLOW_QUALITY) < pump.limits.min_flow_quality
    return Screening(pump, samples, performance, operation, reasons, faults)


def _impossible_readings(pump: Pump, performance: Performance, operation: Operation) -> dict[Signal, Mask]:
    """Marks the readings that the pump's other signals rule out. Only signals that have one are listed."""
    masks = dict(operation.contradicted)
    if pump.power_signal:
        can_be_judged = operation.running & ~operation.blocked & ~masks[Signal.SPEED]
        masks[pump.power_signal] = ranges.impossible_power(pump, performance) & can_be_judged
    return {signal: mask for signal, mask in masks.items() if signal in pump.measured and np.count_nonzero(mask)}


def _unsigned(samples: Samples) -> Samples:
    """Drops the sign of speed and torque, which only says how the motor is wired."""
    signed = (signal for signal in (Signal.SPEED, Signal.TORQUE) if signal in samples.values)
    return Samples(samples.time, {**samples.values, **{signal: np.abs(samples.column(signal)) for signal in signed}})


def any_essential(pump: Pump, masks: dict[Signal, Mask], rows: int) -> Mask:
    """Marks the samples in which an essential signal is faulty. A faulty power signal costs only the efficiency."""
    found = np.zeros(rows, dtype=bool)
    for signal in pump.essential_signals:
        if signal in masks:
            found |= masks[signal]
    return found
