import pint
import pytest

from slurrywatch.config.units import parse_quantity

REGISTRY = pint.UnitRegistry()


@pytest.mark.parametrize(
    ("text", "dimension", "in_pint"),
    [
        ("54 in", "length", "54 inch"),
        ("3ft", "length", "3 foot"),
        ("75 µm", "length", "75 micrometer"),
        ("14000 GPM", "flow", "14000 gallon/minute"),
        ("2700 m³/h", "flow", "2700 m**3/hour"),
        ("50 L/s", "flow", "50 liter/second"),
        ("9 igpm", "flow", "9 imperial_gallon/minute"),
        ("2 mgd", "flow", "2e6 gallon/day"),
        ("10 psi", "pressure", "10 psi"),
        ("2 kg/cm2", "pressure", "2 kgf/cm**2"),
        ("30 ftH2O", "pressure", "30 foot_H2O"),
        ("5 inHg", "pressure", "5 inch_Hg"),
        ("100 lb/ft3", "density", "100 lb/ft**3"),
        ("12 lb/gal", "density", "12 lb/gallon"),
        ("500 hp", "power", "500 horsepower"),
        ("300 lbf·ft", "torque", "300 lbf*ft"),
        ("985 rpm", "speed", "985 revolution/minute"),
        ("85 cP", "viscosity", "85 centipoise"),
        ("4 ston/h", "mass flow", "4 short_ton/hour"),
        ("1.5e1 min", "time", "15 minute"),
    ],
)
def test_units_agree_with_pint(text, dimension, in_pint):
    assert parse_quantity(text, dimension) == pytest.approx(REGISTRY(in_pint).to_base_units().magnitude, rel=1e-6)


def test_temperatures():
    assert parse_quantity("104 °F", "temperature") == pytest.approx(parse_quantity("40 C", "temperature"))
    assert parse_quantity("40 degC", "temperature") == pytest.approx(313.15)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (54, "needs its unit.*use one of m, mm, .*in$"),
        ("", "not filled in.*use one of m, mm"),
        ("54", "unit is missing"),
        ("54 kW", "unit of power, not of length"),
        ("54 inchs", 'did you mean "in"'),
        ("1,5 m", "has a comma"),
        ("1e999 m", "too large"),
        ("nan m", "expected a number"),
    ],
)
def test_a_bad_quantity_names_its_cause(text, message):
    with pytest.raises(ValueError, match=message):
        parse_quantity(text, "length")
