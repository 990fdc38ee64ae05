"""What can and cannot be computed for a pump, and which key would turn each thing on."""

from typing import NamedTuple

from slurrywatch.condition.pump import Pump
from slurrywatch.condition.signals import Signal
from slurrywatch.config.conversion import MonitoredPump


class Ability(NamedTuple):
    name: str
    on: bool
    detail: str  # How it is worked out, or what to add.


def abilities(pump: MonitoredPump) -> list[Ability]:
    model, entries = pump.model, pump.settings.signals.entries()
    if not entries:
        return [Ability("Monitoring", False, "add signals: flow, speed and a way to get head")]
    essential = [signal for signal in model.essential_signals if signal in model.measured]
    no_source = [f"signals.{signal}.source" for signal in essential if not entries[signal].source]
    no_column = [f"signals.{signal}.column" for signal in essential if not entries[signal].column]
    return [
        needing("Live monitoring", no_source, "run, probe"),
        needing("Historian replay", no_column, "analyze, import"),
        Ability("Head and head loss", True, "from " + " and ".join(s.label for s in model.head_signals)),
        _efficiency(model),
        needing("Solids moved", [] if model.slurry else ["slurry.solids_density"], "from flow and density"),
        needing("Head against the maker's curve", [] if model.curve else ["curve"], "scaled for speed"),
    ]


def needing(name: str, missing_keys: list[str], how: str) -> Ability:
    return Ability(name, not missing_keys, f"add {', '.join(missing_keys)}" if missing_keys else how)


def _efficiency(model: Pump) -> Ability:
    name = "Efficiency, BEP and energy"
    if model.power_signal:
        place = "upstream of the VFD" if model.motor.metered_before_vfd else "at the motor"
        return Ability(name, True, f"from {model.power_signal.label} {place}")
    if model.has(Signal.CURRENT):
        return needing(name, [f"motor.{key}" for key in model.missing_for_current], "")
    return Ability(name, False, "add signals.power, signals.torque or signals.current")
