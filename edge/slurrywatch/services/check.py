"""What can and cannot be computed for a pump, which key would turn each thing on, and what looks wrongly set up."""

import math
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.duty import needs
from slurrywatch.analysis.duty.margins import LEAST_SOLIDS, deposition_velocity
from slurrywatch.analysis.screening.filters import screen_instant
from slurrywatch.analysis.setup.doubts import Doubt, reading_checks
from slurrywatch.analysis.setup.settings import setting_doubts
from slurrywatch.analysis.setup.typical import typical_of
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.frames import Frame
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import STAGE_SIGNALS, Signal
from slurrywatch.text.sentences import Locale, sentence


class Ability(NamedTuple):
    """One row of `check`: a result, and whether the config turns it on."""

    name: str
    on: bool
    detail: str  # How it is worked out, or what to add.


def abilities(pump: MonitoredPump) -> list[Ability]:
    """Lists what can and cannot be computed for a pump. It reads the config alone."""
    model = pump.model
    entries = pump.settings.signals.entries()
    if not entries:
        return [Ability("Monitoring", False, "add signals: flow, speed and a way to get head"), *_what_if(model)]
    essential = [signal for signal in model.essential_signals if signal in model.measured]
    essential += [signal for signal in model.measured if signal in STAGE_SIGNALS and signal.family is Signal.SPEED]
    no_source = [f"signals.{signal}.source" for signal in essential if not entries[signal].source]
    no_column = [f"signals.{signal}.column" for signal in essential if not entries[signal].column]
    return [
        _ability("Live monitoring", no_source, "run, probe"),
        _ability("Historian replay", no_column, "analyze, import"),
        Ability("Head and head loss", True, "from " + " and ".join(s.label for s in model.head_signals)),
        _efficiency(model),
        _ability("Solids moved", needs.for_solids(model), "from flow and density"),
        *_duty(model),
        *_mechanical(model),
    ]


def config_doubts(pump: MonitoredPump) -> list[str]:
    """Gives the doubts about the set-up that the config alone shows, in the words of `setup_doubt`."""
    return [sentence(doubt.message, Locale()) for doubt in setting_doubts(pump.model, pump.constants).values()]


def frame_doubts(pump: MonitoredPump, frame: Frame) -> list[str]:
    """Words the doubts of `doubts_in_frame`."""
    return [sentence(doubt.message, Locale()) for doubt in (doubts_in_frame(pump, frame) or {}).values()]


def doubts_in_frame(pump: MonitoredPump, frame: Frame) -> dict[str, Doubt] | None:
    """Gives the doubts about constants, or else those that one poll shows, by signal. None unless it runs."""
    if impossible := setting_doubts(pump.model, pump.constants):
        return {str(signal): doubt for signal, doubt in impossible.items()}
    samples = pump.samples_in(frame.layout, np.array([frame.time]), frame.readings[None, :])
    screening = screen_instant(pump.model, samples)
    if screening.first_reason[0] >= 0:
        return None
    checks = reading_checks(pump.model, typical_of(samples, screening, screening.first_reason < 0))
    return {str(signal): check.doubt for signal, check in checks.items() if check.doubt}


def _duty(model: Pump) -> list[Ability]:
    low, high = (f"{100 * share:.0f}" for share in model.preferred_region)
    bep = "the measured BEP flow, once there is one" if needs.for_bep(model) else "the maker's BEP flow"
    no_suction = needs.unless(model.suction_signal, "signals.suction_pressure or signals.sump_level")
    temperature = (
        "the temperature signal" if model.has(Signal.TEMPERATURE) else f"{model.temperature - 273.15:.0f} degC"
    )
    no_power = _for_power(model)
    scaled = "scaled for speed" + (", but not derated" if needs.for_derating(model) else "")
    return [
        _ability("Head against the maker's curve", needs.for_curve(model), scaled),
        _ability("Expected efficiency", needs.for_bep(model), scaled),
        _derating(model),
        _ability(
            "Time in the preferred region", needs.for_bep(model) if no_power else [], f"{low} to {high} % of {bep}"
        ),
        _deposition(model),
        _ability(
            "NPSH margin",
            needs.for_npsh_required(model) + no_suction,
            f"at {temperature} and {model.altitude:,.0f} m altitude",
        ),
        _ability("Motor load", needs.for_motor_rating(model) + no_power, "output over rated power"),
        _ability(
            "Erosion dose",
            needs.for_solids(model),
            f"solids × tip speed to the power {model.impeller.erosion_exponent:g}",
        ),
    ]


def _mechanical(model: Pump) -> list[Ability]:
    def watching(name: str, key: str, *families: Signal) -> Ability:
        signals = [signal.label for signal in model.measured if signal.family in families]
        return _ability(name, needs.unless(signals, key), ", ".join(signals))

    return [
        watching("Vibration", "signals.vibration_NAME", Signal.VIBRATION),
        watching("Bearing temperature", "signals.bearing_temperature_NAME", Signal.BEARING_TEMPERATURE),
        watching(
            "Gland water", "signals.gland_pressure or signals.gland_flow", Signal.GLAND_PRESSURE, Signal.GLAND_FLOW
        ),
    ]


def _what_if(model: Pump) -> list[Ability]:
    """Lists the abilities of a pump without signals, which serves `duty` alone."""
    return [
        _ability("What-if head and power", needs.for_bep(model), "duty"),
        _derating(model),
        _deposition(model),
        _ability("System head and speed needed", needs.unless(model.system, "system.static_head"), "duty"),
    ]


def _derating(model: Pump) -> Ability:
    name = "Derating for solids"
    if model.slurry is None:
        return _ability(name, needs.for_size(model), "")
    return _ability(name, needs.for_derating(model), sentence(model.slurry.derating_model.label, Locale()))


def _deposition(model: Pump) -> Ability:
    name = "Deposition margin"
    slurry = model.slurry
    if slurry and slurry.paste:
        return Ability(name, False, "no model covers a paste")
    missing = needs.for_deposition(model)
    if not missing and math.isnan(deposition_velocity(model, LEAST_SOLIDS)):
        return Ability(name, False, "the pipe is outside Flygt's table; add slurry.d50 and use Durand or Wilson")
    return _ability(
        name, missing, f"by {sentence(slurry.deposition_model.label, Locale())}, for level pipe" if slurry else ""
    )


def _ability(name: str, missing_keys: list[str], how: str) -> Ability:
    """Gives an ability that is on, and says `how`, unless it lacks keys."""
    return Ability(name, not missing_keys, f"add {', '.join(dict.fromkeys(missing_keys))}" if missing_keys else how)


def _for_power(model: Pump) -> list[str]:
    if model.power_signal:
        return []
    if model.members:
        return [f"{key} of {stage.id}" for stage in model.members for key in _for_power(stage)]
    if model.has(Signal.CURRENT):
        return [f"motor.{key}" for key in model.missing_for_current]
    return ["signals.power, signals.torque or signals.current"]


def _efficiency(model: Pump) -> Ability:
    place = "upstream of the VFD" if model.motor.metered_before_vfd else "at the motor"
    how = f"from {model.power_signal.label} {place}" if model.power_signal else ""
    return _ability("Efficiency, BEP and energy", _for_power(model), how)
