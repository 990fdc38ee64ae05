"""Worked values of Wilson's paper, of ANSI/HI and of the other derating models. Each test names its source."""

import fluids
import numpy as np
import pytest
from pytest import approx

from slurrywatch.physics import derating, settling, similarity, slurry, viscous
from slurrywatch.physics.base import RPM
from slurrywatch.physics.mixture import solve_mixture
from slurrywatch.physics.sieve import SieveAnalysis, tyler_opening

GPM, FOOT, HP, INCH = 6.30902e-5, 0.3048, 745.7, 0.0254


def test_appendix_a_sieves_give_a_non_settling_d50():
    sieves = SieveAnalysis(tuple(tyler_opening(np.array([325, 200, 100]))), (0.2, 0.8, 1.0))
    assert sieves.size_passing(0.5) == approx(0.058e-3, abs=0.0005e-3)
    assert sieves.share_passing(75e-6) == approx(0.8)
    assert np.isnan(sieves.size_passing(0.1)) and np.isnan(sieves.share_passing(20e-6))
    assert sieves.share_passing(1e-3) == 1
    assert settling.is_non_settling(0.058e-3, 1.5)


def test_tyler_openings_match_the_head_of_flygts_table_2a():
    openings = 1000 * tyler_opening(np.array([65, 48, 32, 24, 16, 9]))
    assert openings == approx([0.2, 0.3, 0.5, 0.7, 1.0, 2.0], abs=0.015)


def test_appendix_b_sand_and_fine_magnetite_settle():
    assert not settling.is_non_settling(0.1e-3, 2.7)
    assert not settling.is_non_settling(0.09e-3, 5.2)  # Finer than 100 µm, but past Stokes's law.


def test_appendix_a_mixture_and_power_with_the_printed_factors():
    mixture = solve_mixture(solids_density=1500, liquid_density=1000, weight_fraction=0.53)
    assert mixture.density == approx(1215, abs=0.6)
    assert mixture.volume_fraction == approx(0.429, abs=5e-4)
    assert similarity.shaft_power(1000 * GPM, 96 * FOOT, 1220, 0.68 * 0.8) / HP == approx(54.4, abs=0.1)


def test_appendix_a_by_the_formulas_of_ansi_hi_9_6_7():
    parameter = viscous.viscous_parameter(69.6e-6, 1000 * GPM, 100 * FOOT, 1780 * RPM)
    # 0.978 and 0.855 follow from the standard's US form. The two forms round their constants differently.
    in_us_units = 26.6 * 69.6**0.5 * 100**0.0625 / (1000**0.375 * 1780**0.25)
    assert parameter == approx(in_us_units, rel=0.005)
    assert viscous.head_factor(viscous.flow_factor(in_us_units), 1.0) == approx(0.978, abs=5e-4)
    assert viscous.efficiency_factor(in_us_units) == approx(0.855, abs=5e-4)


def test_appendix_b_settling_slurry():
    velocity = settling.terminal_velocity(0.1e-3, 2.7)
    assert velocity == approx(8.49e-3, rel=0.005)  # Fits to the drag curve differ by a few percent.
    assert derating.wilson_concentration_term(2.7, 0.65) == approx(0.939, abs=5e-4)
    assert derating.wilson_drag_term(0.1e-3, velocity) == approx(1.64, abs=5e-3)
    assert derating.wilson_head_ratio(0.1e-3, 2.7, 0.65, velocity) == approx(0.885, abs=5e-4)
    assert slurry.density_from_weight_fraction(0.65, 2700) == approx(1693, abs=0.5)
    assert similarity.shaft_power(1000 * GPM, 87.5 * FOOT, 1680, 0.875 * 0.68) / HP == approx(62.4, abs=0.1)


@pytest.mark.parametrize("size", [1e-5, 1e-4, 3e-4, 1e-3, 5e-3, 3e-2])
def test_terminal_velocity_against_the_fluids_library(size):
    velocity = settling.terminal_velocity(size, 2.65)
    assert velocity == approx(fluids.v_terminal(size, 2650, 1000, 1e-3, Method="Cheng"), rel=1e-3)
    assert velocity == approx(fluids.v_terminal(size, 2650, 1000, 1e-3), rel=0.03)  # Another fit to the drag curve.
    assert settling.drag_coefficient(size, 2.65, velocity) == approx(
        settling.sphere_drag(velocity * size / 1e-6), rel=1e-6
    )


