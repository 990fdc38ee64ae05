"""Types, constants and argument checks shared by every formula."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Value: TypeAlias = float | Array

GRAVITY = 9.80665
WATER_DENSITY = 1000.0
WATER_VISCOSITY = 1.0e-3
RPM = 2 * np.pi / 60  # rad/s


def as_value(result: ArrayLike) -> Value:
    """A float for scalar input, an array otherwise."""
    array = np.asarray(result, dtype=np.float64)
    return float(array) if array.ndim == 0 else array


def ratio(top: Value, bottom: Value) -> Value:
    """top / bottom where bottom is positive, NaN elsewhere."""
    return as_value(top / np.where(np.greater(bottom, 0), bottom, np.nan))


def root(value: Value) -> Value:
    """Square root, NaN for a negative value."""
    return as_value(np.sqrt(np.where(np.less(value, 0), np.nan, value)))


def positive(value: Value) -> Value:
    """The value where it is above zero, NaN elsewhere: a stopped pump is a state, not a mistake."""
    return as_value(np.where(np.greater(value, 0), value, np.nan))


def or_zero(values: Array) -> Array:
    """Zero for NaN. On small arrays it is much faster than `np.nan_to_num`."""
    return np.where(np.isnan(values), 0.0, values)


def _anywhere(found: bool | Mask) -> bool:
    """Most parameters are plain numbers, for which numpy is slow."""
    return found if isinstance(found, bool) else bool(found.any())


def require_not_negative(**parameters: Value) -> None:
    for name, value in parameters.items():
        if _anywhere(value < 0):
            raise ValueError(f"{name} must not be negative")


def require_positive(**parameters: Value) -> None:
    for name, value in parameters.items():
        if _anywhere(value <= 0):
            raise ValueError(f"{name} must be above zero")


def require_fraction(**parameters: Value) -> None:
    for name, value in parameters.items():
        if _anywhere(value < 0) or _anywhere(value > 1):
            raise ValueError(f"{name} must be between 0 and 1")
