from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.model.slurry import Paste, Slurry
from slurrywatch.physics.base import RPM
from slurrywatch.physics.paste import Rheology
from slurrywatch.services.duty import duty as work_out_duty
from tests.plants import config_from
from tests.slurry_pumps import CURVE, pump_from, pump_text

LINE = 'system = { static_head = "5 m", pipe_diameter = "300 mm", pipe_length = "1000 m" }'
SAND = {"flow": "916 m3/h", "density": "14 %v"}  # 3.6 m/s.
HEAD_ONLY = "\n".join(line for line in CURVE.splitlines() if not line.startswith("efficiency"))
PASTE = 'paste = { yield_stress = "14 Pa", consistency = "11 Pa s", flow_index = 0.39 }'
# The velocity study's pump: 400 gpm and 100 ft at 3,450 rpm, sized from the 20° row of its tables II and III.
STUDY = """
[pumps.P]
impeller_diameter = "5.972 in"
impeller = { eye_diameter = "3.37 in", outlet_width = "0.507 in" }
curve.speed = "3450 rpm"
curve.flow = { unit = "gpm", values = [200, 400, 600] }
curve.head = { unit = "ft", values = [115, 100, 75] }
"""
FOOT = 0.3048


@pytest.fixture
def duty(tmp_path):
    def run(slurry, keys="", curve=CURVE, diameter="550 mm", **options):
        config = config_from(tmp_path, pump_text(slurry, keys, curve, diameter))
        return work_out_duty(config, **{"flow": "300 m3/h", "density": "30 %v"} | options)

    return run


def test_coarse_sand_has_wilsons_and_durands_friction(duty):
    """Worked apart from this code: 73 m by Wilson, 97 m by Durand and 32 m as a plain liquid."""
    found = duty('d50 = "1 mm"', LINE, **SAND)
    assert (found["friction_model"], found["friction_head_m"]) == ("wilson", approx(73, rel=0.02))
    assert found["friction_models"]["durand"]["friction_head_m"] == approx(97, rel=0.03)
    assert found["system_head_m"] == approx(5 + found["friction_head_m"])
    assert duty('d50 = "1 mm"\nfriction = "durand"', LINE, **SAND)["friction_head_m"] == approx(97, rel=0.03)
    own = duty('d50 = "1 mm"', LINE.replace(" }", ", friction_multiplier = 1 }"), **SAND)
    assert (own["friction_model"], own["friction_head_m"]) == (None, approx(32, rel=0.02))


def test_silt_has_the_friction_of_a_heavy_liquid(duty):
    assert duty('d50 = "0.03 mm"', LINE, **SAND)["friction_head_m"] == approx(32, rel=0.02)


def assert_smooth(pump, cases):
    """No step in a sweep of (slurry, share by volume) may stand out from those on either side of it."""
    rows = []
    for slurry, solids in cases:
        density = 1000 + solids * (slurry.solids_density - 1000)
        point = DutyPoint(replace(pump, slurry=slurry), 250 / 3600, density, 1000 * RPM)
        rows.append([*point.ratios(point.flow, point.speed), np.log(point.friction_head(point.flow))])
    for column in np.transpose(rows):
        steps = np.abs(np.diff(column))
        assert np.all(steps[1:-1] < 1.5 * np.maximum(steps[:-2], steps[2:]) + 5e-4)


@pytest.fixture
def pump(tmp_path):
    return pump_from(tmp_path, keys=LINE.replace("300 mm", "150 mm")).model


@pytest.mark.parametrize("more", [{}, {"viscosity": 0.3}, {"liquid_viscosity": 0.05}, {"solids_density": 5200}])
def test_no_cliff_in_size(pump, more):
    base = Slurry(**{"solids_density": 2650} | more)
    assert_smooth(pump, [(replace(base, d50=size), 0.4) for size in np.geomspace(1e-5, 3e-3, 100)])


@pytest.mark.parametrize("d50", [3e-5, 8e-5, 1e-3])
def test_no_cliff_in_concentration_or_viscosity(pump, d50):
    base = Slurry(2650, d50=d50)
    assert_smooth(pump, [(base, solids) for solids in np.linspace(0, 0.5, 60)])
    assert_smooth(pump, [(replace(base, viscosity=mu), 0.3) for mu in np.geomspace(1e-3, 1, 100)])
    assert_smooth(pump, [(replace(base, liquid_viscosity=mu), 0.3) for mu in np.geomspace(5e-4, 0.03, 60)])


def test_no_cliff_where_a_paste_turns_turbulent(pump):
    pastes = [Paste(Rheology(0, consistency, 0.4)) for consistency in np.geomspace(0.3, 10, 80)]
    assert_smooth(
        replace(pump, system=replace(pump.system, pipe=replace(pump.line, length=0.0, fittings=1.0))),
        [(Slurry(2650, paste=paste), 0.3) for paste in pastes],
    )


