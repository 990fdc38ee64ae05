"""Turns one pump's repairs, sudden losses and instrument faults into events."""

import math
from collections.abc import Iterator, Sequence

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.change import REPAIRS, Change, ChangeKind
from slurrywatch.analysis.wear.filter.hindsight import Smoothed
from slurrywatch.analysis.wear.filter.states import Meter, States
from slurrywatch.analysis.wear.findings import Findings
from slurrywatch.analysis.wear.lives import Repair, Step, runs_around, step_between
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.time import DAY_MS, TimeMs


def repair_events(repairs: Sequence[Repair], states: States) -> Iterator[Event]:
    """Gives `maintenance` for each repair, and `repair_failed` until the next one for work that won back too little."""
    for number, repair in enumerate(repairs):
        pump = repair.run.pump
        rivals = _rivals(repair.finding.rivals, pump, states) if repair.finding and not repair.entry else []
        is_new_level = repair.finding is not None and repair.finding.change.kind is ChangeKind.NEW_LEVEL
        new_level = Message("repair_new_baseline") if is_new_level else None
        message = sentences(*_sizes(pump, repair.step), _cause(repair), *rivals, new_level)
        yield Event(EventKind.MAINTENANCE, repair.start, max(repair.end, repair.start), message)
        if repair.failed:
            end = next((later.end for later in repairs[number + 1 :] if later.shows_new), None)
            before, after = repair.step.loss_before.times(100), repair.step.loss_after.times(100)
            message = Message(
                "repair_failed", pump=pump, before=before.value, after=after.value, low=after.low, high=after.high
            )
            yield Event(EventKind.REPAIR_FAILED, repair.end, end, message)


def loss_events(
    runs: Sequence[Smoothed], findings: Findings, repairs: Sequence[Repair], states: States
) -> Iterator[Event]:
    """Gives `sudden_loss` for each large burst of wear. It stays open for ten days, or until a repair."""
    pump, now = runs[-1].summary.run.pump, runs[-1].summary.run.end
    for finding in findings.changes:
        change = finding.change
        if change.kind is not ChangeKind.BURST or change.owner != pump:
            continue
        before, after = runs_around(runs, change, findings.history.changes)
        step = step_between(runs[before], runs[after])
        if step.head_gain.value <= -tuning.LEAST_SUDDEN_LOSS:
            repaired = [repair.end for repair in repairs if repair.end > change.time]
            end = min([change.time + tuning.SUDDEN_LOSS_DAYS * DAY_MS, *repaired])
            advice = Message("sudden_loss_advice") if end > now else None
            message = sentences(
                *_sizes(pump, step), Message("sudden_loss"), *_rivals(finding.rivals, pump, states), advice
            )
            yield Event(EventKind.SUDDEN_LOSS, change.time, end if end <= now else None, message)


def fault_events(pump: str, findings: Findings, states: States, entries: Sequence[MaintenanceEntry]) -> Iterator[Event]:
    """Gives `instrument_fault` for each of a pump's instruments that reads wrongly, or did. `entries` are its log."""
    meters = {meter.tag: meter for meter in states.meters if meter.is_instrument and pump in meter.signals}
    for finding in findings.changes:
        change = finding.change
        if change.kind in (ChangeKind.FAULT, ChangeKind.DRIFT_FOUND) and change.owner in meters:
            meter, end = meters[change.owner], finding.end
            if change.kind is ChangeKind.FAULT and end and end - change.time < DAY_MS:
                continue
            found = Message("meter_drift_found") if change.kind is ChangeKind.DRIFT_FOUND else None
            reading = _reading(meter, pump, finding.error, end)
            message = sentences(reading, found, *_rivals(finding.rivals, pump, states), _advice(end))
            yield _fault_event(meter, pump, change.time, end, message, entries)
    for drift in findings.drifts:
        if meter_of_pump := meters.get(drift.tag):
            reading = _reading(meter_of_pump, pump, drift.error, drift.end)
            message = sentences(reading, Message("meter_drifted"), _advice(drift.end))
            yield _fault_event(meter_of_pump, pump, drift.start, drift.end, message, entries)


