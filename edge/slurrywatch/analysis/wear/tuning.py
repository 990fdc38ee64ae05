"""Every tuning constant of the wear estimate, with its unit and origin.

Levels, losses and errors are natural logarithms, so 0.01 is 1 %. An sd is a standard deviation.
"A day" of wear is a day of running. The package's docstring explains the other words. The origins:

[real]    Measured on three real cyclone-feed pumps, two months each.
[plant]   Plant practice, from suppliers' manuals and published cases, or derived from pump physics.
[tried]   Chosen by trials on simulated plants.
[choice]  A judgement, such as of what is worth an alert. No data set it.
"""

from typing import NamedTuple

from slurrywatch.model.time import DAY_MS, HOUR_MS, MINUTE_MS


class Prior(NamedTuple):
    """What is believed of a number before the data show it."""

    mean: float
    sd: float


# Runs.
BLOCK_MS = 20 * MINUTE_MS  # Meter noise sits on both axes, and flattens curves fitted to single samples [tried].
SHORTEST_STOP_MS = 20 * MINUTE_MS  # In which work could be done [choice].
SHORTEST_GAP_MS = 2 * HOUR_MS  # In the record, likewise [choice].
SHORTEST_RUN_HOURS = 0.25  # [choice]
SETTLING_MS = 4 * HOUR_MS  # After a stop, before work done in it is sure to show [choice].
USUAL_RUNNING_DAYS = 60.0  # Memory of the share of time that a pump usually runs [choice],
RECENT_RUNNING_DAYS = 4.0  # and of the share that it has run lately [choice].
RUNNING_TURN_DAYS = 12.0  # For about which a pump goes on running more, or less, than usually [choice].
FLUSH_MS = 8 * MINUTE_MS  # A density that stands still for this long beside a stop may be flush water [choice],
FLUSH_SPREAD = 0.02  # if it moves by less than this share [choice],
FLUSH_RANGE = (0.75, 1.15)  # and lies within these shares of the liquid's density [plant].
FLUSH_CONTRAST = 1.1  # The slurry must be this many times as dense, or that was a thin slurry [choice].
DENSITY_OFFSET_SHARE = 0.7  # Of a densitometer's error: pipe wear gives an offset, and other causes a gain [plant].
DRIFT_KIND_SD = 0.18  # Share of a densitometer's drift that is added to a loss's sd, for not knowing which [choice].
STEP_IN_RUN_SDS = 6.0  # A step within a run that is this clear dates a change [choice].

# The shape of the curves. Flow terms are the first four powers of the flow's offset from the usual.
# The first two constants hold the four means, and then the four sds.
ANY_HEAD_CURVE = ((-0.35, -0.3, -0.1, 0.0), (0.3, 0.3, 0.3, 0.3))  # A centrifugal pump near its BEP [plant].
ANY_EFFICIENCY_CURVE = ((0.1, -0.8, 0.1, -0.3), (0.35, 0.35, 0.4, 0.5))  # Likewise [plant].
MAKER_CURVE_SD = (0.1, 0.15, 0.2, 0.3)  # Of those terms, about the maker's curve [tried].
ANY_SOLIDS_EFFECT = Prior(-0.4, 0.35)  # Per unit of volume fraction; the range of the derating models [plant].
DERATING_MODEL_SD = 0.3  # Of that effect, where a model gives it [plant].
SPEED_EFFECT_SD = 0.08  # Per unit of log speed. The affinity laws hold, but a gauge height may be off [choice].
HEAD_TILT = Prior(-0.3, 0.5)  # Change of the head curve's slope per unit of loss, as leakage steepens it [plant].
BEP_SHIFT = Prior(0.35, 0.3)  # Fall of the BEP's flow per unit of efficiency lost [plant].
LEAST_EFFICIENCY_BEND = 0.3  # Of the flow squared term, in turning that fall into a tilt of the curve [choice].
LINE_FLOW_EFFECT = Prior(1.0, 0.7)  # Power of flow in the pressure that a line needs [real],
CYCLONE_FLOW_EFFECT = Prior(1.5, 0.7)  # and that cyclones need [real].
SYSTEM_OTHER_SD = (0.7, 0.7, 0.3)  # Of the effects of flow squared, solids and cyclones open [choice].
SHAPE_MEMORY_RUNS = 150  # [tried]
FIRST_BLOCK_SD = 0.01  # The first guess at one block's noise [choice].
LEAST_BLOCK_SD = 2e-4  # [choice]
MOST_BLOCK_SD_RISE = 3  # One run's noise counts as at most this many times that learnt so far [choice].
BLOCK_NOISE_MEMORY_RUNS = 15  # [tried]
BLOCKS_PER_FREE_ERROR = 3.0  # Neighbouring blocks share part of their error [tried].
LASTING_SHAPE_SD = (0.12, 0.03)  # What no data remove: a share of each prior's sd, and the slope's sd [tried].
ODD_BLOCK_SDS = 5.0  # [choice]
NOISIEST_FLOW_METER = 0.03  # Its sd over a block. Flow that jumps about by more does so in truth [choice].
FARTHEST_BLOCK = 0.6  # Share of the usual flow, from a run's middle. No polynomial reaches shut-off [choice].
SPEED_VARIES = 0.004  # With a smaller sd than this the speed is fixed [choice].
FLOW_RESPONSE = Prior(0.4, 0.2)  # C_Q lost per head lost in a run: 0.4 under level control, 0 for a meter [plant].
SHAPE_ERROR_DAYS = 1000.0  # For which an error in the shape lasts [choice].

