"""Sorts the guessed tags into pumps."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TypeAlias

from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.guessing import Guess, guess, is_setpoint, name_stem, names_a_side
from slurrywatch.services.drafting.points import numbered
from slurrywatch.sources.history.survey import Tag

_Stem: TypeAlias = tuple[str, ...]  # What is left of a tag's name without the words for its signal.
_DRIVE = {Signal.SPEED, Signal.POWER, Signal.CURRENT, Signal.TORQUE}
_LEAST_RISE = 1.1  # From gauge to gauge in a series. Those of pumps side by side read about the same.
_SHAREABLE = (Signal.SUMP_LEVEL, Signal.DENSITY, Signal.TEMPERATURE)


@dataclass
class PumpDraft:
    """One guessed pump: its tags by signal, and the user's answers so far."""

    id: str
    signals: dict[Signal, Guess] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)  # By dotted key, as TOML writes them.

    @property
    def units(self) -> dict[Signal, str]:
        """The unit of each signal, which is empty where it is not known."""
        return {signal: found.unit for signal, found in self.signals.items()}


def propose_pumps(tags: Sequence[Tag]) -> list[PumpDraft]:
    """Finds at least one pump. A pump is a flow and a drive signal whose names differ only in the words for them."""
    guesses = [found for tag in tags if (found := guess(tag))]
    groups: dict[_Stem, list[Guess]] = {}
    for found in guesses:
        groups.setdefault(name_stem(found.tag.name, of_point=found.signal.is_mechanical), []).append(found)
    if in_series := _pumps_in_series(groups, guesses):
        return in_series
    pumps = [key for key, group in groups.items() if _is_pump(group, _DRIVE)]
    pumps = pumps or [key for key, group in groups.items() if _is_pump(group, {Signal.DISCHARGE_PRESSURE})]
    if not pumps:
        return [PumpDraft("P-1", _choose(guesses))]
    if len(pumps) == 1:
        # A lone pump may take any tag, but prefers those that are named like it.
        own = groups[pumps[0]]
        return [PumpDraft(_pump_id(pumps[0], 1), _choose(own + [found for found in guesses if found not in own]))]
    members = _add_other_tags(groups, pumps)
    ids = [_pump_id(key, number) for number, key in enumerate(pumps, 1)]
    if len(set(ids)) < len(ids):
        ids = [f"P-{number}" for number in range(1, len(ids) + 1)]
    return [PumpDraft(pump_id, _choose(members[key])) for pump_id, key in zip(ids, pumps, strict=True)]


def _pumps_in_series(groups: dict[_Stem, list[Guess]], guesses: list[Guess]) -> list[PumpDraft]:
    """Finds pumps in series: one flow, several drives, and a gauge before, between and after them.

    The pressure rises along the line, and the drives are taken to be named in that order.
    """
    measured = [found for found in guesses if not is_setpoint(found.tag)]
    drives = sorted(key for key, group in groups.items() if len({found.signal for found in group} & _DRIVE) > 1)
    gauges = [found for found in measured if found.signal in (Signal.DISCHARGE_PRESSURE, Signal.SUCTION_PRESSURE)]
    flows = [found for found in measured if found.signal is Signal.FLOW]
    ids = [_pump_id(key, number) for number, key in enumerate(drives, 1)]
    if len(flows) != 1 or len(ids) < 2 or len(gauges) != len(ids) + 1 or len(set(ids)) < len(ids):
        return []
    gauges.sort(key=lambda found: found.tag.typical)
    if not all(after.tag.typical > _LEAST_RISE * before.tag.typical for before, after in pairwise(gauges)):
        return []
    shared = [*flows, *(found for found in measured if found.signal is Signal.DENSITY)]
    pumps = []
    for pump_id, key, (before, after) in zip(ids, drives, pairwise(gauges), strict=True):
        own = [found for found in groups[key] if found not in gauges]
        suction = replace(before, signal=Signal.SUCTION_PRESSURE, basis="its place in a series of gauges")
        discharge = replace(after, signal=Signal.DISCHARGE_PRESSURE, basis=suction.basis)
        pumps.append(PumpDraft(pump_id, _choose([*own, *shared, suction, discharge])))
    return pumps


