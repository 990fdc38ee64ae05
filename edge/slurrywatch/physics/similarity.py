"""The dimensionless numbers of van der Spek et al. Speed is in rad/s, head in m, flow in m³/s."""

from slurrywatch.physics.base import GRAVITY, Value, ratio, require_positive, root


def head_coefficient(head: Value, speed: Value, diameter: Value) -> Value:
    """Gives C_H = gH / (ωD)², eq. 1."""
    require_positive(diameter=diameter)
    return ratio(GRAVITY * head, (speed * diameter) ** 2)


def flow_coefficient(flow: Value, speed: Value, diameter: Value) -> Value:
    """Gives C_Q = Q / (ωD³), eq. 2."""
    require_positive(diameter=diameter)
    return ratio(flow, speed * diameter**3)


def hydraulic_power(flow: Value, head: Value, density: Value) -> Value:
    """Gives the power in W that the slurry gains: the numerator of eq. 3."""
    return density * GRAVITY * head * flow


def shaft_power(flow: Value, head: Value, density: Value, efficiency: Value) -> Value:
    """Gives the shaft power in W by Wilson's eq. 9, with head and efficiency as they are on the slurry."""
    return ratio(hydraulic_power(flow, head, density), efficiency)


def power_coefficient(flow_coefficient: Value, head_coefficient: Value) -> Value:
    """Gives C_P = C_Q / √C_H, eq. 4."""
    return ratio(flow_coefficient, root(head_coefficient))


def speed_coefficient(head_coefficient: Value) -> Value:
    """Gives C_S = 1 / √C_H, eq. 5."""
    return ratio(1.0, root(head_coefficient))


def shape_number(flow_coefficient: Value, head_coefficient: Value) -> Value:
    """Gives N_S, eq. 6. The paper calls it specific speed; it is the usual specific speed to the power −4."""
    return ratio(head_coefficient**3, flow_coefficient**2)


def derived_numbers(flow_coefficient: Value, head_coefficient: Value) -> dict[str, Value]:
    """Gives the numbers of eqs. 4 to 6, by name."""
    return {
        "power_coefficient": power_coefficient(flow_coefficient, head_coefficient),
        "speed_coefficient": speed_coefficient(head_coefficient),
        "shape_number": shape_number(flow_coefficient, head_coefficient),
    }
