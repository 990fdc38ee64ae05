"""The default wear estimator, a switching linear state-space model. Pumps that share an instrument share one model.

Words:

    block    The mean of about 20 minutes of steady running.
    run      One day's blocks of one pump, or those on one side of a stop. The filter takes one *step* for each run.
    channel  A number that a run shows, such as head or power at the usual duty. Each is a natural logarithm.
    level    A channel's true value. The *loss* is the level as new less the level now.
    change   A jump between two runs, such as a rebuild, a burst of wear, or the start or end of a meter's fault.
    history  One sequence of changes, with its own Kalman filter and its weight. The *beam* is the likeliest few.

With x the states and y a run's channels, each history follows

    x ← F x + noise                         time and wear since the last run         filter/motion.py
    x ← A x + b + noise                     for each change before this run          filter/change.py
    y = H x + shifts of faults + noise      such as head = as new − loss + ...       filter/observations.py
    weight ← weight · odds of its changes · likelihood of y                          filter/search.py

Figures are averages over the histories, so a later day can overturn any decision. A day's own row is never rewritten.

Read `estimator.py` first, and then the files in the order of a day's work. The constants are in `tuning.py`.

1. `pump_runs.py`: `runs.py` cuts a day into runs, `curves/` brings them to the usual duty, `summaries.py` averages.
2. `filter/` weighs the histories against each run.
3. `findings.py` picks the changes that are sure enough to report.
4. `condition.py` reads off the losses, and `figures.py` makes the day's row of them, with `forecast.py`, `energy.py`
   and `wear_alerts.py`.
5. `review.py` looks back, and revises the hindsight, `lives.py` the repairs, and `change_events.py` the events.
"""
