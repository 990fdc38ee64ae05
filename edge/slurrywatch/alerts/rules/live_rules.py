"""Applies the rules on live readings: to the sources at every frame, and to each pump in its turn."""

import heapq
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from slurrywatch.alerts.rules.lasting_upsets import LastingUpsets, LastMinutes
from slurrywatch.alerts.rules.lost_signals import LostSignals
from slurrywatch.alerts.rules.mechanical_limits import MechanicalLimits
from slurrywatch.alerts.rules.no_flow import check_no_flow
from slurrywatch.alerts.rules.offline_alarms import OfflineAlarms
from slurrywatch.alerts.rules.process_limits import ProcessLimits, is_running
from slurrywatch.alerts.rules.silent_sources import SilentSources
from slurrywatch.alerts.settings import AlertSettings, PumpSettings
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.analysis.live import live_table
from slurrywatch.analysis.mechanical.rises import is_rise
from slurrywatch.analysis.screening.filters import Reason, Screening, screen_instant
from slurrywatch.analysis.screening.stuck_flow import StuckFlowWatch
from slurrywatch.model.agent_status import SourceHealth
from slurrywatch.model.events import Event
from slurrywatch.model.frames import Frame
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Quality, Signal
from slurrywatch.model.time import Seconds
from slurrywatch.physics.base import Mask

_SHORTEST_GAP_S = 0.5  # Between two checks of one pump.
_LONGEST_GAP_S = 30.0
_CHECKS_PER_DELAY = 5
_MOST_PUMPS_PER_FRAME = 40
_RECENTLY_S = 300.0  # A signal that changed within this time shows that its source is alive.


