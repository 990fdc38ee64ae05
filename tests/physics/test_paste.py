"""Pullum et al.'s method, against its worked values and the closed forms of laminar pipe flow."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from slurrywatch.physics import paste
from slurrywatch.physics.paste import Rheology


def test_equation_1_for_the_two_pumps_of_table_1():
    assert paste.equivalent_diameter(0.245, 0.035) == approx(66.96e-3, abs=5e-6)
    assert paste.equivalent_diameter(0.310, 0.045) == approx(86.03e-3, abs=5e-6)


def test_a_newtonian_liquid_keeps_its_viscosity_and_reynolds_number():
    passage = paste.passage_flow(Rheology(0, 0.5, 1), np.pi / 4 * 0.01 * 2, 1200, 0.1)
    assert passage == approx((1200 * 2 * 0.1 / 0.5, 8 * 2 / 0.1, 0.5))


def test_power_law_matches_metzner_and_reed():
    consistency, index, speed, diameter = 5.8, 0.48, 2.0, 0.086
    correction = (3 * index + 1) / (4 * index)
    passage = paste.passage_flow(Rheology(0, consistency, index), speed * np.pi / 4 * diameter**2, 1000, diameter)
    assert passage.shear_rate == approx(correction * 8 * speed / diameter)
    assert passage.reynolds == approx(
        1000 * speed ** (2 - index) * diameter**index / (8 ** (index - 1) * consistency * correction**index)
    )


@pytest.mark.parametrize("plug", [0.01, 0.5, 0.99])
def test_bingham_matches_buckingham_and_reiner(plug):
    wall = 30 / plug
    assert Rheology(30, 0.05, 1).laminar_wall(wall / 0.05 * (1 - 4 / 3 * plug + plug**4 / 3))[0] == approx(wall)


@given(st.floats(0, 5000), st.floats(1e-4, 1000), st.floats(0.1, 2), st.floats(1e-3, 1e4))
def test_rabinowitsch_mooney_rate_gives_the_wall_stress_back(yield_stress, consistency, index, pseudo_rate):
    fluid = Rheology(yield_stress, consistency, index)
    stress, slope = fluid.laminar_wall(pseudo_rate)
    wall_rate = (3 * slope + 1) / (4 * slope) * pseudo_rate
    assert fluid.viscosity(wall_rate) * wall_rate == approx(stress, rel=1e-5)


def test_n_prime_is_the_local_slope_for_herschel_bulkley():
    stresses, slopes = Rheology(14, 11, 0.39).laminar_wall(np.array([99.9, 100, 100.1]))
    assert slopes[1] == approx(np.log(stresses[2] / stresses[0]) / np.log(100.1 / 99.9), rel=1e-3)
    assert slopes[1] < 0.39


def test_turbulent_flow_takes_the_viscosity_at_4000_per_second():
    passage = paste.passage_flow(Rheology(14, 11, 0.39), np.array([0.02, 0.06]), 1000, 0.086)
    assert passage.reynolds[0] < 2100 < passage.reynolds[1]
    assert passage.shear_rate[0] < 1000
    assert passage.viscosity[1] == approx((14 + 11 * 4000**0.39) / 4000)


def test_points_that_cannot_tell_widths_apart_give_the_usual_width():
    width, error = paste.fit_passage_width(lambda widths: 0 * widths + np.array([20, 18]), np.array([20, 18]), 0.3)
    assert (width, error) == approx((0.145 * 0.3, 0), abs=1e-5)