def _fault_event(
    meter: Meter, pump: str, start: TimeMs, end: TimeMs | None, message: Message, entries: Sequence[MaintenanceEntry]
) -> Event:
    """A logged recalibration dates the end of a fault better than the data do."""
    signal = str(meter.signals[pump])
    for entry in entries:
        is_its_own = entry.kind is MaintenanceKind.RECALIBRATION and entry.signal == signal
        if is_its_own and end and entry.time > start and abs(entry.time - end) <= tuning.SAME_WORK_MS:
            end = entry.time
    return Event(EventKind.INSTRUMENT_FAULT, start, end and max(end, start), message, signal)


def _reading(meter: Meter, pump: str, error: float, end: TimeMs | None) -> Message:
    signal, pumps = meter.signals[pump], list(meter.signals)
    percent = max(round(abs(100 * math.expm1(error))), 1)
    if end is None and error > 0:
        return Message("meter_reads_high", tag=meter.tag, signal=signal, pumps=pumps, percent=percent)
    if end is None:
        return Message("meter_reads_low", tag=meter.tag, signal=signal, pumps=pumps, percent=percent)
    if error > 0:
        return Message("meter_read_high", tag=meter.tag, signal=signal, pumps=pumps, percent=percent)
    return Message("meter_read_low", tag=meter.tag, signal=signal, pumps=pumps, percent=percent)


def _advice(end: TimeMs | None) -> Message | None:
    return Message("meter_advice") if end is None else None


def _sizes(pump: str, step: Step) -> Iterator[Message]:
    head, efficiency = _in_percent(step.head_gain), _in_percent(step.efficiency_gain)
    if not head.known:
        yield Message("head_change_unknown", pump=pump)
    elif step.head_gain.value >= 0:
        yield Message("head_rose", pump=pump, size=head.value, low=head.low, high=head.high)
    else:
        yield Message("head_fell", pump=pump, size=head.value, low=head.low, high=head.high)
    if step.efficiency_gain.value >= 0:
        yield Message("efficiency_rose", size=efficiency.value, low=efficiency.low, high=efficiency.high)
    elif efficiency.known:
        yield Message("efficiency_fell", size=efficiency.value, low=efficiency.low, high=efficiency.high)


def _in_percent(gain: Estimate) -> Estimate:
    """Gives the size of a rise or a fall, rounded as it is shown so that a stored message changes seldom."""
    return Estimate(*(round(end, 1) for end in gain.times(math.copysign(100, gain.value))))


def _cause(repair: Repair) -> Message:
    if entry := repair.entry:
        logged = {
            MaintenanceKind.OVERHAUL: Message("overhaul_logged"),
            MaintenanceKind.IMPELLER: Message("impeller_logged"),
            MaintenanceKind.CLEARANCE: Message("clearance_logged"),
        }[entry.kind]
        return sentences(logged, Message("log_note", note=entry.note.rstrip(".")) if entry.note else None)
    if repair.is_adjustment:
        return Message("adjustment_found")
    if repair.stop is None:
        return Message("repair_found")
    return Message("repair_found_across_stop") if repair.stop.seen else Message("repair_found_across_gap")


def _rivals(rivals: Sequence[Change], pump: str, states: States) -> list[Message]:
    meters = {meter.tag: meter for meter in states.meters}
    messages = []
    for rival in rivals:
        if rival.kind in REPAIRS:
            messages.append(Message("also_fits_repair", pump=rival.owner))
        elif rival.kind is ChangeKind.BURST:
            messages.append(Message("also_fits_damage", pump=rival.owner))
        elif (meter := meters[rival.owner]).is_instrument:
            signal = meter.signals.get(pump) or next(iter(meter.signals.values()))
            messages.append(Message("also_fits_meter", tag=meter.tag, signal=signal))
        else:
            messages.append(Message("also_fits_slurry"))
    return list(dict.fromkeys(messages))
