"""Decides which changes are sure enough to report, and withdraws those that later days have overturned."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.beam import Beam, History
from slurrywatch.analysis.wear.filter.change import REPAIRS, Change, ChangeKind
from slurrywatch.analysis.wear.filter.observations import GAINS, SOUND
from slurrywatch.analysis.wear.filter.states import Quantity, States
from slurrywatch.model.time import DAY_MS, TimeMs
from slurrywatch.physics.base import Array

_TROUBLES = (ChangeKind.FAULT, ChangeKind.BURST, ChangeKind.DRIFT_FOUND)  # Easily taken for one another.
_REPORTED = frozenset((*REPAIRS, *_TROUBLES))


@dataclass(frozen=True)
class Finding:
    """A change that is reported. `end` and `error` are those of an instrument's fault."""

    change: Change
    rivals: tuple[Change, ...] = ()  # Other causes that fit too.
    end: TimeMs | None = None
    error: float = 0.0  # The logarithm of the gain by which it reads wrongly.


@dataclass(frozen=True)
class Drift:
    """A meter that has drifted far enough to matter."""

    tag: str
    start: TimeMs
    end: TimeMs | None
    error: float


class Findings:
    """The changes and drifts that are reported now, for a group of pumps."""

    def __init__(self, states: States) -> None:
        self._states = states
        self._instruments = {meter.tag: number for number, meter in enumerate(states.meters) if meter.is_instrument}
        self.changes: list[Finding] = []
        self.drifts: list[Drift] = []
        self.history = History()  # The likeliest of those that agree best with what is reported.

    @property
    def suspect_tags(self) -> set[str]:
        """The instruments with an open fault."""
        return {change.owner for change in self.open_faults} | {drift.tag for drift in self.drifts if drift.end is None}

    @property
    def open_faults(self) -> list[Change]:
        """The changes with which the faults that are still open began."""
        return [one.change for one in self.changes if one.change.kind is ChangeKind.FAULT and one.end is None]

    def update(self, beam: Beam, mean: Array, covariance: Array, now: TimeMs) -> None:
        """Weighs every change again at the end of a day. `mean` and `covariance` are the pooled states.

        The changes weighed are those already reported, and those of the likeliest history. A change's chance is the
        weight of the histories that hold one like it.
        """
        held = [_reportable(history) for history in beam.histories]
        weights = beam.weights
        agreement = np.zeros(len(held))  # How many of the reported changes each history holds.
        found: list[Finding] = []
        known = {id(finding.change): finding for finding in self.changes}
        for change in [*(finding.change for finding in self.changes), *held[0]]:
            if any(change.is_like(other.change) for other in found):
                continue
            before = known.get(id(change))
            alike = [next(filter(change.is_like, own), None) for own in held]
            shares = weights * [one.chance if one else 0.0 for one in alike]
            chance = float(shares.sum())
            if chance >= tuning.WITHDRAW_CHANCE and (before or self._is_sure(change, chance, held, weights, now)):
                holder = int(np.argmax(shares))
                likeliest = alike[holder] or change
                rivals = _rivals(likeliest, held, weights * (shares == 0))
                found.append(self._with_end(Finding(likeliest, rivals), before, beam, holder))
                agreement += shares > 0
        self.changes = sorted(found, key=lambda finding: finding.change.time)
        self.history = beam.histories[int(np.argmax(agreement))]
        self._follow_drifts(mean, covariance, now)

    def make_final(self, step: int, time: TimeMs) -> None:
        """Lets go of all that is over and began by this run, which ended at this time."""
        still_open = self.open_faults
        self.changes = [one for one in self.changes if one.change.step > step or one.change in still_open]
        self.drifts = [drift for drift in self.drifts if drift.end is None or drift.end > time]

    def _is_sure(self, change: Change, chance: float, held: list[list[Change]], weights: Array, now: TimeMs) -> bool:
        """Tells whether a change is likely enough by itself, or is the likeliest cause of a trouble that is sure."""
        age_days = (now - change.time) / DAY_MS
        if change.kind is ChangeKind.FAULT and change.owner not in self._instruments:
            return False
        if chance >= tuning.REPORT_CHANCE:
            return age_days >= 1
        if change.kind not in _TROUBLES:
            return False
        if chance < tuning.LIKELIEST_CAUSE_CHANCE or age_days < tuning.LIKELIEST_CAUSE_DAYS:
            return False
        reported = [finding.change for finding in self.changes if finding.change.kind in _TROUBLES]
        if any(_is_near(change, other) for other in reported):
            return False
        has_trouble = [any(self._is_trouble(one) and _is_near(one, change) for one in own) for own in held]
        return bool(weights[has_trouble].sum() >= tuning.ANY_CAUSE_CHANCE)

    def _is_trouble(self, change: Change) -> bool:
        """Tells whether it is a burst or an instrument's error. Air and unmetered density pass by themselves."""
        return change.kind in _TROUBLES and (change.owner in self._instruments or change.owner in self._states.pumps)

    def _with_end(self, finding: Finding, before: Finding | None, beam: Beam, holder: int) -> Finding:
        """Adds a fault's size and end. An end is given, or taken back, only when that is sure."""
        change = finding.change
        if change.kind is ChangeKind.DRIFT_FOUND:
            return replace(finding, end=change.time, error=-float(GAINS[change.variant]))
        if change.kind is not ChangeKind.FAULT:
            return finding
        number = self._instruments[change.owner]
        later = [one for one in beam.histories[holder].changes if one.owner == change.owner and one.step > change.step]
        end = next((one.time for one in later if one.kind is ChangeKind.FAULT_END), None)
        is_this_fault = np.abs(beam.fault_starts[:, number] - change.time) <= tuning.SAME_WORK_MS
        open_chance = float(beam.weights[(beam.gains[:, number] != SOUND) & is_this_fault].sum())
        if before and before.end and open_chance < tuning.REPORT_CHANCE:
            return replace(finding, end=end or before.end, error=before.error)
        if end is None:
            error = GAINS[beam.gains[holder, number]] + beam.means[holder, self._states[Quantity.FAULT, change.owner]]
            return replace(finding, error=float(error))
        error = before.error if before else GAINS[change.new_gain[1] if change.new_gain else SOUND]
        return replace(finding, end=end if open_chance < 1 - tuning.REPORT_CHANCE else None, error=float(error))

    def _follow_drifts(self, mean: Array, covariance: Array, now: TimeMs) -> None:
        """Opens, resizes and ends each instrument's drift. One that fades without being put right is withdrawn."""
        for tag, number in self._instruments.items():
            if not self._states.meters[number].drift_share:
                continue
            position = self._states[Quantity.DRIFT, tag]
            error, sd = float(mean[position]), float(np.sqrt(covariance[position, position]))
            drift = next((one for one in self.drifts if one.tag == tag and one.end is None), None)
            if drift is None:
                if abs(error) >= tuning.DRIFT_OPENS_AT and abs(error) - 2 * sd >= tuning.DRIFT_CLOSES_AT:
                    self.drifts.append(Drift(tag, self._creep_start(tag, now), None, error))
                continue
            self.drifts.remove(drift)
            if abs(error) >= tuning.DRIFT_CLOSES_AT:
                self.drifts.append(replace(drift, error=error) if abs(error) > tuning.DRIFT_OPENS_AT else drift)
            elif (end := self._last_time(tag, ChangeKind.PUT_RIGHT)) and end > drift.start:
                self.drifts.append(replace(drift, end=end))

    def _creep_start(self, tag: str, now: TimeMs) -> TimeMs:
        start = self._last_time(tag, ChangeKind.CREEP) or 0
        return start if now - start < tuning.MEMORY_DAYS["lasting"] * DAY_MS else now

    def _last_time(self, tag: str, kind: ChangeKind) -> TimeMs | None:
        times = [change.time for change in self.history.changes if change.owner == tag and change.kind is kind]
        return max(times, default=None)


