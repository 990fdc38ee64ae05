"""Random simulated pumps with planted wear, repairs and faults, and how well the engine recovers them."""

import dataclasses
import math
from collections import Counter, defaultdict
from datetime import UTC, datetime

import numpy as np
from scipy.signal import lfilter

from slurrywatch.model.samples import Samples
from slurrywatch.model.time import DAY_MS
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch_sim.spec import Fault, PumpSpec, Repair
from slurrywatch_sim.wear_truth import TrueWear, daily_wear
from tests.plants import START, replay, simulate

LIMIT = 10.0
FIRST_DATE = datetime.fromtimestamp(START, UTC).date()
STORIES = ("wear", "repairs", "faults", "healthy", "rate change")


def day_of(moment):
    return (moment - START * 1000) / DAY_MS


def by_day(results):
    return {(day.date - FIRST_DATE).days: day for day in results.days if day.has_data}


def random_pump(seed):
    """Each of the stories in turn, on a pump, system and set of meters drawn afresh."""
    draw = np.random.default_rng([seed, 7])
    system, vfd = str(draw.choice(["cyclones", "pipeline"])), bool(draw.random() < 0.75)
    spec = PumpSpec(
        system=system,
        vfd=vfd,
        meter=str(draw.choice(["motor_current", "supply_current", "power"])),
        curve_known=bool(draw.random() < 0.5),
        efficiency=draw.uniform(0.68, 0.84),
        shutoff_head=draw.uniform(1.12, 1.35),
        head_slope=draw.uniform(-0.05, 0.12),
        peak_sharpness=draw.uniform(0.5, 1.0),
        solids=draw.uniform(0.15, 0.35),
        d50_mm=draw.uniform(0.12, 0.5),
        solids_effect=draw.uniform(0.1, 0.5),
        duty=draw.uniform(0.75, 1.1),
        feed_swing=draw.uniform(0.03, 0.08),
        static_share=draw.uniform(0.3, 0.6),
        no_load_share=draw.uniform(0.28, 0.38),
        wear_rate=draw.uniform(5e-4, 9e-4),
        clearance_share=draw.uniform(0.2, 0.4),
        stops_per_week=draw.uniform(0.3, 1.5),
    )
    signals = ["flow", "discharge_pressure", "density", "speed", "power" if spec.meter == "power" else "current"]
    starts = 25 + 28 * np.arange(5) + draw.uniform(0, 8, 5)
    gains = 1 + draw.choice([-1, 1], 5) * draw.uniform(0.07, 0.2, 5)
    faults = map(Fault, map(str, draw.permutation(signals)), starts, starts + draw.uniform(4, 9, 5), gains)
    kinds = map(str, draw.permutation(["impeller", "clearance", "overhaul"]))
    story = {
        "wear": {},
        "repairs": {"repairs": tuple(map(Repair, 50 * np.arange(1, 4) + draw.uniform(0, 10, 3), kinds))},
        "faults": {"faults": tuple(faults)},
        "healthy": {"wear_rate": 0.0, "ore_change": (draw.uniform(40, 90), draw.uniform(0.04, 0.08))},
        "rate change": {"wear_rate": spec.wear_rate / 2, "wear_change": (draw.uniform(40, 70), 2.5)},
    }[STORIES[seed % len(STORIES)]]
    return dataclasses.replace(spec, **story)


def wandering(readings, size, seed):
    """Adds to each meter an error of this size that lasts for 1.5, 4 or 10 days."""
    draw, day = np.random.default_rng([seed, 8]), day_of(readings.time)
    hours, kept = np.arange(-60, day[-1] + 1, 1 / 24), math.exp(-1 / 24 / (1.5, 4, 10)[seed % 3])
    values = dict(readings.values)
    for signal, share in {"flow": 1, "discharge_pressure": 1, "current": 1, "power": 1, "density": 1 / 3}.items():
        if signal in values:
            error = lfilter([math.sqrt(1 - kept**2)], [1, -kept], draw.standard_normal(len(hours)))
            values[signal] = values[signal] * (1 + size * share * np.interp(day, hours, error))
    return Samples(readings.time, values)


