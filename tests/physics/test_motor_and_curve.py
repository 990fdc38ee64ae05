import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slurrywatch.physics.curve import MakerCurve
from slurrywatch.physics.motor import Motor, input_from_output, output_from_current, output_from_input

MOTOR = Motor(rated_power=373e3, rated_current=100.0, no_load_current=30.76, efficiency=0.96)


@pytest.mark.parametrize(("current", "load"), [(39.55, 0.25), (55.95, 0.50), (76.97, 0.75), (100, 1.0)])
def test_load_from_current_is_within_1_2_points_of_measurs_500_hp_motor(current, load):
    assert output_from_current(MOTOR, current, 1.0) / MOTOR.rated_power == pytest.approx(load, abs=0.012)


def test_rated_current_gives_constant_torque_below_base_speed_and_constant_power_above():
    assert output_from_current(MOTOR, 100.0, 0.5) == pytest.approx(MOTOR.rated_power / 2)
    assert output_from_current(MOTOR, 100.0, 1.3) == pytest.approx(MOTOR.rated_power, rel=0.03)


def test_less_than_the_no_load_current_gives_no_power_figure():
    assert math.isnan(output_from_current(MOTOR, 20.0, 1.0))


@given(st.floats(0.05, 1.3), st.floats(0.3, 1.2))
def test_losses_are_the_same_in_both_directions(load, speed):
    output = load * MOTOR.rated_power
    assert output_from_input(MOTOR, input_from_output(MOTOR, output, speed), speed) == pytest.approx(output)


def test_nameplate_efficiency_holds_at_rated_load():
    assert MOTOR.rated_power / input_from_output(MOTOR, MOTOR.rated_power, 1.0) == pytest.approx(0.96)


def test_curve_follows_the_affinity_laws_and_ends_near_its_last_point():
    flows = np.linspace(0.1, 0.7, 7)
    curve = MakerCurve(100.0, tuple(flows), tuple(40 - 30 * flows**2), tuple(3.2 * flows * (1 - flows)))
    assert curve.head(0.2, 50.0) == pytest.approx((40 - 30 * 0.4**2) / 4)
    assert curve.bep_flow(50.0) == pytest.approx(0.25, abs=1e-3)
    assert math.isnan(curve.head(1.0, 100.0))
    assert math.isnan(curve.npsh_required(0.4, 100.0))
