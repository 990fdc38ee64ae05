"""Scores the rules on bearings, gland water and upsets on random pumps: python -m tests.benchmarks.mechanical

Exits 1 if a planted fault is missed or found after its fixed limit, or false events pass one in two pump-years.
"""

import argparse
import sys
from collections import defaultdict
from dataclasses import replace

import numpy as np

from slurrywatch.model.signals import Signal
from slurrywatch_sim.spec import Failure, PumpSpec, Upset
from tests.mechanical_trials import day_of, track
from tests.plants import simulate

LIMITS = {"vibration_a": 6.3, "bearing_temperature_a": 100.0}
UPSETS = {"surging": "surging", "air": "surging", "cavitation": "cavitation", "sanding": "sanding"}


def sound_pump(random):
    system = random.choice(["cyclones", "pipeline"])
    return PumpSpec(
        system=system,
        bearings=("a", "b")[: random.integers(1, 3)],
        gland=True,
        vfd=random.random() < 0.8,
        meter=random.choice(["motor_current", "power", "none"], p=[0.5, 0.3, 0.2]),
        duty=random.uniform(0.8, 1.05),
        feed_swing=random.uniform(0.03, 0.1),
        stops_per_week=random.uniform(0.3, 2),
        wear_rate=random.uniform(0.0002, 0.0008),
        rebuild_at=(0.08, 0.11),
        ore_swing=random.uniform(0, 0.025),
        froth_per_month=random.uniform(0, 2) * (system == "cyclones"),
        cyclone_switching=random.uniform(0, 0.7),
        meter_wander=0.004,
    )


def planted_failures(random):
    """Bearings and packing that fail over 2 to 8 weeks, at a steady or a growing rate."""
    sizes = {"vibration_a": 4.5, "bearing_temperature_a": 50.0, "gland_flow": 1.0}
    return [
        Failure(signal, random.uniform(30, 50), size, random.uniform(14, 56), random.uniform(1, 2.5))
        for signal, size in sizes.items()
    ]


def limit_day(failure, readings):
    """The day on which the reading has first been over its fixed limit for half an hour; gland flow has doubled."""
    if failure.signal not in LIMITS:
        return failure.start + failure.days
    over = np.convolve(readings.values[Signal(failure.signal)] > LIMITS[failure.signal], np.ones(3), "same") == 3
    return day_of(readings.time[over][0]) if over.any() else np.inf


def score_failures(seed, leads):
    random = np.random.default_rng(seed)
    failures = planted_failures(random)
    _, pump, readings = simulate(replace(sound_pump(random), failures=tuple(failures)), 110, 600.0, seed)
    _, events = track(pump, readings)
    for failure in failures:
        rises = [e for e in events if e.signal == failure.signal and e.message.code == "lasting_rise"]
        found = next((day_of(e.start) for e in rises if day_of(e.start) > failure.start), np.inf)
        leads[failure.signal].append(min(limit_day(failure, readings), 110) - found)


def score_spells(seed, delays):
    """Plants two hours of each upset and gland failure, a day apart. Gives the false events."""
    random = np.random.default_rng(seed)
    spec = replace(sound_pump(random), stops_per_week=0)
    kinds = ["surging", "air"] if spec.system == "cyclones" else ["surging", "air", "cavitation", "sanding"]
    upsets = [
        Upset(k, 2.5 + n, 2.6 + n, random.uniform(0.2, 0.35), random.uniform(130, 500)) for n, k in enumerate(kinds)
    ]
    failures = [Failure("gland_pressure", 1.3, -75, end=1.4), Failure("gland_flow", 1.6, -0.9, end=1.7)]
    _, pump, readings = simulate(replace(spec, upsets=tuple(upsets), failures=tuple(failures)), 7, 60.0, seed)
    _, events = track(pump, readings)
    planted = [(u.kind, UPSETS[u.kind], u) for u in upsets] + [(f.signal, f.signal, f) for f in failures]
    for name, expected, spell in planted:
        starts = [day_of(e.start) for e in events if expected in (e.kind, e.signal)]
        during = [start for start in starts if spell.start - 0.01 <= start < spell.end]
        delays[name].append(1440 * (during[0] - spell.start) if during else np.inf)


def false_events(seed, days, step):
    _, pump, readings = simulate(sound_pump(np.random.default_rng(seed)), days, step, seed)
    return [
        (seed, round(day_of(e.start)), e.kind.value, str(e.signal), e.message.code) for e in track(pump, readings)[1]
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=5000)
    parser.add_argument("--pumps", type=int, default=40)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.pumps)
    leads, delays = defaultdict(list), defaultdict(list)
    for seed in seeds:
        score_failures(seed, leads)
        score_spells(seed, delays)
    for name, days in leads.items():
        print(f"{name:22} before its limit in {sum(d > 0 for d in days)} of {len(days)};", end=" ")
        print(f"by a median of {np.median(days):.0f} days, and at least {min(days):.1f}")
    for name, minutes in delays.items():
        print(f"{name:22} found in {np.isfinite(minutes).sum()} of {len(minutes)}")
    passed = all(min(days) > 0 for days in leads.values()) and all(np.isfinite(m).all() for m in delays.values())
    for days, step in ((365, 600.0), (20, 60.0)):  # Surging is judged only in the second.
        false = [event for seed in seeds for event in false_events(seed, days, step)]
        years = len(seeds) * days / 365
        print(f"{len(false)} false event(s) in {years:.1f} pump-years at {step:.0f} s", *false[:20], sep="\n  ")
        passed &= len(false) <= years / 2
    sys.exit(not passed)


if __name__ == "__main__":
    main()
