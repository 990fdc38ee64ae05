"""Everything that can move the channels, how far, and how often."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.wear.runs import Stop
from slurrywatch.analysis.wear.terms import CHANNELS, HEAD, SYSTEM
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array


class Cause(Enum):
    NOISE = auto()
    SYSTEM = auto()  # A valve, a cyclone apex or a longer line: nothing to do with the pump.
    GAIN = auto()
    LOSS = auto()
    INSTRUMENT = auto()
    UNEXPLAINED = auto()


class Explanation(NamedTuple):
    cause: Cause
    signal: Signal | None = None
    ends_faults: bool = False  # The lying instruments read true again, besides.


class Timing(Enum):
    LASTING = auto()
    FIRST_RUN_ONLY = auto()
    LAST_RUN_ONLY = auto()


@dataclass(frozen=True)
class Family:
    """One explanation at several sizes: steps [size, channel], their covariances, and their prior chances."""

    explanation: Explanation
    steps: Array
    spreads: Array
    chances: Array
    timing: Timing = Timing.LASTING


@dataclass(frozen=True)
class Situation:
    signatures: Mapping[Signal, Array]  # The step that each of `LOG_GAINS` would make.
    head_loss: float = 0.0
    stop: Stop | None = None
    logged_repair: bool = False
    slow: bool = False  # The change had two weeks in which to build up.
    lately_lost: bool = False  # A sudden loss that may yet pass.
    unsettled: frozenset[Signal] = field(default_factory=frozenset)  # Faulty, or just recalibrated.
    fault_ending: Array | None = None  # The step that the end of the open faults would make.


_GAIN_SIZES = np.geomspace(0.022, 0.8, 17)
LOG_GAINS = np.concatenate([-_GAIN_SIZES, _GAIN_SIZES])
_GAIN_SHARES = 1 / (1 + (LOG_GAINS / 0.35) ** 2) / len(LOG_GAINS)  # A gross error seldom still looks plausible.
_LEAST_CREEP = 0.04
_PUMP_SIZES = np.geomspace(0.01, 0.45, 14)
_EFFICIENCY_PER_HEAD = np.array([0.75, 1.1, 1.6, 2.4, 3.8])  # From a worn impeller to an open clearance.
_LEAST_LOSS = 0.025
_WIDE = 0.1

# Chances per day.
_INSTRUMENT = 2e-3
_RARELY_BIASED = {Signal.SPEED: 0.3, Signal.SUCTION_PRESSURE: 0.1, Signal.SUMP_LEVEL: 0.1}
_UNSETTLED_INSTRUMENT = 0.05
_FAULT_ENDS = 0.15
_SUDDEN_LOSS = 2e-3
_FASTER_WEAR = 0.2
_SYSTEM_CHANGE = 0.02
_ODD_DAY = 0.01
_UNEXPLAINED = 1e-4
_DAYS_BETWEEN_REPAIRS = 80.0


def families(now: Situation) -> list[Family]:
    found = [*_pump_changes(now)]
    if not now.logged_repair:
        found += [*_nothing_wrong(now), *_instruments(now)]
    if now.fault_ending is not None:
        chance = _FAULT_ENDS * (3 if now.stop else 1)
        besides = (family for family in found if family.explanation.cause in (Cause.NOISE, Cause.SYSTEM, Cause.GAIN))
        found += [_with_faults_ended(one, now.fault_ending, chance) for one in besides if one.timing is Timing.LASTING]
    return found


def _nothing_wrong(now: Situation) -> Iterator[Family]:
    yield _around_zero(Cause.NOISE, np.zeros(CHANNELS), 1.0)
    yield _around_zero(Cause.SYSTEM, _WIDE * (np.arange(CHANNELS) == SYSTEM), _system_chance(now))
    yield _around_zero(Cause.UNEXPLAINED, np.full(CHANNELS, _WIDE), _UNEXPLAINED)
    for timing in (Timing.FIRST_RUN_ONLY, Timing.LAST_RUN_ONLY):
        for size in (_WIDE / 4, _WIDE):
            yield _around_zero(Cause.NOISE, np.full(CHANNELS, size), _ODD_DAY / 2, timing)


def _system_chance(now: Situation) -> float:
    return _SYSTEM_CHANGE * (8 if now.slow or now.stop else 1)


def _around_zero(cause: Cause, sizes: Array, chance: float, timing: Timing = Timing.LASTING) -> Family:
    return Family(Explanation(cause), np.zeros((1, CHANNELS)), np.diag(sizes**2)[None], np.array([chance]), timing)


def _pump_changes(now: Situation) -> Iterator[Family]:
    directions = np.column_stack([np.ones_like(_EFFICIENCY_PER_HEAD), _EFFICIENCY_PER_HEAD, 0 * _EFFICIENCY_PER_HEAD])
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    steps = (_PUMP_SIZES[:, None, None] * directions).reshape(-1, CHANNELS)
    # A pump wins back more than it has lost only if the record began with it worn, and then by a real repair.
    beyond = np.where(steps[:, HEAD] > _LEAST_LOSS, 0.3, 0.1) if now.stop or now.logged_repair else 0.005
    within_loss = np.where(steps[:, HEAD] <= now.head_loss + 0.005, 1.0, beyond)
    yield _pump_family(Cause.GAIN, steps, _gain_chance(now) * within_loss, now)
    if not now.logged_repair:
        sizes = np.linalg.norm(steps, axis=1)
        # Wear often speeds up a little, and seldom a lot.
        sudden = _SUDDEN_LOSS * (sizes >= _LEAST_LOSS) / (1 + (sizes / _WIDE) ** 2)
        chances = _FASTER_WEAR * (sizes[0] / sizes) ** 1.5 if now.slow else sudden
        yield _pump_family(Cause.LOSS, -steps, chances, now)


def _gain_chance(now: Situation) -> float:
    if now.lately_lost:
        return 0.1
    if now.stop:
        return min(max(now.stop.days_since_last / _DAYS_BETWEEN_REPAIRS, 0.01), 0.15)
    return 0.01 if now.slow else _SUDDEN_LOSS / 6


def _pump_family(cause: Cause, steps: Array, chances: Array, now: Situation) -> Family:
    """Each step twice: with the system as it was, and with that changed too."""
    spreads = (0.17 * steps[:, :, None]) ** 2 * np.eye(CHANNELS)
    with_system = spreads.copy()
    with_system[:, SYSTEM, SYSTEM] = _WIDE**2
    # A sudden loss that moves the system too is nearly always instruments.
    both = _system_chance(now) if cause is Cause.GAIN or now.slow else _SYSTEM_CHANGE / 20
    chances = np.concatenate([chances, chances * both]) / len(steps)
    return Family(Explanation(cause), np.vstack([steps, steps]), np.concatenate([spreads, with_system]), chances)


def _instruments(now: Situation) -> Iterator[Family]:
    for signal, steps in now.signatures.items():
        chance = _INSTRUMENT * _RARELY_BIASED.get(signal, 1.0) * (3 if now.stop else 1)
        chances = _GAIN_SHARES * (_UNSETTLED_INSTRUMENT if signal in now.unsettled else chance)
        possible = np.isfinite(steps).all(axis=1) & (np.abs(LOG_GAINS) >= now.slow * _LEAST_CREEP)
        if possible.any():
            steps, chances = steps[possible], chances[possible]
            yield Family(Explanation(Cause.INSTRUMENT, signal), steps, _along(steps, 0.12), chances)


def _along(steps: Array, share: float) -> Array:
    """Doubt about the size of each step, and less about its direction."""
    return np.asarray(steps[:, :, None] * steps[:, None] * (share**2 + 0.04**2 * np.eye(CHANNELS)))


def _with_faults_ended(family: Family, ending: Array, chance: float) -> Family:
    explanation = family.explanation._replace(ends_faults=True)
    spreads = family.spreads + _along(ending[None], 0.05)
    return Family(explanation, family.steps + ending, spreads, family.chances * chance)
