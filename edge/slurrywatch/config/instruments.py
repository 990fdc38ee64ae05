"""Finds which signals of a plant are one instrument: those that name the same column, address or node."""

from collections import Counter
from collections.abc import Mapping

from slurrywatch.config.pumps.pump_table import PumpConfig
from slurrywatch.config.signal_entry import SignalConfig
from slurrywatch.config.sources import SourceConfig
from slurrywatch.model.signals import Signal


def instrument_tags(
    pumps: Mapping[str, PumpConfig], sources: Mapping[str, SourceConfig]
) -> dict[str, dict[Signal, str]]:
    """Gives, by pump, the tag of each measured signal: its historian column if it has one, or else its address."""
    entries = [
        (pump_id, signal, entry)
        for pump_id, pump in pumps.items()
        for signal, entry in pump.signals.entries().items()
        if entry.value is None
    ]
    tag_at: dict[tuple[str, str], str] = {}  # By connection and address.
    places = [_place(entry, sources) for _, _, entry in entries]
    for (_, _, entry), place in zip(entries, places, strict=True):
        if place and entry.column:
            tag_at.setdefault(place, entry.column)
    tags: dict[str, dict[Signal, str]] = {pump_id: {} for pump_id in pumps}
    for (pump_id, signal, entry), place in zip(entries, places, strict=True):
        tag = tag_at.setdefault(place, f"{entry.source} {place[1]}") if place else entry.column
        tags[pump_id][signal] = tag or ""
    return tags


def shared_signals(tags: Mapping[str, Mapping[Signal, str]]) -> dict[str, tuple[Signal, ...]]:
    """Gives, by pump, the signals for which another pump reads the same instrument.

    A gauge between two pumps in series is one's discharge and the other's suction, and so is each one's own.
    """
    users = Counter(use for own in tags.values() for use in own.items())
    return {pump: tuple(signal for signal, tag in own.items() if users[signal, tag] > 1) for pump, own in tags.items()}


def _place(entry: SignalConfig, sources: Mapping[str, SourceConfig]) -> tuple[str, str] | None:
    source = sources.get(entry.source or "")
    if source is None:
        return None
    return source.endpoint, source.place_of(entry)
