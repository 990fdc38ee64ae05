"""The observation equation: how one run's channels follow from the states.

    head   = as new − loss + fouling · freshness + passing + shape errors + meter errors + scatter
    power  = as new + power gained + passing + shape errors + meter errors + scatter
    others = their true level + meter errors + scatter

What a meter's error does to each channel is worked out from the pump's own config, for a range of sizes.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.curves.shape import Shape
from slurrywatch.analysis.wear.curves.terms import (
    EFFICIENCY,
    FLOW,
    HEAD,
    PUMP_CURVES,
    SYSTEM,
    log,
)
from slurrywatch.analysis.wear.filter.noise import Noise
from slurrywatch.analysis.wear.filter.states import PUMP_CHANNELS, SHAPE_TERMS, Channel, Quantity, States
from slurrywatch.analysis.wear.summaries import RunSummary
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array

_SIZES = np.geomspace(tuning.SMALLEST_FAULT, tuning.LARGEST_FAULT, 48)
_SMALL = 0.01  # No fault: the step either way from which the slope for a small error is taken.
# The logarithms of the gains by which a meter may be wrong. A history holds a position in this for each meter.
GAINS = np.concatenate([[0.0, -_SMALL, _SMALL], -_SIZES, _SIZES])
SOUND, _SLIGHTLY_LOW, _SLIGHTLY_HIGH, FIRST_FAULT = range(4)
_IMPOSSIBLE_SHIFT = 10.0  # For a gain under which a channel has no value. No run fits it.
_CHANNELS = list(Channel)


@dataclass(frozen=True)
class Observation:
    """One run, for the filter: values = matrix · state + shifts of the open faults + noise of these variances."""

    channels: list[Channel]
    values: Array  # [channel]
    matrix: Array  # [channel, state]
    variances: Array  # [channel]
    shifts: Array  # [meter, gain, channel]
    shift_variances: Array  # Likewise: the variance of what such a fault does beyond its shift.


def channel_values(summary: RunSummary, shape: Shape) -> dict[Channel, float]:
    """Gives the channels that a run shows."""
    pump = shape.terms.pump
    readings = {signal: np.array([value]) for signal, value in summary.readings.items()}
    (values,) = _channels(shape.corrected(summary.row[None]), readings, np.array([summary.run.water_density]))
    left_out = {Channel.SPEED} if shape.terms.speed_varies or pump.motor.vfd else set()
    pairs = zip(Channel, values.tolist(), strict=True)
    return {channel: value for channel, value in pairs if np.isfinite(value) and channel not in left_out}


def observe(summary: RunSummary, shape: Shape, noise: Noise, states: States, skip: Collection[Channel]) -> Observation:
    """Builds a run's observation. `skip` holds the channels that another pump has just shown."""
    pump = shape.terms.pump
    values = {
        channel: value
        for channel, value in channel_values(summary, shape).items()
        if channel in PUMP_CHANNELS or (channel not in skip and states.process_key(pump, channel) in states)
    }
    channels = list(values)
    matrix = np.zeros((len(channels), len(states)))
    variances = np.zeros(len(channels))
    own_variances = _own_variances(summary, shape)
    for position, channel in enumerate(channels):
        if channel in PUMP_CHANNELS:
            _fill_pump_row(matrix[position], channel, summary, shape, states)
            scatter = tuning.SCATTER_VARIANCE
        else:
            matrix[position, states[states.process_key(pump, channel)]] = 1
            scatter = 1.0 if channel is Channel.WATER else tuning.PROCESS_SCATTER_VARIANCE
        variances[position] = scatter * noise.scales[pump.id, channel] ** 2 + own_variances.get(channel, 0.0)
    shifts, shift_variances = _fault_effects(summary, shape, states, channels)
    _fill_meter_columns(matrix, shifts, states)
    return Observation(channels, np.array(list(values.values())), matrix, variances, shifts, shift_variances)


def _fault_effects(summary: RunSummary, shape: Shape, states: States, channels: list[Channel]) -> tuple[Array, Array]:
    """Gives the shift that each fault would cause, and its variance, as [meter, gain, channel]."""
    shifts = _shifts(summary, shape, states)[..., [_CHANNELS.index(channel) for channel in channels]]
    variances = (tuning.FAULT_MISFIT * shifts) ** 2
    air = [meter.signals for meter in states.meters].index({summary.run.pump: None})
    effects, effect_sds = np.array([tuning.AIR_EFFECTS.get(channel, (0.0, 0.0)) for channel in channels]).T
    shifts[air] = np.outer(GAINS, effects)
    variances[air] = np.outer(GAINS, effect_sds) ** 2
    return shifts, variances


