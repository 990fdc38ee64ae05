"""The range of each input over which a model's source tested it."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from slurrywatch.model.messages import Message
from slurrywatch.model.slurry import DepositionModel, DeratingModel
from slurrywatch.physics import viscous

_ROUNDING = 1e-9  # A value given as the limit itself is inside it, whatever unit it came in.


class Input(NamedTuple):
    """An input of a model, and the unit that its ranges are in."""

    name: Message
    unit: str

    def amount(self, value: float) -> Message:
        """Gives the value with its unit, as a whole number from 100 up and to three figures below that."""
        rounded = round(float(value), 0) if value >= 100 else float(f"{value:.3g}")
        if self.unit == "%v":
            return Message("input_by_volume", value=rounded)
        if self.unit:
            return Message("input_with_unit", value=rounded, unit=self.unit)
        return Message("input_number", value=rounded)


class TestedRanges(NamedTuple):
    """A method's name, and the lowest and highest value that it was tested with for each input."""

    method: Message
    limits: Mapping[Input, tuple[float, float]]

    def violations(self, values: Mapping[Input, float]) -> Iterator[tuple[Input, Message]]:
        """Gives a sentence for each of the values that lies outside its range."""
        for one, value in values.items():
            if one not in self.limits:
                continue
            low, high = self.limits[one]
            amount = one.amount(value)
            if value < low * (1 - _ROUNDING):
                limit = one.amount(low)
                yield one, Message("note_below_range", method=self.method, input=one.name, amount=amount, limit=limit)
            elif value > high * (1 + _ROUNDING):
                limit = one.amount(high)
                yield one, Message("note_above_range", method=self.method, input=one.name, amount=amount, limit=limit)


D50 = Input(Message("input_d50"), "mm")
D85 = Input(Message("input_d85"), "mm")
SPECIFIC_GRAVITY = Input(Message("input_specific_gravity"), "")
SOLIDS = Input(Message("input_solids"), "%v")
IMPELLER = Input(Message("input_impeller"), "mm")
FLOW = Input(Message("input_flow"), "m3/h")
BEP_FLOW = Input(Message("input_bep_flow"), "m3/h")
YIELD_STRESS = Input(Message("input_yield_stress"), "Pa")
COARSE_D50 = Input(Message("input_coarse_d50"), "mm")
COARSE_SOLIDS = Input(Message("input_coarse_solids"), "%v")

_WILSON_TESTS = {D50: (0.01, 4.0), SPECIFIC_GRAVITY: (1.35, 4.7), SOLIDS: (4, 47), FLOW: (11, 3634)}
_SETTLING_LIMITS: dict[DeratingModel, Mapping[Input, tuple[float, float]]] = {
    DeratingModel.ANSI_HI: {D50: (0.1, 5), IMPELLER: (0, 1520)},
    DeratingModel.WILSON: _WILSON_TESTS,
    DeratingModel.SELLGREN: _WILSON_TESTS,
    DeratingModel.ENGIN_GUR: {IMPELLER: (0, 850)},
    DeratingModel.FLYGT: {SOLIDS: (15, 100)},
}

SETTLING_MODELS = {
    model: TestedRanges(Message("method_derating", model=model.label), limits)
    for model, limits in _SETTLING_LIMITS.items()
}
FLYGT_TABLE = TestedRanges(DepositionModel.FLYGT.label, {D85: (0.2, 200)})
VISCOUS_CORRECTION = TestedRanges(Message("method_viscous"), {BEP_FLOW: (0, 3600 * viscous.LARGEST_TESTED_FLOW)})
PULLUM = TestedRanges(
    Message("method_pullum"), {YIELD_STRESS: (0, 17.2), COARSE_D50: (1.1, 3.4), COARSE_SOLIDS: (0, 30)}
)