@pytest.mark.parametrize(
    "slurry",
    ['d50 = "0.05 mm"', 'd50 = "2 mm"', 'd50 = "0.5 mm"\nderating = "wilson"', "flygt_k = 0.04", 'fines = "20 %"'],
)
def test_a_measured_viscosity_always_counts(duty, slurry):
    thin, thick = (duty(f'{slurry}\nviscosity = "{cp} cP"') for cp in (20, 300))
    assert thick["efficiency_ratio"] < thin["efficiency_ratio"] - 0.1 and thick["head_ratio"] < thin["head_ratio"]
    assert thick["viscosity_mpa_s"] == 300


def test_a_curve_without_efficiency_is_still_derated_just_under_100_microns(duty):
    finer, coarser = (duty(f'd50 = "{size} mm"', curve=HEAD_ONLY)["head_ratio"] for size in (0.099, 0.101))
    assert finer == approx(coarser, abs=0.002) and finer < 0.97


@pytest.mark.parametrize(
    ("slurry", "options", "warning"),
    [
        ('d50 = "0.3 mm"', {"diameter": "54 in"}, "derating models disagree widely: ANSI/HI 12.1-12.6 takes 6 %"),
        ('d50 = "1 mm"', {"keys": LINE, **SAND}, "friction models disagree widely: Durand gives 3"),
        ('d50 = "0.12 mm"', {"keys": LINE, "flow": "460 m3/h"}, "deposition models disagree widely"),
        ('d50 = "1 mm"', {"keys": LINE}, "a bed forms"),
        ('d50 = "8 mm"', {"keys": LINE}, "slide as a bed"),
        ('d85 = "1 mm"', {"keys": LINE, **SAND}, "give slurry.d50, or set system.friction_multiplier"),
        ('d50 = "1 mm"\nviscosity = "400 cP"', {}, "used at 400 cP"),
        (PASTE, {}, "Past about 100 cP"),
        ('d50 = "1 mm"\nviscosity = "400 cP"', {"curve": HEAD_ONLY}, "leaves out the slurry's viscosity"),
        ('fines = "20 %"\nviscosity = "40 cP"', {}, "leaves out the settling"),
        ('head_ratio = 0.9\nviscosity = "40 cP"', {}, "taken to include"),
        ('d50 = "1 mm"', {"versus_impeller": "750 mm"}, "too much for the trimming laws"),
        ('d50 = "1 mm"', {"versus_impeller": "1100 mm"}, "unlikely to give the same head"),
    ],
)
def test_a_doubt_is_said(duty, slurry, options, warning):
    assert warning in " ".join(duty(slurry, **options)["warnings"])


def test_a_thick_liquid_counts_under_coarse_solids_and_brine_is_no_cause_for_a_note(duty):
    water, brine, syrup = (duty(f'd50 = "1 mm"\nliquid_viscosity = "{cp} cP"', density="5 %v") for cp in (1, 1.3, 200))
    assert syrup["efficiency_ratio"] < water["efficiency_ratio"] - 0.1
    assert (brine["efficiency_ratio"], brine["warnings"]) == (approx(water["efficiency_ratio"]), water["warnings"])


def test_a_mild_duty_raises_no_doubt(duty):
    assert duty('d50 = "0.03 mm"\nviscosity = "80 cP"')["warnings"] == [
        "ANSI/HI 9.6.7 is used with a BEP flow of 300 m3/h, but its range ends at 260 m3/h."
    ]
    assert duty('d50 = "0.5 mm"', density="5 %v", diameter="330 mm")["warnings"] == []


def test_the_velocity_studys_3450_against_1750_rpm(tmp_path):
    config = config_from(tmp_path, STUDY)
    found = work_out_duty(config, flow="400 gpm", versus_speed="1750 rpm", versus_impeller="10.54 in")
    places = ("inlet_relative_m_s", "exit_relative_m_s", "exit_absolute_m_s")
    assert [found[place] / FOOT for place in places] == approx([52.7, 55.7, 38.2], rel=0.02)
    assert [found["versus"][place] / FOOT for place in places] == approx([29.2, 41.2, 40.8], rel=0.02)
    assert found["versus"]["head_m"] == approx(100 * FOOT) and found["versus"]["equal_head"] is True


def test_equal_head_finds_the_diameter_or_the_speed(tmp_path):
    config = config_from(tmp_path, STUDY)
    slower = work_out_duty(config, flow="400 gpm", versus_speed="1725 rpm", equal_head=True)
    larger = work_out_duty(config, flow="400 gpm", versus_impeller="11.944 in", equal_head=True)
    assert slower["versus"] == larger["versus"] and slower["warnings"] == []
    assert (larger["versus"]["speed_rpm"], larger["versus"]["head_m"]) == approx((1725, 100 * FOOT))
