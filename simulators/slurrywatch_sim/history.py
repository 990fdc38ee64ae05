"""Writes a plant's run as a historian would export it."""

import gzip
from pathlib import Path

import numpy as np

from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import DAY_SECONDS


def tag(pump: str, signal: str) -> str:
    """Names an instrument's column and node, after the pump that it belongs to."""
    return f"{pump}.{signal}"


def write_history(path: Path, plant: Plant, days: float, step: float = 60.0) -> None:
    """Runs the plant on. The file is a wide CSV with UTC times, gzipped if its name ends in `.gz`."""
    times, readings = plant.record(round(days * DAY_SECONDS / step), step)
    columns = {tag(pump, signal): readings[pump][signal] for pump in readings for signal in plant.own_signals(pump)}
    stamps = np.datetime_as_string(times.astype("datetime64[s]"), timezone="UTC").tolist()
    row_format = "%s" + ",%.6g" * len(columns) + "\n"
    rows = zip(stamps, *(values.tolist() for values in columns.values()), strict=True)
    with gzip.open(path, "wt", 1, "utf-8") if path.suffix == ".gz" else path.open("w", encoding="utf-8") as file:
        file.write(",".join(["Timestamp", *columns]) + "\n")
        file.writelines((row_format % row).replace("nan", "Bad Input") for row in rows)
