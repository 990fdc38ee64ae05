"""Random simulated plants as harsh as real mills, with their truth. `harsh_scores.py` scores results against it."""

import csv
import math
import tomllib
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from slurrywatch.config.fields import Context
from slurrywatch.config.root import Config
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.history import tag
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import DAY_SECONDS, Drift, Fault, Line, PumpSpec
from slurrywatch_sim.wear_truth import true_days, true_events
from tests.plants import START

FIRST_DATE = datetime.fromtimestamp(START, UTC).date()
LIMIT_PCT = 10.0  # As in the simulator's config.


@dataclass
class HarshPlant:
    """A plant after its run. Days count from `FIRST_DATE`."""

    story: str
    config_text: str
    time: np.ndarray  # In ms since 1970.
    readings: dict  # By pump and signal, in the config's units.
    truth: dict  # A `TrueDay` by pump and day.
    events: list  # Of `TrueEvent`.
    tags: dict  # The instrument's column, by pump and signal.
    takes_turns: bool
    plant: Plant

    def config(self):
        """Gives the loaded config."""
        return Config.model_validate(tomllib.loads(self.config_text), context=Context(Path(), {}))

    def samples(self, pump):
        """Gives one pump's readings as the product holds them, still in the config's units."""
        return Samples(self.time, {Signal(name): values for name, values in self.readings[pump].items()})


def harsh_plant(seed, days=300, step=600.0):
    """Runs each of the seven stories in turn, on pumps, a system and meters drawn afresh. `step` is in seconds."""
    story = list(STORIES)[seed % len(STORIES)]
    line = STORIES[story](np.random.default_rng([seed, 14]))
    plant = Plant([line], START, seed)
    times, readings = plant.record(round(days * DAY_SECONDS / step), step)
    return HarshPlant(
        story=story,
        config_text=config_text(plant),
        time=np.round(times * 1000).astype(np.int64),
        readings=readings,
        truth={pump: true_days(plant, pump, LIMIT_PCT) for pump in plant.specs},
        events=true_events(plant),
        tags={pump: {signal: tag(*wire) for signal, wire in wires.items()} for pump, wires in plant.wiring.items()},
        takes_turns=isinstance(line, Line) and line.arrangement == "standby",
        plant=plant,
    )


def write_truth(folder, harsh):
    """Writes truth.csv, with a row for each pump and day, and truth-events.csv."""
    figures = ["head_loss_pct", "efficiency_loss_pct", "days_to_limit", "running_hours_to_limit"]
    days = [["date", "pump", "new_pump_seen", *figures]]
    for pump, own in harsh.truth.items():
        for day, true in own.items():
            values = [getattr(true, name) for name in figures]
            if not has_power(harsh, pump):
                values[1] = math.nan
            cells = ["" if math.isnan(value) else round(value, 2) for value in values]
            days.append([_date(day), pump, int(true.new_pump_seen), *cells])
    events = [["start", "end", "pump", "kind", "detail"]]
    events += [[_date(event.start), _date(event.end), event.pump, event.kind, event.detail] for event in harsh.events]
    for name, rows in (("truth.csv", days), ("truth-events.csv", events)):
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)


def has_power(harsh, pump):
    """Says whether the pump has a signal from which efficiency follows."""
    return harsh.plant.specs[pump].meter != "none"


def _date(day):
    return FIRST_DATE + timedelta(days=int(day))


def _pick(draw, *choices):
    return choices[draw.integers(len(choices))]


