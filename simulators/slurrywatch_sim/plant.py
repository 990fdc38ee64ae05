"""Several pumps on one clock."""

from collections.abc import Sequence

import numpy as np

from slurrywatch_sim.circuit import Circuit, Truth
from slurrywatch_sim.instruments import Instruments
from slurrywatch_sim.machine import Array
from slurrywatch_sim.spec import PumpSpec


class Plant:
    """`start` is in seconds since 1970 UTC. The same specs, seed and steps give the same readings."""

    def __init__(self, specs: Sequence[PumpSpec], start: float, seed: int = 0) -> None:
        self.time = start
        self.circuits = {spec.id: Circuit(spec, 1000 * seed + number) for number, spec in enumerate(specs)}
        self.instruments = {
            pump: Instruments(circuit.spec, circuit.lift, 1000 * seed + number)
            for number, (pump, circuit) in enumerate(self.circuits.items())
        }
        self.truth: dict[str, Truth] = {}  # Of the last run.

    def run(self, steps: int, seconds: float) -> tuple[Array, dict[str, dict[str, Array]]]:
        """The time of each step, and the readings by pump and signal."""
        times = self.time + seconds * np.arange(steps, dtype=np.float64)
        self.time += steps * seconds
        self.truth = {pump: circuit.run(steps, seconds) for pump, circuit in self.circuits.items()}
        return times, {pump: self.instruments[pump].read(truth) for pump, truth in self.truth.items()}
