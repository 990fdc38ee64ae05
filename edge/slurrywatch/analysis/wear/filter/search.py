"""Searches the rival histories, a run at a time.

The histories branch into those in which something changed, and each is weighed by how well it predicts the run.
Those that agree on the recent past are then merged, and the likeliest few are kept.
"""

import bisect
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.beam import Beam, Fit, History, Rows, mix
from slurrywatch.analysis.wear.filter.change import Change, ChangeKind
from slurrywatch.analysis.wear.filter.observations import Observation
from slurrywatch.model.time import DAY_MS, TimeMs
from slurrywatch.physics.base import Array, Mask

_STUDENT_FREEDOM = 2.0


class Option(NamedTuple):
    """A change that may have happened before a run, with its odds against no change in each history."""

    change: Change
    odds: Array | float


class _Tried(NamedTuple):
    """Histories before a run is taken in, and how well each predicts it."""

    beam: Beam
    fit: Fit

    @property
    def scores(self) -> Array:
        return self.beam.log_weights + self.fit.log_likelihood

    @property
    def tolerant_scores(self) -> Array:
        """Scores by Student's distribution on each channel, so that one which is still unexplained costs little."""
        variances = np.diagonal(np.linalg.inv(self.fit.inverse), axis1=1, axis2=2)
        misfits = np.log1p(self.fit.innovation**2 / variances / _STUDENT_FREEDOM) * (_STUDENT_FREEDOM + 1)
        return np.asarray(self.beam.log_weights - (misfits + np.log(variances)).sum(axis=1) / 2)

    def take(self, rows: Rows) -> "_Tried":
        return _Tried(self.beam.take(rows), Fit(*(array[rows] for array in self.fit)))


def weigh_run(beam: Beam, seen: Observation, options: Callable[[Beam, Fit], list[Option]], now: TimeMs) -> Beam:
    """Branches the histories by what may have changed before a run, takes the run in, and keeps the likeliest."""
    fit = beam.fit(seen)
    choices = options(beam, fit)
    no_change = -np.log1p(_odds_table(choices, len(beam.histories)).sum(axis=1))
    pool = [_Tried(replace(beam, log_weights=beam.log_weights + no_change), fit)]
    to_branch = [(pool[0], choices)]
    for _ in range(tuning.MOST_CHANGES_AT_ONCE):
        best = max(float(tried.scores.max()) for tried in pool)
        made: set[Hashable] = set()
        children = [child for parents, own in to_branch for child in _branch(parents, own, seen, best, made)]
        pool += children
        if not any(tried.scores.max() > best for tried in children):
            break
        # Something clearly happened, so try whether something else happened with it. An odd run explains anything.
        together = _join([tried.take(np.flatnonzero(tried.beam.extra_scatter == 0)) for tried in children])
        likeliest = {*np.argsort(-together.scores)[:1], *np.argsort(-together.tolerant_scores)[: tuning.MOST_PARENTS]}
        parents = [together.take(np.array([row])) for row in sorted(likeliest)]
        to_branch = [(parent, options(*parent)) for parent in parents]
    troubles = [trouble for tried in pool for trouble in tried.beam.troubles]
    rows = _worth_keeping(np.concatenate([tried.scores for tried in pool]), troubles, 2 * tuning.MOST_HISTORIES)
    kept, first = [], 0
    for tried in pool:
        count = len(tried.beam.histories)
        kept.append(tried.take(rows[(rows >= first) & (rows < first + count)] - first))
        first += count
    joined = _join(kept)
    return _merged(joined.beam.updated(joined.fit), now)


def _odds_table(options: Sequence[Option], histories: int) -> Array:
    odds = np.empty((histories, len(options)))
    for column, option in enumerate(options):
        odds[:, column] = option.odds
    return odds


def _join(parts: Sequence[_Tried]) -> _Tried:
    fit = Fit(*(np.concatenate(arrays) for arrays in zip(*(part.fit for part in parts), strict=True)))
    return _Tried(Beam.join([part.beam for part in parts]), fit)


