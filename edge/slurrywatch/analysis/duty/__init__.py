"""Compares a duty with what the pump was built for: its curve, derated for solids, and its margins.

`expected.py` gives what a new pump would do, `comparison.py` holds each sample against it, and `duty_figures.py` makes
the day's row and notes.
"""
