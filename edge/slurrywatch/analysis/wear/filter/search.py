"""Searches the rival histories, a run at a time.

The histories branch into those in which something changed, and each is weighed by how well it predicts the run.
`pruning.py` then merges those that agree on the recent past, and keeps the likeliest few.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.beam import Beam, Fit, History, Rows
from slurrywatch.analysis.wear.filter.change import Change, ChangeKind
from slurrywatch.analysis.wear.filter.observations import Observation
from slurrywatch.analysis.wear.filter.pruning import merged, worth_keeping
from slurrywatch.model.time import TimeMs
from slurrywatch.physics.base import Array, Mask

_STUDENT_FREEDOM = 2.0


class Option(NamedTuple):
    """A change that may have happened before a run, with its odds against no change in each history."""

    change: Change
    odds: Array | float


class _Candidates(NamedTuple):
    """Histories before a run is taken in, and how well each predicts it."""

    beam: Beam
    fit: Fit

    @property
    def scores(self) -> Array:
        """The log weight that each will have after the run."""
        return self.beam.log_weights + self.fit.log_likelihood

    @property
    def tolerant_scores(self) -> Array:
        """Scores by Student's distribution on each channel, so that one which is still unexplained costs little."""
        variances = np.diagonal(np.linalg.inv(self.fit.inverse), axis1=1, axis2=2)
        misfits = np.log1p(self.fit.innovation**2 / variances / _STUDENT_FREEDOM) * (_STUDENT_FREEDOM + 1)
        return np.asarray(self.beam.log_weights - (misfits + np.log(variances)).sum(axis=1) / 2)

    def take(self, rows: Rows) -> "_Candidates":
        return _Candidates(self.beam.take(rows), Fit(*(array[rows] for array in self.fit)))


def weigh_run(beam: Beam, seen: Observation, options: Callable[[Beam, Fit], list[Option]], now: TimeMs) -> Beam:
    """Branches the histories by what may have changed before a run, takes the run in, and keeps the likeliest."""
    kept = _likeliest(_all_candidates(beam, seen, options))
    return merged(kept.beam.updated(kept.fit), now)


def _all_candidates(beam: Beam, seen: Observation, options: Callable[[Beam, Fit], list[Option]]) -> list[_Candidates]:
    """Gives the histories with no change, with one, and with one more for as long as the last one helped."""
    fit = beam.fit(seen)
    first_options = options(beam, fit)
    log_no_change = -np.log1p(_odds_table(first_options, len(beam.histories)).sum(axis=1))
    unchanged = _Candidates(replace(beam, log_weights=beam.log_weights + log_no_change), fit)
    pool = [unchanged]
    to_branch = [(unchanged, first_options)]
    for _ in range(tuning.MOST_CHANGES_AT_ONCE):
        best = max(float(part.scores.max()) for part in pool)
        made: set[Hashable] = set()
        children = [child for parents, own in to_branch for child in _branch(parents, own, seen, best, made)]
        pool += children
        if not any(part.scores.max() > best for part in children):
            break
        to_branch = [(parent, options(parent.beam, parent.fit)) for parent in _next_parents(children)]
    return pool


def _next_parents(children: Sequence[_Candidates]) -> list[_Candidates]:
    """Picks the few histories in which a further change is tried. None has an odd run, which explains anything."""
    eligible = _join([part.take(np.flatnonzero(part.beam.extra_scatter == 0)) for part in children])
    rows = {*np.argsort(-eligible.scores)[:1], *np.argsort(-eligible.tolerant_scores)[: tuning.MOST_PARENTS]}
    return [eligible.take(np.array([row])) for row in sorted(rows)]


def _likeliest(pool: Sequence[_Candidates]) -> _Candidates:
    """Keeps twice as many as the beam holds, since some will merge. Only those are copied, as covariances are large."""
    scores = np.concatenate([part.scores for part in pool])
    fault_keys = [key for part in pool for key in part.beam.fault_keys]
    rows = worth_keeping(scores, fault_keys, 2 * tuning.MOST_HISTORIES)
    kept = []
    start = 0
    for part in pool:
        end = start + len(part.beam.histories)
        kept.append(part.take(rows[(rows >= start) & (rows < end)] - start))
        start = end
    return _join(kept)


