"""From readings to head, power and efficiency, sample by sample."""

from dataclasses import dataclass

import numpy as np

from slurrywatch.model.arrangement import train_speed
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import DRIVE_SIGNALS, Signal, stage_signal
from slurrywatch.physics import head, motor, paste, similarity, slurry
from slurrywatch.physics.base import WATER_VISCOSITY, Array, Value, or_zero, ratio
from slurrywatch.physics.pipe import Pipe

SLOWEST_TIP = 4.0  # m/s. A slower impeller gives under a metre of head, and counts as standing.
_LEAST_STAGE_POWER = 0.05  # Of the hydraulic power that would be a stage's even share.


@dataclass(frozen=True)
class Performance:
    """One value per sample, in SI units; NaN where it cannot be known."""

    flow: Array
    density: Array
    volume_fraction: Array
    speed: Array
    suction_head: Array
    head: Array
    flow_coefficient: Array
    head_coefficient: Array
    hydraulic_power: Array
    shaft_power: Array
    electrical_power: Array
    solids_rate: Array

    @property
    def efficiency(self) -> Array:
        """Hydraulic power over shaft power."""
        return np.asarray(ratio(self.hydraulic_power, self.shaft_power))

    @property
    def wire_to_water(self) -> Array:
        """Hydraulic power over electrical power."""
        return np.asarray(ratio(self.hydraulic_power, self.electrical_power))


def derive(pump: Pump, samples: Samples) -> Performance:
    """Works out each sample's head, powers and coefficients from its readings. The head coefficient is one stage's."""
    flow, density = _slurry_flow_and_density(pump, samples)
    speed = np.abs(samples.column(Signal.SPEED))  # Many drives count the pump's proper direction as negative.
    solids = _volume_fraction(pump, density)
    suction_head, pump_head = _heads(pump, samples, flow, density, solids)
    stage_head = pump_head / pump.stages
    hydraulic_power = np.asarray(similarity.hydraulic_power(flow, pump_head, density))
    if pump.members:
        speed, shaft_power, electrical_power = _train_drive(pump, samples, hydraulic_power)
    else:
        shaft_power, electrical_power = _powers(pump, samples, speed)
    return Performance(
        flow=flow,
        density=density,
        volume_fraction=solids,
        speed=speed,
        suction_head=np.asarray(suction_head),
        head=np.asarray(pump_head),
        flow_coefficient=np.asarray(similarity.flow_coefficient(flow, speed, pump.impeller_diameter)),
        head_coefficient=np.asarray(similarity.head_coefficient(stage_head, speed, pump.impeller_diameter)),
        hydraulic_power=hydraulic_power,
        shaft_power=np.asarray(shaft_power),
        electrical_power=np.asarray(electrical_power),
        solids_rate=flow * solids * (pump.slurry.solids_density if pump.slurry else np.nan),
    )


def kinematic_viscosity(pump: Pump, density: Value, volume_fraction: Value) -> Value:
    """Gives a Newtonian slurry's viscosity in m²/s, well enough for pipe friction."""
    if pump.slurry is None:
        return ratio(WATER_VISCOSITY, density)
    estimate = slurry.einstein_viscosity(volume_fraction, pump.slurry.liquid_viscosity)
    return ratio(pump.slurry.viscosity or estimate, density)


def viscosity_in(pipe: Pipe | None, pump: Pump, flow: Value, density: Value, volume_fraction: Value) -> Value:
    """Gives the viscosity in m²/s for friction in that pipe. A paste's depends on how fast it is sheared there."""
    if pipe and pipe.length and pump.slurry and pump.slurry.paste:
        moving = np.maximum(np.abs(flow), 1e-9)
        return ratio(paste.pipe_viscosity(pump.slurry.paste.rheology, moving, pipe.diameter), density)
    return kinematic_viscosity(pump, density, volume_fraction)


def _slurry_flow_and_density(pump: Pump, samples: Samples) -> tuple[Array, Array]:
    flow = samples.column(Signal.FLOW)
    density = samples.values.get(Signal.DENSITY, np.full(len(samples), pump.liquid_density))
    if not pump.has(Signal.GAS_FRACTION):
        return flow, density
    # A lost gas reading leaves the meters uncorrected, as on a pump that never had one.
    gas = np.maximum(or_zero(samples.column(Signal.GAS_FRACTION)), 0)
    slurry_flow, slurry_density = slurry.without_gas(flow, density, gas)
    return np.asarray(slurry_flow), np.asarray(slurry_density) if Signal.DENSITY in pump.measured else density


def _volume_fraction(pump: Pump, density: Array) -> Array:
    if pump.slurry is None:
        return np.zeros_like(density)
    return np.asarray(slurry.volume_fraction(density, pump.slurry.solids_density, pump.liquid_density)).clip(0, 1)


