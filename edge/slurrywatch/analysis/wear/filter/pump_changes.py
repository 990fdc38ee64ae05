"""What may happen to a pump or the process between two runs: how likely it is, and what it does to the states."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.change import REPAIRS, STARTS, Change, ChangeKind, Weights
from slurrywatch.analysis.wear.filter.search import Option
from slurrywatch.analysis.wear.filter.situation import Situation
from slurrywatch.analysis.wear.filter.states import Channel, Quantity, Recurring
from slurrywatch.model.maintenance import MaintenanceKind
from slurrywatch.physics.base import Array

_CERTAIN_ODDS = 1e6  # Against no change.


def start_options(now: Situation, declared_new: bool) -> Iterator[Option]:
    """Lists the guesses at the wear rate, one of which a pump's first run must take."""
    rate, power_rate = now.pair(Quantity.RATE)
    power_per_loss = tuning.POWER_PER_LOSS.mean
    for kind, ((mean, sd), chance) in zip(STARTS, tuning.FIRST_RATES, strict=True):
        add = {rate: mean, power_rate: power_per_loss * mean, now.own(Quantity.SEEN_NEW): float(declared_new)}
        change = now.change(kind, add=add, noise=_wear_noise(now, Quantity.RATE, sd, math.hypot(mean, sd)))
        yield Option(change, _CERTAIN_ODDS * chance)


def pump_options(now: Situation) -> Iterator[Option]:
    """Lists what may have changed in the pump or the process."""
    if not now.is_first_run:
        yield from _repairs(now)
        yield from _bursts(now)
        yield _rate_change(now)
        if now.is_surprising:
            yield from _process_changes(now)
    if now.is_first_run or (now.run.stop and now.run.stop.seen):
        fouling = now.own(Quantity.FOULING)
        change = now.change(
            ChangeKind.FOULING, add={fouling: tuning.FOULING.mean}, noise=[{fouling: tuning.FOULING.sd}]
        )
        yield Option(change, tuning.FOULING_CHANCE)
    if now.is_surprising:
        for variant, (sd, share) in enumerate(tuning.ODD_RUNS):
            change = now.change(ChangeKind.ODD_RUN, add=now.one_more(Recurring.ODD_RUN), scatter=sd, variant=variant)
            yield Option(change, now.chance(Recurring.ODD_RUN) * share)


def _repairs(now: Situation) -> Iterator[Option]:
    seen_new = np.clip(now.beam.means[:, now.own(Quantity.SEEN_NEW)], 0, 1)
    rebuild = _rebuild_odds(now, seen_new)
    impeller = rebuild * tuning.IMPELLER_ODDS
    part = rebuild * tuning.PART_REPAIR_ODDS
    # Without the power signal an adjustment is lost in the noise, and passes for slower wear.
    days = now.days + (tuning.ADJUSTMENT_AT_STOP * _days_waited(now))
    adjustment = now.chance(Recurring.ADJUSTMENT) * days if Channel.POWER in now.seen.channels else 0.0
    # Work that is in the log has almost surely had its effect, in this run unless a history has it already.
    still_to_show = 1 - now.has_recent(lambda change: _is_logged_repair(now, change))
    for entry in now.lately_logged:
        odds = still_to_show * (tuning.LOGGED_ODDS if now.run.stop or entry in now.run.entries else 0.0)
        if entry.kind is MaintenanceKind.CLEARANCE:
            adjustment = adjustment + odds
        elif entry.kind is not MaintenanceKind.RECALIBRATION:
            is_overhaul = entry.kind is MaintenanceKind.OVERHAUL
            rebuild = rebuild + odds * (1.0 if is_overhaul else tuning.REBUILD_IF_IMPELLER_LOGGED)
            impeller = impeller + odds * (tuning.IMPELLER_IF_OVERHAUL_LOGGED if is_overhaul else 1.0)
            part = part + odds * tuning.PART_REPAIR_ODDS
    first, later = tuning.NEW_LEVEL_SHARES
    new_level = seen_new * later + (1 - seen_new) * first
    yield Option(_rebuild(now), rebuild / (1 + new_level))
    yield Option(_new_level(now), rebuild * new_level / (1 + new_level))
    yield Option(_new_impeller(now), impeller)
    yield Option(_part_repair(now), part)
    yield Option(_adjustment(now), adjustment)


