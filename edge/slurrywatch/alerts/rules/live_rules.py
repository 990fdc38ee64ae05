"""Applies the live rules to the latest frame: sources at every look, and each pump in its turn."""

import heapq
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from slurrywatch.agent.faults import note_failure, set_fault
from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.delays import Timing, Verdict
from slurrywatch.alerts.rules.frozen_signals import Stillness
from slurrywatch.alerts.rules.process_limits import ProcessWatch, is_running
from slurrywatch.alerts.rules.silent_sources import SourceAlerts
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.analysis.live import live_table, live_values
from slurrywatch.analysis.screening.filters import Reason, screen_instant
from slurrywatch.analysis.screening.frozen import ALWAYS_MOVING, USUALLY_MOVING
from slurrywatch.config.alert_rules import PumpRules
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.frames import Frame
from slurrywatch.model.messages import Message, verbatim
from slurrywatch.model.signals import Quality, Signal
from slurrywatch.text.formats import duration
from slurrywatch.text.sentences import Locale, sentence

_MOVING = (*ALWAYS_MOVING, *USUALLY_MOVING)
_LONGEST_TURN = 30.0  # Seconds between looks at one pump.
_PUMPS_AT_ONCE = 40
_ENGINE_LAG = 3600.0  # A signal that moved this shortly before the engine reported it lost has recovered.
_UNTIL_ENGINE_KNOWS = 26 * 3600.0


class LiveAlerts:
    def __init__(self, config: Config, rules: Mapping[str, PumpRules], frame: Frame, status: AgentStatus) -> None:
        self._pumps, self._rules, self._frame = config.monitored, rules, frame
        self.sources = SourceAlerts(config, frame.layout, status.sources)
        self.bep_flow_coefficients: dict[str, float] = {}  # Measured ones, for pumps with no maker's curve.
        self._process = {p: ProcessWatch(self._pumps[p].model, rules[p].limits) for p in frame.layout.columns}
        self._turns = [(-math.inf, pump) for pump in sorted(self._process)]
        least = [
            self._pumps[pump].model.limits.frozen_time / 1000 if signal in _MOVING else math.inf
            for pump, signal, _ in frame.layout.channels
        ]
        self._least_still, self._stillness = np.array(least), Stillness(np.array(least))
        self._running, self._stopped, self._covered, self._frozen = np.zeros((4, len(least)), dtype=bool)
        self._engine_lost: dict[str, dict[str, tuple[float, str]]] = {}  # When first seen, and the message.
        self._faults = status.faults

    def take_events(self, pump: str, events: Sequence[Event], seconds: float) -> None:
        """The engine sees a signal that was frozen before the agent started, which no live rule can."""
        known = self._engine_lost.get(pump, {})
        lost = (event for event in events if event.kind is EventKind.SIGNAL_LOST and event.end is None)
        self._engine_lost[pump] = {
            e.signal: (known.get(e.signal, (seconds, ""))[0], sentence(e.message, Locale())) for e in lost
        }

    def look(self, book: AlarmStates, frame: Frame) -> None:
        # A slow source's last answer stands until its next one.
        stale, last = frame.qualities == Quality.STALE, self._frame
        readings, qualities = np.where(stale, last.readings, frame.readings), frame.qualities.copy()
        qualities[stale] = last.qualities[stale]
        self._frame = replace(frame, readings=readings, qualities=qualities)
        self._stillness.look(book.seconds, readings, self._running & ~stale)
        self._frozen = self._stillness.frozen
        moving = self._stillness.moved_at > book.seconds - _LONGEST_TURN * 10
        self._covered = self.sources.look(book, self._frame, self._frozen, self._stopped, moving)
        for _ in range(_PUMPS_AT_ONCE):
            due, pump = self._turns[0]
            if due > book.seconds:
                break
            heapq.heapreplace(self._turns, (book.seconds + self._turn(pump), pump))
            try:
                self._look_at_pump(book, pump)
            except Exception as error:  # One pump's failure must not silence the others.
                note_failure(self._faults, f"alerts:{pump}", Message("judging_alerts_failed", pump=pump), error)
            else:
                set_fault(self._faults, f"alerts:{pump}", None)

    def _turn(self, pump: str) -> float:
        rules = self._rules[pump]
        delays = [rules.signal_lost_delay, *(limit.band.delay for limit in rules.limits.values())]
        return min([_LONGEST_TURN, *(max(delay / 5, 0.5) for delay in delays if delay is not None)])

    def _look_at_pump(self, book: AlarmStates, pump_id: str) -> None:
        pump, frame = self._pumps[pump_id], self._frame
        columns = frame.layout.columns[pump_id]
        time, own = np.array([frame.time]), list(columns.values())
        samples = pump.samples_in(frame.layout, time, np.where(self._covered, np.nan, frame.readings)[None, :])
        screening = screen_instant(pump.model, samples)
        impossible, (values,) = screening.signal_faults[Reason.OUT_OF_RANGE], live_table(pump.model, screening).rows()
        running = is_running(values)
        self._stopped[own] = running is False
        self._running[own] = bool(running)
        if self._frozen[own].any():
            usable = np.where(self._covered | self._frozen, np.nan, frame.readings)
            values = live_values(pump.model, pump.samples_in(frame.layout, time, usable[None, :]))[0]
        if "flow_coefficient" in values and (bep := self.bep_flow_coefficients.get(pump_id)):
            values.setdefault("flow_pct_of_bep", 100 * float(values["flow_coefficient"]) / bep)
        self._process[pump_id].look(book, values)
        if (delay := self._rules[pump_id].signal_lost_delay) is not None:
            timing = Timing(delay, min(max(delay, 5.0), 300.0), 86400.0)
            for signal, position in columns.items():
                key, fault = Key(Kind.SIGNAL_LOST, pump_id, signal), self._fault(position, bool(impossible[signal][0]))
                verdict = self._is_lost(book, key, position, fault)
                verdict = None if verdict and running is False else verdict
                book.judge(key, verdict, timing, partial(self._lost_message, pump_id, signal, fault, delay))

    def _fault(self, position: int, impossible: bool) -> str:
        quality = Quality(int(self._frame.qualities[position]))
        if impossible or quality is Quality.OUT_OF_RANGE:
            return "out of range"
        if quality is not Quality.GOOD:
            return f"unreadable ({quality.label})"
        return "frozen" if self._frozen[position] else ""

    def _is_lost(self, book: AlarmStates, key: Key, position: int, fault: str) -> Verdict:
        if self._covered[position]:
            return None
        if fault or math.isinf(self._least_still[position]):
            return bool(fault)
        moved_at = self._stillness.moved_at[position]
        if reported := self._engine_lost.get(key.pump, {}).get(key.subject):
            return bool(moved_at < reported[0] - _ENGINE_LAG)
        # After a restart, a signal that has not yet moved may still be frozen.
        unproven = key in book.open and math.isinf(moved_at) and self._stillness.held[position] < _UNTIL_ENGINE_KNOWS
        return None if unproven else False

    def _lost_message(self, pump: str, signal: Signal, fault: str, delay: float) -> Message:
        if not fault:
            return verbatim(self._engine_lost[pump][signal][1])
        held = self._stillness.held[self._frame.layout.columns[pump][signal]]
        cost = " Wear cannot be followed without it." if signal in self._pumps[pump].model.essential_signals else ""
        return verbatim(
            f"{pump}: the {signal.label} signal has been {fault} for {duration(held if fault == 'frozen' else delay)}."
            f"{cost} Check the instrument and its wiring."
        )
