"""Statistics that ignore NaN and shrug off outliers."""

import numpy as np

from slurrywatch.physics.base import Array

_MAD_TO_SIGMA = 1.4826


def median(values: Array) -> float:
    """Gives the median of the finite values, or NaN if there is none."""
    known = values[np.isfinite(values)]
    if not len(known):
        return np.nan
    known.sort()
    return float(known[(len(known) - 1) // 2] + known[len(known) // 2]) / 2


def spread(deviations: Array) -> float:
    """Gives the standard deviation that normal noise with this median size would have."""
    return _MAD_TO_SIGMA * median(np.abs(deviations))


def weighted_mean(values: Array, weights: Array) -> float:
    """Gives the weighted mean of the finite values, or NaN if none has any weight."""
    known = np.isfinite(values)
    total = weights @ known
    return float(weights @ np.where(known, values, 0.0) / total) if total > 0 else np.nan


def median_of_five(values: Array) -> Array:
    """Gives a running median of five, mirrored at the ends. `values` holds no NaN.

    It equals `scipy.ndimage.median_filter(values, 5, mode="mirror")`, which the agent would have to load.
    """
    if len(values) < 3:
        return values
    padded = np.concatenate([values[2:0:-1], values, values[-2:-4:-1]])
    a, b, c, d, e = (padded[shift : shift + len(values)] for shift in range(5))
    # Neither the least nor the greatest of four can be the median of five, which leaves `low`, `high` and `e`.
    low = np.maximum(np.minimum(a, b), np.minimum(c, d))
    high = np.minimum(np.maximum(a, b), np.maximum(c, d))
    return np.asarray(np.maximum(np.minimum(low, high), np.minimum(np.maximum(low, high), e)))


def rank_correlation(one: Array, other: Array) -> float:
    """Gives Spearman's rank correlation, which spikes do not move."""
    ranks = [np.searchsorted(np.sort(values), values) for values in (one, other)]
    return float(np.corrcoef(ranks[0], ranks[1])[0, 1]) if all(rank.any() for rank in ranks) else 0.0
