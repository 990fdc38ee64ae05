from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl
import pytest

from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.sources.history.read import read_history
from tests.plants import config_from

CONFIG = """
[pumps.P]
impeller_diameter = "800 mm"
[pumps.P.signals]
flow = { column = "FT", unit = "m3/h" }
differential_pressure = { column = "DP", unit = "kPa" }
speed = { value = "600 rpm" }
running = { column = "XS" }
"""
TIMES = [datetime(2025, 3, 1, tzinfo=UTC) + timedelta(minutes=minute) for minute in range(40)]
RUNS = [minute < 25 for minute in range(40)]


def read(tmp_path, name):
    (own,) = read_history(config_from(tmp_path, CONFIG), [tmp_path / name]).pumps
    return Samples.join(list(own.chunks()))


@pytest.mark.parametrize(("on", "off"), [("1", "0"), ("TRUE", "False"), ("On", " off"), ("Running", "Stopped")])
def test_words_are_a_state_only_in_the_running_column(tmp_path, on, off):
    rows = [f"{TIMES[n]},{1200 + n if runs else 'Off'},{400 + n},{on if runs else off}" for n, runs in enumerate(RUNS)]
    (tmp_path / "wide.csv").write_text("\n".join(["Time,FT,DP,XS", *rows]))
    samples = read(tmp_path, "wide.csv")
    assert samples.column(Signal.RUNNING).tolist() == RUNS
    assert np.isnan(samples.column(Signal.FLOW)[25:]).all()


def test_a_state_logged_on_change_holds_until_the_end(tmp_path):
    rows = [f"{tag},{time},{value + n}" for tag, value in (("FT", 1200), ("DP", 400)) for n, time in enumerate(TIMES)]
    changes = [f"XS,{TIMES[0]},Running", f"XS,{TIMES[25]},Stopped"]
    (tmp_path / "long.csv").write_text("\n".join(["TagName,DateTime,Value", *changes, *rows]))
    assert read(tmp_path, "long.csv").column(Signal.RUNNING).tolist() == RUNS


def test_a_column_of_booleans(tmp_path):
    table = {"Time": TIMES, "FT": np.arange(1200, 1240), "DP": np.arange(400, 440), "XS": RUNS}
    pl.DataFrame(table).write_parquet(tmp_path / "typed.parquet")
    assert read(tmp_path, "typed.parquet").column(Signal.RUNNING).tolist() == RUNS
