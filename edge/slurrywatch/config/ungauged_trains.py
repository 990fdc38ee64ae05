"""Finds the stages that have no gauge between them, and joins their settings into those of one pump."""

from collections.abc import Iterator, Mapping, Sequence

from slurrywatch.config.fields import suggest
from slurrywatch.config.pumps.pump_table import PumpConfig
from slurrywatch.config.signal_entry import SignalConfig
from slurrywatch.model.signals import DRIVE_SIGNALS, MOST_STAGES, Signal, stage_signal

_Tags = Mapping[str, Mapping[Signal, str]]
_INLET = (Signal.SUCTION_PRESSURE, Signal.SUMP_LEVEL)
_OUTLET = (Signal.DIFFERENTIAL_PRESSURE, Signal.DISCHARGE_PRESSURE)
_NO_HEAD = "head needs differential_pressure, or discharge_pressure with suction_pressure or sump_level"
_LONGEST_POINT_NAME = 40


def link_problems(pumps: Mapping[str, PumpConfig]) -> Iterator[tuple[str, str]]:
    """Finds the faults in `downstream_of` and `parallel_to`, as keys and messages."""
    with_signals = [pump_id for pump_id, pump in pumps.items() if pump.signals.entries()]
    for pump_id, pump in pumps.items():
        for key, other in (("downstream_of", pump.downstream_of), ("parallel_to", pump.parallel_to)):
            if other is not None and (other == pump_id or other not in with_signals):
                choices = (one for one in with_signals if one != pump_id)
                yield f"pumps.{pump_id}.{key}", f"must name another pump that has signals; {suggest(other, choices)}"
        upstream, passed = pump.downstream_of, {pump_id}
        while upstream and upstream in pumps and upstream not in passed:
            passed.add(upstream)
            upstream = pumps[upstream].downstream_of
        if upstream == pump_id and len(passed) > 1:
            yield f"pumps.{pump_id}.downstream_of", "leads round in a circle; the first stage has no such key"


def ungauged_trains(pumps: Mapping[str, PumpConfig], tags: _Tags) -> dict[str, tuple[str, ...]]:
    """Gives each such train's stages, first stage first, under the train's id, such as `P-1_to_P-3`.

    With no `downstream_of`, a pump that lacks a discharge gauge feeds the next one on its flow meter, if that lacks a
    suction reading.
    """
    next_stage: dict[str, str] = {}
    last_on_meter: dict[str, str] = {}
    for pump_id, pump in pumps.items():
        own = tags[pump_id]
        if Signal.FLOW not in own:
            continue
        feeder = pump.downstream_of or last_on_meter.get(own[Signal.FLOW])
        last_on_meter[own[Signal.FLOW]] = pump_id
        if feeder is None or feeder in next_stage:
            continue
        outlet, inlet = _first(tags[feeder], _OUTLET), _first(own, _INLET)
        if pump.downstream_of:  # Each stage may then also name the gauges of the whole train.
            is_ungauged = outlet in (None, _first(own, _OUTLET)) and inlet in (None, _first(tags[feeder], _INLET))
        else:
            is_ungauged = outlet is None and not any(signal in pump.signals.entries() for signal in _INLET)
        if is_ungauged and not (Signal.DIFFERENTIAL_PRESSURE in own and outlet is None):
            next_stage[feeder] = pump_id
    trains = {}
    for first in (pump_id for pump_id in next_stage if pump_id not in next_stage.values()):
        stages = [first]
        while stages[-1] in next_stage:
            stages.append(next_stage[stages[-1]])
        trains[f"{first}_to_{stages[-1]}"] = tuple(stages)
    return trains


def train_problems(pumps: Mapping[str, PumpConfig], trains: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Finds the trains that cannot be joined into one pump."""
    for train, stages in trains.items():
        if train in pumps:
            yield f"pumps.{train}", f"is the name of the train from {stages[0]} to {stages[-1]}; choose another"
        if len(stages) > MOST_STAGES:
            yield f"pumps.{stages[0]}", f"begins more than {MOST_STAGES} stages with no gauge between them"


def head_problem(pump: PumpConfig) -> str | None:
    """Says what a monitored pump, or a joined train, lacks for its head."""
    signals = pump.signals.entries()
    has_both_ends = Signal.DISCHARGE_PRESSURE in signals and any(signal in signals for signal in _INLET)
    return None if has_both_ends or Signal.DIFFERENTIAL_PRESSURE in signals else _NO_HEAD


def joined_settings(stages: Sequence[PumpConfig]) -> PumpConfig:
    """Gives the last stage's settings, with the first's suction, and the drives and bearings of all."""
    first, last = stages[0], stages[-1]
    signals: dict[str, SignalConfig | None] = {}
    for number, stage in enumerate(stages[:-1], 1):
        for signal, entry in stage.signals.entries().items():
            if signal in DRIVE_SIGNALS:
                signals[stage_signal(number, signal)] = entry
            elif signal.spec.has_points:
                name = f"stage_{number}{signal.removeprefix(signal.family)}"
                signals[f"{signal.family}_{name[:_LONGEST_POINT_NAME]}"] = entry
            elif not signal.is_mechanical and signal not in (*_OUTLET, *last.signals.entries()):
                signals[signal] = entry
    signals |= {signal: first.signals.entries().get(signal) for signal in _INLET}
    table = last.signals.model_copy(update={str(name): entry for name, entry in signals.items()})
    return last.model_copy(update={"signals": table, "suction": first.suction, "downstream_of": first.downstream_of})


def _first(tags: Mapping[Signal, str], signals: Sequence[Signal]) -> str | None:
    return next((tags[signal] for signal in signals if signal in tags), None)
