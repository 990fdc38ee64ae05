import numpy as np
import pytest
from pytest import approx

from slurrywatch.analysis.duty.expected import expected, slurry_ratios
from slurrywatch.model.pump import Pump
from slurrywatch.model.slurry import Paste, Slurry
from slurrywatch.physics.base import RPM
from slurrywatch.physics.curve import MakerCurve
from slurrywatch.physics.paste import Rheology
from tests.slurry_pumps import pump_from

FLOW, SPEED = 300 / 3600, 1000 * RPM
PASTE = 'paste = { yield_stress = "14 Pa", consistency = "11 Pa s", flow_index = 0.39 %s }'
SLURRIES = {
    "ansi_hi": 'd50 = "0.5 mm"',
    "wilson": 'd50 = "0.5 mm"\nderating = "wilson"',
    "sellgren": 'd50 = "0.5 mm"\nderating = "sellgren"',
    "engin_gur": 'd50 = "0.5 mm"\nderating = "engin_gur"',
    "flygt": "flygt_k = 0.04",
    "fixed": "head_ratio = 0.9\nefficiency_ratio = 0.8",
    "viscous": 'd50 = "0.04 mm"\nviscosity = "90 cP"',
    "paste": PASTE % ', coarse_d50 = "2 mm", coarse_share = "50 %"',
}
# Yield stress, k and n of Pullum et al.'s table 2.
TABLE_2 = [
    (0, 5.8, 0.48), (14, 11, 0.39), (17, 7.7, 0.43), (0, 8.5, 0.46), (0, 4.5, 0.48),
    (0, 8.6, 0.45), (0, 4, 0.47), (0, 13.9, 0.41), (12.2, 10.8, 0.39), (17.2, 18.5, 0.35),
]  # fmt: skip


@pytest.mark.parametrize(
    ("model", "head_ratio"),
    # Worked from the printed formulas for Cv 0.2 (Cw 0.3985), with 0.0766 m/s and C_d 1.84 from the fluids library.
    [
        ("ansi_hi", 0.9142),
        ("wilson", 0.8376),
        ("sellgren", 0.7951),
        ("engin_gur", 0.8341),
        ("flygt", 0.96),
        ("fixed", 0.9),
    ],
)
def test_the_pumps_own_model_is_used(tmp_path, model, head_ratio):
    ratios = slurry_ratios(pump_from(tmp_path, SLURRIES[model]).model, FLOW, SPEED, 0.2)
    assert ratios == approx((head_ratio, 0.8 if model == "fixed" else head_ratio), abs=0.002)


@pytest.mark.parametrize("model", SLURRIES)
def test_ratios_take_floats_and_arrays_and_stay_finite_far_from_the_curve(tmp_path, model):
    pump = pump_from(tmp_path, SLURRIES[model]).model
    assert pump.slurry.derating_model == model
    flows, solids = np.array([FLOW, 1e-5, 50, FLOW, FLOW]), np.array([0.2, 0.2, 0.2, 0.95, np.nan])
    alone = slurry_ratios(pump, FLOW, SPEED, 0.2)
    for one, many in zip(alone, slurry_ratios(pump, flows, np.full(5, SPEED), solids), strict=True):
        assert isinstance(one, float) and many[0] == approx(one)
        assert np.all((many[:4] > 0) & (many[:4] <= 1)) and np.isnan(many[4])


@pytest.mark.parametrize("slurry", [None, "", 'd50 = "0.04 mm"'])
def test_ratios_are_one_where_the_config_does_not_say(tmp_path, slurry):
    assert slurry_ratios(pump_from(tmp_path, slurry, curve="").model, FLOW, SPEED, 0.2) == (1, 1)


def test_viscous_curve_passes_through_the_points_of_the_ansi_hi_9_6_7_example():
    shares = np.array([0.4, 0.6, 0.8, 1.0, 1.2, 1.4])
    heads, efficiencies = 92 - 15 * shares**2, 0.68 * shares * (2 - shares)
    curve = MakerCurve(2950 * RPM, tuple(110 / 3600 * shares), tuple(heads), tuple(efficiencies))
    pump = Pump("P", slurry=Slurry(2650, viscosity=0.12), curve=curve)
    new = expected(pump, 0.938 * 110 / 3600 * shares[1:5], 2950 * RPM, 0.0)
    assert new.head / heads[1:5] == approx([0.958, 0.947, 0.938, 0.929], abs=1e-3)
    assert new.efficiency / efficiencies[1:5] == approx(0.738, abs=1e-3)


def paste_pump(fluid, scale=1.0):
    """A 245 mm pump with its BEP at 25 l/s, or a similar one at the same tip speed."""
    shares = np.linspace(0.2, 1.4, 7)
    points = (0.025 * scale**2 * shares, 25 - 5 * shares**2, 0.65 * shares * (2 - shares))
    curve = MakerCurve(1600 * RPM / scale, *map(tuple, points))
    return Pump("P", 0.245 * scale, slurry=Slurry(2650, paste=Paste(Rheology(*fluid))), curve=curve)


@pytest.mark.parametrize("fluid", TABLE_2)
def test_paste_derating_grows_as_flow_falls_and_shrinks_for_a_larger_pump(fluid):
    small, large, flows = paste_pump(fluid), paste_pump(fluid, 3), np.array([0.006, 0.012, 0.024])
    _, efficiency = slurry_ratios(small, flows, small.curve.speed, 0.0)
    assert efficiency[0] < efficiency[1] < efficiency[2] < 1
    at_bep = [
        slurry_ratios(pump, pump.curve.bep_flow(pump.curve.speed), pump.curve.speed, 0.0) for pump in (small, large)
    ]
    assert at_bep[0][0] < at_bep[1][0] < 1 and at_bep[0][1] < at_bep[1][1] < 1


def test_coarse_solids_come_on_top_by_engin_and_gur(tmp_path):
    """With every solid coarse, the carrier is the plain liquid, as in the paper's own tests."""
    plain = pump_from(tmp_path, PASTE % "").model
    sandy = pump_from(tmp_path, PASTE % ', coarse_d50 = "0.5 mm", coarse_share = "100 %"').model
    on_top = np.divide(slurry_ratios(sandy, FLOW, SPEED, 0.2), slurry_ratios(plain, FLOW, SPEED, 0.0))
    assert on_top == approx(0.8341, abs=1e-4)


def test_expected_head_is_unknown_past_the_end_of_the_viscous_method(tmp_path):
    pump = pump_from(tmp_path, 'viscosity = "50 Pa s"').model
    assert np.isnan(expected(pump, FLOW / 3, SPEED, 0.2).head)
    assert 0 < slurry_ratios(pump, FLOW / 3, SPEED, 0.2)[0] < 1


@pytest.mark.parametrize("width", [0.05, 0.11])
def test_a_planted_passage_width_is_found_from_test_points(tmp_path, width):
    flows = [100, 150, 200, 250]
    planted = pump_from(tmp_path, PASTE % f', passage_width = "{width} m"').model
    heads = expected(planted, np.array(flows) / 3600, SPEED, 0.2).head.round(2).tolist()
    points = f'flow = {{ unit = "m3/h", values = {flows} }}, head = {{ unit = "m", values = {heads} }}'
    text = 'solids_by_volume = "20 %"\n' + PASTE % f', test = {{ speed = "1000 rpm", {points} }}'
    fitted = pump_from(tmp_path, text).model.slurry.paste
    assert fitted.passage_width == approx(width, rel=0.02) and fitted.fit_error < 1e-3
