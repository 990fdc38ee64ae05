import numpy as np
import pytest

from slurrywatch.analysis.live import live_values
from slurrywatch.analysis.performance import derive, kinematic_viscosity
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from tests.paper_plant import CONFIG, SAMPLE
from tests.plants import config_from


def one_sample(folder, text, readings):
    pump = config_from(folder, text).monitored["A"]
    values = {Signal(name): np.array([value], float) for name, value in readings.items()}
    return pump.model, pump.to_si(Samples(np.array([0]), values))


def test_the_sample_on_the_papers_plant(tmp_path):
    pump, samples = one_sample(tmp_path, CONFIG, SAMPLE)
    now = derive(pump, samples)
    viscosity = kinematic_viscosity(pump, now.density, now.volume_fraction)
    assert now.density[0] == pytest.approx(1617.6, abs=0.05)
    assert pump.discharge.pipe.friction_factor(now.flow, viscosity)[0] == pytest.approx(0.01810, abs=1e-5)
    assert now.hydraulic_power[0] / now.flow[0] == pytest.approx(262.9e3, rel=5e-4)
    assert now.head[0] == pytest.approx(16.57, abs=0.005)
    assert now.head_coefficient[0] == pytest.approx(0.11653, rel=5e-4)
    assert now.flow_coefficient[0] == pytest.approx(0.012572, rel=1e-4)
    assert now.hydraulic_power[0] == pytest.approx(232.2e3, rel=5e-4)
    assert now.wire_to_water[0] == pytest.approx(0.595, abs=1e-3)


def test_equation_3_as_printed_passes_one(tmp_path):
    values = live_values(*one_sample(tmp_path, CONFIG.replace("phases = 3", "phases = 1"), SAMPLE))[0].row
    assert values["wire_to_water_pct"] == pytest.approx(103.0, abs=0.1)
    assert values["speed_coefficient"] == pytest.approx(0.11653**-0.5, rel=1e-3)
    assert values["power_coefficient"] == pytest.approx(0.012572 / 0.11653**0.5, rel=1e-3)
    assert values["shape_number"] == pytest.approx(0.11653**3 / 0.012572**2, rel=2e-3)
    assert values["solids_t_h"] == pytest.approx(3179.7 * 1.6176 * 0.6, rel=1e-3)
    assert values["energy_kwh_t"] == pytest.approx(460 * 700 * 0.7 / 1000 / values["solids_t_h"], rel=1e-4)


WATER = """
[site]
altitude = "2000 m"
[pumps.A]
impeller_diameter = "400 mm"
suction = {{ pipe_diameter = "200 mm" }}
discharge = {{ pipe_diameter = "150 mm", gauge_height = "{height} m" }}
motor = {{ rated_speed = "1480 rpm", rated_frequency = "50 Hz", efficiency = "90 %", {motor} }}
[pumps.A.signals]
flow = {{ column = "x", unit = "l/s" }}
{signals}
"""
VELOCITY_HEAD = (5.659**2 - 3.183**2) / 19.613  # 100 l/s from 200 into 150 mm.


def water_pump(folder, signals, motor='drive = "vfd"', height=0):
    lines = "\n".join(f'{name} = {{ column = "x", unit = "{unit}" }}' for name, (_, unit) in signals.items())
    readings = {"flow": 100, **{name: value for name, (value, _) in signals.items()}}
    text = WATER.format(signals=lines, motor=motor, height=height)
    return live_values(*one_sample(folder, text, readings))[0].row


@pytest.mark.parametrize(
    ("gauges", "height", "static"),
    [
        ({"discharge_pressure": (3, "bar"), "suction_pressure": (20, "kPa")}, 1.5, 280 / 9.80665 + 1.5),
        ({"discharge_pressure": (3, "bar"), "suction_pressure": (99.495, "kPa(a)")}, 0, 280 / 9.80665),
        ({"differential_pressure": (280, "kPa")}, 0, 280 / 9.80665),
    ],
)
def test_head_from_gauges(tmp_path, gauges, height, static):
    values = water_pump(tmp_path, {**gauges, "speed": (1000, "rpm")}, height=height)
    assert values["head_m"] == pytest.approx(static + VELOCITY_HEAD, abs=0.005)
    assert "efficiency_pct" not in values


@pytest.mark.parametrize(
    ("signals", "motor", "shaft_kw", "rpm"),
    [
        ({"power": (50, "kW")}, 'drive = "none"', 45, 1000),
        ({"power": (50, "kW")}, 'measured_at = "supply"', 45 * 0.97, 1000),
        ({"current": (80, "A")}, 'measured_at = "supply", rated_voltage = "400 V"', 52.654 * 0.97 * 0.9, 1000),
        ({"current": (80, "A"), "voltage": (380, "V")}, 'measured_at = "supply"', 50.022 * 0.97 * 0.9, 1000),
        ({"torque": (300, "Nm"), "speed": (50, "Hz")}, "speed_ratio = 1.48", 46.496 * 0.97, 1000),
        ({"torque": (300, "Nm"), "speed": (1480, "rpm")}, 'speed_ratio = 2, speed_measured_at = "motor"', 45.101, 740),
        ({"power": (100, "hp"), "speed": (50, "%")}, 'drive = "vfd"', 74.57 * 0.9, 740),
    ],
)
def test_shaft_power_from_each_kind_of_signal(tmp_path, signals, motor, shaft_kw, rpm):
    values = water_pump(tmp_path, {"differential_pressure": (280, "kPa"), "speed": (1000, "rpm"), **signals}, motor)
    assert (values["shaft_power_kw"], values["speed_rpm"]) == pytest.approx((shaft_kw, rpm), rel=1e-4)


def test_a_stopped_pump_has_readings_but_no_head(tmp_path):
    values = live_values(*one_sample(tmp_path, CONFIG, SAMPLE | {"speed": 0, "flow": 0, "current": 0}))[0].row
    assert (values["state"], values["flow_m3_h"]) == ("stopped", 0)
    assert not {"head_m", "efficiency_pct"} & set(values)


def test_a_missing_reading_is_never_taken_as_zero(tmp_path):
    values = live_values(*one_sample(tmp_path, CONFIG, SAMPLE | {"sump_level": np.nan}))[0].row
    assert values["state"] == "missing"
    assert not {"head_m", "sump_level_m"} & set(values)