def _fill_meter_columns(matrix: Array, shifts: Array, states: States) -> None:
    """Enters the small errors, which act in proportion: a drift, and what a fault differs from its nominal size."""
    slopes = (shifts[:, _SLIGHTLY_HIGH] - shifts[:, _SLIGHTLY_LOW]) / (2 * _SMALL)
    for meter, slope in zip(states.meters, slopes, strict=True):
        matrix[:, states[Quantity.FAULT, meter.tag]] = slope
        if meter.drift_share:
            matrix[:, states[Quantity.DRIFT, meter.tag]] = slope


def _fill_pump_row(row: Array, channel: Channel, summary: RunSummary, shape: Shape, states: States) -> None:
    pump = summary.run.pump
    curve = HEAD if channel is Channel.HEAD else EFFICIENCY
    row[states[Quantity.AS_NEW, pump, channel]] = 1
    row[states[Quantity.WEAR, pump, channel]] = -1 if channel is Channel.HEAD else 1
    if channel is Channel.HEAD:
        row[states[Quantity.FOULING, pump]] = summary.run.freshness
    for part in range(len(tuning.PASSING)):
        row[states[Quantity.PASSING, pump, channel, part]] = 1
    terms = summary.row[curve, 1:].copy()
    # The flow that the pump's own head has moved must not seem to explain that head.
    terms[FLOW] -= tuning.FLOW_RESPONSE.mean * shape.corrected(summary.row)[HEAD]
    for term in SHAPE_TERMS:
        sd = np.sqrt(shape.covariance[curve, term, term])
        row[states[Quantity.SHAPE_ERROR, pump, channel, term]] = terms[term] * sd


def _own_variances(summary: RunSummary, shape: Shape) -> dict[Channel, float]:
    """Gives what a short run adds to the scatter, and the terms whose errors are not states."""
    terms = np.nan_to_num(summary.row[:, 1:])
    terms[PUMP_CURVES, list(SHAPE_TERMS)] = 0
    head, efficiency, system = (shape.mean_variance(summary.blocks) + shape.correction_variance(terms)).tolist()
    return {Channel.HEAD: head, Channel.POWER: efficiency, Channel.SYSTEM: system}


def _shifts(summary: RunSummary, shape: Shape, states: States) -> Array:
    """Gives [meter, gain, channel]: what is seen less what is true, if the meter reads so many times the truth."""
    pump = shape.terms.pump
    own = {number: signal for number, meter in enumerate(states.meters) if (signal := meter.signals.get(pump.id))}
    read = {Signal.DENSITY: pump.liquid_density, **summary.readings}
    true = {signal: np.full((len(own), len(GAINS)), value) for signal, value in read.items()}
    for position, signal in enumerate(own.values()):
        true[signal][position] /= np.exp(GAINS)
    readings = {signal: values.ravel() for signal, values in true.items()}
    # An offset is as large on water as on slurry, and a gain is the same share of each.
    offset = read[Signal.DENSITY] - readings[Signal.DENSITY]
    on_water = (
        tuning.DENSITY_OFFSET_SHARE + (1 - tuning.DENSITY_OFFSET_SHARE) * pump.liquid_density / read[Signal.DENSITY]
    )
    water = summary.run.water_density - offset * on_water
    rows = shape.terms.rows(Samples(np.zeros(len(water), np.int64), readings), summary.run.trim)
    values = _channels(shape.corrected(rows), readings, water).reshape(len(own), len(GAINS), -1)
    shifts = np.zeros((len(states.meters), len(GAINS), len(Channel)))
    shifts[list(own)] = np.nan_to_num(values[:, :1] - values, nan=_IMPOSSIBLE_SHIFT)
    shifts[:, SOUND] = 0
    return shifts


def _channels(curves: Array, readings: dict[Signal, Array], water_density: Array) -> Array:
    """Gives [row, channel] from the curves' values at the usual duty and the plain readings."""
    missing = np.full(len(curves), np.nan)
    flow, density, speed = (readings.get(signal, missing) for signal in (Signal.FLOW, Signal.DENSITY, Signal.SPEED))
    plain = log(np.column_stack([flow, density / 1000, water_density / 1000, speed]))
    return np.column_stack([curves[:, HEAD], curves[:, HEAD] - curves[:, EFFICIENCY], curves[:, SYSTEM], plain])
