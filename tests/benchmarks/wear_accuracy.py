"""Scores the wear estimate on random simulated plants, harsh or kind: python -m tests.benchmarks.wear_accuracy"""

import argparse
import dataclasses

import numpy as np

from slurrywatch.model.pump import Method
from slurrywatch_sim.wear_truth import TrueWear
from tests.harsh_plants import harsh_plant
from tests.harsh_scores import pool, results_of, score, score_line
from tests.wear_trials import Tally, random_pump


def report(tally):
    for name in TrueWear._fields:
        rms = tally.rms[name] or [np.nan]
        print(
            f"  {name:26} RMS mean {np.mean(rms):.2f}, worst {max(rms):.2f};"
            f" days {100 * len(tally.errors[name]) / tally.counts['days scored']:.1f} %;"
            f" covered {100 * np.mean(tally.inside[name]):.1f} %; half-width {np.median(tally.half_widths[name]):.2f}"
        )
    if errors := tally.forecast_errors:
        covered = np.mean(tally.forecast_inside)
        print(f"  forecast error mean {np.mean(errors):.0%}, worst {max(errors):.0%}; covered {covered:.0%}")
    print(" ", ", ".join(f"{name} {count}" for name, count in tally.counts.items()))
    for mistake in tally.mistakes[:20]:
        print("   ", *mistake)


def score_harsh(options):
    scores = []
    for seed in range(options.first_seed, options.first_seed + options.plants):
        harsh = harsh_plant(seed)
        scores.append(score(harsh, results_of(harsh)))
        print(f"{seed} {harsh.story}: {score_line(scores[-1])}", flush=True)
    print("All:", score_line(pool(scores)))


def score_kind(options):
    for method in options.method or Method:

        def with_method(pump, method=method):
            return dataclasses.replace(pump, settings=pump.settings.model_copy(update={"method": method}))

        tally = Tally()
        for seed in range(options.first_seed, options.first_seed + options.plants):
            tally.run(random_pump(seed), seed, step=options.step, change=with_method, wander=options.wander)
        print(f"{method}: {options.plants} pumps, {tally.counts['days'] / 365:.1f} pump-years")
        tally.mistakes *= method is Method.TREND
        report(tally)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=7000)
    parser.add_argument("--plants", type=int, default=21)
    parser.add_argument("--kind", action="store_true", help="single pumps with steady ore and sound meters")
    parser.add_argument("--step", type=float, default=60, help="with --kind: seconds between rows")
    parser.add_argument("--wander", type=float, default=0, help="with --kind: each meter's slow error, such as 0.004")
    parser.add_argument("--method", type=Method, action="append", help="with --kind: both, unless given")
    options = parser.parse_args()
    (score_kind if options.kind else score_harsh)(options)


if __name__ == "__main__":
    main()
