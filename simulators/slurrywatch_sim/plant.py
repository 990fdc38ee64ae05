"""Several lines on one clock, and which instrument each pump reads."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from slurrywatch_sim.bearings import units_of
from slurrywatch_sim.circuit import Circuit
from slurrywatch_sim.instruments import Instruments, signals_of
from slurrywatch_sim.machine import Array
from slurrywatch_sim.spec import Line, PumpSpec
from slurrywatch_sim.truth import Truth
from slurrywatch_sim.upsets import with_upsets

Readings: TypeAlias = dict[str, dict[str, Array]]  # By pump and signal.
Wiring: TypeAlias = dict[str, dict[str, tuple[str, str]]]  # Likewise: the instrument's own pump and signal.

_ON_THE_MOTOR = ("speed", "current", "power")


class Plant:
    """Pumps and lines from `start`, in seconds since 1970 UTC. The same specs, seed and steps read the same."""

    def __init__(self, specs: Sequence[PumpSpec | Line], start: float, seed: int = 0) -> None:
        self.start = start
        self.time = start
        self.specs: dict[str, PumpSpec] = {}
        self.circuits: dict[str, Circuit] = {}  # The pumps of a line share one.
        self.instruments: dict[str, Instruments] = {}
        self.wiring: Wiring = {}
        self.truth: dict[str, Truth] = {}  # Of the last run.
        for entry in specs:
            line = entry if isinstance(entry, Line) else Line((entry,))
            circuit = Circuit(line, 1000 * seed + len(self.specs))
            self.wiring |= _wiring(line)
            for spec in line.pumps:
                meters = self._with_shared_faults(spec, line)
                self.instruments[spec.id] = Instruments(meters, circuit.lift, 1000 * seed + len(self.specs))
                self.circuits[spec.id] = circuit
                self.specs[spec.id] = spec

    def own_signals(self, pump: str) -> list[str]:
        """Names the signals whose instruments belong to this pump, and so carry its name."""
        return [signal for signal, (owner, _) in self.wiring[pump].items() if owner == pump]

    def run(self, steps: int, seconds: float) -> tuple[Array, Readings]:
        """Runs on, and gives the time of each step and the readings."""
        times = self.time + seconds * np.arange(steps, dtype=np.float64)
        self.time += steps * seconds
        self.truth = {}
        for circuit in dict.fromkeys(self.circuits.values()):
            self.truth |= circuit.run(steps, seconds)
        self.truth = {pump: with_upsets(self.specs[pump], truth) for pump, truth in self.truth.items()}
        exact = self._exact()
        measured = {
            (pump, signal): self.instruments[pump].measure(signal, exact[pump][signal], truth.day)
            for pump, truth in self.truth.items()
            for signal in self.own_signals(pump)
        }
        return times, {
            pump: {signal: measured[instrument] for signal, instrument in wires.items()}
            for pump, wires in self.wiring.items()
        }

    def record(self, steps: int, seconds: float) -> tuple[Array, Readings]:
        """Runs on like `run`, but gives only what the history holds: NaN, or no row, outside `hours_recorded`."""
        times, readings = self.run(steps, seconds)
        held = {pump: self.circuits[pump].conditions.recorded(truth.day) for pump, truth in self.truth.items()}
        rows = np.any(list(held.values()), axis=0)
        return times[rows], {
            pump: {signal: np.where(held[pump], values, np.nan)[rows] for signal, values in own.items()}
            for pump, own in readings.items()
        }

    def _exact(self) -> Readings:
        """Gives what perfect instruments would read. Those of a duty and standby pair see whichever pump runs."""
        exact = {pump: self.instruments[pump].exact(truth) for pump, truth in self.truth.items()}
        for pump, wires in self.wiring.items():
            if self.circuits[pump].line.arrangement == "standby":
                running = self.truth[pump].speed > 0
                for signal, (owner, _) in wires.items():
                    exact[owner][signal] = np.where(running, exact[pump][signal], exact[owner][signal])
        return exact

    def _with_shared_faults(self, spec: PumpSpec, line: Line) -> PumpSpec:
        """Gives the spec with the faults and drifts of its own instruments, whichever pump's spec names them."""
        faults, drifts = [], []
        for other in line.pumps:
            for signal, (owner, name) in self.wiring[other.id].items():
                if owner == spec.id:
                    faults += [replace(fault, signal=name) for fault in other.faults if fault.signal == signal]
                    drifts += [replace(drift, signal=name) for drift in other.drifts if drift.signal == signal]
        return replace(spec, faults=tuple(faults), drifts=tuple(drifts))


def _wiring(line: Line) -> Wiring:
    """A pair shares all but motors, bearings and glands. A train shares flow, density and the gauges between stages."""
    wiring: Wiring = {}
    for number, spec in enumerate(line.pumps):
        wires = wiring[spec.id] = {}
        for signal in signals_of(spec):
            is_own = signal in _ON_THE_MOTOR or signal in units_of(spec)
            shared = not is_own if line.arrangement == "standby" else signal in ("flow", "density")
            wires[signal] = (line.pumps[0].id if shared else spec.id, signal)
        if line.arrangement == "series" and number > 0:
            wires["suction_pressure"] = (line.pumps[number - 1].id, "discharge_pressure")
    return wiring
