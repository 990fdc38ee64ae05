"""Sorts the guessed tags into pumps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.guessing import Guess, guess, identity, is_setpoint, names_a_side
from slurrywatch.sources.history.survey import Tag

_DRIVE = {Signal.SPEED, Signal.POWER, Signal.CURRENT, Signal.TORQUE}
_SHAREABLE = (Signal.SUMP_LEVEL, Signal.DENSITY, Signal.TEMPERATURE)


@dataclass
class PumpDraft:
    id: str
    signals: dict[Signal, Guess] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)  # By dotted key.


def propose_pumps(tags: Sequence[Tag]) -> list[PumpDraft]:
    """A pump is a flow and a drive signal whose names differ only in the words for them."""
    guesses = [found for tag in tags if (found := guess(tag))]
    groups: dict[tuple[str, ...], list[Guess]] = {}
    for found in guesses:
        groups.setdefault(identity(found.tag.name), []).append(found)
    keys = [key for key, own in groups.items() if _is_pump(own, _DRIVE)]
    keys = keys or [key for key, own in groups.items() if _is_pump(own, {Signal.DISCHARGE_PRESSURE})]
    if len(keys) < 2:
        own = groups[keys[0]] if keys else []
        return [PumpDraft(_pump_id(keys[0] if keys else (), 1), _choose(own + [g for g in guesses if g not in own]))]
    members = {key: list(groups[key]) for key in keys}
    for key, own in groups.items():
        for found in own if key not in members else ():
            alone = sum(other.signal is found.signal for other in guesses) == 1
            for owner in keys if alone and found.signal in _SHAREABLE else _owners(key, keys, found.signal):
                members[owner].append(found)
    ids = [_pump_id(key, number) for number, key in enumerate(keys, 1)]
    ids = ids if len(set(ids)) == len(ids) else [f"P-{number}" for number in range(1, len(ids) + 1)]
    return [PumpDraft(pump_id, _choose(members[key])) for pump_id, key in zip(ids, keys, strict=True)]


def _is_pump(guesses: list[Guess], others: set[Signal]) -> bool:
    signals = {found.signal for found in guesses}
    return Signal.FLOW in signals and bool(signals & others)


def _owners(key: tuple[str, ...], pumps: list[tuple[str, ...]], signal: Signal) -> list[tuple[str, ...]]:
    """PT-202 goes with FT-201 rather than with FT-101."""
    shared = {pump: _common_start(" ".join(pump), " ".join(key)) for pump in pumps}
    best = [pump for pump in pumps if shared[pump] == max(shared.values()) > 0]
    return best if len(best) == 1 or (signal in _SHAREABLE and len(best) < len(pumps)) else []


def _common_start(first: str, second: str) -> int:
    return sum(takewhile(bool, map(str.__eq__, first, second)))


def _choose(guesses: list[Guess]) -> dict[Signal, Guess]:
    """The first of each signal, a measurement before a set-point. Of two unnamed gauges the lower is the suction."""
    ranked = sorted(guesses, key=lambda found: is_setpoint(found.tag))
    chosen = {found.signal: found for found in reversed(ranked)}
    gauges = [found for found in ranked if found.signal is Signal.DISCHARGE_PRESSURE and not is_setpoint(found.tag)]
    if named := [found for found in gauges if names_a_side(found.tag)]:
        chosen[Signal.DISCHARGE_PRESSURE] = named[0]
    elif len(gauges) == 2 and Signal.SUCTION_PRESSURE not in chosen:
        low, high = sorted(gauges, key=lambda found: found.tag.typical)
        chosen[Signal.DISCHARGE_PRESSURE] = high
        chosen[Signal.SUCTION_PRESSURE] = replace(low, signal=Signal.SUCTION_PRESSURE, basis="the lower of two gauges")
    return {signal: chosen[signal] for signal in Signal if signal in chosen}


def _pump_id(key: tuple[str, ...], number: int) -> str:
    text = "-".join(key).upper()
    text = text if not text[:1].isdigit() and len(text) > 1 else f"P-{text or number}"
    return text if re.fullmatch(r"[A-Z0-9][A-Z0-9-]{0,40}", text) else f"P-{number}"