# The BEP.
VAGUEST_BEP_FLOW_SD = 0.25  # Share of the flow, past which the data give no BEP [choice].
BEP_INSIDE_BY = 0.02  # Share of the flow. A polynomial may bend at the edge of its data without reason [choice].
FLOW_RANGE_RUNS = 60  # The latest, whose flows count as seen [choice].
SWEEP_FLOW_RATIO = 2.0  # Highest flow over lowest, on a day that is fitted directly [choice].
SWEEP_SD = (0.015, 0.005)  # Of a swept BEP's flow, as a share, and of its efficiency [tried].

# Passing effects of the ore and the meters. Variances are multiples of a channel's scale squared.
SCATTER_VARIANCE = 0.25  # New each run. With the next two, this gives an autocorrelation of 0.65 at a day [real].
# Each part's variance, and the days that it lasts: the quick part [real], and the slow part [tried].
PASSING = ((1.6, 2.0), (0.7, 10.0))
SLOW_WANDER_SD = {"head": 0.004, "power": 0.002}  # Added to the slow part, even on the kindest plant [tried].
FIRST_SCALE = {"head": 0.01, "power": 0.005, "system": 0.05, "flow": 0.03, "density": 0.015}  # [real]
FIRST_STILL_SCALE = 0.004  # For flush water and a fixed speed [choice].
LEAST_SCALE = 0.0012  # [tried]
FIRST_SCALE_DAYS = 3.0  # The weight of those first guesses [choice].
NOISE_MEMORY_DAYS = 120  # With data [choice].
UNCORRELATED_DAYS = 10.0  # The weight of the first guess that channels are independent [choice].
PROCESS_WALK = (1.0, 0.005)  # A day's walk of flow, density or system pressure: in scales, and its least sd [tried].
PROCESS_SCATTER_VARIANCE = 0.5  # [tried]
FOULING_DAYS = 2.0  # In which what a restart cleared is mostly back [choice].

