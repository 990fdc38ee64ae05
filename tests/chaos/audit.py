"""Compares every stored value with the servers' ledger."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from slurrywatch.model.time import MINUTE_MS
from slurrywatch.store.readings.layouts import load_layout
from tests.chaos.faults import CLOCK_ERRORS
from tests.chaos.plant import TICK
from tests.stores import rows

WINDOW = 2000  # ms of samples that a kill may cost.
_DATED_WITHIN = 2000  # ms between serving a value and its stored time; a poll that meets time-outs takes a while.


@dataclass
class Audit:
    values: Counter = field(default_factory=Counter)  # By pump.
    means: int = 0
    alerts: int = 0
    points: int = 0
    longest_loss: int = 0  # ms from the first to the last value in a run that was served but not stored.
    lost_at_kills: int = 0
    answered_late: int = 0  # After their frame was closed, which shows a gap in their place.
    lost_otherwise: int = 0
    points_on_a_wrong_clock: int = 0
    problems: list = field(default_factory=list)


def stored_minutes(db):
    """The means by pump and signal, and then by time."""
    found = defaultdict(dict)
    for _, time, layout, readings in rows(db, "minutes"):
        for (pump, signal, _), mean in zip(load_layout(db, layout).signals, np.frombuffer(readings), strict=True):
            if not math.isnan(mean):
                found[pump, signal][time] = mean
    return found


def audit(frames, points, minutes, served, stops, kills):
    """`points` are InfluxDB's. Only the calm server's values must all be stored: the others' replies were spoiled."""
    found, stored = Audit(), defaultdict(list)
    for frame in frames:
        for (pump, signal, _), value, quality in zip(
            frame.layout.signals, frame.readings, frame.qualities, strict=True
        ):
            if quality == 0:
                stored[pump, signal].append((frame.time, float(value)))
            elif not math.isnan(value):
                found.problems.append(f"wrong: {pump} {signal} has {value} with a bad quality")
    for key in served:
        _check_values(found, key, stored[key], served[key])
        _check_minutes(found, key, stored[key], minutes[key], frames[-1].time // MINUTE_MS * MINUTE_MS)
    gaps = {frame.time for frame in frames} - {time for time, _ in stored["calm", "flow"]}
    _check_losses(found, {value for _, value in stored["calm", "flow"]}, served["calm", "flow"], stops, kills, gaps)
    _check_points(found, frames, points, stored)
    return found


def _check_values(found, key, stored, served):
    found.values[key[0]] += len(stored)
    opcua = key[0].endswith("opcua")
    if not stored:
        found.problems.append(f"missing: all of {key}")
    for time, value in stored:
        if value not in served:
            found.problems.append(f"wrong: {key} never had {value}")
        elif abs(served[value] - time) > _DATED_WITHIN and not opcua:
            found.problems.append(f"wrong: {key} {value} is dated {time - served[value]} ms off")
        elif served[value] - time > _DATED_WITHIN or _outdated(served, value, time):
            found.problems.append(f"wrong: {key} {value} was not current at {time}")
    if not opcua:  # A node may be read twice before it changes.
        counts = Counter(value for _, value in stored)
        found.problems += [f"doubled: {key} {value}" for value, times in counts.items() if times > 1]


def _outdated(served, value, time):
    return time - served[value] > _DATED_WITHIN and any(
        served[value] < t < time - _DATED_WITHIN for t in served.values()
    )


def _check_minutes(found, key, stored, means, unfinished):
    """A clock step can close a minute early, so its mean may be of only some of its values."""
    by_minute = defaultdict(list)
    for time, value in stored:
        by_minute[time // MINUTE_MS * MINUTE_MS].append(value)
    found.means += len(means)
    for time, mean in means.items():
        if not min(by_minute[time], default=math.inf) <= mean <= max(by_minute[time]):
            found.problems.append(f"wrong mean: {key} has {mean} for the minute at {time}")
    found.problems += [f"missing mean: {key} at {t}" for t in by_minute if t < unfinished and t not in means]


def _check_losses(found, stored, served, stops, kills, gaps):
    """A run of losses ends with the agent: nothing is served until it is started again."""
    run_start = None
    for value, time in served.items():
        if value in stored or any(run_start and run_start <= stop + 100 < time for stop in stops):
            run_start = None
        if value not in stored:
            run_start = run_start or time
            found.longest_loss = max(found.longest_loss, time - run_start)
            if any(-100 <= kill - time <= WINDOW for kill in kills):
                found.lost_at_kills += 1
            elif any(0 <= time - gap <= 2 * TICK for gap in gaps):
                found.answered_late += 1
            else:
                found.lost_otherwise += 1
    if found.longest_loss > WINDOW:
        found.problems.append(f"missing: {found.longest_loss} ms of values in a row")


def _check_points(found, frames, points, stored):
    """A point that left while the clock was ahead keeps that time."""
    found.points, pumps = len(points), frames[0].layout.columns
    if len(points) != len(frames) * len(pumps):
        found.problems.append(f"InfluxDB has {len(points)} points for {len(frames)} polls of {len(pumps)} pumps")
    unmatched = {
        (point["pump"], point["time"]): point["flow_m3_h"] for point in points if point["flow_m3_h"] is not None
    }
    for pump in pumps:
        for time, value in stored[pump, "flow"]:
            errors = (0, *(1000 * error for error in CLOCK_ERRORS.values()))
            key = next((key for error in errors if (key := (pump, time // TICK * TICK + error)) in unmatched), None)
            if key is None:
                found.problems.append(f"missing in InfluxDB: {pump} at {time}")
            elif abs(unmatched.pop(key) - value) > 0.00501:
                found.problems.append(f"wrong in InfluxDB: {pump} at {time}")
            else:
                found.points_on_a_wrong_clock += key[1] != time // TICK * TICK
    found.problems += [f"doubled or invented in InfluxDB: {key}" for key in unmatched]
