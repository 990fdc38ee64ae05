"""What may happen to a meter between two runs: how likely it is, and what it does to the states."""

from collections.abc import Iterator

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.change import ChangeKind, Weights
from slurrywatch.analysis.wear.filter.observations import FIRST_FAULT, GAINS, SOUND
from slurrywatch.analysis.wear.filter.search import Option
from slurrywatch.analysis.wear.filter.situation import Situation
from slurrywatch.analysis.wear.filter.states import Channel, Meter, Quantity, Recurring
from slurrywatch.model.maintenance import MaintenanceKind
from slurrywatch.model.time import DAY_MS
from slurrywatch.physics.base import Array

# A gross error seldom still looks plausible, so large gains are rarer.
_GAIN_SHARES = np.where(np.arange(len(GAINS)) >= FIRST_FAULT, 1 / (1 + (GAINS / tuning.RARE_FAULT) ** 2), 0.0)
_GAIN_SHARES /= _GAIN_SHARES.sum()
_AIR_GAINS = (GAINS < 0) & (GAINS > -tuning.MOST_AIR)
_PLAIN_SDS = 3.0  # Up to this misfit, a channel counts as in least squares.
_GAINS_IN_ONE = 5  # One branch stands for its gain and those beside it,
_GAIN_SD_SHARE = 0.15  # which differ from it by about this share.


def meter_options(now: Situation) -> Iterator[Option]:
    """Lists what may have changed in the meters that this pump uses."""
    for number, meter in enumerate(now.states.meters):
        if now.run.pump not in meter.signals or meter.tag not in now.elapsed.meter_days:
            continue
        days = min(max(now.elapsed.meter_days[meter.tag], tuning.SHORTEST_METER_DAYS), tuning.LONGEST_WAIT_DAYS)
        days *= tuning.AT_STOP if now.run.stop else 1
        signal = meter.signals[now.run.pump]
        recalibrated = meter.is_instrument and any(
            entry.kind is MaintenanceKind.RECALIBRATION and entry.signal == signal for entry in now.lately_logged
        )
        yield from _fault_ends(now, number, meter, days, recalibrated)
        if now.is_surprising:
            gain = _likeliest_gain(now, number, meter.is_air)
            yield _fault_begins(now, number, meter, gain, days)
            if meter.is_instrument and (meter.drift_share or recalibrated):
                yield from _drift_found(now, number, meter, gain, days, recalibrated)
            if meter.is_instrument and meter.drift_share:
                yield _creep_begins(now, meter, gain, days)
        if meter.is_instrument and meter.drift_share:
            yield from _drift_changes(now, meter, days, recalibrated)


def _likeliest_gain(now: Situation, number: int, is_air: bool) -> int:
    """Gives the position in `GAINS` that best explains the run, in the likeliest history.

    A channel that no gain explains counts for little, so that a second change cannot pull the gain off.
    """
    shifts = now.seen.shifts[number]
    misfits = now.fit.innovation[now.likeliest] + shifts[now.beam.gains[now.likeliest, number]] - shifts
    variances = 1 / np.diag(now.fit.inverse[now.likeliest]) + now.seen.shift_variances[number]
    distances = np.log1p(misfits**2 / variances / _PLAIN_SDS**2).sum(axis=1)
    possible = (_GAIN_SHARES > 0) & (_AIR_GAINS if is_air else True)
    return int(np.argmin(np.where(possible, distances, np.inf)))


def _fault_chance(now: Situation, meter: Meter) -> Array | float:
    """Gives the chance a day that a meter begins to mislead."""
    if meter.is_instrument:
        return tuning.FAULT_CHANCE * max(tuning.RARER_FAULTS.get(str(one), 1.0) for one in meter.signals.values())
    # Air only ever lowers the head, so each of its sizes is twice as likely.
    return 2 * now.chance(Recurring.AIR) if meter.is_air else tuning.UNMETERED_DENSITY_CHANCE


def _fault_begins(now: Situation, number: int, meter: Meter, gain: int, days: float) -> Option:
    """Gives the start of a fault, which in a history with an open one is a change of its size."""
    fault = now.states[Quantity.FAULT, meter.tag]
    change = now.change(
        ChangeKind.FAULT,
        meter.tag,
        set_to={fault: {}},
        add=now.one_more(Recurring.AIR) if meter.is_air else {},
        noise=[{fault: _GAIN_SD_SHARE * abs(GAINS[gain])}],
        new_gain=(number, gain),
    )
    is_faulty = now.beam.gains[:, number] != SOUND
    a_day = np.where(is_faulty, _end_chance(now, number, meter) / 2, _fault_chance(now, meter))
    odds = a_day * days * _GAINS_IN_ONE * _GAIN_SHARES[gain]
    return Option(change, np.where(now.beam.gains[:, number] == gain, 0.0, odds))


def _end_chance(now: Situation, number: int, meter: Meter) -> Array | float:
    """Gives the chance a day that an open fault ends.

    Most faults pass within days, so one that seems to last loses ever more weight to a lasting change.
    """
    if not meter.is_instrument:
        return tuning.PASSING_END_CHANCE
    age_days = np.maximum(now.onset - now.beam.fault_starts[:, number], 0) / DAY_MS
    return np.asarray(1 / (age_days + tuning.FAULT_END_DAYS))