# Wear. Rates are head lost a day.
# Three guesses, each with its chance. Published lives are 620 to 4,000 h [plant], and real pumps lost 0.3 to 0.7 % a
# day [real].
FIRST_RATES = ((Prior(0.0, 0.00005), 0.2), (Prior(0.0008, 0.0005), 0.42), (Prior(0.0025, 0.002), 0.38))
# Power gained per head lost: 2 for an open gap, 0 for blunt vanes, -1 for a trim [plant].
POWER_PER_LOSS = Prior(0.3, 0.5)
GAP_POWER_PER_LOSS = 2.0  # [plant]
RATE_WALK = (0.035, 1e-5)  # Per root day: a share of the rate, and its floor [tried].
LOSS_WALK = 0.001  # Variance per unit of wear: wear is not quite smooth [tried].
RATE_BETWEEN_LIVES = (0.25, 1e-4)  # The sd of a new life's rate about the usual one: a share, and its floor [tried].
NEW_PARTS_SD = 0.004  # Between one set of new parts and the next [choice].
TRIM_LAW_SD = 0.015  # By which an impeller of another diameter may miss the trimming laws [plant].
WORN_AT_START = Prior(0.06, 0.04)  # Of a record that begins on a worn pump [choice].
FIRST_CHANCE_DAYS = 60.0  # The weight of a first guess at how often a change recurs [choice].
LONGEST_MEMORY_DAYS = 400.0  # Of how often it does, and of the usual rate [choice].
LEAST_CHANCE_DIVISOR = 5  # A learnt chance never falls under its first guess over this [choice].
FORECAST_BURST_SIZES = 1.5  # A forecast takes a burst as this many times a small one [choice].
MODEL_ERROR_SD = (0.002, 0.03)  # Added to every loss for what the model leaves out: fixed, and a share of it [tried].
VAGUEST_SD = 0.1  # A loss with a larger sd is left empty [choice].

# Changes in a pump. Chances are per day; those of bursts, adjustments, air and odd runs are first guesses.
REBUILD_CHANCE = (1 / 400, 1 / 20)  # Across a stop: of a pump as new, and of one at its limit [plant].
UNKNOWN_WEAR_REBUILD_CHANCE = 1 / 120  # The least, until the pump has been seen as new [plant].
REBUILD_HOURS = 4.0  # A shorter stop makes a rebuild less likely [plant].
LONGEST_WAIT_DAYS = 10.0  # Work waits for a stop, so a stop gets the chance of up to this many days [choice].
SHORTEST_WAIT_DAYS = 0.1  # However soon a run follows the last, it gets the chance of this many days [choice].
UNSEEN_STOP_SHARE = 0.002  # Of that chance, where the record shows no stop [choice].
IMPELLER_ODDS = 0.25  # Of a new impeller alone, against a full rebuild [choice].
IMPELLER_SD_SHARE = 0.1  # The sd of the loss that it leaves, as a share of the loss before [choice].
PART_REPAIR_ODDS = 0.1  # Of other partial work, against a full rebuild [choice].
PART_REPAIR_LEAVES = Prior(0.4, 0.2)  # Share of the wear [choice].
NEW_LEVEL_SHARES = (1.0, 0.015)  # Odds that a rebuild finds a higher level as new: the first one, and later [choice].
DECLARED_NEW_DAYS = 7  # New parts that were logged this long before the record make the pump new [choice].
LOGGED_ODDS = 20.0  # That logged work had its effect [choice].
REBUILD_IF_IMPELLER_LOGGED = 0.3  # Shares of those odds: that a logged impeller was a full rebuild [choice],
IMPELLER_IF_OVERHAUL_LOGGED = 0.03  # and that a logged overhaul was only an impeller [choice].
SAME_WORK_MS = 4 * DAY_MS  # A log entry and a change this close are the same work [choice].
ADJUSTMENT_CHANCE = 1 / 200  # A throatbush is adjusted several times in a life, often while running [plant].
ADJUSTMENT_AT_STOP = 0.7  # Times that chance, for those that wait for a stop [choice].
GAP_LOSS_SHARE = 0.2  # The gap is thought to cost at least this share of the head lost [choice],
GAP_EXTRA_LOSS = 0.005  # and this much more [choice].
ADJUSTMENT_WINS = Prior(0.7, 0.35)  # Share of that cost [choice].
ADJUSTMENT_HEAD_SD = 0.2  # Share of that cost by which head may change without power [choice].
REPAIR_FLOW_SD = 0.08  # By which a repair moves the flow [choice].
VFD_FLOW_SHARE = 0.3  # Of the move in flow that follows a step in head, where a drive makes up for it [choice].
BURST_CHANCE = 1 / 80  # [real]
BURSTS_BY_RATE = (0.3, 0.001)  # The share of that on a pump that does not wear, and the rate that gives all [choice].
SMALL_BURST = Prior(0.025, 0.012)  # Head lost. `BURSTS` has each size with its share [real].
BURSTS = ((SMALL_BURST, 0.7), (Prior(0.06, 0.022), 0.27), (Prior(0.14, 0.05), 0.025), (Prior(0.4, 0.15), 0.005))
RATE_CHANGE_CHANCE = 1 / 120  # [tried]
RATE_CHANGE = Prior(0.6, 1.3)  # As shares of the rate [tried],
LEAST_CHANGING_RATE = 6e-4  # which counts as at least this [tried].
FOULING_CHANCE = 0.005  # At a restart, that the pump has begun to foul [choice].
FOULING = Prior(0.04, 0.03)  # Head that a restart then wins back; real wastewater pumps showed several percent.
ODD_RUN_CHANCE = 1 / 100  # [real]
ODD_RUNS = ((0.04, 0.9), (0.25, 0.09), (2.0, 0.01))  # The sd of each size of odd run, and its share [tried].
PROCESS_CHANGE_CHANCE = 1 / 30  # A valve, a cyclone, or another ore or tonnage [real].
PROCESS_CHANGE_SD = {"system": 0.15, "flow": 0.15, "density": 0.05, "water": 0.05, "speed": 0.1}  # [real]
AT_STOP = 3.0  # Times as likely is any change in the process or an instrument across a stop [choice].