def _is_logged_repair(now: Situation, change: Change) -> bool:
    near_entry = any(abs(change.time - entry.time) <= tuning.SAME_WORK_MS for entry in now.lately_logged)
    return change.kind in REPAIRS and change.owner == now.run.pump and near_entry


def _rebuild_odds(now: Situation, seen_new: Array) -> Array:
    """Gives the odds of a rebuild, which needs a stop of some hours and grows likelier near the pump's limit."""
    worn = np.clip(now.beam.means[:, now.own(Quantity.WEAR, Channel.HEAD)] / now.pump.wear.head_loss_limit, 0, 1)
    when_new, at_limit = tuning.REBUILD_CHANCE
    a_day = np.maximum(when_new * (at_limit / when_new) ** worn, (1 - seen_new) * tuning.UNKNOWN_WEAR_REBUILD_CHANCE)
    return np.asarray(a_day * (tuning.UNSEEN_STOP_SHARE + _days_waited(now)))


def _days_waited(now: Situation) -> float:
    """Gives the days whose chance of work falls on this stop, since work waits for a stop of some hours."""
    if now.run.stop is None:
        return 0.0
    long_enough = min(now.run.stop.hours / tuning.REBUILD_HOURS, 1) ** 2
    return min(now.run.days_since_stop, tuning.LONGEST_WAIT_DAYS) * long_enough


def _new_parts(now: Situation, kind: ChangeKind, wear_left: dict[int, Weights], left_sd: float) -> Change:
    """Makes a repair: the wear falls to what is left, and the new parts wear at about the pump's usual rate."""
    set_to = dict(wear_left)
    for rate, usual in zip(now.pair(Quantity.RATE), now.pair(Quantity.USUAL_RATE), strict=True):
        set_to[rate] = {usual: 1.0}
    share, floor = tuning.RATE_BETWEEN_LIVES
    rate_sd = share * abs(now.value(now.own(Quantity.USUAL_RATE, Channel.HEAD))) + floor
    wear_sd = math.hypot(tuning.NEW_PARTS_SD, left_sd)
    noise = [*_wear_noise(now, Quantity.RATE, rate_sd), *_wear_noise(now, Quantity.WEAR, wear_sd)]
    noise += _flow_follows(now, tuning.REPAIR_FLOW_SD)
    if any(entry.impeller_diameter for entry in now.lately_logged):
        noise += [{as_new: tuning.TRIM_LAW_SD} for as_new in now.pair(Quantity.AS_NEW)]
    return now.change(kind, set_to=set_to, noise=noise)


def _rebuild(now: Situation) -> Change:
    seen_new = now.own(Quantity.SEEN_NEW)
    loss, power = now.pair(Quantity.WEAR)
    change = _new_parts(now, ChangeKind.REBUILD, {loss: {}, power: {}, seen_new: {}}, 0.0)
    return replace(change, add={seen_new: 1.0})


def _new_level(now: Situation) -> Change:
    """Makes a rebuild that also raises the level as new, by the wear with which the record began."""
    rebuild = _rebuild(now)
    head, power = now.pair(Quantity.AS_NEW)
    worn, worn_sd = tuning.WORN_AT_START
    power_per_loss, power_sd = tuning.POWER_PER_LOSS
    add = {**rebuild.add, head: worn, power: -power_per_loss * worn}
    noise = [*rebuild.noise, {head: worn_sd, power: -power_per_loss * worn_sd}, {power: power_sd * worn}]
    return replace(rebuild, kind=ChangeKind.NEW_LEVEL, add=add, noise=noise)


def _new_impeller(now: Situation) -> Change:
    """Makes a repair that leaves only the wear of the gap, which the power gained shows."""
    loss, power = now.pair(Quantity.WEAR)
    wear_left: dict[int, Weights] = {loss: {power: 1 / tuning.GAP_POWER_PER_LOSS}}
    return _new_parts(now, ChangeKind.IMPELLER, wear_left, tuning.IMPELLER_SD_SHARE * now.value(loss))


def _part_repair(now: Situation) -> Change:
    loss, power = now.pair(Quantity.WEAR)
    left, left_sd = tuning.PART_REPAIR_LEAVES
    return _new_parts(
        now, ChangeKind.PART_REPAIR, {loss: {loss: left}, power: {power: left}}, left_sd * now.value(loss)
    )