def _odds_table(options: Sequence[Option], histories: int) -> Array:
    odds = np.empty((histories, len(options)))
    for column, option in enumerate(options):
        odds[:, column] = option.odds
    return odds


def _join(parts: Sequence[_Candidates]) -> _Candidates:
    fit = Fit(*(np.concatenate(arrays) for arrays in zip(*(part.fit for part in parts), strict=True)))
    return _Candidates(Beam.join([part.beam for part in parts]), fit)


def _branch(
    parents: _Candidates, options: Sequence[Option], seen: Observation, best: float, made: set[Hashable]
) -> list[_Candidates]:
    """Tries every change in the likeliest parent, and then in the others those that helped there.

    Tables are [parent, option]. No change can do better than to explain all of its parent's misfit, which bounds its
    score. One whose bound is too far under the `best` score so far would be dropped anyway, and is not tried.
    """
    beam, fit = parents
    odds = _odds_table(options, len(beam.histories))
    log_priors = beam.log_weights[:, None] + np.where(odds > 0, np.log(np.maximum(odds, 1e-300)), -np.inf)
    bounds = log_priors + (fit.log_likelihood + fit.misfit / 2)[:, None]
    blames_meter = [bool(one.change.new_gain) or one.change.kind is ChangeKind.CREEP for one in options]
    least = best + np.where(blames_meter, tuning.LEAST_RIVAL_LOG_WEIGHT, tuning.LEAST_LOG_WEIGHT)
    children = []

    lead = int(np.argmax(beam.log_weights))
    is_lead = (np.arange(len(bounds)) == lead)[:, None]
    if pairs := _new_pairs(is_lead & (bounds >= least), beam, options, made):
        of_lead = _children(pairs, beam, options, log_priors, seen)
        children.append(of_lead)
        # What a change left unexplained here, it will in the others too, even in those that miss the run by far.
        # That does not hold for the end of a fault, which depends on the history that has the fault.
        unexplained = fit.misfit[lead] / 2 - (of_lead.fit.log_likelihood - fit.log_likelihood[lead])
        columns = np.array([column for _, column in pairs])
        carries_over = np.array([options[column].change.kind is not ChangeKind.FAULT_END for _, column in pairs])
        bounds[:, columns[carries_over]] -= unexplained[carries_over]
        least += max(float(of_lead.scores.max()) - best, 0.0)

    bounds[lead] = -np.inf
    highest_bounds = np.sort(bounds, axis=None)[-tuning.MOST_BRANCHES :]
    if pairs := _new_pairs((bounds >= least) & (bounds >= highest_bounds[0]), beam, options, made):
        children.append(_children(pairs, beam, options, log_priors, seen))
    return children


def _new_pairs(chosen: Mask, parents: Beam, options: Sequence[Option], made: set[Hashable]) -> list[tuple[int, int]]:
    """Gives each chosen parent and option that would make a new history."""
    return [
        (row, column)
        for row, column in np.argwhere(chosen).tolist()
        if _is_new(parents.histories[row], options[column].change, made)
    ]


def _children(
    pairs: Sequence[tuple[int, int]], parents: Beam, options: Sequence[Option], log_priors: Array, seen: Observation
) -> _Candidates:
    """Makes each pair's change in its parent."""
    rows, columns = np.array(pairs).T
    beam = parents.changed(rows, [options[column].change for column in columns])
    beam = replace(beam, log_weights=log_priors[rows, columns])
    return _Candidates(beam, beam.fit(seen))


def _is_new(history: History, change: Change, made: set[Hashable]) -> bool:
    """Tells whether a change can be added to a history and gives one not yet `made`, and notes it as made.

    Two changes before one run give the same history in either order. Branches of one parent share its very objects.
    """
    at_once = [other for other in history.recent if other.step == change.step]
    if not at_once:
        return True
    earlier = tuple(id(other) for other in history.recent if other.step != change.step)
    identity = id(history.past), earlier, frozenset(one.name for one in (*at_once, change))
    is_new = identity not in made and not any(map(change.excludes, at_once))
    made.add(identity)
    return is_new
