"""The what-if for one duty: reads the options, refuses what no pump could be asked, and gives the answer."""

import math

from slurrywatch.analysis.duty.pump_derating import density_at
from slurrywatch.analysis.whatif.answer import answer
from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.analysis.whatif.head_curves import HeadCurves, head_curves
from slurrywatch.analysis.whatif.impeller import Alternative
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.config.units import positive_quantity, split_quantity
from slurrywatch.errors import UserError
from slurrywatch.model.results import Json
from slurrywatch.model.signals import Signal
from slurrywatch.physics import slurry
from slurrywatch.physics.base import RPM
from slurrywatch.text.sentences import Locale, sentence

_MOST_SOLIDS = 0.8  # By volume; no packing of real solids is denser.


def duty(
    config: Config,
    *,
    pump: str | None = None,
    flow: str | None = None,
    solids: str | None = None,
    density: str | None = None,
    speed: str | None = None,
    versus_speed: str | None = None,
    versus_impeller: str | None = None,
    equal_head: bool = False,
) -> Json:
    """Works out what a new pump would do at one duty, and gives what `duty --json` prints.

    The options are the command's, as text with units, such as `flow="50 l/s"`. A bad one raises `UserError`.
    """
    chosen = _chosen_pump(config, pump)
    point = _duty_point(chosen, flow, solids, density, speed)
    result = answer(point, _alternative(chosen, point, versus_speed, versus_impeller, equal_head))
    locale = Locale(config.site.zone)
    result["warnings"] = [sentence(warning, locale) for warning in result["warnings"]]
    for row in result["derating_models"].values():
        row["notes"] = [sentence(note, locale) for note in row["notes"]]
    return result


def duty_curves(
    config: Config, *, pump: str | None, flow: str | None, solids: str | None, density: str | None, speed: str | None
) -> HeadCurves:
    """Works out the pump's and the system's curves for `duty --chart`. The options are those of `duty`."""
    chosen = _chosen_pump(config, pump)
    if chosen.model.curve is None:
        raise UserError(f"--chart needs pumps.{chosen.id}.curve in the config")
    return head_curves(_duty_point(chosen, flow, solids, density, speed), chosen.model.curve)


def _chosen_pump(config: Config, pump_id: str | None) -> MonitoredPump:
    if pump_id is None and len(config.pumps) > 1:
        raise UserError(f"--pump is needed: choose from {', '.join(config.pumps)}")
    return config.pump(next(iter(config.pumps)) if pump_id is None else pump_id)


def _duty_point(
    pump: MonitoredPump, flow: str | None, solids: str | None, density: str | None, speed: str | None
) -> DutyPoint:
    density_si = _usual_density(pump) if density is None else _density(pump, density)
    speed_si = _usual_speed(pump) if speed is None else _speed(pump, "--speed", speed)
    return DutyPoint(pump.model, _flow(pump, flow, solids, density_si), density_si, speed_si)


def _alternative(
    pump: MonitoredPump, point: DutyPoint, speed: str | None, impeller: str | None, equal_head: bool
) -> Alternative | None:
    if speed is None and impeller is None:
        if equal_head:
            raise UserError("--equal-head needs --versus-speed or --versus-impeller")
        return None
    if math.isnan(point.speed):
        raise UserError("A comparison needs --speed, since the config has no curve to take it from")
    diameter = own = pump.model.impeller_diameter
    if math.isnan(own):
        raise UserError(f"A comparison needs pumps.{pump.id}.impeller_diameter in the config")
    other_speed = point.speed if speed is None else _speed(pump, "--versus-speed", speed)
    if impeller is not None:
        diameter = positive_quantity("--versus-impeller", impeller, "length")
        limits = f"between a quarter of {1000 * own:.0f} mm and four times that"
        _require(own / 4 <= diameter <= 4 * own, "--versus-impeller", impeller, limits)
    if equal_head and impeller is None:  # At one tip speed, like impellers give one head.
        diameter = own * point.speed / other_speed
    elif equal_head and speed is None:
        other_speed = point.speed * own / diameter
    return Alternative(other_speed, diameter, equal_head)


