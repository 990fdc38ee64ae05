"""The rival histories of a group of pumps, each with its own Kalman filter and its weight by Bayes' rule.

For each run: every history moves on in time, branches into those in which something changed, and is weighed by how
well it predicts the run. Histories that agree on the recent past are then merged, and the likeliest few are kept.
"""

import bisect
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.change import Change, ChangeKind
from slurrywatch.analysis.wear.filter.observations import SOUND, Observation
from slurrywatch.model.time import DAY_MS, TimeMs
from slurrywatch.physics.base import Array

Rows: TypeAlias = NDArray[np.intp]
_MOST_PARENTS = 3  # Of a second change before the same run.
_FIRST_IN_LINE = 100.0
_ARRAYS = ("log_weights", "means", "covariances", "gains", "fault_starts", "extra_scatter")


class History(NamedTuple):
    """The changes that one history holds, oldest first. Only the recent ones keep it apart from the others."""

    past: tuple[Change, ...] = ()
    recent: tuple[Change, ...] = ()

    @property
    def changes(self) -> tuple[Change, ...]:
        """All of them."""
        return self.past + self.recent


class Option(NamedTuple):
    """A change that may have happened before a run, with its odds against no change in each history."""

    change: Change
    odds: Array | float


class Fit(NamedTuple):
    """How far a run lies from what each history predicts."""

    innovation: Array  # [history, channel]
    inverse: Array  # Of the innovation's covariance: [history, channel, channel]
    link: Array  # The covariance of channels and states: [history, channel, state]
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

    @property
    def weights(self) -> Array:
        """The chance of each history."""
        weights = np.exp(self.log_weights - self.log_weights.max())
        return np.asarray(weights / weights.sum())

    def pooled(self) -> tuple[Array, Array]:
        """Gives the mean and covariance of the states over all histories."""
        means, covariances = _mix(self.weights[None], self.means, self.covariances)
        return means[0], covariances[0]

    def take(self, rows: Rows) -> "Beam":
        """Gives a copy of these histories."""
        return Beam([self.histories[row] for row in rows], *(getattr(self, name)[rows] for name in _ARRAYS))

    def fit(self, seen: Observation) -> Fit:
        """Compares a run with what each history predicts."""
        shifts = seen.shifts[np.arange(self.gains.shape[1]), self.gains].sum(axis=1)
        variances = seen.variances + (tuning.FAULT_MISFIT * shifts) ** 2 + self.extra_scatter[:, None]
        innovation = seen.values - shifts - self.means @ seen.matrix.T
        link = seen.matrix @ self.covariances
        covariance = link @ seen.matrix.T + variances[:, :, None] * np.eye(len(seen.channels))
        inverse = np.linalg.inv(covariance)
        misfit = np.einsum("hi,hij,hj->h", innovation, inverse, innovation)
        return Fit(innovation, inverse, link, misfit, -(misfit + np.linalg.slogdet(covariance)[1]) / 2)

    def changed(self, parents: Rows, changes: Sequence[Change]) -> "Beam":
        """Gives the histories that follow from making each change in its parent."""
        new = self.take(parents)
        rows_of: dict[int, list[int]] = {}
        for row, change in enumerate(changes):
            rows_of.setdefault(id(change), []).append(row)
            new.histories[row] = new.histories[row]._replace(recent=(*new.histories[row].recent, change))
        for rows in rows_of.values():
            change = changes[rows[0]]
            new.means[rows], new.covariances[rows] = change.apply(new.means[rows], new.covariances[rows])
            new.extra_scatter[rows] += change.scatter**2
            if change.new_gain:
                meter, gain = change.new_gain
                was_sound = new.gains[rows, meter] == SOUND
                new.fault_starts[rows, meter] = np.where(was_sound, change.time, new.fault_starts[rows, meter])
                new.gains[rows, meter] = gain
        return new

    def updated(self, fit: Fit) -> "Beam":
        """Takes a run in, by Kalman's equations and Bayes' rule."""
        gain = fit.link.mT @ fit.inverse
        return replace(
            self,
            log_weights=self.log_weights + fit.log_likelihood,
            means=self.means + (gain @ fit.innovation[:, :, None])[..., 0],
            covariances=self.covariances - gain @ fit.link,
            extra_scatter=np.zeros(len(self.histories)),
        )


