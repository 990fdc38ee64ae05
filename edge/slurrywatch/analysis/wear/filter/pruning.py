"""Keeps the beam small: merges the histories that agree on the recent past, and drops the unlikely ones."""

import bisect
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.beam import Beam, History, Rows, mix
from slurrywatch.model.time import DAY_MS, TimeMs
from slurrywatch.physics.base import Array

_CHANGES_SEARCHED = 20  # The latest of a history, for one like a change that has just grown old.


def worth_keeping(log_weights: Array, fault_keys: Sequence[Hashable], most: int) -> Rows:
    """Picks the likeliest histories, likeliest first, and the best of a few that blame other meters, or none.

    Those rivals are what lets a later day turn a repair into a fault, or a fault into a repair.
    """
    kept: list[int] = []
    keys_kept = set()
    rivals = 0
    behind = log_weights - log_weights.max()
    for row in np.argsort(-log_weights, kind="stable").tolist():
        if len(kept) >= most or behind[row] < tuning.LEAST_LOG_WEIGHT:
            is_rival = fault_keys[row] not in keys_kept and behind[row] >= tuning.LEAST_RIVAL_LOG_WEIGHT
            if not is_rival or rivals == tuning.MOST_RIVAL_FAULTS:
                continue
            rivals += 1
        kept.append(row)
        keys_kept.add(fault_keys[row])
    return np.array(kept, np.intp)


def merged(beam: Beam, now: TimeMs) -> Beam:
    """Makes one history of each group that is alike, and keeps the likeliest groups."""
    weights = beam.weights
    groups = _groups_alike(beam, weights, now)
    log_totals = np.log([weights[rows].sum() for rows in groups])
    fault_keys = beam.fault_keys
    kept = worth_keeping(log_totals, [fault_keys[rows[0]] for rows in groups], tuning.MOST_HISTORIES)
    return _one_of_each([groups[number] for number in kept], beam, weights, now)


def _groups_alike(beam: Beam, weights: Array, now: TimeMs) -> list[list[int]]:
    """Groups the rows that have the same faults, and the same recent changes at about the same age, likeliest first."""
    groups: dict[Hashable, list[int]] = {}
    for row in np.argsort(-weights, kind="stable").tolist():
        recent = frozenset(
            (change.kind, change.owner, bisect.bisect(tuning.AGE_BANDS_DAYS, (now - change.time) / DAY_MS))
            for change in beam.histories[row].recent
            if change.is_recent(now)
        )
        groups.setdefault((beam.gains[row].tobytes(), recent), []).append(row)
    return list(groups.values())


def _one_of_each(groups: Sequence[list[int]], beam: Beam, weights: Array, now: TimeMs) -> Beam:
    """Gives each group the mean and covariance of its mixture, and the changes of its likeliest history."""
    shares = np.zeros((len(groups), len(weights)))
    for number, rows in enumerate(groups):
        shares[number, rows] = weights[rows]
    totals = shares.sum(axis=1)
    shares /= totals[:, None]
    means, covariances = mix(shares, beam.means, beam.covariances)
    likeliest = [rows[0] for rows in groups]
    return Beam(
        histories=[_aged(beam.histories, rows, own, now) for rows, own in zip(groups, shares, strict=True)],
        log_weights=np.log(totals / totals.sum()),
        means=means,
        covariances=(covariances + covariances.mT) / 2,  # Rounding must not pile up over the years.
        gains=beam.gains[likeliest],
        fault_starts=beam.fault_starts[likeliest],
        extra_scatter=np.zeros(len(groups)),
    )


def _aged(histories: Sequence[History], rows: Sequence[int], shares: Array, now: TimeMs) -> History:
    """Moves a merged history's old changes to its past, each with the share of the merged ones that held it too."""
    history = histories[rows[0]]
    old = [change for change in history.recent if not change.is_recent(now)]
    if not old:
        return history
    past = list(history.past)
    latest = {row: histories[row].changes[-_CHANGES_SEARCHED:] for row in rows}
    for change in old:
        holders = [row for row in rows if any(map(change.is_like, latest[row]))]
        past.append(replace(change, chance=float(shares[holders].sum())))
    return History(tuple(past), tuple(change for change in history.recent if change.is_recent(now)))