# Instruments.
FAULT_CHANCE = 1 / 800  # A day, for each instrument [choice].
RARER_FAULTS = {"speed": 0.4, "suction_pressure": 0.1, "sump_level": 0.1}  # Shares of that [choice].
SMALLEST_FAULT = 0.03  # [choice]
LARGEST_FAULT = 1.2  # [choice]
RARE_FAULT = 0.35  # The size past which faults grow rare [choice].
SHORTEST_METER_DAYS = 0.02  # A meter that another pump has just used gets the chance of this many days [choice].
FAULT_END_DAYS = 6.0  # A fault of age t days ends with a chance of 1 / (t + this) a day [choice].
FAULT_WALK = 0.0007  # Per root day [tried].
FAULT_MISFIT = 0.02  # Share of a fault's effect that no plain gain explains [choice].
AIR_CHANCE = 1 / 200  # Air or froth for some days [choice].
# Per unit of head. Air lowers pressure and power together, and a densitometer may or may not see it [plant].
AIR_EFFECTS = {"head": Prior(1.0, 0.2), "power": Prior(0.4, 0.3), "system": Prior(0.5, 0.8), "density": Prior(0.4, 0.5)}
MOST_AIR = 0.2  # Head lost, past which a pump is air-bound and no longer pumps steadily [choice].
UNMETERED_DENSITY_CHANCE = 1 / 60  # Another batch, where no meter shows it [real].
PASSING_END_CHANCE = 0.2  # A day, for air and for such a batch [choice].
DRIFT_RATE_SD = 6e-5  # A day. Severe pipe wear moves a densitometer by 4e-4, and a sonar meter by 2e-4 [plant].
DRIFT_RATE_WALK = 3e-6  # Per root day [tried].
DRIFT_SHARES = {"density": 1.0, "flow": 0.6, "speed": 0.0, "sump_level": 0.0}  # Of both [plant],
OTHER_DRIFT_SHARE = 0.2  # and for gauges and power meters, which no pipe wear moves [choice].
PIPE_WEAR_CORRELATION = 0.75  # Between the drifts of a pump's flow and density meters [plant].
CREEP_CHANCE = 1 / 3000  # A day, that a meter begins to drift fast [choice].
CREEP_RATE = Prior(0.005, 0.002)  # A day, up or down [choice].
LEAST_CREEP_RATE = CREEP_RATE.mean / 3  # From which a drift counts as creep [choice].
PUT_RIGHT_CHANCE = 1 / 60  # A day, for a meter that has clearly drifted [choice].
UNSEEN_DRIFT_SHARE = 0.03  # Odds against a new fault, that a jump ends a drift which had passed for wear [choice].
SYSTEM_RETURN_SD = 0.04  # Such a jump brings the system's pressure back to about where it began [choice].
SYSTEM_RETURN_LOG_ODDS = 5  # The most that this counts for or against it [choice].
POSSIBLE_WEAR_SLACK = 0.015  # By which the wear that such a jump leaves may lie outside what is possible [choice].