def _heads(pump: Pump, samples: Samples, flow: Array, density: Array, solids: Array) -> tuple[Value, Value]:
    """Gives the total head at the suction flange, and the head that the pump adds, in m."""
    viscosity = viscosity_in(pump.suction.pipe, pump, flow, density, solids)
    if pump.suction_signal is Signal.SUCTION_PRESSURE:
        pressure = samples.column(Signal.SUCTION_PRESSURE)
        suction = head.suction_head_from_gauge(pump.suction, pressure, density, flow, viscosity)
    else:
        suction = head.suction_head_from_sump(pump.suction, samples.column(Signal.SUMP_LEVEL), flow, viscosity)
    if pump.has(Signal.DIFFERENTIAL_PRESSURE):
        outlet = samples.column(Signal.DIFFERENTIAL_PRESSURE)
        inlet = head.suction_head_from_gauge(pump.suction, 0.0, density, flow, viscosity)
    else:
        outlet = samples.column(Signal.DISCHARGE_PRESSURE)
        inlet = suction
    viscosity = viscosity_in(pump.discharge.pipe, pump, flow, density, solids)
    return suction, head.discharge_head(pump.discharge, outlet, density, flow, viscosity) - inlet


def stage_powers(train: Pump, samples: Samples) -> list[tuple[Array, Array]]:
    """Gives the shaft and the electrical power in W of each stage of a train that is taken as one pump."""
    powers = (_powers(stage, own, np.abs(own.column(Signal.SPEED))) for stage, own in _stage_samples(train, samples))
    return [(np.asarray(shaft), np.asarray(electrical)) for shaft, electrical in powers]


def _stage_samples(train: Pump, samples: Samples) -> list[tuple[Pump, Samples]]:
    earlier = (
        Samples(samples.time, {signal: samples.column(stage_signal(number, signal)) for signal in DRIVE_SIGNALS})
        for number in range(1, len(train.members))
    )
    return list(zip(train.members, (*earlier, samples), strict=True))


def _train_drive(train: Pump, samples: Samples, hydraulic_power: Array) -> tuple[Array, Value, Value]:
    """Gives a train's speed, shaft power and electrical power. It has no speed while only an earlier stage stands."""
    stages, powers = _stage_samples(train, samples), stage_powers(train, samples)
    speeds = [np.abs(own.column(Signal.SPEED)) for _, own in stages]
    speed = train_speed(train.members, speeds)
    for (stage, own), own_speed, (shaft, _) in zip(stages[:-1], speeds, powers, strict=False):
        is_metered = np.isfinite(own.column(stage.power_signal)) if stage.power_signal else False
        is_idle = is_metered & ~(shaft > _LEAST_STAGE_POWER * np.fmax(hydraulic_power, 0) / len(stages))
        is_slow = own_speed * stage.impeller_diameter / 2 < SLOWEST_TIP
        speed = np.where(is_idle | is_slow | (own.column(Signal.RUNNING) < 0.5), np.nan, speed)
    speed = np.where(speeds[-1] * train.impeller_diameter / 2 < SLOWEST_TIP, speeds[-1], speed)
    shaft_power, electrical_power = np.sum(powers, axis=0)
    return speed, shaft_power, electrical_power


def _powers(pump: Pump, samples: Samples, speed: Array) -> tuple[Value, Value]:
    """Gives the power in W at the pump's shaft, and the electrical power, as metered or else by the motor's model."""
    nameplate = pump.motor
    signal = pump.power_signal
    share = nameplate.speed_share(speed)
    reading = samples.column(signal or Signal.POWER)
    electrical: Value | None = None
    output: Value
    if signal is Signal.TORQUE:
        output = np.abs(reading) * speed * nameplate.speed_ratio
        electrical = samples.column(Signal.POWER) if pump.has(Signal.POWER) else None
    elif signal is not Signal.CURRENT:
        electrical = reading
        output = motor.output_from_input(nameplate, reading * nameplate.drive_efficiency, share)
    elif nameplate.fixed_power_factor:
        electrical = motor.power_from_current(
            _voltage(pump, samples), reading, nameplate.power_factor, nameplate.phases
        )
        output = electrical * nameplate.efficiency
    elif nameplate.metered_before_vfd:
        electrical = motor.power_from_current(_voltage(pump, samples), reading, motor.DRIVE_POWER_FACTOR)
        output = motor.output_from_input(nameplate, electrical * nameplate.drive_efficiency, share)
    else:
        output = motor.output_from_current(nameplate, reading, share)
    if electrical is None:
        electrical = motor.input_from_output(nameplate, output, share) / nameplate.drive_efficiency
    return output * nameplate.transmission_efficiency, electrical


def _voltage(pump: Pump, samples: Samples) -> Value:
    return samples.column(Signal.VOLTAGE) if pump.has(Signal.VOLTAGE) else pump.motor.rated_voltage
