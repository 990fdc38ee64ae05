"""The default wear estimator. `estimator.py` is the way in, and docs/wear-model.md explains the method."""
