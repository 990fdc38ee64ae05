"""Fills stores as the agent would, without waiting for the time to pass."""

import numpy as np

from slurrywatch.model.frames import Layout, PumpSignal
from slurrywatch.store import checkpoints
from slurrywatch.store.readings import frames

INFLUX = '[influxdb]\nurl = "http://127.0.0.1:9"\nbucket = "pumps"\n'


def capped(config, cap):
    """`cap` is for the data alone, as the least cap that a config allows is more than a quick test fills."""
    return config.model_copy(update={"storage": config.storage.model_copy(update={"max_size": cap + 20e6})})


def layout_of(config):
    return Layout(
        tuple(PumpSignal(p.id, signal, unit) for p in config.monitored.values() for signal, unit in p.units.items())
    )


def polls(plant, layout, steps, seconds):
    """The simulated plant's next frames."""
    times, readings = plant.run(steps, seconds)
    table = np.column_stack([readings[one.pump][one.signal] for one in layout.signals])
    good = np.zeros(len(layout.signals), np.uint8)
    return [frames.Frame(round(time * 1000), layout, row, good) for time, row in zip(times, table, strict=True)]


def rows(db, table):
    return db.execute(f"SELECT * FROM {table}").fetchall()


def reloaded(db, state):
    """Saves the state as a checkpoint, and gives the claim of the next analysis."""
    checkpoints.save(db, checkpoints.claim(db, ["A"], "settings"), 5, state)
    return checkpoints.claim(db, ["A"], "settings")
