"""Finds the pumps that share instruments, and must be estimated together."""

from collections.abc import Sequence

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.states import instrument_signals
from slurrywatch.model.pump import Method, Pump
from slurrywatch.model.signals import Signal


def shared_groups(pumps: Sequence[Pump]) -> list[list[Pump]]:
    """Puts each pump in one group, keeping their order. A pump that uses the paper's method is always alone.

    A group that would be too large is split where only a sump's level joins it. A part that is still too large is cut,
    in order, into small ones.
    """
    most = tuning.MOST_PUMPS_TOGETHER
    groups = []
    for group in _linked(pumps, ignoring=None):
        parts = [group] if len(group) <= most else _linked(group, ignoring=Signal.SUMP_LEVEL)
        for part in parts:
            size = most if len(part) <= most else tuning.PUMPS_PER_PART
            groups += [part[first : first + size] for first in range(0, len(part), size)]
    return groups


def _linked(pumps: Sequence[Pump], ignoring: Signal | None) -> list[list[Pump]]:
    """Gives the sets of pumps that instruments join, directly or through other pumps."""
    group_of = [{number} for number in range(len(pumps))]
    first_user: dict[str, int] = {}
    for number, pump in enumerate(pumps):
        signals = instrument_signals(pump) if pump.wear.method is Method.TREND else []
        for signal in signals:
            if signal is ignoring:
                continue
            other = first_user.setdefault(pump.tag(signal), number)
            joined = group_of[number] | group_of[other]
            for member in joined:
                group_of[member] = joined
    return [
        [pumps[member] for member in sorted(group)] for number, group in enumerate(group_of) if min(group) == number
    ]