def _branch(
    parents: _Tried, options: Sequence[Option], seen: Observation, best: float, made: set[Hashable]
) -> list[_Tried]:
    """Tries every change in the likeliest history, and then in the others those that helped there.

    No change can do better than to explain all of its parent's misfit, and one that could not matter is left out.
    """
    odds = _odds_table(options, len(parents.beam.histories))
    log_priors = parents.beam.log_weights[:, None] + np.where(odds > 0, np.log(np.maximum(odds, 1e-300)), -np.inf)
    hopes = log_priors + (parents.fit.log_likelihood + parents.fit.misfit / 2)[:, None]
    is_trouble = [bool(one.change.new_gain) or one.change.kind is ChangeKind.CREEP for one in options]
    least = best + np.where(is_trouble, tuning.RIVAL_FAULTS[1], tuning.LEAST_LOG_WEIGHT)
    lead = int(np.argmax(parents.beam.log_weights))
    is_lead = (np.arange(len(hopes)) == lead)[:, None]
    children = []

    def make(chosen: Mask) -> list[int]:
        pairs = [
            (row, column)
            for row, column in np.argwhere(chosen).tolist()
            if _is_new(parents.beam.histories[row], options[column].change, made)
        ]
        if pairs:
            rows, columns = np.array(pairs).T
            beam = parents.beam.changed(rows, [options[column].change for column in columns])
            beam = replace(beam, log_weights=log_priors[rows, columns])
            children.append(_Tried(beam, beam.fit(seen)))
        return [column for _, column in pairs]

    tried = make(is_lead & (hopes >= least))
    if tried:
        helped = children[0].fit.log_likelihood - parents.fit.log_likelihood[lead]
        # How much the end of a fault helps depends on the history that holds it.
        alike = [
            number for number, column in enumerate(tried) if options[column].change.kind is not ChangeKind.FAULT_END
        ]
        columns = np.array(tried)[alike]
        # It is what the change left unexplained that carries over, since the histories may miss the run by far.
        left = parents.fit.misfit[lead] / 2 - helped[alike]
        hopes[:, columns] -= left
        least += max(float(children[0].scores.max()) - best, 0.0)
    hopes[lead] = -np.inf
    make((hopes >= least) & (hopes >= np.sort(hopes, axis=None)[::-1][: tuning.MOST_BRANCHES][-1]))
    return children


def _is_new(history: History, change: Change, made: set[Hashable]) -> bool:
    """Tells whether a change can be added to a history, and gives one that is not yet among those `made`."""
    at_once = [other for other in history.recent if other.step == change.step]
    if not at_once:
        return True
    earlier = tuple(id(other) for other in history.recent if other.step != change.step)
    identity = id(history.past), earlier, frozenset(one.name for one in (*at_once, change))
    is_new = identity not in made and not any(map(change.excludes, at_once))
    made.add(identity)
    return is_new


def _worth_keeping(log_weights: Array, troubles: Sequence[Hashable], most: int) -> Rows:
    """Picks the likeliest histories, likeliest first, and the best of a few that blame other meters, or none.

    Those others are what lets a later day turn a repair into a fault, or a fault into a repair.
    """
    most_rivals, least_rival_weight = tuning.RIVAL_FAULTS
    kept: list[int] = []
    troubles_kept, rivals = set(), 0
    behind = log_weights - log_weights.max()
    for row in np.argsort(-log_weights, kind="stable").tolist():
        if len(kept) >= most or behind[row] < tuning.LEAST_LOG_WEIGHT:
            if troubles[row] in troubles_kept or behind[row] < least_rival_weight or rivals == most_rivals:
                continue
            rivals += 1
        kept.append(row)
        troubles_kept.add(troubles[row])
    return np.array(kept, np.intp)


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
    troubles = beam.troubles
    kept = [
        members[number]
        for number in _worth_keeping(log_totals, [troubles[rows[0]] for rows in members], tuning.MOST_HISTORIES)
    ]
    shares = np.zeros((len(kept), len(weights)))
    for position, rows in enumerate(kept):
        shares[position, rows] = weights[rows]
    totals = shares.sum(axis=1)
    shares /= totals[:, None]
    firsts = [rows[0] for rows in kept]
    histories = [_aged(beam.histories, rows, own, now) for rows, own in zip(kept, shares, strict=True)]
    means, covariances = mix(shares, beam.means, beam.covariances)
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
    latest = {row: histories[row].changes[-20:] for row in rows}
    for change in old:
        holders = [row for row in rows if any(map(change.is_like, latest[row]))]
        past.append(replace(change, chance=float(shares[holders].sum())))
    return History(tuple(past), tuple(change for change in history.recent if change.is_recent(now)))
