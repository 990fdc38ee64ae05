"""A Kalman filter for each rival history of a group of pumps.

Read the files in this order:

1. `states.py` lists what is estimated. `motion.py` and `observations.py` have the equations, and `noise.py` their sds.
2. `change.py` defines a change. `pump_changes.py` and `meter_changes.py` list those that a `situation.py` allows.
3. `beam.py` holds the histories and has Kalman's equations. `search.py` branches them, and `pruning.py` thins them.
4. `group_filter.py` takes a run through all of that, and `hindsight.py` smooths one history backwards.

Causes can be told apart because they move the channels differently:

    cause             head         power         system       its own channel
    wear              down         a little up
    pressure gauge    moves                      with head
    flow meter        a little     against it    against it   flow
    densitometer      a little     against it    against it   density, water
    speed             moves most   moves most                 speed
    power signal                   moves
    valve or apex                                moves        flow
    air or froth      down         down          down         density, perhaps

Flush water and a fixed speed do not walk, and each rebuild shows the level as new again. That pins a meter's drift.
"""