def test_packing_limit_separates_wilsons_magnetite_from_his_coal():
    magnetite, coal = solve_mixture(solids_density=np.array([5200, 1300]), liquid_density=1000, weight_fraction=0.6)[-1]
    assert (magnetite, coal) == (approx(0.224, abs=5e-4), approx(0.54, abs=5e-3))
    assert magnetite < slurry.PACKING_LIMIT < coal


def test_flow_for_a_tonnage_is_wilsons_equation_10():
    mixture = solve_mixture(solids_density=2700, liquid_density=1000, weight_fraction=0.65)
    flow = slurry.flow_for_solids(100 * 907.185 / 3600, mixture.volume_fraction, 2700)
    assert flow / GPM == approx(4 * 100 / (0.65 * 1.693), rel=0.002)  # His 4 is rounded.


def test_thomas_viscosity_and_how_far_wilsons_coal_is_from_it():
    assert slurry.thomas_viscosity(0.3, 1.0) == approx(3.0516, abs=5e-5)
    assert 85e-3 / slurry.thomas_viscosity(0.43) == approx(12, abs=0.5)
    assert slurry.thomas_viscosity(0.05) == approx(slurry.einstein_viscosity(0.05), rel=0.03)


@pytest.mark.parametrize(
    ("diameter", "chart"),
    [(0.41, [1.8, 3.6, 6.9, 9.7, 15.0]), (0.89, [1.3, 2.9, 5.5, 7.6, 11.9]), (1.52, [0.9, 1.6, 3.3, 4.8, 7.3])],
)
def test_ansi_hi_12_chart_within_0_37_points(diameter, chart):
    ratios = derating.ansi_hi_head_ratio(diameter, np.array([0.1, 0.2, 0.5, 1, 5]) / 1000, 2.65, 0.15)
    assert 100 * (1 - ratios) == approx(chart, abs=0.37)


def test_ansi_hi_12_loss_goes_with_the_square_of_the_coarse_share():
    none, half = 1 - derating.ansi_hi_head_ratio(0.6, 5e-4, 2.65, 0.2, np.array([0, 0.5]))
    assert half == approx(none / 4)


def test_the_models_disagree_fourfold_on_a_54_inch_pump():
    """Their formulas worked independently give 5.8, 15.0 and 22.3 %. The last rests on a drag curve."""
    by_weight = slurry.weight_fraction(0.3, 2750)
    drag = settling.drag_coefficient(3e-4, 2.75, settling.terminal_velocity(3e-4, 2.75))
    assert derating.ansi_hi_head_ratio(54 * INCH, 3e-4, 2.75, 0.3) == approx(1 - 0.058, abs=5e-4)
    assert derating.engin_gur_head_ratio(54 * INCH, 3e-4, 2.75, by_weight) == approx(1 - 0.150, abs=5e-4)
    assert derating.sellgren_head_ratio(2.75, by_weight, drag) == approx(1 - 0.223, abs=2e-3)


def test_worked_example_of_ansi_hi_9_6_7():
    parameter = viscous.viscous_parameter(120e-6, 110 / 3600, 77, 2950 * RPM)
    assert parameter == approx(5.521, abs=5e-4)
    assert viscous.flow_factor(parameter) == approx(0.938, abs=5e-4)
    assert viscous.efficiency_factor(parameter) == approx(0.738, abs=5e-4)
    assert viscous.head_factor(viscous.flow_factor(parameter), np.array([0.6, 0.8, 1, 1.2])) == approx(
        [0.958, 0.947, 0.938, 0.929], abs=5e-4
    )


def test_ansi_hi_9_6_7_corrects_nothing_below_1_and_ends_at_40():
    assert [viscous.flow_factor(0.5), viscous.head_factor(1, 1.2), viscous.efficiency_factor(0.5)] == [1, 1, 1]
    assert np.isnan([viscous.flow_factor(41), viscous.efficiency_factor(41)]).all()