def _adjustment(now: Situation) -> Change:
    """Makes a closing of the gap, which wins back a little head and more power: most of what the gap has cost."""
    loss, power = now.pair(Quantity.WEAR)
    gap_loss = max(now.value(power) / tuning.GAP_POWER_PER_LOSS, tuning.GAP_LOSS_SHARE * now.value(loss), 0.0)
    gap_loss += tuning.GAP_EXTRA_LOSS
    step_rate = now.own(Quantity.STEP_RATE)
    per_head = {loss: -1.0, power: -tuning.GAP_POWER_PER_LOSS, step_rate: -1 / now.elapsed.averaging_days}
    won, won_sd = tuning.ADJUSTMENT_WINS
    add = _times(per_head, won * gap_loss) | now.one_more(Recurring.ADJUSTMENT)
    noise = [_times(per_head, won_sd * gap_loss), {loss: tuning.ADJUSTMENT_HEAD_SD * gap_loss}]
    return now.change(ChangeKind.ADJUSTMENT, add=add, noise=[*noise, *_flow_follows(now, gap_loss)])


def _bursts(now: Situation) -> Iterator[Option]:
    loss, power = now.pair(Quantity.WEAR)
    power_per_loss, power_sd = tuning.POWER_PER_LOSS
    # A pump that hardly wears seldom does so in bursts.
    least_share, full_rate = tuning.BURSTS_BY_RATE
    wearing = np.clip(now.beam.means[:, now.own(Quantity.USUAL_RATE, Channel.HEAD)] / full_rate, least_share, 1)
    for variant, ((size, sd), share) in enumerate(tuning.BURSTS):
        per_head = {loss: 1.0, power: power_per_loss}
        if size < now.pump.wear.head_loss_limit:  # A breakage says nothing of how the pump usually wears.
            per_head[now.own(Quantity.STEP_RATE)] = 1 / now.elapsed.averaging_days
        noise = [_times(per_head, sd), {power: power_sd * size}, *_flow_follows(now, size)]
        add = _times(per_head, size) | now.one_more(Recurring.BURST)
        change = now.change(ChangeKind.BURST, add=add, noise=noise, variant=variant)
        yield Option(change, now.chance(Recurring.BURST) * wearing * now.days * share)


def _rate_change(now: Situation) -> Option:
    rate, power_rate = now.pair(Quantity.RATE)
    mean_share, sd_share = tuning.RATE_CHANGE
    size = max(now.value(rate), tuning.LEAST_CHANGING_RATE)
    add = {rate: mean_share * size, power_rate: tuning.POWER_PER_LOSS.mean * mean_share * size}
    change = now.change(ChangeKind.RATE_CHANGE, add=add, noise=_wear_noise(now, Quantity.RATE, sd_share * size))
    return Option(change, tuning.RATE_CHANGE_CHANCE * now.days)


def _process_changes(now: Situation) -> Iterator[Option]:
    """Lists a step in each of the process levels alone, and in all of them at once."""
    positions = {channel: now.process(channel) for channel in now.seen.channels if channel in tuning.PROCESS_CHANGE_SD}
    steps = [{position: tuning.PROCESS_CHANGE_SD[name]} for name, position in positions.items() if position is not None]
    choices = [*([step] for step in steps), steps]
    odds = now.chance(Recurring.PROCESS) * (tuning.AT_STOP if now.run.stop else 1) / len(choices)
    for variant, noise in enumerate(choices):
        yield Option(
            now.change(ChangeKind.PROCESS, add=now.one_more(Recurring.PROCESS), noise=noise, variant=variant), odds
        )


def _wear_noise(now: Situation, quantity: Quantity, sd: float, size: float | None = None) -> list[Weights]:
    """Gives noise in a wear or a rate: in head with its usual power, and in power alone in proportion to `size`."""
    head, power = now.pair(quantity)
    power_per_loss, power_sd = tuning.POWER_PER_LOSS
    return [{head: sd, power: power_per_loss * sd}, {power: power_sd * (size or sd)}]


def _flow_follows(now: Situation, size: float) -> list[Weights]:
    """Gives the noise by which a step in the pump's head moves its flow, unless the speed makes up for it."""
    flow = now.process(Channel.FLOW)
    return [] if flow is None else [{flow: size * (tuning.VFD_FLOW_SHARE if now.pump.motor.vfd else 1.0)}]


def _times(weights: Weights, factor: float) -> dict[int, float]:
    return {position: weight * factor for position, weight in weights.items()}
