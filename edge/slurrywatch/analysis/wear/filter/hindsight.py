"""The best view of the past: the likeliest history, filtered forwards and then smoothed backwards.

The backward pass is the modified Bryson–Frazier smoother, which needs no inverse of a state covariance. With K the
Kalman gain, H the observation matrix, S and v the innovation's covariance and value, and F the move to a run:

    smoothed mean = x + P λ           λ ← Fᵀ ((I − K H)ᵀ λ + Hᵀ S⁻¹ v)
    smoothed covariance = P − P Λ P   Λ ← Fᵀ ((I − K H)ᵀ Λ (I − K H) + Hᵀ S⁻¹ H) F

λ is `adjoint` and Λ is `information`; both are zero at the last run.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.beam import History, Rows
from slurrywatch.analysis.wear.filter.change import Change
from slurrywatch.analysis.wear.filter.group_filter import GroupFilter, Model
from slurrywatch.analysis.wear.filter.states import Channel, Quantity, Recurring, States
from slurrywatch.analysis.wear.summaries import RunSummary
from slurrywatch.physics.base import Array

_OUTPUTS = 5
LOSS, EFFICIENCY_LOSS, HEAD_LEVEL, EFFICIENCY_LEVEL, HEAD_AS_NEW = range(_OUTPUTS)


@dataclass(frozen=True)
class Smoothed:
    """One run in hindsight, in natural logarithms."""

    summary: RunSummary
    step: int
    means: Array  # Indexed by `LOSS` and the constants beside it.
    variances: Array


class _Step(NamedTuple):
    """What the backward pass needs of one run. A matrix of the states is kept as the rows that differ from I."""

    moved_rows: Rows
    moved: Array
    matrix: Array
    gain: Array
    inverse: Array
    innovation: Array
    output_covariance: Array  # Of the outputs with the states, after the run.


def smooth(
    start: GroupFilter, runs: Sequence[RunSummary], history: History, model: Model, keep_after: int = 0
) -> tuple[list[Smoothed], GroupFilter]:
    """Gives each run in hindsight, and the filter as it stood after the first `keep_after` of them."""
    changes: dict[int, list[Change]] = defaultdict(list)
    for change in history.changes:
        changes[change.step].append(change)
    group, kept = start.copy(), start
    forward, steps = [], []
    for number, summary in enumerate(runs, start=1):
        filtered, step = _filter_run(group, summary, changes[group.steps + 1], model)
        forward.append(filtered)
        steps.append(step)
        if number == keep_after:
            kept = group.copy()
    return _backward_pass(forward, steps, len(model.states)), kept


def _backward_pass(forward: Sequence[Smoothed], steps: Sequence[_Step], size: int) -> list[Smoothed]:
    adjoint = np.zeros(size)
    information = np.zeros((size, size))
    smoothed = []
    for filtered, step in zip(reversed(forward), reversed(steps), strict=True):
        cross = step.output_covariance
        variances = np.maximum(filtered.variances - (cross @ information * cross).sum(axis=1), 0)
        smoothed.append(replace(filtered, means=filtered.means + cross @ adjoint, variances=variances))
        unexplained = np.eye(size) - step.gain @ step.matrix
        move = np.eye(size)
        move[step.moved_rows] = step.moved
        adjoint = move.T @ (unexplained.T @ adjoint + step.matrix.T @ step.inverse @ step.innovation)
        information = unexplained.T @ information @ unexplained + step.matrix.T @ step.inverse @ step.matrix
        information = move.T @ information @ move
    return smoothed[::-1]


def _filter_run(group: GroupFilter, summary: RunSummary, changes: list[Change], model: Model) -> tuple[Smoothed, _Step]:
    states, pump = model.states, summary.run.pump
    days_run = group.elapsed(summary).days_run
    seen, move = group.move_to(summary, model)
    beam = group.beam
    # Small bursts and adjustments that no history was sure of were merged away, and count as noise here.
    loss = states[Quantity.WEAR, pump, Channel.HEAD]
    burst_chance = max(beam.means[0, states[Quantity.CHANCE, pump, Recurring.BURST]], 0)
    beam.covariances[0, loss, loss] += days_run * burst_chance * tuning.SMALL_BURST.mean**2
    for change in changes:
        beam = beam.changed(np.zeros(1, np.intp), [change])
        move = change.matrix(len(states)) @ move
    fit = beam.fit(seen)
    beam = beam.updated(fit)
    covariances = (beam.covariances + beam.covariances.mT) / 2
    group.beam = beam = replace(beam, histories=[History()], log_weights=np.zeros(1), covariances=covariances)
    outputs = _outputs(states, pump)
    cross = outputs @ beam.covariances[0]
    filtered = Smoothed(summary, group.steps, outputs @ beam.means[0], (cross * outputs).sum(axis=1))
    moved_rows = np.flatnonzero((move != np.eye(len(states))).any(axis=1))
    gain = fit.cross_covariance[0].T @ fit.inverse[0]
    return filtered, _Step(moved_rows, move[moved_rows], seen.matrix, gain, fit.inverse[0], fit.innovation[0], cross)


def _outputs(states: States, pump: str) -> Array:
    """Gives the matrix that turns the states into the outputs. Efficiency is head less power."""
    outputs = np.zeros((_OUTPUTS, len(states)))
    outputs[[LOSS, EFFICIENCY_LOSS], states[Quantity.WEAR, pump, Channel.HEAD]] = 1
    outputs[EFFICIENCY_LOSS, states[Quantity.WEAR, pump, Channel.POWER]] = 1
    outputs[[HEAD_LEVEL, EFFICIENCY_LEVEL, HEAD_AS_NEW], states[Quantity.AS_NEW, pump, Channel.HEAD]] = 1
    outputs[EFFICIENCY_LEVEL, states[Quantity.AS_NEW, pump, Channel.POWER]] = -1
    outputs[[HEAD_LEVEL, EFFICIENCY_LEVEL]] -= outputs[[LOSS, EFFICIENCY_LOSS]]
    return outputs
