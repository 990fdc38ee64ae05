"""Short simulated histories, and ways to spoil their readings."""

from dataclasses import replace

import numpy as np
import pytest

from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch_sim.spec import PumpSpec
from slurrywatch_sim.wear_truth import daily_wear
from tests.plants import START, analysed, simulate
from tests.wear_trials import by_day, day_of

CYCLONES = PumpSpec(wear_rate=0.001)
PIPELINE = replace(CYCLONES, system="pipeline", meter="power")
STEP = 900.0


class Story:
    def __init__(
        self, spec, days, seed=0, spoil=lambda readings: readings, work=(), baseline_from=0.0, step=STEP, **wear
    ):
        plant, pump, readings = simulate(spec, days, step, seed)
        pump.__dict__["model"] = replace(pump.model, wear=replace(pump.model.wear, **wear))
        self.plant, self.pump, self.readings = plant, pump, spoil(readings)
        self.truth = daily_wear(spec, plant.truth[spec.id], baseline_from)
        self.engine, self.results = analysed(pump, self.readings, work=work)
        self.evidence = self.engine.evidence(pump.id)
        self.days = by_day(self.results)

    def events(self, *kinds):
        return [event for event in self.results.events if event.kind in kinds]

    @property
    def findings(self):
        """Kind and signal of each event that speaks of a change."""
        return [(event.kind, event.signal) for event in self.events("maintenance", "instrument_fault", "sudden_loss")]

    def holds_truth(self, days, name="head_loss_pct"):
        """Whether the truth lies inside the interval on each of the days."""
        return all(
            self.days[day].row[f"{name}_low"] <= getattr(self.truth[day], name) <= self.days[day].row[f"{name}_high"]
            for day in days
        )

    def worst_error(self, days, name="head_loss_pct"):
        """NaN if any of the days has no figure."""
        return np.max([abs(self.days[day].row.get(name, np.nan) - getattr(self.truth[day], name)) for day in days])


def known_miss(figure, limit, at_worst, what):
    """Ends a test as an expected failure, for a limit that the estimate misses.

    It fails if the figure grows past `at_worst`, and also once the limit is met, which should then be asserted.
    """
    assert limit <= figure < at_worst
    pytest.xfail(f"Known miss: {figure:.2f} against {limit}. {what}")


def at(day):
    return round(START * 1000 + day * DAY_MS)


def scaled(readings, signal, days, gains):
    column = readings.column(Signal(signal)) * np.interp(day_of(readings.time), days, gains)
    return Samples(readings.time, {**readings.values, Signal(signal): column})


def words(event):
    return sentence(event.message, Locale())
