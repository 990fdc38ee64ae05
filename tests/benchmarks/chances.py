"""Compares the chance to last with what happened, on harsh simulated plants: python -m tests.benchmarks.chances"""

import argparse
import math
from collections import Counter
from datetime import timedelta
from itertools import pairwise

import numpy as np

from slurrywatch.analysis.engine import Engine
from slurrywatch.analysis.planning.booking import SAFE_PCT, DatedForecast
from slurrywatch.model.samples import Samples
from slurrywatch.model.time import DAY_MS
from tests.harsh_plants import FIRST_DATE, STORIES, harsh_plant

EVERY_DAYS = 5
SHUTDOWNS_AHEAD = (7, 14, 28, 56)  # Days.
BANDS = (0, 10, 30, 50, 70, 90, 97, 100.1)


def forecasts(harsh):
    """Every few days, each pump's forecast of that day, whether it shows a trend, and the true days left.

    Only pumps that have been seen as new count, and none that is past its limit.
    """
    pumps = harsh.config().monitored
    samples = {name: pump.to_si(harsh.samples(name)) for name, pump in pumps.items()}
    engine = Engine([pump.model for pump in pumps.values()], "UTC")
    day_of_row = (harsh.time - harsh.time[0] // DAY_MS * DAY_MS) // DAY_MS
    for day in range(EVERY_DAYS - 1, day_of_row[-1], EVERY_DAYS):
        rows = (day - EVERY_DAYS < day_of_row) & (day_of_row <= day)
        if not rows.any():
            continue
        found = engine.feed({
            name: [Samples(own.time[rows], {signal: values[rows] for signal, values in own.values.items()})]
            for name, own in samples.items()
        })  # fmt: skip
        for name in pumps:
            true, forecast = harsh.truth[name].get(day), DatedForecast.from_evidence(engine.evidence(name))
            is_todays = forecast and forecast.start == FIRST_DATE + timedelta(days=day)
            if is_todays and true and true.new_pump_seen and math.isfinite(true.days_to_limit):
                has_trend = found[name].days[-1].wear.running_hours_to_limit.known
                yield forecast, has_trend, true.days_to_limit, (name, day + true.days_to_limit)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--plants", type=int, default=20)
    options = parser.parse_args()
    stories, seed = list(STORIES), options.first_seed
    trials, booked, kept, lives = [], Counter(), Counter(), set()
    for _ in range(options.plants):
        while stories[seed % len(stories)] == "series-train":
            seed += 1
        harsh = harsh_plant(seed)
        for forecast, has_trend, days_left, life in forecasts(harsh):
            lives.add((seed, life))
            for days in SHUTDOWNS_AHEAD:
                trials.append((forecast.chance_to_last_pct(forecast.start + timedelta(days=days)), days_left >= days))
            if has_trend and (safe := forecast.last_day_at(SAFE_PCT)) and safe > forecast.start:
                booked[harsh.story] += 1
                kept[harsh.story] += days_left >= (safe - forecast.start).days
        seed += 1
    chance, lasted = np.array(trials).T
    print(f"{options.plants} plants, {len(lives)} lives\n| Chance given, % | Cases | Mean given, % | Lasted, % |")
    for low, high in pairwise(BANDS):
        if (band := (low <= chance) & (chance < high)).any():
            print(
                f"| {low} to {high:.0f} | {band.sum()} | {chance[band].mean():.0f} | {100 * lasted[band].mean():.0f} |"
            )
    print(f"Reached the {SAFE_PCT} % day: {kept.total() / booked.total():.1%} of {booked.total()}")
    for story, count in booked.items():
        print(f"  {story}: {kept[story] / count:.0%} of {count}")


if __name__ == "__main__":
    main()
