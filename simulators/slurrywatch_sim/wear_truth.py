"""The true wear on each day of a run, defined as the product defines it, and the true events."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slurrywatch_sim import machine
from slurrywatch_sim.history import tag
from slurrywatch_sim.machine import Array
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import DAY_SECONDS, PumpSpec
from slurrywatch_sim.truth import TrueEvent, Truth

_LEAST_HOURS = 0.5  # Of running on slurry, for a day to have data.
_HORIZON_DAYS = 400  # How far a life is followed past its end, in search of the limit.
_AHEAD_STEP = 1800.0  # Seconds, as it is followed.
_AHEAD_DAYS = 10  # At a time.


class TrueWear(NamedTuple):
    """A day's mean losses, in percent."""

    head_loss_pct: float
    efficiency_loss_pct: float
    bep_efficiency_drift_pct: float


class TrueDay(NamedTuple):
    """A day's losses against the pump as new, seen or not. Times to the limit are NaN past it, or if never."""

    new_pump_seen: bool
    head_loss_pct: float
    efficiency_loss_pct: float
    bep_efficiency_drift_pct: float
    days_to_limit: float
    running_hours_to_limit: float


def daily_wear(spec: PumpSpec, truth: Truth, baseline_from: float = 0.0) -> dict[int, TrueWear]:
    """Gives the losses by day of the run, at each day's own duty, for a record that starts on day `baseline_from`.

    The baseline is the pump at the start of that record until it is overhauled, and the pump as new from then on.
    It does not depend on `baseline_days`.
    """
    rows = _on_slurry(spec, truth) & (truth.day >= baseline_from)
    first = np.argmax(rows)
    first_life = truth.rebuilds == truth.rebuilds[first]
    losses = _losses(spec, truth, truth.impeller[first] * first_life, truth.clearance[first] * first_life)
    return {day: TrueWear(*means) for day, means in _daily_means(truth.day[rows], losses[:, rows]).items()}


def true_days(plant: Plant, pump: str, limit_pct: float = 10.0) -> dict[int, TrueDay]:
    """Gives the truth for each day with data in the plant's one run so far. A day with a rebuild shows its later life.

    The limit is reached on the first day of a life whose mean head loss is at it, as if no rebuild came.
    Running hours count from the end of the day to the end of that one.
    """
    spec, truth = plant.specs[pump], plant.truth[pump]
    step_hours = 24 * (truth.day[1] - truth.day[0])
    in_record = _on_slurry(spec, truth) & plant.circuits[pump].conditions.recorded(truth.day)
    losses = _losses(spec, truth)
    days = {}
    for life in range(int(truth.rebuilds[-1]) + 1):
        rows = in_record & (truth.rebuilds == life)
        hours_seen = np.bincount(truth.day[rows].astype(int)) * step_hours
        due, hours_run = _limit_day(plant, pump, life, limit_pct)
        for day, (head, efficiency, bep) in _daily_means(truth.day[rows], losses[:, rows]).items():
            if hours_seen[day] < _LEAST_HOURS:
                continue
            days_left = hours_left = math.nan
            if due is not None and day < due:
                days_left = due - day
                hours_left = float(hours_run[day + 1 : due + 1].sum())
            days[day] = TrueDay(life > 0 or not spec.initial_wear, head, efficiency, bep, days_left, hours_left)
    return days


def true_events(plant: Plant) -> list[TrueEvent]:
    """Lists the repairs, bursts of wear, froth and instrument troubles so far, in order of their start."""
    events = []
    for pump, spec in plant.specs.items():
        circuit, wires = plant.circuits[pump], plant.wiring[pump]
        now = float(plant.truth[pump].day[-1])
        events += circuit.parts[circuit.line.pumps.index(spec)].events
        events += [TrueEvent(start, end, pump, "froth") for start, end, _ in circuit.conditions.froth_spells(now)]
        events += [TrueEvent(0.0, now, "", "drift", tag(*wires[drift.signal])) for drift in spec.drifts]
        for fault in spec.faults:
            if fault.start < now:
                event = TrueEvent(fault.start, min(fault.end, now), "", "instrument_fault", tag(*wires[fault.signal]))
                events.append(event if fault.kind == "bias" else event._replace(kind="signal_lost"))
    return sorted(events)


def _limit_day(plant: Plant, pump: str, life: int, limit_pct: float) -> tuple[int | None, Array]:
    """Gives the day on which a life reaches the limit, and its running hours by day. The life is run on if need be."""
    spec, truth, circuit = plant.specs[pump], plant.truth[pump], plant.circuits[pump]
    ahead = circuit.without_rebuild(circuit.line.pumps.index(spec), life)
    last_day = ahead.day + (_HORIZON_DAYS if spec.wear_rate else 0)
    hours_run = np.zeros(int(max(last_day, truth.day[-1])) + 2 * _AHEAD_DAYS)
    while True:
        in_life = truth.rebuilds == life
        np.add.at(hours_run, truth.day[in_life & (truth.speed > 0)].astype(int), 24 * (truth.day[1] - truth.day[0]))
        rows = in_life & _on_slurry(spec, truth)
        for day, (head_loss, _, _) in _daily_means(truth.day[rows], _losses(spec, truth)[:, rows]).items():
            if head_loss >= limit_pct:
                return day, hours_run
        if ahead.day >= last_day:
            return None, hours_run
        until_midnight = int(ahead.day) + _AHEAD_DAYS - ahead.day
        truth = ahead.run(round(until_midnight * DAY_SECONDS / _AHEAD_STEP), _AHEAD_STEP)[pump]


def _on_slurry(spec: PumpSpec, truth: Truth) -> NDArray[np.bool_]:
    return (truth.flow > 0) & (truth.solids > spec.solids / 2)


def _losses(spec: PumpSpec, truth: Truth, impeller: Array | None = None, clearance: Array | None = None) -> Array:
    """Gives the three figures of `TrueWear` at each step, against a pump with this wear, or a new one."""
    new = np.zeros(len(truth.day))
    now = (truth.impeller, truth.clearance, truth.solids)
    then = (new if impeller is None else impeller, new if clearance is None else clearance, truth.solids)
    duty = truth.flow, np.maximum(truth.speed, 1e-3)
    return 100 * np.array(
        [
            1 - machine.head(spec, *duty, *now) / machine.head(spec, *duty, *then),
            1 - machine.efficiency(spec, *duty, *now) / machine.efficiency(spec, *duty, *then),
            machine.peak_efficiency(spec, *now) / machine.peak_efficiency(spec, *then) - 1,
        ]
    )


def _daily_means(day: Array, figures: Array) -> dict[int, list[float]]:
    days, starts, counts = np.unique(day.astype(int), return_index=True, return_counts=True)
    means = np.add.reduceat(figures, starts, axis=1) / counts
    return dict(zip(days.tolist(), means.T.tolist(), strict=True))
