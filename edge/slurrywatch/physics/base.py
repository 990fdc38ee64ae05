"""Types, constants and argument checks shared by every formula."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Value: TypeAlias = float | Array

GRAVITY = 9.80665  # m/s²
WATER_DENSITY = 1000.0  # kg/m³
WATER_VISCOSITY = 1.0e-3  # Pa·s
RPM = 2 * np.pi / 60  # rad/s


def as_value(result: ArrayLike) -> Value:
    """Gives a float for scalar input, and an array otherwise."""
    array = np.asarray(result, dtype=np.float64)
    return float(array) if array.ndim == 0 else array


def ratio(top: Value, bottom: Value) -> Value:
    """Gives top / bottom where bottom is positive, and NaN elsewhere."""
    return as_value(top / np.where(np.greater(bottom, 0), bottom, np.nan))


def root(value: Value) -> Value:
    """Gives the square root, or NaN for a negative value."""
    return as_value(np.sqrt(np.where(np.less(value, 0), np.nan, value)))


def positive(value: Value) -> Value:
    """Gives the value where it is above zero, and NaN elsewhere: a stopped pump is a state, not a mistake."""
    return as_value(np.where(np.greater(value, 0), value, np.nan))


def or_zero(values: Array) -> Array:
    """Replaces NaN with zero. On small arrays it is much faster than `np.nan_to_num`."""
    return np.where(np.isnan(values), 0.0, values)


def _anywhere(found: bool | Mask) -> bool:
    """Does what `np.any` does, but quickly for a plain number, which most parameters are."""
    return found if isinstance(found, bool) else bool(found.any())


def require_not_negative(**parameters: Value) -> None:
    """Raises ValueError, naming the parameter, for a value below zero. NaN passes."""
    for name, value in parameters.items():
        if _anywhere(value < 0):
            raise ValueError(f"{name} must not be negative")


def require_positive(**parameters: Value) -> None:
    """Raises ValueError, naming the parameter, for a value of zero or less. NaN passes."""
    for name, value in parameters.items():
        if _anywhere(value <= 0):
            raise ValueError(f"{name} must be above zero")


def require_fraction(**parameters: Value) -> None:
    """Raises ValueError, naming the parameter, for a value outside 0 to 1. NaN passes."""
    for name, value in parameters.items():
        if _anywhere(value < 0) or _anywhere(value > 1):
            raise ValueError(f"{name} must be between 0 and 1")
