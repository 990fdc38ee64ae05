import fluids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slurrywatch.physics import slurry
from slurrywatch.physics.atmosphere import air_pressure
from slurrywatch.physics.pipe import Pipe, churchill_friction


@pytest.mark.parametrize(("reynolds", "darcy"), [(1e5, 0.0184626), (3000, 0.0430490), (1000, 0.064)])
def test_churchill_gives_the_published_values(reynolds, darcy):
    assert churchill_friction(reynolds, 1e-4) == pytest.approx(darcy, rel=1e-5)


@given(st.floats(10, 1e8), st.floats(0, 0.05))
def test_churchill_agrees_with_the_fluids_library(reynolds, roughness):
    assert churchill_friction(reynolds, roughness) == pytest.approx(fluids.friction.Churchill_1977(reynolds, roughness))


def test_friction_is_zero_at_rest_and_unknown_without_flow():
    head = Pipe(0.3, length=100, roughness=1e-4).friction_head(np.array([0.0, np.nan]), 1e-6)
    np.testing.assert_equal(head, [0.0, np.nan])


@given(st.floats(0, 0.6), st.floats(1200, 8000))
def test_weight_and_volume_fractions_give_the_same_density(by_volume, solids):
    density = slurry.density_from_volume_fraction(by_volume, solids)
    assert slurry.volume_fraction(density, solids) == pytest.approx(by_volume, abs=1e-12)
    assert slurry.density_from_weight_fraction(by_volume * solids / density, solids) == pytest.approx(density)


def test_gas_correction_keeps_the_mass_flow():
    flow, density = slurry.without_gas(1.0, 1500.0, 0.04)
    assert (flow, flow * density) == pytest.approx((0.96, 1500.0))


def test_solids_lighter_than_the_liquid_are_refused():
    with pytest.raises(ValueError, match="solids_density"):
        slurry.volume_fraction(1200.0, 900.0)


@pytest.mark.parametrize("altitude", [0, 1000, 4200])
def test_air_pressure_agrees_with_the_1976_standard_atmosphere(altitude):
    assert air_pressure(altitude) == pytest.approx(fluids.ATMOSPHERE_1976(altitude).P, rel=1e-3)
