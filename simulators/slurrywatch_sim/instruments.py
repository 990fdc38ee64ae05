"""What the plant's instruments make of the truth: noise, slow drift, spikes and faults."""

import numpy as np

from slurrywatch_sim import machine
from slurrywatch_sim.bearings import Bearings, units_of
from slurrywatch_sim.circuit import PIPE_SHARE
from slurrywatch_sim.conditions import Wander
from slurrywatch_sim.machine import Array
from slurrywatch_sim.spec import GRAVITY, SUMP_EMPTY, SUMP_FULL, PumpSpec
from slurrywatch_sim.truth import Truth

UNITS = {
    "flow": "m3/h",
    "discharge_pressure": "kPa",
    "suction_pressure": "kPa",
    "sump_level": "%",
    "density": "kg/m3",
    "speed": "rpm",
    "current": "A",
    "power": "kW",
    "cyclones_open": "",
    "gas_fraction": "%",
    "flow_quality": "",
}
GAUGE_HEIGHTS = {"suction": 0.3, "discharge": 1.2}
# Standard deviations, as shares of the reading.
_NOISE = {"flow": 0.015, "sump_level": 0.015, "density": 0.005, "speed": 0.001, "cyclones_open": 0.0}
_VIBRATION_NOISE = 0.06
_DRIFT = {"flow": 0.004, "discharge_pressure": 0.004, "density": 0.002, "current": 0.003, "power": 0.003}
_WANDER_SHARE = {
    "flow": 1.0,
    "discharge_pressure": 1.0,
    "density": 1 / 3,
    "current": 1.0,
    "power": 1.0,
}  # Of the spec's.
_INLET_LOSS = 1.5  # Velocity heads, from the sump to the suction gauge.
_SPIKE_CHANCE = 3e-4


def signals_of(spec: PumpSpec) -> list[str]:
    """Names the signals that a pump has an instrument for."""
    meter = {"none": [], "power": ["power"]}.get(spec.meter, ["current"])
    cyclones = ["sump_level", "cyclones_open", "gas_fraction", "flow_quality"]
    own = cyclones if spec.system == "cyclones" else ["suction_pressure"]
    signals = ["flow", "discharge_pressure", "density", "speed", *meter, *own, *units_of(spec)]
    return [signal for signal in signals if signal not in spec.without]


def _noise(signal: str) -> float:
    return _VIBRATION_NOISE if signal.startswith("vibration") else _NOISE.get(signal, 0.01)


class Instruments:
    """One pump's instruments. `lift` is the height of the cyclones' gauge in m."""

    def __init__(self, spec: PumpSpec, lift: float, seed: int) -> None:
        self._spec, self._lift = spec, lift
        self._random = np.random.default_rng([seed, 1])
        self._drift_waves = {
            signal: (self._random.uniform(0.3, 3.0, 6), self._random.uniform(0, 2 * np.pi, 6)) for signal in _DRIFT
        }
        self._wanders = {
            signal: Wander([seed, 2, number], days=2.0 + (seed + 3 * number) % 7)
            for number, signal in enumerate(_WANDER_SHARE)
            if spec.meter_wander
        }
        self._bearings = Bearings(spec, seed)
        self._frozen: dict[tuple[str, float], float] = {}

    def read(self, truth: Truth) -> dict[str, Array]:
        """Gives the readings in `UNITS`; NaN where an instrument gives nothing."""
        exact = self.exact(truth)
        return {signal: self.measure(signal, exact[signal], truth.day) for signal in signals_of(self._spec)}

    def exact(self, truth: Truth) -> dict[str, Array]:
        """Gives what perfect instruments would read, in `UNITS`."""
        spec = self._spec
        state = (truth.flow, truth.speed, truth.impeller, truth.clearance, truth.solids)
        density = 1000 + truth.solids * (spec.solids_density - 1000)
        head = machine.head(spec, *state) * truth.head_factor
        flow = truth.flow * spec.flow
        shaft_power = density * GRAVITY * flow * head / (machine.efficiency(spec, *state) * truth.efficiency_factor)
        meters = machine.electrical(spec, shaft_power, truth.speed * spec.rpm)
        kpa_per_metre = density * (1 - truth.froth) * GRAVITY / 1000
        inlet = truth.level + truth.upstream_head - _INLET_LOSS * (flow / spec.pipe_area) ** 2 / (2 * GRAVITY)
        if spec.system == "cyclones":
            discharge = np.maximum(head + truth.level - self._lift - PIPE_SHARE * spec.head * truth.flow**2, 0)
        else:
            discharge = inlet + head - GAUGE_HEIGHTS["discharge"]
        gas = truth.froth + (0.003 if spec.system == "cyclones" else 0.0)
        return {
            "flow": flow * 3600 / (1 - gas),
            "discharge_pressure": discharge * kpa_per_metre,
            "suction_pressure": (inlet - GAUGE_HEIGHTS["suction"]) * kpa_per_metre,
            "sump_level": 100 * (truth.level - SUMP_EMPTY) / (SUMP_FULL - SUMP_EMPTY),
            "density": density * (1 - gas),
            "speed": truth.speed * spec.rpm,
            "current": meters.get(spec.meter, meters["motor_current"]),
            "power": meters["power"],
            "cyclones_open": truth.cyclones,
            "gas_fraction": 100 * gas,
            "flow_quality": np.where(flow > 0, 0.85, 0.0),
            **self._bearings.exact(truth, discharge * kpa_per_metre),
        }

    def measure(self, signal: str, exact: Array, day: Array) -> Array:
        """Gives one instrument's readings of these exact values."""
        spec = self._spec
        gain = 1 + spec.noise * _noise(signal) * self._random.standard_normal(len(day))
        if signal in _DRIFT:
            rates, phases = self._drift_waves[signal]
            gain += spec.noise * _DRIFT[signal] * np.sin(day[:, None] * rates + phases).sum(axis=1) / np.sqrt(3)
            spikes = self._random.random(len(day)) < _SPIKE_CHANCE * spec.noise
            gain[spikes] *= self._random.choice([0.4, 1.6], int(spikes.sum()))
        if signal in self._wanders:
            gain += spec.meter_wander * _WANDER_SHARE[signal] * self._wanders[signal].at(day)
        for drift in spec.drifts:
            if drift.signal == signal:
                gain *= 1 + drift.per_month * day / 30
        reading = exact * gain
        for fault in spec.faults:
            during = (day >= fault.start) & (day < fault.end)
            if fault.signal != signal or not during.any():
                continue
            if fault.kind == "frozen":
                reading[during] = self._frozen.setdefault((signal, fault.start), float(reading[during][0]))
            else:
                reading[during] *= fault.gain if fault.kind == "bias" else np.nan
        return reading
