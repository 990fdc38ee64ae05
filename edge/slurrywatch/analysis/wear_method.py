"""What the engine asks of a way to estimate wear, and what it gets back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple, Protocol

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.model.days import DailyMeans, EnergyFigures, WearFigures
from slurrywatch.model.events import Event
from slurrywatch.model.results import Json, Results
from slurrywatch.model.time import TimeMs
from slurrywatch.physics import similarity


class Rebuild(NamedTuple):
    """When a pump got new parts, and the first day with data after that."""

    time: TimeMs
    date: date


@dataclass(frozen=True)
class WearFindings:
    """What a method finds for one pump and day. `rebuild` is the latest that is known."""

    wear: WearFigures = field(default_factory=WearFigures)
    energy: EnergyFigures = field(default_factory=EnergyFigures)
    events: Sequence[Event] = ()
    rebuild: Rebuild | None = None


class WearMethod(Protocol):
    """A way to estimate the wear of a group of pumps. It gets every day in order, and can be pickled."""

    def close_day(self, days: Mapping[str, ScreenedDay], means: Mapping[str, DailyMeans]) -> dict[str, WearFindings]:
        """Takes in one more day, by pump, and gives what is known at its end of those with data."""

    def review(self) -> dict[str, Results]:
        """Gives what later days have changed in each pump's past since the last review."""

    def evidence(self, pump: str) -> Json:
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
