"""The rival histories of a group of pumps, each with its own Kalman filter and its weight by Bayes' rule."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.change import Change, ChangeKind
from slurrywatch.analysis.wear.filter.observations import GAINS, SOUND, Observation
from slurrywatch.physics.base import Array

Rows: TypeAlias = NDArray[np.intp]
_ARRAYS = ("log_weights", "means", "covariances", "gains", "fault_starts", "extra_scatter")


class History(NamedTuple):
    """The changes that one history holds. Only the recent ones keep it apart from the others."""

    past: tuple[Change, ...] = ()
    recent: tuple[Change, ...] = ()

    @property
    def changes(self) -> tuple[Change, ...]:
        """All of them, in order. A fault's end can pass into the past before its beginning does."""
        return tuple(sorted(self.past + self.recent, key=attrgetter("step")))


class Fit(NamedTuple):
    """How far a run lies from what each history predicts."""

    innovation: Array  # [history, channel]
    inverse: Array  # Of the innovation's covariance: [history, channel, channel]
    cross_covariance: Array  # Of channels and states: [history, channel, state]
    misfit: Array  # The squared distance, in standard deviations: [history]
    log_likelihood: Array


@dataclass(frozen=True)
class Beam:
    """Arrays have one row for each history. After a run the likeliest comes first, and the weights sum to 1."""

    histories: list[History]
    log_weights: Array
    means: Array
    covariances: Array
    gains: Rows  # [history, meter]: a position in `GAINS`.
    fault_starts: Array  # [history, meter]: in ms, for those that are faulty.
    extra_scatter: Array  # The variance that an odd run adds to head and power; 0 between runs.

    @classmethod
    def starting_from(cls, mean: Array, covariance: Array, meters: int) -> Self:
        """Gives a beam of one history, in which nothing has happened."""
        gains = np.full((1, meters), SOUND, np.intp)
        return cls([History()], np.zeros(1), mean[None], covariance[None], gains, np.zeros((1, meters)), np.zeros(1))

    @classmethod
    def join(cls, beams: Sequence[Self]) -> Self:
        """Gives the histories of several beams as one."""
        histories = [history for beam in beams for history in beam.histories]
        return cls(histories, *(np.concatenate([getattr(beam, name) for beam in beams]) for name in _ARRAYS))

    @property
    def weights(self) -> Array:
        """The chance of each history."""
        weights = np.exp(self.log_weights - self.log_weights.max())
        return np.asarray(weights / weights.sum())

    @property
    def fault_keys(self) -> list[Hashable]:
        """For each history, a key that says which meters read clearly high or low, and which have begun to creep."""
        gains = GAINS[self.gains]
        signs = (np.sign(gains) * (np.abs(gains) >= tuning.LEAST_RIVAL_FAULT)).astype(np.int8)
        return [
            (own.tobytes(), frozenset(change.owner for change in history.recent if change.kind is ChangeKind.CREEP))
            for own, history in zip(signs, self.histories, strict=True)
        ]

    def pooled(self) -> tuple[Array, Array]:
        """Gives the mean and covariance of the states over all histories."""
        means, covariances = mix(self.weights[None], self.means, self.covariances)
        return means[0], covariances[0]

    def take(self, rows: Rows) -> "Beam":
        """Gives a copy of these histories."""
        return Beam([self.histories[row] for row in rows], *(getattr(self, name)[rows] for name in _ARRAYS))

    def fit(self, seen: Observation) -> Fit:
        """Compares a run with what each history predicts."""
        meters = np.arange(self.gains.shape[1])
        shifts = seen.shifts[meters, self.gains].sum(axis=1)
        variances = seen.variances + seen.shift_variances[meters, self.gains].sum(axis=1) + self.extra_scatter[:, None]
        innovation = seen.values - shifts - self.means @ seen.matrix.T
        cross_covariance = seen.matrix @ self.covariances
        covariance = cross_covariance @ seen.matrix.T + variances[:, :, None] * np.eye(len(seen.channels))
        inverse = np.linalg.inv(covariance)
        misfit = np.einsum("hi,hij,hj->h", innovation, inverse, innovation)
        return Fit(innovation, inverse, cross_covariance, misfit, -(misfit + np.linalg.slogdet(covariance)[1]) / 2)

    def changed(self, parents: Rows, changes: Sequence[Change]) -> "Beam":
        """Gives the histories that follow from making each change in its parent."""
        new = self.take(parents)
        for row, change in enumerate(changes):
            past, recent = new.histories[row]
            new.histories[row] = History(past, (*recent, change))
            change.apply(new.means[row], new.covariances[row])
            new.extra_scatter[row] += change.scatter**2
            if change.new_gain:
                meter, gain = change.new_gain
                if new.gains[row, meter] == SOUND:
                    new.fault_starts[row, meter] = change.time
                new.gains[row, meter] = gain
        return new

    def updated(self, fit: Fit) -> "Beam":
        """Takes a run in, by Kalman's equations and Bayes' rule."""
        gain = fit.cross_covariance.mT @ fit.inverse
        return replace(
            self,
            log_weights=self.log_weights + fit.log_likelihood,
            means=self.means + (gain @ fit.innovation[:, :, None])[..., 0],
            covariances=self.covariances - gain @ fit.cross_covariance,
            extra_scatter=np.zeros(len(self.histories)),
        )


def mix(shares: Array, means: Array, covariances: Array) -> tuple[Array, Array]:
    """Gives the mean and covariance of each mixture. `shares` is [mixture, history], and each row sums to 1."""
    mixed_means = shares @ means
    apart = means - mixed_means[:, None]
    within = (shares @ covariances.reshape(len(means), -1)).reshape(len(shares), *covariances.shape[1:])
    return mixed_means, within + (apart.mT * shares[:, None]) @ apart
