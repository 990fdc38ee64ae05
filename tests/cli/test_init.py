import os
import pty
import re
import subprocess
import tomllib
from datetime import UTC, datetime

import pytest

from slurrywatch.services.drafting.grouping import propose_pumps
from slurrywatch.sources.history.survey import Tag, survey
from tests.plants import COMMAND, read_csv, slurrywatch
from tests.sources.history.exports import LAYOUTS, ROWS, TAGS, history, local, save, save_workbook, typed, wide


def proposed(*names, unit=""):
    tags = [Tag(name, unit, 500.0 - n, 600.0) for n, name in enumerate(names)]
    return {pump.id: {str(s): found.tag.name for s, found in pump.signals.items()} for pump in propose_pumps(tags)}


def test_instrument_tags_go_to_the_pump_with_the_nearest_number():
    assert proposed("FT-101", "PT-102", "PT-103", "ST-101", "FT-201", "PT-202", "SIC-201.SP", "ST-201", "LT-001") == {
        "P-101": {
            "flow": "FT-101",
            "discharge_pressure": "PT-102",
            "suction_pressure": "PT-103",
            "speed": "ST-101",
            "sump_level": "LT-001",
        },
        "P-201": {"flow": "FT-201", "discharge_pressure": "PT-202", "speed": "ST-201", "sump_level": "LT-001"},
    }


def test_names_in_words():
    assert proposed("Gland water flow", "P7_FlowRate_m3h", "P7 inlet pressure", "P7.MotorCurrent", "Rain") == {
        "P-7": {
            "flow": "P7_FlowRate_m3h",
            "suction_pressure": "P7 inlet pressure",
            "current": "P7.MotorCurrent",
            "gland_flow": "Gland water flow",
        }
    }


@pytest.mark.parametrize("layout", LAYOUTS)
def test_it_finds_the_signals_in_each_layout(tmp_path, layout):
    paths = layout(tmp_path / "export")
    (pump,) = propose_pumps(survey(paths if isinstance(paths, list) else [paths]).tags)
    assert [found.tag.name[-6:] for found in pump.signals.values()] == TAGS


def test_without_an_export_it_writes_a_valid_example_and_never_overwrites(tmp_path):
    slurrywatch("init", cwd=tmp_path)
    assert "is valid" in slurrywatch("check", tmp_path / "plant.toml").stdout
    assert "never overwrites" in slurrywatch("init", cwd=tmp_path, status=2).stderr


def test_without_a_terminal_what_is_unknown_is_marked_and_stops_an_analysis(tmp_path):
    rows = history(datetime(2025, 3, 4, 6, tzinfo=UTC), rows=100)
    export, config = save(tmp_path / "h.csv", wide(rows, local("%d/%m/%Y %H:%M"))), tmp_path / "plant.toml"
    assert "8 line(s) marked FILL IN" in slurrywatch("init", export, "--out", config, stdin=subprocess.DEVNULL).stdout
    assert "has 8 problems" in slurrywatch("analyze", config, export, "--out", tmp_path, status=2).stderr
    assert '# efficiency = "95 %"' in config.read_text()
    answers = iter(["day_first", "1.2 m", "m3/h", "kPa", "2700 kg/m3", "1.5 m", "4.5 m", "10 m"])
    config.write_text(re.sub('""', lambda _: f'"{next(answers)}"', config.read_text()))
    slurrywatch("analyze", config, export, "--out", tmp_path)
    assert [(day["date"], bool(day["efficiency_pct"])) for day in read_csv(tmp_path / "daily.csv")] == [
        ("2025-03-04", 1)
    ]


def test_at_a_terminal_it_asks_its_way_to_a_result(tmp_path):
    names = ["Pump flow 1.1", 'Gauge "A"', "Tunnel level", "Pump frequency 1.1", "Pump efficiency 1.1"]
    rows = [
        [time, flow, gauge, level / 20, speed / 8, power] for time, flow, gauge, level, _, speed, power in typed(ROWS)
    ]
    save_workbook(tmp_path / "h.xlsx", {"Data": [["Time", *names], [None, "m3/h", None, "m", "Hz", "kW"], *rows]})
    save(tmp_path / "curve.csv", ["Flow (m3/h),Head (m)", "500,28", "2000,25", "3500,17"])
    site = ["Mill", "Europe/Helsinky", "Europe/Helsinki", "0,12", "EUR"]
    signals = ["discharge_pressure", 'gauge "a"', "kPa", ""]
    pump = ["1200", "1200 m", "1,2 m", "1.55", "", "400", "50", "2", "30 m", "last spring", "27.2.2025"]
    curve = ["curve.csv", "340 rpm", "no"]
    mending = ["yes", *[""] * 6, "10 m", "", "", "", "no"]  # Enter keeps each answer but the gauge's height.
    answers = [*site, *signals, *pump, *curve, *mending]
    keyboard, terminal = pty.openpty()
    with subprocess.Popen([*COMMAND, "init", "h.xlsx"], cwd=tmp_path, stdin=terminal, stdout=terminal) as process:
        os.close(terminal)
        os.write(keyboard, "\n".join(answers).encode() + b"\n\x04")
        shown = b"".join(iter(lambda: _read(keyboard), b"")).decode()
    os.close(keyboard)
    assert process.returncode == 0, shown
    for said in ('did you mean "Europe/Helsinki"', "The unit is missing", "is not possible here", "its unit alone"):
        assert said in shown
    signals = tomllib.loads((tmp_path / "plant.toml").read_text())["pumps"]["P-1-1"]["signals"]
    assert shown.count("Set-up in doubt") == 1 and shown.count("Head against the maker's curve") == 2
    assert "like this: 2025-01-31" in shown and "\nlast_rebuild = 2025-02-27 " in (tmp_path / "plant.toml").read_text()
    assert signals["power"] == {"column": "Pump efficiency 1.1", "unit": "kW"}
    slurrywatch("analyze", "plant.toml", "h.xlsx", "--out", "out", cwd=tmp_path)
    assert [85 < float(day["head_vs_maker_pct"]) < 100 for day in read_csv(tmp_path / "out/daily.csv")] == [True, True]


def _read(descriptor):
    try:
        return os.read(descriptor, 4096)
    except OSError:  # The other end has closed.
        return b""
