"""The typical figures of a running pump, from a day or from one poll, by which its set-up is judged."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.duty.expected import expected
from slurrywatch.analysis.performance import derive
from slurrywatch.analysis.screening.filters import Screening
from slurrywatch.analysis.setup.clock_shift import clock_shift_hours
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array, Mask, Value, positive, ratio

_FEWEST_FOR_NOISE = 48  # Samples. Chance alone then seldom makes a correlation of `_UNRELATED`.
_UNRELATED = 0.35  # A correlation.
_IN_STEP = 0.8
_LARGE_SCATTER = 0.02  # Of a signal's median; a sound speed signal has a tenth of it.
_FEWEST_LEVELS = 10  # Different readings. A coarsely rounded signal has few, and repeats each of them.
_FEWEST_REVERSED = 10  # Samples,
_REVERSED_SHARE = 0.9  # of which more than this share have a head under zero.
_CLIPPED_SHARE = 0.2  # Of the readings are the highest one,
_CLIPPED_PILE = 5  # and that many times as many as any other.


@dataclass(frozen=True)
class Typical:
    """Medians in SI units; NaN is unknown. `_of_curve` is a share of the maker's curve, scaled and derated."""

    flow: float
    head: float
    head_coefficient: float
    efficiency: float
    flow_of_curve: float  # Of its highest flow.
    head_of_curve: float
    efficiency_of_curve: float
    head_of_water_curve: float  # Not derated, as is the next.
    efficiency_of_water_curve: float
    speed_is_wrong: bool | None  # None if there are too few samples to tell.
    reversed_head: float = math.nan  # The head, if it is under zero while the pump delivers.
    speed_is_still: bool = False
    pressure_lag_hours: float = math.nan  # Behind the speed.
    ceilings: Mapping[Signal, float] = field(default_factory=dict)  # Where flow or outlet pressure is cut off.

    @property
    def power_of_curve(self) -> float:
        """Gives the shaft power as a share of the maker's. A wrong head does not move it."""
        return self.head_of_curve / self.efficiency_of_curve


def typical_of(unscreened: Samples, screening: Screening, rows: Mask) -> Typical:
    """Gives the figures over `rows`, which show valid running. `screening` is that of the `unscreened` samples."""
    pump = screening.pump
    samples = screening.samples
    if signal := pump.power_signal:  # The filters blank a power that is too small, which is what is looked for here.
        samples = Samples(samples.time, {**samples.values, signal: unscreened.column(signal)})
    now = derive(pump, samples[rows])
    efficiency = positive(now.efficiency)
    as_new = expected(pump, now.flow, now.speed, now.volume_fraction)
    curve = pump.curve
    pumping = unscreened[screening.running & screening.operation.flowing]
    gauge = pump.head_signals[0]
    clipped = (one for one in (Signal.FLOW, gauge) if _is_clipped(pumping.column(one)))

    def share(measured: Value, maker: Value) -> float:
        return _median(ratio(measured, maker))

    return Typical(
        flow=_median(now.flow),
        head=_median(now.head),
        head_coefficient=_median(now.head_coefficient),
        efficiency=_median(efficiency),
        flow_of_curve=share(now.flow, curve.flows[-1] * now.speed / curve.speed) if curve else math.nan,
        head_of_curve=share(now.head, as_new.head),
        efficiency_of_curve=share(efficiency, as_new.efficiency),
        head_of_water_curve=share(now.head, curve.head(now.flow, now.speed)) if curve else math.nan,
        efficiency_of_water_curve=share(efficiency, curve.efficiency(now.flow, now.speed)) if curve else math.nan,
        speed_is_wrong=_speed_is_wrong(unscreened.column(Signal.SPEED), screening),
        reversed_head=_reversed_head(screening),
        pressure_lag_hours=clock_shift_hours(pumping.time, pumping.column(Signal.SPEED), pumping.column(gauge)),
        speed_is_still=_is_still(pumping.column(Signal.SPEED)),
        ceilings={one: float(np.nanmax(pumping.column(one))) for one in clipped},
    )


def _reversed_head(screening: Screening) -> float:
    head = screening.performance.head[screening.running & screening.operation.flowing]
    is_reversed = len(head) >= _FEWEST_REVERSED and np.mean(head < 0) > _REVERSED_SHARE
    return robust.median(head) if is_reversed else math.nan


def _is_still(speed: Array) -> bool:
    return len(np.unique(speed[np.isfinite(speed)])) == 1


def _is_clipped(readings: Array) -> bool:
    _, counts = np.unique(readings[np.isfinite(readings)], return_counts=True)
    if len(counts) < _FEWEST_LEVELS:
        return False
    return bool(counts[-1] > max(_CLIPPED_SHARE * counts.sum(), _CLIPPED_PILE * counts[:-1].max()))


def _median(values: Value) -> float:
    """Gives the median, or NaN unless most of the values are known."""
    array = np.atleast_1d(values)
    return robust.median(array) if 2 * np.isfinite(array).sum() > len(array) else math.nan


def _speed_is_wrong(speed: Array, screening: Screening) -> bool | None:
    """Tells whether the speed is unrelated to its own last reading, to flow and to head, in a way that matters.

    That also describes a sound signal at a fixed speed. So it must scatter widely, or else flow and head must rise and
    fall together, which only a real change of speed makes them do. The latter also shows a still speed to be wrong.
    """
    pump, now = screening.pump, screening.performance
    rows = screening.running & np.isfinite(speed) & (now.flow > 0) & (now.head > 0)
    if rows.sum() < _FEWEST_FOR_NOISE:
        return None
    speed, flow, head = np.abs(speed[rows]), now.flow[rows], now.head[rows]
    knows_density = pump.slurry is None or Signal.DENSITY in pump.measured
    in_step = pump.motor.vfd and knows_density and robust.rank_correlation(flow, head) > _IN_STEP
    really_varies = in_step and _scatter(head) > _LARGE_SCATTER
    if _is_still(speed):
        return None if in_step and not really_varies else really_varies  # Too calm a day settles nothing.
    if not _scatter(speed) > 0:
        return False
    relations = (
        robust.rank_correlation(speed[1:], speed[:-1]),
        robust.rank_correlation(speed, flow),
        robust.rank_correlation(speed, head),
    )
    if max(relations) > _UNRELATED:
        return False
    return _scatter(speed) > _LARGE_SCATTER or really_varies


def _scatter(values: Array) -> float:
    """Gives the spread as a share of the usual size."""
    return float(ratio(robust.spread(values - robust.median(values)), robust.median(np.abs(values))))
