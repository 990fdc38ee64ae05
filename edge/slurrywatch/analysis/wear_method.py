"""What the engine asks of a way to estimate wear, and what it gets back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.model.days import DailyMeans, EnergyFigures, WearFigures
from slurrywatch.model.events import Event
from slurrywatch.model.results import Json
from slurrywatch.physics import similarity


@dataclass(frozen=True)
class WearFindings:
    """What a method finds for one day. `rebuilt` says that a new wear life began."""

    wear: WearFigures = field(default_factory=WearFigures)
    energy: EnergyFigures = field(default_factory=EnergyFigures)
    events: Sequence[Event] = ()
    rebuilt: bool = False


class WearMethod(Protocol):
    """A way to estimate wear. It gets every day in order, and can be pickled."""

    def close_day(self, day: ScreenedDay, means: DailyMeans) -> WearFindings:
        """Takes in one more day, which may have no data, and gives what is known at its end."""

    def evidence(self) -> Json:
        """Gives what the page and the report show of the method's working."""


def with_bep_coefficients(figures: WearFigures, flow_coefficient: float, head_coefficient: float) -> WearFigures:
    """Adds C_H at the BEP, and the dimensionless numbers that follow from it and C_Q."""
    return replace(
        figures,
        bep_head_coefficient=head_coefficient,
        bep_power_coefficient=float(similarity.power_coefficient(flow_coefficient, head_coefficient)),
        bep_speed_coefficient=float(similarity.speed_coefficient(head_coefficient)),
        bep_shape_number=float(similarity.shape_number(flow_coefficient, head_coefficient)),
    )
