"""Finds the upsets that wear a pump: surging or air, cavitation, and a line that is sanding.

The rules rest on physics and simulation, not on field data. Each compares the pump with its own last three days.
"""

from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.duty.comparison import compare
from slurrywatch.analysis.mechanical.recent import Recent
from slurrywatch.analysis.screening.filters import Reason, Screening
from slurrywatch.model.events import EventKind
from slurrywatch.model.messages import Message
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import SWING, Signal
from slurrywatch.physics.base import Array, Mask, ratio

UPSET_KINDS = (EventKind.SURGING, EventKind.CAVITATION, EventKind.SANDING)
_AIR_LOSS = 0.92  # Of the usual head and power, scaled for speed.
_AIR_SUCTION_FALL_M = 0.3
_CAVITATION_HEAD = 0.97  # The fall in head that defines NPSH required.
_CAVITATION_MARGIN_M = 0.6
_CAVITATION_MARGIN_FALL_M = 0.5
_SANDING_FLOW = 0.85
_SANDING_HEAD = 1.03
_SAFE_DEPOSITION_MARGIN_PCT = 25.0


class Upset(NamedTuple):
    """Where an upset is present, and where that can be told at all."""

    present: Mask
    judged: Mask


class _Figures(NamedTuple):
    flow: Array
    head: Array
    flow_coefficient: Array
    head_coefficient: Array
    power_coefficient: Array  # But for a constant factor.
    suction_head: Array
    head_vs_maker: Array
    npsh_margin: Array
    cyclones: Array


class UpsetFinder:
    """Judges one pump's samples, which are a minute or more apart."""

    def __init__(self, pump: Pump) -> None:
        self._pump = pump
        self._recent = Recent(len(_Figures._fields))

    def find(self, screening: Screening, settled: Mask) -> dict[EventKind, Upset]:
        """Judges the settled samples, and then learns from them."""
        samples, now = screening.samples, screening.performance
        settled = settled & ~screening.reasons[Reason.NO_FLOW]  # That has its own event.
        compared = compare(screening.pump, samples, now).live
        unknown = np.full(len(samples), np.nan)
        # The last stage of a train gives only a part of the head that the line needs.
        head_before = now.suction_head if Signal.SUCTION_PRESSURE in self._pump.shared else 0.0
        figures = _Figures(
            now.flow,
            now.head + head_before,
            now.flow_coefficient,
            now.head_coefficient,
            np.asarray(ratio(now.shaft_power, now.density * now.speed**3)),
            now.suction_head,
            compared.get("head_vs_maker_pct", unknown),
            compared.get("npsh_margin_m", unknown),
            samples.column(Signal.CYCLONES_OPEN),
        )
        usual = _Figures(*map(np.asarray, self._recent.usual))
        self._recent.add(samples.time[settled], np.column_stack(figures)[settled])

        swing = samples.column(SWING)
        cavitating = _cavitating(figures, usual)
        surging = (swing >= self._pump.upsets.swing) | (_drawing_air(figures, usual) & ~cavitating)
        may_settle = ~(compared.get("deposition_margin_pct", unknown) > _SAFE_DEPOSITION_MARGIN_PCT)
        # Each with what it needs in order to be judged. A sum is NaN where any of its parts is.
        found = {
            EventKind.SURGING: (surging, swing),
            EventKind.CAVITATION: (cavitating, figures.npsh_margin + figures.head_vs_maker + usual.head_vs_maker),
            EventKind.SANDING: (_sanding(figures, usual) & may_settle & ~surging, now.head + now.flow + usual.head),
        }
        # A clear liquid leaves no sand. An earlier stage only follows its own curve as a later one sets the flow.
        if self._pump.slurry is None or self._pump.feeds_another:
            del found[EventKind.SANDING]
        return {
            kind: Upset(present & settled, (np.isfinite(needed) | present) & settled)
            for kind, (present, needed) in found.items()
        }


def upset_message(pump: Pump, kind: EventKind) -> Message:
    """Words an upset."""
    return Message(f"upset_{kind}", pump=pump.id)


def _drawing_air(now: _Figures, usual: _Figures) -> Mask:
    """Marks where head, power and flow fall together. On the pump's own curve, less flow would give more head."""
    return (
        (now.head_coefficient < _AIR_LOSS * usual.head_coefficient)
        & ~(now.power_coefficient >= _AIR_LOSS * usual.power_coefficient)  # A pump may have no power signal.
        & (now.flow_coefficient < usual.flow_coefficient)
        & (now.suction_head < usual.suction_head - _AIR_SUCTION_FALL_M)
    )


def _cavitating(now: _Figures, usual: _Figures) -> Mask:
    """Marks a fall in head at a low NPSH margin.

    The margin must also be gone or have fallen, or a change of ore would count on a pump whose margin is always slim.
    """
    has_fallen = (now.npsh_margin < usual.npsh_margin - _CAVITATION_MARGIN_FALL_M) | (now.npsh_margin < 0)
    is_low = now.npsh_margin < _CAVITATION_MARGIN_M
    return is_low & has_fallen & (now.head_vs_maker < _CAVITATION_HEAD * usual.head_vs_maker)


def _sanding(now: _Figures, usual: _Figures) -> Mask:
    """Marks less flow at more head, unless cyclones have been shut."""
    fewer_cyclones = now.cyclones < usual.cyclones - 0.5
    return (now.flow < _SANDING_FLOW * usual.flow) & (now.head > _SANDING_HEAD * usual.head) & ~fewer_cyclones
