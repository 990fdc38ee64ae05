"""A first look at a pump, from a sample of its exports: quick enough to follow each answer."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.duty.expected import expected
from slurrywatch.analysis.screening.filters import screen_instant
from slurrywatch.analysis.setup.doubts import Doubt, reading_checks
from slurrywatch.analysis.setup.settings import setting_doubts
from slurrywatch.analysis.setup.typical import Typical, typical_of
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.messages import Message, verbatim
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array
from slurrywatch.sources.history.checks.plausibility import check_plausibility
from slurrywatch.sources.history.survey import Survey

_FIRST_ROWS = 100  # Of running, which is a twentieth of the sample. Later, wear could hide too high a head.
_CURVE_POINTS = 40
_ON_CURVE = 0.05  # A choice: room for the maker's tolerance and a plant's instruments.


class Points(NamedTuple):
    """Flows in m³/s, and the heads at them in m."""

    flow: Array
    head: Array


@dataclass(frozen=True)
class Preview:
    """The typical figures at the start of the record, which are None if the pump never runs in it.

    `readings` and the maker's `curve` are scaled to the typical `speed` (rad/s), and the curve is derated for solids.
    """

    doubts: dict[Signal | None, Message] = field(default_factory=dict)  # By the signal that each doubts first.
    typical: Typical | None = None
    speed: float = np.nan
    readings: Points | None = None
    curve: Points | None = None

    @property
    def is_on_curve(self) -> bool:
        """Tells whether the head is as near to the maker's curve as a new pump's is."""
        return self.typical is not None and abs(self.typical.head_of_curve - 1) <= _ON_CURVE


def preview(pump: MonitoredPump, found: Survey) -> Preview:
    """Works out a pump's head and efficiency, and judges its set-up by the rules of `setup_doubt`."""
    model = pump.model
    of_settings = setting_doubts(model, pump.constants)
    columns = {signal: found.tag(entry.column or "") for signal, entry in pump.settings.signals.entries().items()}
    readings = Samples(found.times, {signal: found.samples[tag.name] for signal, tag in columns.items() if tag})
    samples = pump.to_si(readings)
    screening = screen_instant(model, samples)
    running = screening.first_reason < 0
    doubts = _worded(of_settings)
    if (problem := check_plausibility(pump, readings)) and problem.is_error:
        doubts[None] = verbatim(problem.message)
    if not running.any():
        return Preview(doubts)
    first = running & (np.cumsum(running) <= _FIRST_ROWS)
    typical = typical_of(samples, screening, first)
    checks = {} if of_settings else reading_checks(model, typical)  # A wrong setting spoils every other figure.
    doubts |= _worded({signal: check.doubt for signal, check in checks.items() if check.doubt})
    now = screening.performance
    speed = robust.median(now.speed[first])
    scale = speed / now.speed[running]
    curve = None
    if model.curve:
        flows = np.linspace(model.curve.flows[0], model.curve.flows[-1], _CURVE_POINTS) * speed / model.curve.speed
        solids = np.full(_CURVE_POINTS, robust.median(now.volume_fraction[first]))
        curve = Points(flows, np.asarray(expected(model, flows, np.full(_CURVE_POINTS, speed), solids).head))
    return Preview(doubts, typical, speed, Points(now.flow[running] * scale, now.head[running] * scale**2), curve)


def key_to_mend(signal: Signal | None, keys: list[str]) -> str | None:
    """Gives the one of a pump's question `keys` that is likeliest to end a doubt about a signal."""
    likeliest = [f"signals.{signal}"]
    if signal in (Signal.DISCHARGE_PRESSURE, Signal.DIFFERENTIAL_PRESSURE):
        likeliest = ["discharge.gauge_height", "impeller_diameter"]
    elif signal is Signal.CURRENT:
        likeliest = ["motor.rated_current"]
    elif signal is Signal.FLOW:
        likeliest = ["curve.speed"]
    return next((key for key in likeliest if key in keys), None)


def _worded(doubts: dict[Signal, Doubt]) -> dict[Signal | None, Message]:
    return {signal: doubt.message for signal, doubt in doubts.items()}
