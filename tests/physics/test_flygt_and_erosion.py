"""Worked values of Flygt's slurry handbook, the deposition formulas and the impeller velocity study."""

import numpy as np
import pytest
from pytest import approx

from slurrywatch.physics import deposition, derating, erosion, npsh
from slurrywatch.physics.atmosphere import air_pressure
from slurrywatch.physics.base import GRAVITY, RPM
from slurrywatch.physics.mixture import solve_mixture
from slurrywatch.physics.pipe import Pipe, velocity
from slurrywatch.physics.system import System, equivalent_water_head, last_fall_through_zero

FOOT = 0.3048


def test_handbook_steps_1_and_2():
    assert solve_mixture(solids_density=1800, liquid_density=1000, volume_fraction=0.3).density == approx(1240)
    assert velocity(0.05, 0.15) == approx(2.83, abs=0.005)
    assert deposition.flygt_velocity(0.15, 1e-3, 3.0) == approx(2.4)
    assert deposition.flygt_velocity(0.15, 1e-3, 1.8) / 2.4 == approx(0.693, abs=5e-4)  # Graph 2b reads 0.7.
    assert deposition.flygt_velocity(0.15, 1e-3, 1.8) == approx(1.7, abs=0.05)


def test_handbook_steps_3_and_4():
    pipe = Pipe(0.15, 50, 0.2e-3)
    assert pipe.friction_head(0.05, 1e-6) / 50 == approx(0.059, abs=5e-4)  # Graph 3a reads 0.06.
    assert 22 + System(22, pipe, friction_multiplier=1.5).friction_head(0.05, 1e-6) == approx(26.5, abs=0.1)
    assert derating.flygt_head_ratio(0.04, 0.3) == approx(0.94)
    assert equivalent_water_head(26.5, 0.94) == approx(28.2, abs=0.05)


def test_pressure_at_the_end_counts_in_metres_of_slurry():
    assert System(10, end_pressure=2000 * GRAVITY * 5).pressure_head(2000) == approx(5)


def test_table_2a_at_its_corners_between_them_and_beyond():
    pipes, sizes = np.array([25, 400, 400, 250, 400]) / 1000, np.array([0.2, 0.2, 5, 1.5, 20]) / 1000
    assert deposition.flygt_velocity(pipes, sizes, 3.0) == approx([1.3, 1.8, 3.6, 2.7, 3.6])
    assert np.isnan(deposition.flygt_velocity(0.6, 1e-3, 3.0))


def test_handbook_npsh_example_with_the_true_vapour_pressure():
    """It prints 10.8 m, from 0.4 m of vapour pressure. Water at 40 °C has 992 kg/m³."""
    assert air_pressure(1000) / (1000 * GRAVITY) == approx(9.2, abs=0.05)
    assert npsh.vapour_pressure(313.15) / (992.2 * GRAVITY) == approx(0.76, abs=0.005)
    assert npsh.npsh_available(2, 992.2, 313.15, 1000) == approx(10.5, abs=0.05)
    assert npsh.npsh_available(2, 2 * 992.2, 313.15, 1000) == approx(2 + 8.5 / 2, abs=0.05)


def test_vapour_pressure_against_the_iapws_check_values():
    assert npsh.vapour_pressure(np.array([273.16, 373.1243])) == approx([611.657, 101325], rel=1e-5)


def test_published_examples_of_durand_and_wilson():
    assert deposition.durand_velocity(0.71755, 0.3e-3, 2.65, 0.27) == approx(4.648, abs=1e-3)
    assert deposition.wilson_velocity(0.6, 0.7e-3, 2.65) == approx(5.8, abs=0.05)
    assert deposition.wilson_velocity(0.6, 0.7e-3, 2.65, 0.012) == approx(4.65, abs=0.01)


def test_a_drooping_curve_meets_the_system_at_the_higher_flow():
    assert last_fall_through_zero(lambda flow: -(flow - 1) * (flow - 3), 0, 10) == approx(3, abs=1e-5)
    assert np.isnan(last_fall_through_zero(lambda flow: -1 - flow, 0, 10))


@pytest.mark.parametrize(
    ("head_coefficient", "flow_coefficient", "printed"),
    [
        (0.497, 0.098, (80.5, 40.8, 41.2)),
        (0.537, 0.125, (77.5, 42.6, 37.0)),
        (0.565, 0.146, (75.5, 44.1, 34.7)),
        (0.578, 0.156, (74.6, 44.6, 33.6)),
        (0.400, 0.150, (89.9, 38.2, 55.7)),
        (0.455, 0.193, (84.0, 41.4, 48.5)),
        (0.499, 0.229, (80.2, 44.2, 44.4)),
        (0.518, 0.243, (78.8, 45.2, 42.6)),
    ],
)
def test_tables_iii_and_iv_of_the_velocity_study_within_0_3_ft_s(head_coefficient, flow_coefficient, printed):
    tip_speed = np.sqrt(GRAVITY * 100 * FOOT / head_coefficient)
    leaving = erosion.exit_velocities(tip_speed, 100 * FOOT, flow_coefficient * tip_speed)
    assert np.array([tip_speed, *leaving]) / FOOT == approx(printed, abs=0.3)


def test_velocities_from_geometry():
    assert erosion.tip_speed(600 * RPM, 1.0) == approx(10 * np.pi)
    assert erosion.inlet_velocity(3 * np.pi / 4, 8.0, 1.0) == approx(5)  # 3 m/s axial, 4 m/s at the vane.
    assert erosion.exit_radial_velocity(np.pi, 2.0, 0.25) == approx(2)


def test_erosion_goes_with_solids_and_a_power_of_velocity():
    assert erosion.erosion_rate(np.array([25, 50, 25]), np.array([0.2, 0.2, 0.1])) == approx([1, 4, 0.5])
    assert erosion.erosion_rate(50, 0.2, 3) == approx(8)