def _reportable(history: History) -> list[Change]:
    """Gives the changes that could be reported, without those that only give an open fault another size."""
    changes, faulty = [], set()
    for change in history.changes:
        if change.kind is ChangeKind.FAULT_END:
            faulty.discard(change.owner)
        elif change.kind is ChangeKind.FAULT:
            if change.owner not in faulty:
                changes.append(change)
            faulty.add(change.owner)
        elif change.kind in _REPORTED:
            changes.append(change)
    return changes


def _is_near(one: Change, other: Change) -> bool:
    return abs(one.time - other.time) <= tuning.SAME_CAUSE_MS


def _rivals(change: Change, held: Sequence[Sequence[Change]], weights: Array) -> tuple[Change, ...]:
    """Gives what the histories that lack a change hold in its place, likeliest first. `weights` are theirs."""
    rivals: dict[tuple[str, str], Change] = {}
    chances: dict[tuple[str, str], float] = {}
    for own, weight in zip(held, weights.tolist(), strict=True):
        near = {_cause(one): one for one in own if weight and _is_near(one, change)}
        for cause, one in near.items():
            rivals.setdefault(cause, one)
            chances[cause] = chances.get(cause, 0.0) + weight
    likely = [cause for cause in rivals if chances[cause] >= tuning.RIVAL_CHANCE and cause != _cause(change)]
    return tuple(rivals[cause] for cause in sorted(likely, key=lambda cause: -chances[cause]))


def _cause(change: Change) -> tuple[str, str]:
    return ChangeKind.REBUILD if change.kind in REPAIRS else change.kind, change.owner
