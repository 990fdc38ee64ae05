"""The slurrywatch config for a simulated plant, with what an engineer could read off data sheets."""

from typing import TYPE_CHECKING

import numpy as np

from slurrywatch_sim import machine
from slurrywatch_sim.bearings import units_of
from slurrywatch_sim.circuit import PIPE_SHARE
from slurrywatch_sim.history import tag
from slurrywatch_sim.instruments import GAUGE_HEIGHTS, UNITS
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import GRAVITY, MOTOR_EFFICIENCY, POWER_FACTOR, SUMP_EMPTY, SUMP_FULL, VOLTAGE, PumpSpec

if TYPE_CHECKING:
    from slurrywatch_sim.live import Ports


def config_text(plant: Plant, ports: "Ports | None" = None) -> str:
    """Gives the config as TOML.

    With ports, cyclone pumps are read over Modbus (and their cyclones over OPC UA), the others over OPC UA.
    """
    text = '[site]\nname = "Simulated concentrator"\ntimezone = "UTC"\n'
    if ports:
        text += f'\n[sources.field]\nurl = "modbus+tcp://{ports.host}:{ports.modbus}"\nmax_gap = 4\n'
        text += f'\n[sources.dcs]\nurl = "opc.tcp://{ports.host}:{ports.opcua}"\n'
    for spec in plant.specs.values():
        text += _pump(plant, spec) + (_curve(spec) if spec.curve_known else "") + _signals(plant, spec, bool(ports))
    return text


def _signals(plant: Plant, spec: PumpSpec, live: bool) -> str:
    text = f"\n[pumps.{spec.id}.signals]\n"
    units = UNITS | units_of(spec)
    for signal, (owner, name) in plant.wiring[spec.id].items():
        address = _address(plant.specs[owner], list(plant.specs).index(owner), name) if live else ""
        text += f'{signal} = {{ {address}column = "{tag(owner, name)}", unit = "{units[signal]}" }}\n'
    if "density" in spec.without:
        text += f'density = {{ value = "{spec.density:.0f} kg/m3" }}\n'
    return text


def _pump(plant: Plant, spec: PumpSpec) -> str:
    pipe = f'pipe_diameter = "{spec.pipe_diameter} m"'
    if spec.system == "cyclones":
        velocity_head = (spec.flow / spec.pipe_area) ** 2 / (2 * GRAVITY)
        losses = PIPE_SHARE * spec.head / velocity_head
        suction = f'level_empty = "{SUMP_EMPTY} m", level_full = "{SUMP_FULL} m"'
        height = round(plant.circuits[spec.id].lift + spec.gauge_height_error, 2)
        discharge = f'{pipe}, fittings = {losses:.2f}, gauge_height = "{height} m", velocity_head = false'
    else:
        # A later stage's suction gauge is the discharge gauge of the stage before it.
        _, gauge = plant.wiring[spec.id].get("suction_pressure", (spec.id, "suction_pressure"))
        suction = f'{pipe}, gauge_height = "{GAUGE_HEIGHTS[gauge.removesuffix("_pressure")]} m"'
        height = round(GAUGE_HEIGHTS["discharge"] + spec.gauge_height_error, 2)
        discharge = f'{pipe}, gauge_height = "{height} m"'
    return f"""
[pumps.{spec.id}]
impeller_diameter = "{spec.diameter} m"
baseline_days = 7
head_loss_limit = "10 %"
slurry = {{ solids_density = "{spec.solids_density} kg/m3", d50 = "{spec.d50_mm} mm" }}
suction = {{ {suction} }}
discharge = {{ {discharge} }}

[pumps.{spec.id}.motor]
rated_power = "{spec.rated_power / 1000} kW"
rated_voltage = "{VOLTAGE} V"
rated_current = "{spec.rated_current} A"
rated_speed = "{spec.rated_rpm} rpm"
power_factor = {POWER_FACTOR}
efficiency = "{100 * MOTOR_EFFICIENCY} %"
drive = "{"vfd" if spec.vfd else "none"}"
measured_at = "{"supply" if spec.meter == "supply_current" else "motor"}"
"""


def _curve(spec: PumpSpec) -> str:
    flow = np.linspace(0.2, 1.4, 7)
    state = (flow, np.ones(7), np.zeros(7), np.zeros(7), np.zeros(7))
    return f"""
[pumps.{spec.id}.curve]
speed = "{spec.rpm} rpm"
flow = {{ unit = "m3/h", values = {np.round(flow * spec.flow * 3600).tolist()} }}
head = {{ unit = "m", values = {np.round(machine.head(spec, *state), 1).tolist()} }}
efficiency = {{ unit = "%", values = {np.round(100 * machine.efficiency(spec, *state), 1).tolist()} }}
npsh_required = {{ unit = "m", values = {np.round(spec.head * (0.05 + 0.05 * flow**2), 1).tolist()} }}
"""


def _address(spec: PumpSpec, number: int, signal: str) -> str:
    # The protocol libraries are slow to import, and a history needs neither.
    from slurrywatch_sim.modbus import REGISTERS, device_id
    from slurrywatch_sim.opcua import NAMESPACE

    if spec.system != "cyclones" or signal not in REGISTERS:
        return f'source = "dcs", node = "nsu={NAMESPACE};s={tag(spec.id, signal)}", '
    register = REGISTERS[signal]
    return (
        f'source = "field", device_id = {device_id(number, register)}, table = "{register.table}", '
        f'address = {register.address}, type = "{register.type}", '
        f'order = "{register.order}", scale = {register.scale}, '
    )