def _require(possible: bool, option: str, text: str, limits: str) -> None:
    if not possible:
        raise UserError(f'{option}: "{text}" is not possible here: it must be {limits}; check the number and unit')


def _flow(pump: MonitoredPump, flow: str | None, solids: str | None, density: float) -> float:
    if flow is not None and solids is None:
        option, text = "--flow", flow
        value = positive_quantity("--flow", flow, "flow")
    elif solids is not None and flow is None:
        option, text = "--solids", solids
        value = _flow_for(pump, solids, density)
    else:
        raise UserError('Give either --flow, such as "50 l/s", or --solids, such as "100 t/h"')
    _require(1e-5 <= value <= 100, option, text, "a flow between 0.01 l/s and 100 m3/s")
    return value


def _flow_for(pump: MonitoredPump, solids: str, density: float) -> float:
    mix = pump.model.slurry
    rate = positive_quantity("--solids", solids, "mass flow")
    if mix is None:
        raise UserError(f"--solids needs pumps.{pump.id}.slurry.solids_density in the config")
    by_volume = slurry.volume_fraction(density, mix.solids_density, mix.liquid_density)
    if by_volume <= 0:
        raise UserError("--solids needs a --density that holds some solids")
    return float(slurry.flow_for_solids(rate, by_volume, mix.solids_density))


def _in_si(pump: MonitoredPump, signal: Signal, option: str, text: str) -> float:
    try:
        number, unit = split_quantity(text, *signal.spec.dimensions)
    except ValueError as error:
        bare_share = signal is Signal.DENSITY and text.strip().endswith("%")
        problem = "write %v for solids by volume, or %w by weight" if bare_share else error
        raise UserError(f"{option}: {problem}") from None
    if missing := pump.settings.missing_for_unit(signal, unit.dimension):
        keys = " and ".join(f"pumps.{pump.id}.{key}" for key in missing)
        raise UserError(f'{option} in "{unit.name}" needs {keys} in the config')
    if unit.dimension == "speed":  # The pump's own, wherever its speed signal is measured.
        return float(unit.to_si(number))
    return float(pump.value_in_si(signal, number, unit))


def _density(pump: MonitoredPump, text: str) -> float:
    density = _in_si(pump, Signal.DENSITY, "--density", text)
    mix = pump.model.slurry
    if mix is None:
        _require(500 <= density <= 5000, "--density", text, "between 500 and 5000 kg/m3")
        return density
    low, high = mix.liquid_density, float(density_at(mix, _MOST_SOLIDS))
    limits = f"between the liquid's {low:.0f} kg/m3 and {high:.0f} kg/m3, which is 80 % solids by volume"
    # Water is 998 kg/m³ on a warm day, and the config's default is 1000.
    least = low if "%" in text else 0.99 * low
    _require(least <= density <= high, "--density", text, limits)
    return max(density, low)


def _usual_density(pump: MonitoredPump) -> float:
    mix = pump.model.slurry
    if mix is None:
        return pump.model.liquid_density
    if math.isnan(mix.sample_volume_fraction):
        raise UserError(f'--density is needed, such as "30 %v", since pumps.{pump.id}.slurry gives no concentration')
    return float(density_at(mix, mix.sample_volume_fraction))


def _speed(pump: MonitoredPump, option: str, text: str) -> float:
    speed = _in_si(pump, Signal.SPEED, option, text)
    _require(20 * RPM <= speed <= 20000 * RPM, option, text, "between 20 and 20000 rpm")
    return speed


def _usual_speed(pump: MonitoredPump) -> float:
    """Gives the speed of the maker's curve, or else that of a constant speed signal, or else NaN."""
    if pump.model.curve:
        return pump.model.curve.speed
    fixed = pump.constants.get(Signal.SPEED, math.nan)
    return fixed if fixed > 0 else math.nan