def _mill_pump(draw, life_days, **fixed):
    """Draws a pump that loses 10 % of its head in about `life_days`, in ore and with meters as on a real mill."""
    diameter = round(draw.uniform(0.7, 1.5), 2)
    tip_speed = draw.uniform(20, 27)  # m/s
    spec = PumpSpec(
        system=_pick(draw, "cyclones", "cyclones", "pipeline"),
        diameter=diameter,
        rpm=round(60 * tip_speed / math.pi / diameter),
        flow=round(draw.uniform(0.018, 0.027) * tip_speed * diameter**2, 3),
        head=round(draw.uniform(0.45, 0.55) * tip_speed**2 / 9.81, 1),
        efficiency=draw.uniform(0.68, 0.84),
        shutoff_head=draw.uniform(1.12, 1.35),
        head_slope=draw.uniform(-0.05, 0.12),
        peak_sharpness=draw.uniform(0.5, 1.0),
        curve_known=_pick(draw, True, False, False),
        solids_density=round(draw.uniform(2650, 3100)),
        d50_mm=round(draw.uniform(0.1, 0.45), 2),
        solids=draw.uniform(0.2, 0.35),
        solids_effect=draw.uniform(0.1, 0.45),
        duty=draw.uniform(0.75, 1.05),
        feed_swing=draw.uniform(0.025, 0.07),
        static_share=draw.uniform(0.4, 0.6),
        meter=_pick(draw, "motor_current", "supply_current", "power"),
        no_load_share=draw.uniform(0.28, 0.38),
        wear_rate=0.1 / draw.uniform(*life_days),
        clearance_share=draw.uniform(0.15, 0.4),
        stops_per_week=draw.uniform(0.4, 1.3),
        noise=draw.uniform(0.6, 1.4),
        wear_law=_pick(draw, "steady", "steady", "speeding", "slowing"),
        rebuild_at=(0.09, 0.16),
        life_spread=draw.uniform(0.12, 0.3),
        parts_spread=draw.uniform(0.002, 0.007),
        ore_swing=draw.uniform(0.01, 0.03),
        froth_per_month=_pick(draw, 0.0, 0.0, draw.uniform(0.5, 2)),
        froth_gas=draw.uniform(0.02, 0.05),
        cyclone_switching=draw.uniform(0.3, 0.8),
        cyclone_scatter=_pick(draw, 0.0, draw.uniform(0.04, 0.1)),
        meter_wander=draw.uniform(0.003, 0.01),
        without=("cyclones_open", "gas_fraction", "flow_quality"),
    )
    return replace(spec, **fixed)


def _fault(draw, signal, earliest, latest):
    start = draw.uniform(earliest, latest)
    return Fault(signal, start, start + draw.uniform(4, 13), 1 + _pick(draw, -1, 1) * draw.uniform(0.08, 0.2))


def _sister(draw, spec, number, **fixed):
    """Draws another pump of the same model, which wears at its own rate."""
    return replace(spec, id=f"P-10{number}", wear_rate=spec.wear_rate * draw.uniform(0.7, 1.4), **fixed)


def _short_lives(draw):
    return _mill_pump(draw, (20, 40), initial_wear=draw.uniform(0.03, 0.08), adjust_every=draw.uniform(8, 16))


def _bare_mill(draw):
    return _mill_pump(
        draw,
        (35, 65),
        system="cyclones",
        meter="none",
        curve_known=False,
        initial_wear=draw.uniform(0.02, 0.07),
        hours_recorded=draw.uniform(3, 7),
        gauge_height_error=_pick(draw, -1, 1) * draw.uniform(1, 2.5),
        cyclone_scatter=draw.uniform(0.07, 0.13),
        faults=(_fault(draw, _pick(draw, "speed", "speed", "discharge_pressure", "flow"), 60, 240),),
    )


def _wear_in_stairs(draw):
    return _mill_pump(draw, (35, 65), wear_law="stairs", meter=_pick(draw, "none", "power", "motor_current"))


def _duty_standby(draw):
    first = _mill_pump(draw, (40, 70))
    fault = _fault(draw, _pick(draw, "flow", "discharge_pressure", "density"), 60, 240)
    return Line((first, _sister(draw, first, 2, faults=(fault,))), "standby", turn_days=draw.uniform(7, 21))


def _series_train(draw):
    # A gauge between stages carries the head of all before it, so trains have better ones.
    first = _mill_pump(draw, (90, 170), system="pipeline", vfd=False, meter="power")
    first = replace(first, meter_wander=first.meter_wander / 2, static_share=draw.uniform(0.2, 0.45))
    signals = draw.permutation(["suction_pressure", "flow", "density"]).tolist()
    faults = tuple(_fault(draw, signal, 35 + 80 * turn, 85 + 80 * turn) for turn, signal in enumerate(signals))
    stages = [first, _sister(draw, first, 2, faults=faults), _sister(draw, first, 3)][: _pick(draw, 2, 3, 3)]
    stages[-1] = replace(stages[-1], vfd=True)
    return Line(tuple(stages), "series")


def _drifting_meters(draw):
    drifts = (Drift("density", -draw.uniform(0.004, 0.012)), Drift("flow", -draw.uniform(0.002, 0.007)))
    return _mill_pump(draw, (70, 120), drifts=drifts, flush_minutes=draw.uniform(15, 40))


def _rough_but_sound(draw):
    return _mill_pump(draw, (1, 1), wear_rate=0.0, ore_swing=draw.uniform(0.02, 0.03))


STORIES = {
    "short-lives": _short_lives,
    "bare-mill": _bare_mill,
    "wear-in-stairs": _wear_in_stairs,
    "duty-standby": _duty_standby,
    "series-train": _series_train,
    "drifting-meters": _drifting_meters,
    "rough-but-sound": _rough_but_sound,
}