def _fault_ends(now: Situation, number: int, meter: Meter, days: float, recalibrated: bool) -> Iterator[Option]:
    is_faulty = now.beam.gains[:, number] != SOUND
    if is_faulty.any():
        fault = now.states[Quantity.FAULT, meter.tag]
        change = now.change(ChangeKind.FAULT_END, meter.tag, set_to={fault: {}}, new_gain=(number, SOUND))
        odds = tuning.LOGGED_ODDS if recalibrated else np.expm1(_end_chance(now, number, meter) * days)
        yield Option(change, is_faulty * odds)


def _drift_found(
    now: Situation, number: int, meter: Meter, gain: int, days: float, recalibrated: bool
) -> Iterator[Option]:
    """Lists the jumps to a right reading, from an error that had passed for wear or been there from the start."""
    shifts = dict(zip(now.seen.channels, now.seen.shifts[number, gain].tolist(), strict=True))
    head_shift, power_shift = shifts.get(Channel.HEAD, 0.0), shifts.get(Channel.POWER, 0.0)
    levels = {now.process(channel): shift for channel, shift in shifts.items() if channel in tuning.PROCESS_CHANGE_SD}
    process = {position: shift for position, shift in levels.items() if position is not None}
    loss, power = now.pair(Quantity.WEAR)
    is_sound = now.beam.gains[:, number] == SOUND
    odds = is_sound * _GAINS_IN_ONE * _GAIN_SHARES[gain]
    if recalibrated:
        head_as_new, power_as_new = now.pair(Quantity.AS_NEW)
        add = {head_as_new: head_shift, power_as_new: power_shift, **process}
        yield Option(now.change(ChangeKind.RESCALED, meter.tag, add=add, noise=[_size_noise(add)]), odds)
    else:
        # Only if head and efficiency together now look better had the error passed for wear.
        looks_better = head_shift > power_shift / 2
        odds = odds * _fault_chance(now, meter) * days * (tuning.UNSEEN_DRIFT_SHARE if looks_better else 0.0)
        odds *= _system_return_odds(now, shifts.get(Channel.SYSTEM, 0.0))
    add = {loss: -head_shift, power: power_shift, **process}
    # The drift was part of the rate too, and may have been there for the whole of this life.
    rates = [{rate: abs(now.value(rate))} for rate in now.pair(Quantity.RATE)]
    change = now.change(ChangeKind.DRIFT_FOUND, meter.tag, add=add, noise=[_size_noise(add), *rates], variant=gain)
    is_possible = _is_possible_wear(now.beam.means[:, loss] - head_shift, now.beam.means[:, power] + power_shift)
    yield Option(change, np.where(is_possible, odds, 0.0))


def _system_return_odds(now: Situation, shift: float) -> float:
    """Gives the factor by which a jump is likelier for bringing the system's pressure back to where it began, at 0."""
    system = now.process(Channel.SYSTEM)
    if system is None:
        return 1.0
    before = now.value(system)
    log_odds = (before**2 - (before + shift) ** 2) / (2 * tuning.SYSTEM_RETURN_SD**2)
    return float(np.exp(np.clip(log_odds, -tuning.SYSTEM_RETURN_LOG_ODDS, tuning.SYSTEM_RETURN_LOG_ODDS)))


def _is_possible_wear(loss: Array, power: Array) -> Array:
    """Tells whether a pump could have worn so: from a smaller impeller to an open gap."""
    slack = tuning.POSSIBLE_WEAR_SLACK
    return np.asarray((loss > -slack) & (power > -loss - slack) & (power < tuning.GAP_POWER_PER_LOSS * loss + slack))


def _size_noise(step: Weights) -> Weights:
    """Gives the noise of a step whose size is only one of `GAINS`."""
    return {position: _GAIN_SD_SHARE * size for position, size in step.items()}


def _creep_begins(now: Situation, meter: Meter, gain: int, days: float) -> Option:
    """Gives the start of a fast drift, in the direction that this run suggests."""
    rate = now.states[Quantity.DRIFT_RATE, meter.tag]
    size, sd = tuning.CREEP_RATE
    change = now.change(ChangeKind.CREEP, meter.tag, add={rate: size * np.sign(GAINS[gain])}, noise=[{rate: sd}])
    return Option(change, tuning.CREEP_CHANCE * days / 2)  # Half of them go this way.


def _drift_changes(now: Situation, meter: Meter, days: float, recalibrated: bool) -> Iterator[Option]:
    """Lists the end of a creep, and the putting right of a drift, if any history has one."""
    drift, rate = now.states[Quantity.DRIFT, meter.tag], now.states[Quantity.DRIFT_RATE, meter.tag]
    is_creeping = np.abs(now.beam.means[:, rate]) > tuning.LEAST_CREEP_RATE
    usual_rate = [{rate: meter.drift_share * tuning.DRIFT_RATE_SD}]
    if is_creeping.any():
        change = now.change(ChangeKind.CREEP_END, meter.tag, set_to={rate: {}}, noise=usual_rate)
        yield Option(change, np.where(is_creeping, days / tuning.FAULT_END_DAYS / 2, 0.0))
    has_drifted = np.abs(now.beam.means[:, drift]) > tuning.DRIFT_CLOSES_AT
    if has_drifted.any():
        # Pipe wear goes on after a recalibration; a creeping instrument has been mended.
        set_to: dict[int, Weights] = {drift: {}, rate: {}} if is_creeping[has_drifted][0] else {drift: {}}
        change = now.change(ChangeKind.PUT_RIGHT, meter.tag, set_to=set_to, noise=usual_rate)
        odds = tuning.LOGGED_ODDS if recalibrated else tuning.PUT_RIGHT_CHANCE * days
        yield Option(change, np.where(has_drifted, odds, 0.0))
