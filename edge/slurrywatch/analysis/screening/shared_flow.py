"""Marks the times at which a flow meter also carries another pump's flow, since nothing tells how it divides."""

from collections.abc import Iterable

import numpy as np

from slurrywatch.analysis.screening.day import LEAST_HOURS, ScreenedDay
from slurrywatch.analysis.screening.filters import Reason, screen_instant
from slurrywatch.model.messages import Message
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import SHARED_FLOW, Signal
from slurrywatch.physics.base import Array, Mask


def with_shared_flow(samples: Samples, others: Iterable[tuple[Pump, Samples]]) -> Samples:
    """Adds `SHARED_FLOW`, which is 1 where one of the other pumps on the meter is known to run beside this one."""
    shared = np.zeros(len(samples), dtype=bool)
    for other, theirs in others:
        if len(theirs):
            runs = _at_times_of(samples, theirs, screen_instant(other, theirs).running.astype(np.float64)) > 0
            shared |= runs & ~_in_series(samples, theirs)
    return Samples(samples.time, {**samples.values, SHARED_FLOW: shared.astype(np.float64)})


def shared_flow_note(day: ScreenedDay) -> Message | None:
    """Says how much of the day's running was left out, if that is half an hour or more."""
    hours = float(day.running_hours @ day.screening.reasons[Reason.SHARED_FLOW])
    if hours < LEAST_HOURS:
        return None
    return Message("note_shared_flow", pump=day.pump.id, others=day.pump.on_same_meter, hours=hours, day=day.date)


def _in_series(own: Samples, theirs: Samples) -> Mask:
    """Marks where the gauges show one pump feeding the other. Side by side, their suctions would be alike."""
    gauges = (Signal.SUCTION_PRESSURE, Signal.DISCHARGE_PRESSURE)
    suction, discharge = (own.column(gauge) for gauge in gauges)
    their_suction, their_discharge = (_at_times_of(own, theirs, theirs.column(gauge)) for gauge in gauges)
    feeds_theirs = _feeds(suction, discharge, their_suction, their_discharge)
    return feeds_theirs | _feeds(their_suction, their_discharge, suction, discharge)


def _feeds(suction: Array, discharge: Array, next_suction: Array, next_discharge: Array) -> Mask:
    halfway = (np.nan_to_num(suction) + discharge) / 2  # A sump is open to the air.
    return np.asarray((next_suction > halfway) & (halfway > 0) & (next_discharge > discharge))


def _at_times_of(own: Samples, theirs: Samples, values: Array) -> Array:
    return np.asarray(np.interp(own.time, theirs.time, values, left=np.nan, right=np.nan))
