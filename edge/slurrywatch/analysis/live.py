"""The figures shown and sent for a single moment, without waiting for a day's filters."""

from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.duty.comparison import compare
from slurrywatch.analysis.screening.filters import Reason, Screening, screen_instant
from slurrywatch.model.columns import Column, Row, known
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics import similarity
from slurrywatch.physics.base import RPM, Array, Value, ratio

RUNNING = "running"
_STATES = [*map(str, Reason), RUNNING]

COLUMNS = (
    Column("state", "text", "`running`, or the filter that applies: `stopped`, `missing`, `out_of_range`, ..."),
    Column("flow_m3_h", "m³/h", "Slurry flow"),
    Column("speed_rpm", "rpm", "Pump speed"),
    Column("density_kg_m3", "kg/m³", "Slurry density"),
    Column("discharge_pressure_kpa", "kPa", "Gauge pressure"),
    Column("suction_pressure_kpa", "kPa", "Gauge pressure"),
    Column("differential_pressure_kpa", "kPa", "As measured"),
    Column("sump_level_m", "m", "Above the pump's centre line"),
    Column("current_a", "A", "As measured"),
    Column("voltage_v", "V", "As measured"),
    Column("torque_nm", "N·m", "At the motor"),
    Column("cyclones_open", "", "As measured"),
    Column("gas_fraction_pct", "%", "Gas by volume"),
    Column("flow_quality", "", "The sonar meter's own figure"),
    Column("temperature_c", "°C", "Slurry temperature"),
    Column("electrical_power_kw", "kW", "Where it is metered"),
    Column("head_m", "m", "Metres of slurry. This and all below are absent while the pump is stopped"),
    Column("efficiency_pct", "%", "Hydraulic power over shaft power"),
    Column("wire_to_water_pct", "%", "Hydraulic power over electrical power"),
    Column("shaft_power_kw", "kW", "Power at the pump's shaft"),
    Column("solids_t_h", "t/h", "Dry solids"),
    Column("energy_kwh_t", "kWh/t", "Energy per tonne of dry solids"),
    Column("flow_coefficient", "", "C_Q"),
    Column("head_coefficient", "", "C_H"),
    Column("power_coefficient", "", "C_P"),
    Column("speed_coefficient", "", "C_S"),
    Column("shape_number", "", "The paper's N_S"),
    Column("flow_pct_of_bep", "%", "Flow over the maker's BEP flow at the running speed"),
    Column("head_vs_maker_pct", "%", "Head over the maker's curve, scaled for speed and derated for solids"),
    Column("motor_load_pct", "%", "The motor's output over its rated power"),
    Column("npsh_margin_m", "m", "NPSH available less NPSH required"),
    Column("deposition_margin_pct", "%", "100 × (pipe velocity / deposition velocity − 1)"),
)


class LiveTable(NamedTuple):
    """A state and a row of numbers per sample. A number that is not finite cannot be known."""

    states: list[str]
    names: tuple[str, ...]
    numbers: Array

    def rows(self) -> list[Row]:
        return [
            {"state": state, **known(dict(zip(self.names, row, strict=True)))}
            for state, row in zip(self.states, self.numbers.tolist(), strict=True)
        ]


def live_values(pump: Pump, samples: Samples) -> list[Row]:
    """One set of values per sample. What cannot be known is absent."""
    return live_table(pump, screen_instant(pump, samples)).rows()


def live_table(pump: Pump, screening: Screening) -> LiveTable:
    now, reading = screening.performance, screening.samples.column
    readings: dict[str, Value] = {
        "flow_m3_h": now.flow * 3600,
        "speed_rpm": now.speed / RPM,
        "density_kg_m3": now.density,
        "discharge_pressure_kpa": reading(Signal.DISCHARGE_PRESSURE) / 1000,
        "suction_pressure_kpa": reading(Signal.SUCTION_PRESSURE) / 1000,
        "differential_pressure_kpa": reading(Signal.DIFFERENTIAL_PRESSURE) / 1000,
        "sump_level_m": reading(Signal.SUMP_LEVEL),
        "current_a": reading(Signal.CURRENT),
        "voltage_v": reading(Signal.VOLTAGE),
        "torque_nm": reading(Signal.TORQUE),
        "cyclones_open": reading(Signal.CYCLONES_OPEN),
        "gas_fraction_pct": reading(Signal.GAS_FRACTION) * 100,
        "flow_quality": reading(Signal.FLOW_QUALITY),
        "temperature_c": reading(Signal.TEMPERATURE) - 273.15,
        "electrical_power_kw": now.electrical_power / 1000,
    }
    while_running: dict[str, Value] = {
        "head_m": now.head,
        "efficiency_pct": now.efficiency * 100,
        "wire_to_water_pct": now.wire_to_water * 100,
        "shaft_power_kw": now.shaft_power / 1000,
        "solids_t_h": now.solids_rate * 3.6,
        "energy_kwh_t": ratio(now.electrical_power, now.solids_rate * 3600),
        "flow_coefficient": now.flow_coefficient,
        "head_coefficient": now.head_coefficient,
        **similarity.derived_numbers(now.flow_coefficient, now.head_coefficient),
        **compare(pump, screening.samples, now).live,
    }
    table = np.array([*readings.values(), *while_running.values()]).T
    table[screening.reasons[Reason.STOPPED] | (now.head <= 0), len(readings) :] = np.nan
    states = [_STATES[reason] for reason in screening.first_reason.tolist()]
    return LiveTable(states, (*readings, *while_running), table)