class LiveRules:
    """For each frame, call `check_sources`, and then `check_pump` for each pump of `take_due_pumps`."""

    def __init__(
        self, states: AlarmStates, settings: AlertSettings, frame: Frame, sources: Sequence[SourceHealth]
    ) -> None:
        layout = frame.layout
        self._states = states
        self._pumps = settings.pumps
        self._frame = frame
        self._sources = SilentSources(settings.sources, layout, sources)
        self._limits = {pump: ProcessLimits(states, settings.pumps[pump]) for pump in layout.columns}
        self._mechanical = {pump: MechanicalLimits(states, settings.pumps[pump]) for pump in layout.columns}
        self._upsets = {
            pump: LastingUpsets(states, self._pumps[pump], turn) for turn, pump in enumerate(layout.columns)
        }
        self._last_minutes = LastMinutes(layout)
        self._rises: dict[str, dict[str, Event]] = {}  # The engine's open ones, by pump and signal.
        self._flow_watches = {pump: StuckFlowWatch() for pump in layout.columns}
        self._next_checks = [(-math.inf, pump) for pump in sorted(layout.columns)]  # A heap, by monotonic seconds.
        # By position in the frame. A pump that cannot be told to run or stand is in neither of the first two.
        self._running = np.zeros(len(layout.signals), dtype=bool)
        self._stopped = np.zeros(len(layout.signals), dtype=bool)
        self._offline = np.zeros(len(layout.signals), dtype=bool)
        self.offline_alarms = OfflineAlarms(states, self._sources.pumps, settings.offline_delay)
        self.lost_signals = LostSignals(states, settings.pumps, layout)
        self.bep_flow_coefficients: dict[str, float] = {}  # Measured ones, for pumps with no maker's curve.
        self.impeller_changes: Mapping[str, Sequence[MaintenanceEntry]] = {}  # By pump.

    def take_events(self, pump: str, events: Sequence[Event]) -> None:
        """Notes the engine's events that the live rules build on."""
        self.lost_signals.take_events(pump, events)
        self._rises[pump] = {event.signal: event for event in events if event.end is None and is_rise(event.message)}

    def check_sources(self, frame: Frame) -> None:
        """Takes in the latest frame, and applies the rule on sources that are offline."""
        now_s = self._states.monotonic
        self._last_minutes.add(frame)
        stale = frame.qualities == Quality.STALE  # A slow source's last answer stands until its next one.
        self._frame = replace(
            frame,
            readings=np.where(stale, self._frame.readings, frame.readings),
            qualities=np.where(stale, self._frame.qualities, frame.qualities),
        )
        detector = self.lost_signals.detector
        detector.update(now_s, self._frame.readings, self._running & ~stale)
        moving = detector.moved_at_s > now_s - _RECENTLY_S
        silences = self._sources.find(self._frame, now_s, frozen=detector.frozen, moving=moving, stopped=self._stopped)
        self._offline = self._sources.affected_signals(silences)
        self.offline_alarms.check(silences)

    def take_due_pumps(self) -> list[str]:
        """Lists the pumps whose turn has come, and sets their next one. The number is capped to keep a round short."""
        now_s = self._states.monotonic
        due: list[str] = []
        while len(due) < _MOST_PUMPS_PER_FRAME and self._next_checks[0][0] <= now_s:
            _, pump = self._next_checks[0]
            heapq.heapreplace(self._next_checks, (now_s + _gap_between_checks(self._pumps[pump]), pump))
            due.append(pump)
        return due

    def check_pump(self, pump_id: str) -> None:
        """Applies the rules on one pump's limits, upsets and lost signals to the latest frame."""
        pump = self._pumps[pump_id]
        positions = list(self._frame.layout.columns[pump_id].values())
        fitted = pump.model.fitted_at(self._frame.time, self.impeller_changes.get(pump_id, ()))
        screening = screen_instant(fitted, self._samples(pump, without=self._offline), self._flow_watches[pump_id])
        (values,) = live_table(fitted, screening).values()
        running = is_running(values)
        self._running[positions] = running is True and not screening.operation.blocked[0]  # Or its flow seems frozen.
        self._stopped[positions] = running is False
        check_no_flow(self._states, pump, screening.operation)

        # No limit is held against a frozen reading.
        frozen = self.lost_signals.detector.frozen
        moving = screening
        if frozen[positions].any():
            moving = screen_instant(fitted, self._samples(pump, without=self._offline | frozen))
            (values,) = live_table(fitted, moving).values()
        if math.isnan(values.flow_pct_of_bep) and (bep := self.bep_flow_coefficients.get(pump_id)):
            values = replace(values, flow_pct_of_bep=100 * values.flow_coefficient / bep)
        self._limits[pump_id].check(values)
        self._mechanical[pump_id].check(moving, self._rises.get(pump_id, {}))
        if pump.model.upsets.alert:
            self._upsets[pump_id].check(self._last_minutes)
        self._check_signals(pump_id, screening, stopped=running is False)

    def _check_signals(self, pump_id: str, screening: Screening, *, stopped: bool) -> None:
        out_of_range = screening.signal_faults[Reason.OUT_OF_RANGE]
        for signal, position in self._frame.layout.columns[pump_id].items():
            self.lost_signals.check(
                self._frame,
                position,
                impossible=bool(out_of_range[signal][0]),
                offline=bool(self._offline[position]),
                stopped=stopped,
            )

    def _samples(self, pump: PumpSettings, without: Mask) -> Samples:
        readings = np.where(without, np.nan, self._frame.readings)
        return pump.samples_in(self._frame.layout, np.array([self._frame.time]), readings[np.newaxis, :])


def _gap_between_checks(pump: PumpSettings) -> Seconds:
    delays = [limit.delay for limit in pump.limits.values()]
    delays += [delay for delay in (pump.signal_lost_delay, pump.no_flow_delay) if delay is not None]
    if any(signal.spec.has_points for signal in pump.model.measured):
        delays.append(pump.model.bearings.delay)
    if pump.model.has(Signal.GLAND_PRESSURE) or pump.model.has(Signal.GLAND_FLOW):
        delays.append(pump.model.gland.delay)
    gap = min(delays, default=math.inf) / _CHECKS_PER_DELAY
    return min(max(gap, _SHORTEST_GAP_S), _LONGEST_GAP_S)
