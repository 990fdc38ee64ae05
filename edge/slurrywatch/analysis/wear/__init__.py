"""The default wear estimator. `estimator.py` is the way in, and docs/wear.md explains the method."""
