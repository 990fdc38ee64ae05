import json
import re
import subprocess
import sys
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from slurrywatch import UserError, analyze, duty
from slurrywatch_sim.spec import PumpSpec
from tests.plants import read_csv, slurrywatch, write_config, write_plant
from tests.sources.history.exports import CONFIG, ROWS, TAGS, ZONE, save, wide

ROOT = Path(__file__).parents[2]
COAL = ROOT / "examples/coal.toml"


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return write_config(tmp_path_factory.mktemp("config"), CONFIG)


@pytest.fixture(scope="module")
def export(config):
    return save(config.with_name("export.csv"), wide())


@pytest.fixture(scope="module")
def from_file(config, export):
    result = analyze(str(config), str(export))
    assert result.daily["date"].to_list() == [date(2025, 10, 25), date(2025, 10, 26)]
    return result


def pandas_frame():
    """The export's rows, which run through the hour that the clocks repeat and have a gap in one column."""
    return pd.DataFrame([values for _, values in ROWS], pd.DatetimeIndex([time for time, _ in ROWS]), TAGS)


def polars_frame():
    times = pl.Series("Timestamp", [round(time.timestamp() * 1000) for time, _ in ROWS])
    table = pl.DataFrame([values for _, values in ROWS], TAGS, orient="row")
    return table.with_columns(times.cast(pl.Datetime("ms", ZONE.key)))


FRAMES = {
    "pandas zoned index": pandas_frame,
    "pandas naive index": lambda: pandas_frame().tz_localize(None),
    "pandas fixed offset in seconds": lambda: pandas_frame().set_axis(
        pandas_frame().index.tz_convert("-03:00").as_unit("s")
    ),
    "pandas column, rows numbered like days": lambda: pandas_frame().reset_index().set_axis(np.arange(300) + 45000),
    "pandas epochs": lambda: pandas_frame().set_axis(pd.Index([int(t.timestamp()) for t, _ in ROWS], name="time")),
    "pandas times as text": lambda: pandas_frame().rename(index=str),
    "pandas nullable": lambda: pandas_frame().convert_dtypes(),
    "pandas float32": lambda: pandas_frame().astype("float32"),
    "pandas text among numbers": lambda: pandas_frame().astype(object).fillna("Bad Input"),
    "pandas long": lambda: pandas_frame().melt(ignore_index=False).astype({"variable": "category"}),
    "pandas stacked": lambda: pandas_frame().rename_axis(columns="tag").stack().to_frame("value"),
    "pandas pivoted": lambda: pandas_frame().melt(ignore_index=False).pivot(columns="variable"),
    "pandas in two parts": lambda: [pandas_frame()[150:], pandas_frame()[:160]],
    "polars zoned": polars_frame,
    "polars naive": lambda: polars_frame().with_columns(pl.col("Timestamp").dt.replace_time_zone(None)),
    "polars NaN": lambda: polars_frame().fill_null(np.nan),
    "polars lazy and reversed": lambda: polars_frame().lazy().reverse(),
    "polars long": lambda: polars_frame().unpivot(index="Timestamp").cast({"variable": pl.Categorical}),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_a_frame_gives_the_same_result_as_the_file(config, from_file, kind):
    result = analyze(config, FRAMES[kind]())
    assert_frame_equal(result.daily, from_file.daily, check_exact=True)
    assert_frame_equal(result.events, from_file.events)
    assert result.notes[0] == "Read 25 Oct 2025 15:00 to 26 Oct 2025 14:55 (Europe/Helsinki)."


def test_the_frames_and_the_folder_hold_what_the_command_writes(tmp_path):
    config, history = write_plant(tmp_path, [PumpSpec()], days=12, step=600)
    log = save(tmp_path / "log.csv", ["date,pump,kind", "2025-03-10,P-101,impeller", "2025-03-10,P-9,impeller"])
    done = slurrywatch("analyze", config, history, "--maintenance", log, "--out", tmp_path / "command")
    result = analyze(config, [history], maintenance=pd.read_csv(log, parse_dates=["date"]))
    result.write(tmp_path / "python")
    assert result.notes == done.stderr.replace(str(log), "The frame maintenance").splitlines()
    assert {path.name: path.read_bytes() for path in (tmp_path / "python").iterdir()} == {
        path.name: path.read_bytes() for path in (tmp_path / "command").iterdir()
    }
    for name, frame in (("daily", result.daily), ("events", result.events), ("lives", result.lives)):
        rows = read_csv(tmp_path / f"command/{name}.csv")
        assert frame.columns == list(rows[0])
        for row, values in zip(rows, frame.rows(), strict=True):
            assert list(row.values()) == [as_cell(value) for value in values]


def as_cell(value):
    if isinstance(value, date):
        return value.isoformat()
    return f"{value:.10g}" if isinstance(value, float) else value or ""


def test_frames_have_their_types_even_when_empty(config, from_file):
    empty = analyze(config, pandas_frame()[:3])
    for name in ("daily", "events", "lives"):
        assert getattr(empty, name).is_empty()
        assert getattr(empty, name).schema == getattr(from_file, name).schema
    types = {**empty.daily.schema, **empty.events.schema, **empty.lives.schema}
    assert [types[name] for name in ("date", "end", "days_to_limit_high", "days", "bep_basis", "signal")] == [
        *(pl.Date, pl.Datetime("ms", ZONE.key), pl.Float64, pl.Float64, pl.String, pl.String)
    ]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (lambda: pandas_frame().reset_index(drop=True), "The frame data has no rows of data with a time"),
        (lambda: pandas_frame()[:0], "no rows of data"),
        (pd.DataFrame, "no rows of data"),
        (pl.DataFrame, "no rows of data"),
        (lambda: polars_frame().rename({"FT-101": "FT-110"}), 'did you mean "FT-110"'),
        (lambda: pandas_frame().rename(columns={"FT-101": "FT-101 (l/s)"}), 'but the config says "m3/h"'),
        (lambda: pandas_frame().rename(columns={"PT-102": "FT-101"}), "hold different values"),
        (lambda: polars_frame().with_columns(pl.col("PT-102") * 1000), "cannot be right"),
        (lambda: "absent.csv", "Cannot read absent.csv"),
        (lambda: pl.scan_csv("absent.csv"), "cannot be collected"),
        (lambda: pandas_frame()["FT-101"], "data must be a path, .* not Series"),
        (list, "data is empty"),
        (lambda: None, "not NoneType"),
        (lambda: {"FT-101": [1]}, "not dict"),
        (lambda: [pandas_frame(), 7], r"data\[1\] must be a path"),
    ],
)
def test_bad_data_raises_a_user_error(config, data, message):
    with pytest.raises(UserError, match=message):
        analyze(config, data())