def weigh_run(beam: Beam, seen: Observation, options: Callable[[Beam, Fit], list[Option]], now: TimeMs) -> Beam:
    """Branches the histories by what may have changed before a run, takes the run in, and keeps the likeliest."""
    parents, fit = beam, beam.fit(seen)
    choices = options(parents, fit)
    odds = _odds_table(choices, len(beam.histories))
    parents = replace(parents, log_weights=parents.log_weights - np.log1p(odds.sum(axis=1)))
    pool = [(parents, fit)]
    for _ in range(tuning.MOST_CHANGES_AT_ONCE):
        best = max(float((one.log_weights + its_fit.log_likelihood).max()) for one, its_fit in pool)
        children = _branch(parents, fit, choices, odds, best)
        if children is None:
            break
        fit = children.fit(seen)
        pool.append((children, fit))
        scores = children.log_weights + fit.log_likelihood
        if scores.max() < best:
            break
        # Something clearly happened, so try whether something else happened with it.
        likeliest = np.array(_worth_keeping(scores, children.gains, _MOST_PARENTS))
        parents, fit = children.take(likeliest), Fit(*(array[likeliest] for array in fit))
        choices = options(parents, fit)
        odds = _odds_table(choices, len(likeliest))
    return _merged(_likeliest(pool), now)


def _odds_table(options: Sequence[Option], histories: int) -> Array:
    odds = np.empty((histories, len(options)))
    for column, option in enumerate(options):
        odds[:, column] = option.odds
    return odds


def _branch(parents: Beam, fit: Fit, options: Sequence[Option], odds: Array, best: float) -> Beam | None:
    """Makes the changes that could matter. None can do better than to explain all of its parent's misfit."""
    log_priors = parents.log_weights[:, None] + np.log(np.maximum(odds, 1e-300))
    ceilings = np.where(odds > 0, log_priors + (fit.log_likelihood + fit.misfit / 2)[:, None], -np.inf)
    # A fault that a rival holds must be able to end, however unlikely that rival is now.
    ranks = ceilings + np.array([option.change.kind is ChangeKind.FAULT_END for option in options]) * _FIRST_IN_LINE
    rows, changes, log_weights, made = [], [], [], set()
    least, per_misfit, most = tuning.BRANCHES
    count = int(min(least + per_misfit * fit.misfit[np.argmax(parents.log_weights)], most))
    for flat in np.argsort(-ranks, axis=None)[:count].tolist():
        row, column = divmod(flat, len(options))
        change, recent = options[column].change, parents.histories[row].recent
        least_weight = tuning.RIVAL_FAULTS[1] if change.new_gain else tuning.LEAST_LOG_WEIGHT
        if ceilings[row, column] < best + least_weight:
            continue
        at_once = [other for other in recent if other.step == change.step]
        # The same changes in another order are the same history.
        earlier = tuple(id(other) for other in recent if other.step != change.step)
        identity = id(parents.histories[row].past), earlier, frozenset(one.name for one in (*at_once, change))
        if not any(change.excludes(other) for other in at_once) and not (at_once and identity in made):
            made.add(identity)
            rows.append(row)
            changes.append(change)
            log_weights.append(log_priors[row, column])
    if not rows:
        return None
    return replace(parents.changed(np.array(rows), changes), log_weights=np.array(log_weights))


