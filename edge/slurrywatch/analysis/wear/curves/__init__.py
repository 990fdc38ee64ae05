"""Learns how a pump depends on its duty, and finds the BEP on those curves.

    ln(value) = level + coefficients · terms + tilt · loss · flow's offset

`terms.py` defines the terms, `priors.py` gives the first coefficients, and `shape.py` learns them. The level and the
loss come from the filter. `curve.py` puts the two together, for `bep.py` and `chart.py`.
"""
