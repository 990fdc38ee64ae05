"""The default wear estimator, a switching linear state-space model. `estimator.py` is the way in.

Between two runs of a pump its states move smoothly, and a *change* may happen, such as a rebuild or a meter's fault.
Each sequence of changes is a *history*, with its own Kalman filter and chance. Figures are averages over the histories,
so a later day can overturn any decision. Pumps that share an instrument share one model. Each day:

1. `runs.py` cuts steady running into *runs*, and `curves/` brings each to the usual duty.
2. `filter/` weighs the histories against each run.
3. `condition.py` reads off the losses, `findings.py` the events, and `forecast.py` the time left.
4. `review.py` looks back, and revises events, lives and hindsight. A day's own row is never rewritten.
"""
