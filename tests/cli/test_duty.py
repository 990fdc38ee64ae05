import json
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx
from typer.testing import CliRunner

from slurrywatch.cli.app import build_app
from slurrywatch.errors import UserError
from tests.plants import slurrywatch, write_config
from tests.slurry_pumps import EXAMPLES, pump_text

COAL, PASTE = ((EXAMPLES / f"{name}.toml").read_text("utf-8") for name in ("coal", "paste"))
BARE = "[pumps.P]"
APP = build_app()


@pytest.fixture
def printed(tmp_path):
    def run(text, **options):
        flags = [
            f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}") for name, value in options.items()
        ]
        done = CliRunner().invoke(APP, ["duty", str(write_config(tmp_path, text)), *flags], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    return run


@pytest.fixture
def duty(printed):
    return lambda text, **options: json.loads(printed(text, json=True, **options))


def test_the_handbooks_coal_example_to_its_printed_digits():
    options = ["--pump", "P-101", "--flow", "50 l/s", "--density", "30 %v", "--json"]
    found = json.loads(slurrywatch("duty", EXAMPLES / "coal.toml", *options).stdout)
    handbook = {
        "velocity_m_s": 2.8,
        "deposition_velocity_m_s": 1.7,
        "friction_head_m": 4.5,
        "system_head_m": 26.5,
        "equivalent_water_head_m": 28.2,
        "head_m": 26.5,
        "shaft_power_kw": 27.2,
        "peak_shaft_power_kw": 31.0,
    }
    assert {name: found[name] for name in handbook} == approx(handbook, abs=0.05)
    assert (found["slurry_sg"], found["head_ratio"], found["warnings"], found["missing"]) == (1.24, 0.94, [], {})


def test_the_table_shows_every_model_in_the_sites_units(printed):
    shown = printed(COAL.replace("[site]", '[site]\nunits = "us"'), flow="50 l/s", versus_speed="1300 rpm")
    assert re.search(r"Total head +86\.9 ft", shown) and re.search(r"Shaft power on slurry +36\.4 hp", shown)
    assert re.search(r"Flygt K factor +0\.940 .* in use", shown) and re.search(r"Tip speed .* -22 %", shown)
    assert all(name in shown for name in ("ANSI/HI 12.1-12.6", "Wilson", "Sellgren", "Engin and Gur"))


def test_one_duty_can_be_written_in_many_ways(duty):
    ways = [
        {"flow": "180 m3/h"},
        {"flow": "792.5 gpm", "density": "43.55 %w", "speed": "1475 rpm"},
        {"solids": "97.2 t/h", "density": "1.24 SG"},
    ]
    assert [duty(COAL, **way)["shaft_power_kw"] for way in ways] == approx([27.16] * 3, abs=0.05)


@pytest.mark.parametrize(("text", "flow"), [(COAL, 150), (PASTE, 70)], ids=["coal", "paste"])
def test_at_the_speed_needed_the_curves_meet_at_the_flow_asked(duty, text, flow):
    speed = duty(text, flow=f"{flow} m3/h")["speed_needed_rpm"]
    found = duty(text, flow=f"{flow} m3/h", speed=f"{speed} rpm")
    assert found["operating_flow_m3_h"] == approx(flow, rel=1e-3)
    assert found["head_m"] == approx(found["system_head_m"], rel=1e-4) == found["operating_head_m"]


def test_the_paste_example_is_laminar_and_its_test_points_fit_a_width(duty):
    found = duty(PASTE, flow="25 l/s")
    assert (found["passage_flow"], found["passage_width_mm"]) == ("laminar", approx(0.145 * 310))
    assert found["efficiency_ratio"] < found["head_ratio"] < 1 and found["deposition_velocity_m_s"] is None
    fitted = duty(re.sub(r"# (\[pumps|speed =|flow =|head =)", r"\1", PASTE), flow="25 l/s")
    assert abs(fitted["head_m"] - 24.5) < abs(found["head_m"] - 24.5)


def test_a_larger_slower_impeller_gives_the_same_head_with_less_erosion_at_the_inlet(duty):
    found = duty(COAL, flow="50 l/s", versus_speed="1180 rpm", versus_impeller="412.5 mm")
    other = found["versus"]
    assert other["head_m"] == approx(found["head_m"]) and other["erosion_ratios"]["tip_speed"] == approx(1)
    assert other["erosion_ratios"]["inlet_relative"] == approx((9.268**2 + 2.829**2) / (11.585**2 + 2.829**2), rel=1e-3)


@pytest.mark.parametrize(
    ("change", "options", "warning"),
    [
        (("45 kW", "30 kW"), {}, "margin over the whole curve is -3 %"),
        (("45 kW", "22 kW"), {}, "overloaded, at 123 %"),
        (('drive = "none"', 'rated_speed = "2950 rpm"'), {}, "121 % of its rated torque"),
        (("40 degC", "95 degC"), {}, "cavitate"),
        (("22 m", "60 m"), {}, "does not meet"),
        (("friction_multiplier = 1.5", "friction_multiplier = 0.5"), {}, "more friction than system.friction_mul"),
        (('pipe_diameter = "150 mm"', 'pipe_diameter = "600 mm"'), {}, "pipes of 25 to 400 mm"),
        (('eye_diameter = "150 mm"', 'tip_speed_limit = "20 m/s"'), {}, "27 % above impeller.tip_speed_limit"),
        (("", ""), {"flow": "25 l/s"}, "solids will settle"),
        (("", ""), {"flow": "75 l/s"}, "outside the preferred region"),
        (("", ""), {"flow": "500 l/s"}, "off the maker's curve"),
        (("", ""), {"density": "55 %v"}, "packing limit"),
        (("", ""), {"speed": "1900 rpm"}, "guide for heavy slurry (30 m/s), rubber (26 m/s)"),
    ],
)
def test_warnings(duty, change, options, warning):
    assert warning in " ".join(duty(COAL.replace(*change), **{"flow": "50 l/s"} | options)["warnings"])


def test_a_bare_config_gives_nulls_and_the_keys_that_would_fill_them(duty, printed):
    found = duty(BARE, flow="50 l/s", density="1000 kg/m3")
    assert list(found) == list(duty(COAL, flow="50 l/s"))
    assert (found["slurry_sg"], found["head_ratio"], found["head_m"]) == (1, 1, None)
    assert found["missing"]["head_m"] == ["curve"] and found["missing"]["velocity_m_s"] == ["discharge.pipe_diameter"]
    assert re.search(r"Head on slurry +- +add curve", printed(BARE, flow="50 l/s"))


def test_without_a_particle_size_head_is_unknown_but_power_is_not(duty):
    found = duty(pump_text(""), flow="300 m3/h", density="20 %v")
    assert (found["head_ratio"], found["head_m"], found["missing"]["head_m"]) == (None, None, ["slurry.d50"])
    assert found["shaft_power_kw"] == approx(1.33 * 9.80665 * 41 / 12 / 0.8, rel=1e-4)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from([COAL, PASTE, pump_text(), pump_text('d50 = "20 um"'), pump_text('d85 = "1 mm"', curve="")]),
    st.floats(-1.9, 4.9),
    st.floats(0, 79.9),
    st.floats(21, 19999),
)
def test_any_possible_duty_is_answered(printed, text, flow_exponent, solids, speed):
    options = {"flow": f"{10**flow_exponent} l/s", "density": f"{solids} %v", "speed": f"{speed} rpm"}
    shown = printed(text, versus_speed="900 rpm", **options)
    assert "Specific gravity" in shown and not re.search(r"\b(nan|inf|None)\b", shown)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (COAL, {"pump": "P-110"}, 'did you mean "P-101"'),
        (COAL + BARE, {}, "--pump is needed"),
        (COAL, {"flow": "50"}, "--flow: the unit is missing"),
        (COAL, {"flow": "-5 l/s"}, "--flow: must be above zero"),
        (COAL, {"flow": "1e9 l/s"}, "--flow"),
        (COAL, {"solids": "5 t/h"}, "either --flow"),
        (COAL, {"density": "30 %"}, "%v for solids by volume, or %w"),
        (COAL, {"density": "300 %w"}, "--density"),
        (COAL, {"density": "-1 %v"}, "--density"),
        (COAL, {"density": "1.24 kg/m3"}, "between the liquid's 1000 kg/m3"),
        (COAL, {"speed": "0 rpm"}, "--speed"),
        (COAL, {"speed": "50 Hz"}, "needs pumps.P-101.motor.rated_speed"),
        (COAL, {"versus_impeller": "350 m"}, "--versus-impeller"),
        (BARE, {"density": "30 %v"}, "needs pumps.P.slurry.solids_density"),
        (BARE, {"versus_speed": "900 rpm"}, "needs --speed"),
        (pump_text(), {}, "--density is needed"),
    ],
    ids=lambda value: "" if isinstance(value, str) else "-".join(value.values()),
)
def test_a_mistake_is_named(printed, text, options, message):
    with pytest.raises(UserError) as refusal:
        printed(text, **{"flow": "50 l/s"} | options)
    assert message in str(refusal.value)