# The search.
MOST_HISTORIES = 10  # [tried]
MOST_BRANCHES = 24  # New histories that are tried at once, beyond those of the likeliest [tried].
MOST_PARENTS = 3  # In which a further change before the same run is tried [tried].
LEAST_LOG_WEIGHT = -8.0  # Against the likeliest history, below which one is dropped [tried].
MOST_RIVAL_FAULTS = 7  # The best history of so many other sets of faults is kept too [tried],
LEAST_RIVAL_LOG_WEIGHT = -15.0  # down to this weight [tried].
LEAST_RIVAL_FAULT = 0.05  # A smaller fault explains too little to be kept for that [tried].
MOST_CHANGES_AT_ONCE = 3  # In one run [choice].
MEMORY_DAYS = {"passing": 2.5, "step": 10.0, "lasting": 40.0}  # For which a change keeps a history apart [tried].
AGE_BANDS_DAYS = (2.5, 10.0)  # Histories whose changes fall in the same bands of age are merged [tried].
FIRST_REPLAY_DAY = 7  # With data. It fixes the usual duty, and no change is reported before it [choice].
REPLAY_DAYS = (FIRST_REPLAY_DAY, 14, 28, 56)  # On which the record is worked again with what has been learnt [choice].
LEAST_HINDSIGHT_DAYS = 180  # Hindsight revises at least this much of the past [choice],
MOST_HINDSIGHT_DAYS = 365  # and at most this much [choice].
MOST_PUMPS_TOGETHER = 8  # The work grows with the cube of their number [choice].
PUMPS_PER_PART = 2  # Of a larger group: the fewest that can tell a shared meter's fault from wear [choice].

# What is reported.
REPORT_CHANCE = 0.85  # At which a change becomes an event [choice],
WITHDRAW_CHANCE = 0.3  # and below which that is withdrawn [choice].
SAME_CAUSE_MS = 2 * DAY_MS  # Changes this close are rival causes of one thing [choice].
ANY_CAUSE_CHANCE = 0.97  # If a fault or a burst is this sure, but not which [choice],
LIKELIEST_CAUSE_CHANCE = 0.35  # a cause that has this chance is reported [choice],
LIKELIEST_CAUSE_DAYS = 3.0  # after these days [choice].
RIVAL_CHANCE = 0.01  # At which another cause is named too [choice].
LEAST_REPAIR = 0.012  # Head or efficiency won back [choice].
LEAST_SUDDEN_LOSS = 0.04  # [choice]
SUDDEN_LOSS_DAYS = 10  # For which that event stays open [choice].
DRIFT_OPENS_AT = 0.04  # A meter's drift is a fault from this size [choice],
DRIFT_CLOSES_AT = 0.02  # until it is under this one [choice].
LEAST_OVERHAUL_SHARE = 0.5  # A logged overhaul has failed if it won back less of the loss than this [choice],
LEAST_IMPELLER_SHARE = 0.2  # or a logged impeller less than this [choice],
FAILED_REPAIR_LOSS = 0.03  # and more than this loss is left [choice]
FAILED_REPAIR_DAYS = 3  # after these days with data [choice].
CLEAR_RATE_SDS = 2.2  # A forecast needs a rate this far above zero [tried],
WORN_RATE_SDS = 1.0  # or this far [tried]
WORN_LOSS_SDS = 1.1  # with a loss this far above zero, or with an earlier life [tried].
WARNING_RISK = (0.4, 0.03)  # Chance of the limit within `lead_time` that opens a warning, and that clears it [choice].
WARNING_SHARE = 0.7  # Of the limit, at which a warning opens whatever the rate [choice].
CONFIRM_DAYS = (2, 7)  # With data, to open a wear alert, and to clear one with no repair [choice].