def _add_other_tags(groups: dict[_Stem, list[Guess]], pumps: list[_Stem]) -> dict[_Stem, list[Guess]]:
    """Adds the other tags to the pumps. The only level, density or temperature in the export goes to all of them."""
    members = {pump: list(groups[pump]) for pump in pumps}
    counts = Counter(found.signal for group in groups.values() for found in group)
    for key, group in groups.items():
        if key in members:
            continue
        for found in group:
            shared_by_all = counts[found.signal] == 1 and found.signal in _SHAREABLE
            for owner in pumps if shared_by_all else _owners(key, pumps, found.signal):
                members[owner].append(found)
    return members


def _is_pump(guesses: list[Guess], others: set[Signal]) -> bool:
    signals = {found.signal for found in guesses}
    return Signal.FLOW in signals and bool(signals & others)


def _owners(key: _Stem, pumps: list[_Stem], signal: Signal) -> list[_Stem]:
    """Finds the pumps whose names start most like a tag's: PT-202 goes with FT-201 rather than with FT-101."""
    shared = {pump: _common_start(" ".join(pump), " ".join(key)) for pump in pumps}
    best = [pump for pump in pumps if shared[pump] == max(shared.values()) > 0]
    return best if len(best) == 1 or (signal in _SHAREABLE and len(best) < len(pumps)) else []


def _common_start(first: str, second: str) -> int:
    """Counts the characters with which both begin."""
    for length, (one, other) in enumerate(zip(first, second, strict=False)):
        if one != other:
            return length
    return min(len(first), len(second))


def _choose(guesses: list[Guess]) -> dict[Signal, Guess]:
    """Takes each signal's first tag, a measurement before a set-point. Of two unnamed gauges the lower is suction."""
    ranked = sorted(guesses, key=lambda found: is_setpoint(found.tag))
    chosen = {found.signal: found for found in reversed(ranked)}
    gauges = [found for found in ranked if found.signal is Signal.DISCHARGE_PRESSURE and not is_setpoint(found.tag)]
    if named := [found for found in gauges if names_a_side(found.tag)]:
        chosen[Signal.DISCHARGE_PRESSURE] = named[0]
    elif len(gauges) == 2 and Signal.SUCTION_PRESSURE not in chosen:
        low, high = sorted(gauges, key=lambda found: found.tag.typical)
        chosen[Signal.DISCHARGE_PRESSURE] = high
        chosen[Signal.SUCTION_PRESSURE] = replace(low, signal=Signal.SUCTION_PRESSURE, basis="the lower of two gauges")
    listed = {signal: chosen[signal] for signal in Signal if signal in chosen and not signal.spec.has_points}
    return listed | _points(ranked)


def _points(guesses: list[Guess]) -> dict[Signal, Guess]:
    """Takes every vibration and bearing temperature, and numbers those whose names give the same place."""
    points: dict[Signal, Guess] = {}
    counts: Counter[Signal] = Counter()
    for found in guesses:
        if found.signal.spec.has_points:
            counts[found.signal] += 1
            signal = numbered(found.signal, counts[found.signal]) if counts[found.signal] > 1 else found.signal
            points[signal] = replace(found, signal=signal)
    return points


def _pump_id(key: _Stem, number: int) -> str:
    """Names a pump after the stem of its tags, or else by its number."""
    text = "-".join(key).upper()
    if text[:1].isdigit() or len(text) < 2:
        text = f"P-{text or number}"
    return text if re.fullmatch(r"[A-Z0-9][A-Z0-9-]{0,40}", text) else f"P-{number}"
