"""Pullum, Graham and Rudman: the viscosity that a pump sees in a paste, from a pipe that stands for its passages."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slurrywatch.physics.base import Array, Value, as_value, positive, require_not_negative, require_positive
from slurrywatch.physics.pipe import velocity

USUAL_WIDTH_SHARE = 0.145  # w over the impeller's diameter, for both of the paper's pumps.
FITTED_WIDTH_SHARES = (0.03, 0.6)
LAMINAR_LIMIT = 2100.0  # The paper names none; this is the usual one for the Metzner-Reed Reynolds number.
_FULLY_TURBULENT = 4000.0  # The usual end of the transition in a pipe.
TURBULENT_SHEAR_RATE = 4000.0


@dataclass(frozen=True)
class Rheology:
    """Herschel-Bulkley: stress = yield stress + consistency × shear rate ^ flow index, in Pa and 1/s.

    With no yield stress it is a power law; with a flow index of 1, a Bingham plastic.
    """

    yield_stress: Value
    consistency: Value
    flow_index: Value

    def __post_init__(self) -> None:
        require_not_negative(yield_stress=self.yield_stress)
        require_positive(consistency=self.consistency, flow_index=self.flow_index)

    def viscosity(self, shear_rate: Value) -> Value:
        """Gives the apparent viscosity in Pa·s; NaN at rest."""
        rate = positive(shear_rate)
        return as_value((self.yield_stress + self.consistency * rate**self.flow_index) / rate)

    def laminar_wall(self, pseudo_shear_rate: Value) -> tuple[Value, Value]:
        """Gives the wall stress, and n′ = d ln stress / d ln(8V/D), of laminar pipe flow at a given 8V/D."""
        wanted = positive(pseudo_shear_rate)
        index = self.flow_index
        excess = self.consistency * ((3 * index + 1) / (4 * index) * wanted) ** index  # Exact for a power law.
        for _ in range(20):  # Newton's method on logarithms, in which the relation is nearly straight.
            stress, rate, slope = self._laminar_flow(excess)
            step = np.log(wanted / rate) * slope * stress / excess
            if not (np.abs(step) > 1e-7).any():
                break
            excess = excess * np.exp(step)
        return as_value(stress), as_value(slope)

    def _laminar_flow(self, excess: Value) -> tuple[Value, Value, Value]:
        """Wall stress, 8V/D and n′ when the wall stress passes the yield stress by `excess`."""
        index = self.flow_index
        stress = self.yield_stress + excess
        sheared, plug = excess / stress, self.yield_stress / stress
        profile = sheared**2 / (3 * index + 1) + 2 * sheared * plug / (2 * index + 1) + plug**2 / (index + 1)
        over_wall_rate = 4 * index * sheared * profile
        wall_rate = (excess / self.consistency) ** (1 / index)
        return stress, over_wall_rate * wall_rate, over_wall_rate / (4 - 3 * over_wall_rate)


class Passage(NamedTuple):
    """The flow in the pipe that stands for the pump's passages. The shear rate is in 1/s."""

    reynolds: Value
    shear_rate: Value
    viscosity: Value  # Pa·s


def equivalent_diameter(impeller_diameter: Value, passage_width: Value) -> Value:
    """Gives the diameter in m of the pipe that stands for the passages: D_h of eq. 1."""
    require_positive(impeller_diameter=impeller_diameter, passage_width=passage_width)
    return 2 * passage_width * np.pi * impeller_diameter / (np.pi * impeller_diameter + passage_width)


def pipe_viscosity(rheology: Rheology, flow: Value, diameter: Value) -> Value:
    """Gives the viscosity in Pa·s of a Newtonian liquid with the same laminar friction in that pipe.

    It gives the Metzner-Reed Reynolds number.
    """
    pseudo_shear_rate = positive(8 * velocity(flow, diameter) / diameter)
    return rheology.laminar_wall(pseudo_shear_rate)[0] / pseudo_shear_rate


def passage_flow(rheology: Rheology, flow: Value, density: Value, diameter: Value) -> Passage:
    """Works out the flow in the passages, by eqs. 2 and 3.

    The shear rate is Rabinowitsch and Mooney's if the flow is laminar, and 4,000 1/s if it is turbulent.
    Through the transition it passes from one to the other, so that the pump's curve has no step.
    """
    require_positive(density=density)
    speed = positive(velocity(flow, diameter))
    stress, slope = rheology.laminar_wall(8 * speed / diameter)
    reynolds = 8 * density * speed**2 / stress
    laminar = (3 * slope + 1) / (4 * slope) * 8 * speed / diameter
    turbulent = np.clip(np.log(reynolds / LAMINAR_LIMIT) / np.log(_FULLY_TURBULENT / LAMINAR_LIMIT), 0.0, 1.0)
    shear_rate = as_value(laminar * (TURBULENT_SHEAR_RATE / laminar) ** turbulent)
    return Passage(reynolds, shear_rate, rheology.viscosity(shear_rate))


def fit_passage_width(predict: Callable[[Array], Value], heads: Array, impeller_diameter: float) -> tuple[float, float]:
    """Finds the passage width w that best explains measured heads, and the relative RMS error that is left.

    `predict` takes a column of widths and gives a row of heads for each. The search is a shrinking grid, since the
    change to turbulent flow would trap a gradient method.
    """
    require_positive(heads=heads, impeller_diameter=impeller_diameter)
    low, high = FITTED_WIDTH_SHARES
    for _ in range(3):
        shares = np.geomspace(low, high, 121)
        errors = np.sqrt(np.mean((predict(shares[:, None] * impeller_diameter) / heads - 1) ** 2, axis=-1))
        if np.isnan(errors).all():
            return np.nan, np.nan
        # Where the points cannot tell widths apart, the one nearest the usual wins.
        best = int(np.nanargmin(errors + 1e-9 * np.abs(np.log(shares / USUAL_WIDTH_SHARE))))
        low, high = shares[max(best - 1, 0)], shares[min(best + 1, len(shares) - 1)]
    return float(shares[best] * impeller_diameter), float(errors[best])