class Tally:
    """Days of the baseline week, and of a repair or fault and the day after, are not scored for error."""

    def __init__(self):
        self.rms = defaultdict(list)  # One figure per pump.
        self.errors, self.half_widths, self.inside = defaultdict(list), defaultdict(list), defaultdict(list)
        self.forecast_errors, self.forecast_inside = [], []
        self.counts = Counter()
        self.mistakes = []

    def run(self, spec, seed, days=180, step=60.0, change=lambda pump: pump, wander=0.0):
        plant, pump, readings = simulate(spec, days, step, seed)
        readings = wandering(readings, wander, seed) if wander else readings
        self.add(spec, daily_wear(spec, plant.truth[spec.id]), replay(change(pump), readings), seed)

    def add(self, spec, truth, results, seed):
        spans = [(one.day, one.day + one.hours / 24) for one in spec.repairs] + [(f.start, f.end) for f in spec.faults]
        days = by_day(results)
        scored = [day for day in sorted(truth)[7:] if not any(int(a) <= day <= int(b) + 1 for a, b in spans)]
        self.counts.update({"days": len(truth), "days scored": len(scored)})
        for name in TrueWear._fields:
            self._add_estimates(name, [(days[d], getattr(truth[d], name)) for d in scored if d in days])
        self._add_forecasts(truth, {day: days[day] for day in scored if day in days})
        self._add_events(spec, truth, results.events, seed)

    def _add_estimates(self, name, pairs):
        pairs = [(day, true) for day, true in pairs if name in day.row]
        errors = [day.row[name] - true for day, true in pairs]
        self.errors[name] += errors
        self.rms[name] += [math.sqrt(np.mean(np.square(errors)))] if errors else []
        for day, true in pairs:
            low, high = day.row[f"{name}_low"], day.row[f"{name}_high"]
            self.inside[name].append(low <= true <= high)
            self.half_widths[name].append((high - low) / 2)

    def _add_forecasts(self, truth, days):
        """Those made 14 to 60 days before the limit was reached. None at all counts as 100 % wrong."""
        reached = min((day for day, wear in truth.items() if wear.head_loss_pct >= LIMIT), default=-1)
        ahead = [(reached - day, row) for day, row in days.items() if 14 <= reached - day <= 60]
        if ahead:
            errors = [abs(np.nan_to_num(row.wear.days_to_limit.value) - left) / left for left, row in ahead]
            self.forecast_errors.append(float(np.median(errors)))
        for left, row in ahead:
            high = np.nan_to_num(row.wear.days_to_limit.high, nan=math.inf)
            self.forecast_inside.append(row.wear.days_to_limit.low <= left <= high)

    def _add_events(self, spec, truth, events, seed):
        planted = [("maintenance", one.day, "") for one in spec.repairs]
        planted += [("instrument_fault", fault.start, fault.signal) for fault in spec.faults]
        unexplained = [event for event in events if event.kind in ("maintenance", "instrument_fault", "sudden_loss")]
        for kind, start, signal in planted:
            hits = [e for e in unexplained if e.kind == kind and -1 <= int(day_of(e.start)) - int(start) <= 3]
            right = [event.signal for event in hits] == [signal]
            self.counts.update({kind: 1, f"{kind} found": bool(hits), f"{kind} named": right})
            self.mistakes += [
                (seed, "missed", kind, signal, round(start, 1), [sentence(e.message, Locale()) for e in hits])
            ] * (not right)
            unexplained = [event for event in unexplained if event not in hits]
        alerts = [event for event in events if event.kind in ("wear_warning", "wear_limit")]
        false_alerts = [event for event in alerts if truth[int(day_of(event.start))].head_loss_pct < LIMIT / 2]
        passed = any(wear.head_loss_pct >= LIMIT + 1 for wear in truth.values())
        self.counts["missed limits"] += passed and not any(event.kind == "wear_limit" for event in alerts)
        self.counts.update({"false wear alerts": len(false_alerts), "other false events": len(unexplained)})
        self.mistakes += [
            (seed, "false", round(day_of(e.start), 1), sentence(e.message, Locale()))
            for e in false_alerts + unexplained
        ]
