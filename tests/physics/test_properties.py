"""What every slurry formula must do, whatever its numbers."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from slurrywatch.physics import (
    deposition,
    derating,
    erosion,
    friction,
    npsh,
    paste,
    settling,
    similarity,
    slurry,
    system,
    viscous,
)
from slurrywatch.physics.mixture import Mixture, solve_mixture
from slurrywatch.physics.sieve import SieveAnalysis, tyler_opening

SIEVES = SieveAnalysis((45e-6, 150e-6, 600e-6), (0.1, 0.6, 0.95))
ULTREZ = paste.Rheology(14, 11, 0.39)

# Per formula, each argument as (a usual value, how the result moves as it grows, a senseless value or None).
UP, DOWN, EITHER = 1, -1, 0
SG_UP, SG_DOWN = (2.65, UP, 0.9), (2.65, DOWN, 0.9)
FORMULAS = {
    "size_passing": (SIEVES.size_passing, (0.5, UP, 2)),
    "share_passing": (SIEVES.share_passing, (2e-4, UP, 0)),
    "drag": (settling.sphere_drag, (10, DOWN, 0)),
    "terminal": (settling.terminal_velocity, (3e-4, UP, 0), SG_UP, (1e-6, DOWN, 0)),
    "drag_coefficient": (settling.drag_coefficient, (3e-4, UP, 0), SG_UP, (0.04, DOWN, 0)),
    "weight_fraction": (slurry.weight_fraction, (0.3, UP, None), (2650, UP, 900), (1000, DOWN, 0)),
    "flow_for_solids": (slurry.flow_for_solids, (30, UP, -1), (0.3, DOWN, 2), (2650, DOWN, 0)),
    "thomas": (slurry.thomas_viscosity, (0.3, UP, 2), (1e-3, UP, 0)),
    "power": (similarity.shaft_power, (0.1, UP, None), (30, UP, None), (1400, UP, None), (0.6, DOWN, None)),
    "ansi": (derating.ansi_hi_head_ratio, (1.0, UP, 0), (3e-4, DOWN, 0), SG_DOWN, (0.3, DOWN, 2), (0.2, UP, 2)),
    "wilson": (derating.wilson_head_ratio, (3e-4, EITHER, 0), SG_DOWN, (0.5, DOWN, 2), (0.04, DOWN, 0)),
    "sellgren": (derating.sellgren_head_ratio, SG_DOWN, (0.5, DOWN, 2), (3.6, UP, 0)),
    "engin_gur": (derating.engin_gur_head_ratio, (0.5, UP, 0), (3e-4, DOWN, 0), SG_DOWN, (0.5, DOWN, -1)),
    "flygt": (derating.flygt_head_ratio, (0.04, DOWN, -1), (0.3, DOWN, 30)),
    "b": (viscous.viscous_parameter, (1e-4, UP, 0), (0.03, DOWN, 0), (70, UP, 0), (300, DOWN, 0)),
    "flow_factor": (viscous.flow_factor, (8, DOWN, 0)),
    "head_factor": (viscous.head_factor, (0.6, UP, 2), (0.8, DOWN, -1)),
    "efficiency_factor": (viscous.efficiency_factor, (8, DOWN, 0)),
    "passage": (paste.equivalent_diameter, (0.3, UP, 0), (0.04, UP, 0)),
    "paste": (
        lambda *fluid: paste.passage_flow(paste.Rheology(*fluid[:3]), *fluid[3:]).viscosity,
        *[(14, UP, -1), (11, UP, 0), (0.39, UP, 0), (0.005, DOWN, None), (1200, EITHER, 0), (0.086, UP, 0)],
    ),
    "paste_in_pipe": (lambda *pipe: paste.pipe_viscosity(ULTREZ, *pipe), (0.02, DOWN, None), (0.15, UP, 0)),
    "table": (deposition.flygt_velocity, (0.2, UP, 0), (3e-4, UP, 0), SG_UP),
    "durand": (deposition.durand_velocity, (0.2, UP, 0), (3e-4, UP, 0), SG_UP, (0.2, UP, 2)),
    "nomograph": (deposition.wilson_velocity, (0.6, UP, 0), (7e-4, EITHER, 0), SG_UP, (0.012, DOWN, 0)),
    "vapour": (npsh.vapour_pressure, (300, UP, -5)),
    "npsh": (npsh.npsh_available, (2, UP, None), (1300, DOWN, None), (300, DOWN, 900), (1000, DOWN, 2e4)),
    "system": (system.System(20, system.Pipe(0.15, 50)).friction_head, (0.05, UP, None), (1e-6, UP, None)),
    "wilson_excess": (friction.wilson_excess, (3, DOWN, None), (3e-4, UP, 0), SG_UP, (0.2, UP, 2)),
    "durand_excess": (
        friction.durand_excess,
        *[(0.03, UP, None), (3, DOWN, None), (0.3, UP, 0), SG_UP, (0.2, UP, 2), (2, DOWN, 0)],
    ),
    "water_head": (system.equivalent_water_head, (26, UP, None), (0.6, DOWN, None)),
    "tip": (erosion.tip_speed, (90, UP, None), (0.5, UP, 0)),
    "inlet": (erosion.inlet_velocity, (0.1, UP, None), (90, UP, None), (0.2, EITHER, 0)),
    "radial": (erosion.exit_radial_velocity, (0.1, UP, None), (0.5, DOWN, 0), (0.05, DOWN, 0)),
    "exit": (lambda *at: erosion.exit_velocities(*at).absolute, (25, DOWN, None), (30, UP, None), (2, UP, None)),
    "erosion": (erosion.erosion_rate, (30, UP, None), (0.2, UP, 2), (2, UP, 0)),
}
ARGUMENTS = [(name, position) for name, (_, *arguments) in FORMULAS.items() for position in range(len(arguments))]


def varied(name, position):
    """The formula as a function of one argument, and what is known about that argument."""
    formula, *arguments = FORMULAS[name]
    usual = [argument[0] for argument in arguments]
    return lambda value: formula(*usual[:position], value, *usual[position + 1 :]), *arguments[position]


@pytest.mark.parametrize(("name", "position"), ARGUMENTS)
def test_floats_and_arrays_agree_and_nan_passes_through(name, position):
    formula, usual, _, _ = varied(name, position)
    alone = formula(float(usual))
    assert isinstance(alone, float) and np.isfinite(alone)
    assert formula(np.array([usual, np.nan])) == approx([alone, np.nan], nan_ok=True)
    assert np.isnan(formula(np.nan))


@pytest.mark.parametrize(("name", "position"), [case for case in ARGUMENTS if varied(*case)[3] is not None])
def test_a_senseless_parameter_is_refused(name, position):
    formula, usual, _, senseless = varied(name, position)
    for value in (senseless, np.array([usual, senseless])):
        with pytest.raises(ValueError, match="must"):
            formula(value)


@given(st.floats(0.6, 1.0), st.floats(1.05, 1.5))
def test_each_result_moves_the_right_way(less, more):
    for name, position in ARGUMENTS:
        formula, usual, direction, _ = varied(name, position)
        if direction is not EITHER:
            low, high = formula(usual * np.array([less, more]))
            assert np.sign(high - low) == direction, (name, position)


@given(st.floats(1300, 8000), st.floats(800, 1250), st.floats(0.01, 0.7))
def test_any_three_of_five_give_the_other_two(solids, liquid, by_volume):
    density = by_volume * solids + (1 - by_volume) * liquid
    truth = Mixture(solids, liquid, density, by_volume * solids / density, by_volume)
    for names in combinations(Mixture._fields, 3):
        assert solve_mixture(**{name: getattr(truth, name) for name in names}) == approx(truth, rel=1e-8)
        arrays = solve_mixture(**{name: np.array([getattr(truth, name), np.nan]) for name in names})
        assert np.array(arrays) == approx(np.array([truth, [np.nan] * 5]).T, nan_ok=True)


@pytest.mark.parametrize(
    "known",
    [
        {"solids_density": 2650, "liquid_density": 1000},
        {"solids_density": 2650, "liquid_density": 1000, "density": 900},
        {"solids_density": 2650, "liquid_density": 1000, "density": 2700},
        {"liquid_density": 1000, "weight_fraction": 0.2, "volume_fraction": 0.3},
        {"liquid_density": 1000, "density": 2500, "weight_fraction": 0.2},
    ],
)
def test_an_impossible_mixture_is_refused(known):
    with pytest.raises(ValueError):
        solve_mixture(**known)


@given(st.floats(0.1, 0.95))
def test_a_sieve_curve_reads_the_same_both_ways(share):
    assert SIEVES.share_passing(SIEVES.size_passing(share)) == approx(share, abs=1e-6)


def test_tyler_mesh_passes_nan_and_refuses_a_us_mesh():
    assert tyler_opening(np.array([200, np.nan])) == approx([75e-6, np.nan], nan_ok=True)
    with pytest.raises(ValueError, match="Tyler"):
        tyler_opening(140)
