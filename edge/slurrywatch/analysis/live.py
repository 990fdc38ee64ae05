"""The figures shown and sent for a single moment, without waiting for a day's filters."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from slurrywatch.analysis.duty.comparison import compare
from slurrywatch.analysis.screening.filters import Reason, Screening, screen_instant
from slurrywatch.model.columns import Column, Row, columns_of, known, number_column, text_column
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import Times
from slurrywatch.physics import similarity
from slurrywatch.physics.base import RPM, Array, Value, ratio

RUNNING = "running"
_STATES = [*map(str, Reason), RUNNING]


@dataclass(frozen=True)
class LiveValues:
    """The figures of one sample; NaN is unknown. `reading` gives the signals that are shown as measured."""

    state: str = text_column("`running`, or the filter that applies: `stopped`, `missing`, `out_of_range`, ...")
    flow_m3_h: float = number_column("m³/h", "Slurry flow")
    speed_rpm: float = number_column("rpm", "Pump speed")
    density_kg_m3: float = number_column("kg/m³", "Slurry density")
    running: float = number_column("", "1 or 0, judged on all the evidence; absent where that cannot be told")
    electrical_power_kw: float = number_column("kW", "Where it is metered")
    head_m: float = number_column("m", "Metres of slurry. This and all below are absent while the pump is stopped")
    efficiency_pct: float = number_column("%", "Hydraulic power over shaft power")
    wire_to_water_pct: float = number_column("%", "Hydraulic power over electrical power")
    shaft_power_kw: float = number_column("kW", "Power at the pump's shaft")
    solids_t_h: float = number_column("t/h", "Dry solids")
    energy_kwh_t: float = number_column("kWh/t", "Energy per tonne of dry solids")
    flow_coefficient: float = number_column("", "C_Q")
    head_coefficient: float = number_column("", "C_H")
    power_coefficient: float = number_column("", "C_P")
    speed_coefficient: float = number_column("", "C_S")
    shape_number: float = number_column("", "The paper's N_S")
    flow_pct_of_bep: float = number_column("%", "Flow over the maker's BEP flow at the running speed")
    head_vs_maker_pct: float = number_column(
        "%", "Head over the maker's curve, scaled for speed and derated for solids"
    )
    motor_load_pct: float = number_column("%", "The motor's output over its rated power")
    npsh_margin_m: float = number_column("m", "NPSH available less NPSH required")
    deposition_margin_pct: float = number_column("%", "100 × (pipe velocity / deposition velocity − 1)")
    row: Row = field(default_factory=dict)  # All known columns, only for writing them out.

    def reading(self, signal: Signal) -> float:
        """Gives a signal in the unit of its live column. Raises ValueError if the signal has no such column."""
        if signal.spec.live is None:
            raise ValueError(f"{signal} is not shown as measured; read its field of LiveValues")
        return float(self.row.get(signal.spec.live.name, math.nan))


def _all_columns() -> tuple[Column, ...]:
    """Lists the state, flow, speed and density, then the readings, then what is worked out from them."""
    computed = columns_of(LiveValues)
    measured = (Column(live.name, live.unit, live.meaning) for signal in Signal if (live := signal.spec.live))
    return (*computed[:4], *measured, *computed[4:])


COLUMNS = _all_columns()
_FIELD_NAMES = frozenset(column.name for column in columns_of(LiveValues))


class LiveTable(NamedTuple):
    """A state and a row of numbers per sample. A number that is not finite cannot be known."""

    states: list[str]
    names: tuple[str, ...]
    numbers: Array  # [sample, name]

    def values(self) -> list[LiveValues]:
        """Gives each sample's figures as typed fields."""
        found = []
        for state, numbers in zip(self.states, self.numbers.tolist(), strict=True):
            row: Row = {"state": state, **known(dict(zip(self.names, numbers, strict=True)))}
            fields: dict[str, Any] = {name: value for name, value in row.items() if name in _FIELD_NAMES}
            found.append(LiveValues(**fields, row=row))
        return found


def live_values(pump: Pump, samples: Samples) -> list[LiveValues]:
    """Screens the samples, and works out the figures of each."""
    return live_table(pump, screen_instant(pump, samples)).values()


def live_tables(pump: Pump, log: Sequence[MaintenanceEntry], samples: Samples) -> Iterator[tuple[Times, LiveTable]]:
    """Screens the samples and works out their figures, in one table for each impeller that the log gives them."""
    changes = sorted(entry.time for entry in log if entry.impeller_diameter)
    cuts = [0, *np.searchsorted(samples.time, changes).tolist(), len(samples)]
    for first, end in pairwise(cuts):
        if first < end:
            part = samples[first:end]
            fitted = pump.fitted_at(int(part.time[0]), log)
            yield part.time, live_table(fitted, screen_instant(fitted, part))


def live_table(pump: Pump, screening: Screening) -> LiveTable:
    """Works out the figures of screened samples. Those that need a running pump are NaN while it stands."""
    now = screening.performance
    readings: dict[str, Value] = {
        "flow_m3_h": now.flow * 3600,
        "speed_rpm": now.speed / RPM,
        "density_kg_m3": now.density,
        **_as_measured(screening.samples),
        "running": np.where(screening.running | screening.operation.stopped, screening.running, np.nan),
        "electrical_power_kw": now.electrical_power / 1000,
    }
    while_running: dict[str, Value] = {
        "head_m": now.head,
        "efficiency_pct": now.efficiency * 100,
        "wire_to_water_pct": now.wire_to_water * 100,
        "shaft_power_kw": now.shaft_power / 1000,
        "solids_t_h": now.solids_rate * 3.6,
        "energy_kwh_t": ratio(now.electrical_power, now.solids_rate * 3600),
        "flow_coefficient": now.flow_coefficient,
        "head_coefficient": now.head_coefficient,
        **similarity.derived_numbers(now.flow_coefficient, now.head_coefficient),
        **compare(pump, screening.samples, now).live,
    }
    table = np.array([*readings.values(), *while_running.values()]).T
    not_pumping = ~screening.running | (now.head <= 0)
    table[not_pumping, len(readings) :] = np.nan
    states = [_STATES[reason] for reason in screening.first_reason.tolist()]
    return LiveTable(states, (*readings, *while_running), table)


def _as_measured(samples: Samples) -> dict[str, Array]:
    return {live.name: live.from_si(values) for signal, values in samples.values.items() if (live := signal.spec.live)}