def test_an_error_has_the_commands_message(tmp_path, export):
    config = write_config(tmp_path, CONFIG.replace("FT-101", "FT-110"))
    with pytest.raises(UserError) as caught:
        analyze(config, export)
    assert f"{caught.value}\n" == slurrywatch("analyze", config, export, "--out", tmp_path, status=2).stderr
    with pytest.raises(UserError, match="config must be a path, not DataFrame"):
        analyze(pandas_frame(), config)


def test_duty_gives_what_the_command_prints():
    options = {"pump": "P-101", "solids": "90 t/h", "density": "25 %v", "speed": "1400 rpm"}
    options |= {"versus_speed": "1300 rpm", "versus_impeller": "370 mm"}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    assert duty(COAL, **options) == json.loads(slurrywatch("duty", COAL, *flags, "--json").stdout)
    with pytest.raises(UserError, match=r"--flow: .*unit"):
        duty(COAL, flow=50)


def modules_loaded_by(code):
    script = f"import sys; before = set(sys.modules); {code}; print(*set(sys.modules) - before)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stderr == ""
    return set(done.stdout.split())


def test_importing_the_package_loads_next_to_nothing():
    loaded = {
        name for name in modules_loaded_by("import slurrywatch") if name.split(".")[0] not in sys.stdlib_module_names
    }
    assert loaded == {"slurrywatch", "slurrywatch.errors", "slurrywatch.version"}


def test_an_analysis_loads_no_server_agent_terminal_or_pandas(tmp_path, config, export):
    call = f"slurrywatch.analyze({str(config)!r}, {str(export)!r}).write({str(tmp_path)!r})"
    loaded = modules_loaded_by(f"import slurrywatch; {call}")
    assert "slurrywatch.analysis.engine" in loaded
    assert not loaded & {
        "aiohttp",
        "slurrywatch.web.server",
        "slurrywatch.agent",
        "slurrywatch.cli",
        "pandas",
        "pyarrow",
    }


def test_the_examples_in_the_docs_run(tmp_path, monkeypatch, capsys):
    write_plant(tmp_path, [PumpSpec()], days=9, step=600)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.S)), {})
    assert (tmp_path / "results/report.html").exists()
    assert 'no column or tag for:\n  "P-101.flow"' in capsys.readouterr().out
