"""Formulas on floats and arrays, in SI units. NaN passes through as "unknown"."""
