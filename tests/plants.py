"""Configs, simulated histories and command runs that many tests share."""

import csv
import subprocess
import sys
import tomllib
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from slurrywatch.analysis.engine import Engine
from slurrywatch.analysis.screening.averaging import by_minute
from slurrywatch.config.fields import Context
from slurrywatch.config.load import load_config
from slurrywatch.config.root import Config
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.history import write_history
from slurrywatch_sim.plant import Plant

START = datetime(2025, 3, 1, tzinfo=UTC).timestamp()
COMMAND = [sys.executable, "-m", "slurrywatch"]


def write_config(folder, text):
    path = folder / "plant.toml"
    path.write_text(text, "utf-8")
    return path


def config_from(folder, text):
    return load_config(write_config(folder, text))


def simulate(spec, days, step=60.0, seed=0):
    """The plant after its run, the pump as configured, and its readings in the configured units."""
    plant = Plant([spec], START, seed)
    times, readings = plant.run(round(days * 86400 / step), step)
    config = Config.model_validate(tomllib.loads(config_text(plant)), context=Context(Path(), {}))
    values = {Signal(name): column for name, column in readings[spec.id].items()}
    return plant, config.monitored[spec.id], Samples(np.round(times * 1000).astype(np.int64), values)


def analysed(pump, readings, timezone="UTC", work=()):
    """The engine after readings in the configured units, and its results."""
    engine = Engine([pump.model], timezone, {pump.id: work})
    return engine, engine.run({pump.id: map(pump.to_si, by_minute([readings]))})[pump.id]


def replay(pump, readings, timezone="UTC", work=()):
    """The engine's results for readings in the configured units."""
    return analysed(pump, readings, timezone, work)[1]


def write_plant(folder, specs, days, step=300.0, start=START, seed=0, extra=""):
    """Writes plant.toml and history.csv, and gives their paths."""
    plant = Plant(specs, start, seed)
    write_history(folder / "history.csv", plant, days, step)
    return write_config(folder, config_text(plant) + extra), folder / "history.csv"


def slurrywatch(*arguments, status=0, **options):
    """Runs the real command, and checks its exit status and that it shows no traceback."""
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def read_csv(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))
