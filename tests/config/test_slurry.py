import pytest
from pytest import approx

from slurrywatch.errors import UserError
from tests.plants import config_from
from tests.slurry_pumps import pump_from, pump_text


def sieve(unit, sizes, passing):
    return (
        f'sieve = {{ size = {{ unit = "{unit}", values = {sizes} }}, passing = {{ unit = "%", values = {passing} }} }}'
    )


def paste_test(flows, sample='density = "1400 kg/m3"'):
    points = f'flow = {{ unit = "m3/h", values = {flows} }}, head = {{ unit = "m", values = [40, 38, 36] }}'
    return f'{sample}\npaste = {{ consistency = "1 Pa s", test = {{ speed = "1000 rpm", {points} }} }}'


@pytest.mark.parametrize(
    "text", [sieve("mesh", [100, 200, 325], [100, 80, 20]), sieve("mm", [0.045, 0.075, 0.15], [20, 80, 100])]
)
def test_a_sieve_analysis_gives_the_sizes_and_the_model(tmp_path, text):
    """Wilson's appendix A."""
    slurry = pump_from(tmp_path, text).model.slurry
    assert (slurry.d50, slurry.d85, slurry.fines) == approx((58e-6, 89e-6, 0.8), rel=0.01)
    assert slurry.derating_model == "viscous"


def test_solids_finer_than_every_sieve_are_still_known_not_to_settle(tmp_path):
    slurry = pump_from(tmp_path, sieve("um", [75, 150, 300], [70, 90, 100])).model.slurry
    assert (slurry.d50, slurry.settles) == (None, False)


@pytest.mark.parametrize(
    ("keys", "solids", "liquid"),
    [
        ('density = "1240 kg/m3"\nsolids_by_volume = "30 %"', 1800, 1000),
        ('solids_by_weight = "43.55 %"\nsolids_by_volume = "30 %"', 1800, 1000),
        ('solids_density = "1.8 SG"\ndensity = "1.38 SG"\nsolids_by_volume = "30 %"', 1800, 1200),
    ],
)
def test_a_sample_gives_the_densities(tmp_path, keys, solids, liquid):
    slurry = config_from(tmp_path, f"[pumps.P.slurry]\n{keys}").pump("P").model.slurry
    assert (slurry.solids_density, slurry.liquid_density) == approx((solids, liquid), abs=0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[pumps.P.slurry]\nd50 = "1 mm"', "slurry.solids_density: is missing"),
        ('[pumps.P.slurry]\nsolids_density = "900 kg/m3"', "solids_density: must be above the liquid's"),
        ('[pumps.P.slurry]\ndensity = "1 SG"\nsolids_by_volume = "0 %"', "no slurry has these values"),
        (pump_text('density = "2700 kg/m3"'), "no slurry has these values"),
        (pump_text('liquid_density = "1 SG"\ndensity = "1.33 SG"\nsolids_by_volume = "30 %"'), "which give 20.0 %"),
        (pump_text('d50 = "1 mm"\nd85 = "0.5 mm"'), "d85: must be at least d50"),
        (pump_text('d50 = "1 mm"\nfines = "70 %"'), "fines: over half"),
        (pump_text('derating = "flygt"'), "slurry.flygt_k: is needed"),
        (pump_text('derating = "viscous"', curve=""), "curve.efficiency: is needed"),
        (pump_text('deposition = "flygt"'), "slurry.d85: is needed"),
        (pump_text("efficiency_ratio = 0.9"), "head_ratio: is needed"),
        (pump_text(sieve("mesh", [100, 140, 200], [90, 70, 50])), "sieve.size: a Tyler mesh is one of"),
        (pump_text(sieve("mm", [0, 1, 2], [0, 70, 90])), "leave the pan out"),
        (pump_text(sieve("mm", [0.5, 1, 2], [90, 70, 10])), "passing, not retained"),
        (pump_text(sieve("mm", [0.5, 1, 2], [10, 70, 190])), "passing: must be at most 100 %"),
        (pump_text(sieve("mm", [0.5, 1, 2, 4], [10, 70, 90])), "passing: has 3 values, but size has 4"),
        (pump_text('paste = { consistency = "1 Pa s", coarse_d50 = "2 mm" }'), "coarse_share: is needed"),
        (pump_text(paste_test([100, 200, 300], sample="")), "density: is needed with paste.test"),
        (pump_text(paste_test([100, 200, 3000])), "test.flow: must lie on the maker's curve"),
        (pump_text(paste_test([100, 200, 300]), curve=""), "curve.efficiency: is needed to fit"),
        (pump_text(keys='preferred_region = ["120 %", "70 %"]'), "preferred_region: must be a lower and a higher"),
        (pump_text(keys='impeller.eye_diameter = "600 mm"'), "eye_diameter: must be less than"),
        (pump_text(keys='system = { static_head = "5 m", pipe_length = "9 m" }'), "system.pipe_diameter: is needed"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(UserError) as refusal:
        config_from(tmp_path, text)
    assert message in str(refusal.value)