def _likeliest(pool: Sequence[tuple[Beam, Fit]]) -> Beam:
    """Updates those histories of the pool that are worth keeping, and joins them with the likeliest first."""
    scores = [beam.log_weights + fit.log_likelihood for beam, fit in pool]
    gains = np.concatenate([beam.gains for beam, _ in pool])
    is_kept = np.zeros(len(gains), dtype=bool)
    is_kept[_worth_keeping(np.concatenate(scores), gains, 2 * tuning.MOST_HISTORIES)] = True
    kept = []
    for (beam, fit), own in zip(pool, np.split(is_kept, np.cumsum([len(one) for one in scores])), strict=False):
        rows = np.flatnonzero(own)
        kept.append(beam.take(rows).updated(Fit(*(array[rows] for array in fit))))
    histories = [history for beam in kept for history in beam.histories]
    return Beam(histories, *(np.concatenate([getattr(beam, name) for beam in kept]) for name in _ARRAYS))


def _worth_keeping(log_weights: Array, gains: Rows, most: int) -> list[int]:
    """Picks the likeliest histories, likeliest first, and the best of a few other sets of open faults.

    Those others are what lets a later day turn a repair into a fault, or a fault into a repair.
    """
    most_rivals, least_rival_weight = tuning.RIVAL_FAULTS
    kept: list[int] = []
    faults_kept, rivals = set(), 0
    behind = log_weights - log_weights.max()
    for row in np.argsort(-log_weights, kind="stable").tolist():
        faults = (gains[row] != SOUND).tobytes()
        if len(kept) >= most or behind[row] < tuning.LEAST_LOG_WEIGHT:
            if faults in faults_kept or behind[row] < least_rival_weight or rivals == most_rivals:
                continue
            rivals += 1
        kept.append(row)
        faults_kept.add(faults)
    return kept


def _merged(beam: Beam, now: TimeMs) -> Beam:
    """Merges the histories that have the same faults and recent changes. Each keeps the past of its likeliest."""
    weights = beam.weights
    groups: dict[Hashable, list[int]] = {}
    for row in np.argsort(-weights, kind="stable").tolist():
        bands = (
            (change.kind, change.owner, bisect.bisect(tuning.AGE_BANDS_DAYS, (now - change.time) / DAY_MS))
            for change in beam.histories[row].recent
            if change.is_recent(now)
        )
        groups.setdefault((beam.gains[row].tobytes(), frozenset(bands)), []).append(row)
    members = list(groups.values())
    log_totals = np.log([weights[rows].sum() for rows in members])
    gains = beam.gains[[rows[0] for rows in members]]
    kept = [members[number] for number in _worth_keeping(log_totals, gains, tuning.MOST_HISTORIES)]
    shares = np.zeros((len(kept), len(weights)))
    for position, rows in enumerate(kept):
        shares[position, rows] = weights[rows]
    totals = shares.sum(axis=1)
    shares /= totals[:, None]
    firsts = [rows[0] for rows in kept]
    histories = [_aged(beam.histories, rows, own, now) for rows, own in zip(kept, shares, strict=True)]
    means, covariances = _mix(shares, beam.means, beam.covariances)
    covariances = (covariances + covariances.mT) / 2  # Rounding must not pile up over the years.
    log_weights = np.log(totals / totals.sum())
    return Beam(histories, log_weights, means, covariances, beam.gains[firsts], beam.fault_starts[firsts], 0 * totals)


def _aged(histories: Sequence[History], rows: Sequence[int], shares: Array, now: TimeMs) -> History:
    """Moves a merged history's old changes to its past, each with the share of the merged ones that held it too."""
    history = histories[rows[0]]
    old = [change for change in history.recent if not change.is_recent(now)]
    if not old:
        return history
    past = list(history.past)
    for change in old:
        holders = [row for row in rows if any(map(change.is_like, histories[row].changes[-20:]))]
        past.append(replace(change, chance=float(shares[holders].sum())))
    return History(tuple(past), tuple(change for change in history.recent if change.is_recent(now)))


def _mix(shares: Array, means: Array, covariances: Array) -> tuple[Array, Array]:
    """Gives the mean and covariance of each mixture. `shares` is [mixture, history], and each row sums to 1."""
    mixed_means = shares @ means
    apart = means - mixed_means[:, None]
    within = (shares @ covariances.reshape(len(means), -1)).reshape(len(shares), *covariances.shape[1:])
    return mixed_means, within + (apart.mT * shares[:, None]) @ apart
