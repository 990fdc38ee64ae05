import gzip
import re
import shlex
from datetime import datetime

import openpyxl
import pytest
from typer.main import get_command
from typer.testing import CliRunner

from slurrywatch.cli.app import build_app
from slurrywatch_sim.spec import PumpSpec
from tests.plants import read_csv, slurrywatch, write_config, write_plant


@pytest.fixture
def plant(tmp_path):
    return write_plant(tmp_path, [PumpSpec(), PumpSpec(id="P-201", system="pipeline", meter="none")], days=3)


@pytest.mark.slow
def test_analyze_gives_the_same_days_from_csv_gzip_and_xlsx(tmp_path, plant):
    config, history = plant
    (tmp_path / "h.csv.gz").write_bytes(gzip.compress(history.read_bytes()))
    workbook, rows = openpyxl.Workbook(), read_csv(history)
    workbook.active.append(list(rows[0]))
    for time, *values in (row.values() for row in rows):
        workbook.active.append([datetime.fromisoformat(time).replace(tzinfo=None), *map(float, values)])
    workbook.save(tmp_path / "h.xlsx")
    results = []
    for name in ("history.csv", "h.csv.gz", "h.xlsx"):
        printed = slurrywatch("analyze", config, tmp_path / name, "--out", tmp_path / "out").stdout
        results.append(read_csv(tmp_path / "out/daily.csv"))
    assert results[0] == results[1] == results[2]
    assert [(row["pump"], bool(row["efficiency_pct"])) for row in results[0]] == [("P-101", 1)] * 3 + [("P-201", 0)] * 3
    assert "Samples removed, of 864" in printed
    assert not (tmp_path / "state").exists()


def test_import_twice_stores_once(plant):
    assert "864 new rows" in slurrywatch("import", *plant).stdout
    assert " 0 new rows" in slurrywatch("import", *plant).stdout


def test_check_says_what_is_off(plant):
    assert "add signals.power, signals.torque or signals.current" in slurrywatch("check", plant[0]).stdout


@pytest.mark.slow
def test_mistakes_give_status_2_and_a_message(tmp_path, plant):
    config, history = plant
    for arguments, message in [
        (["check", tmp_path / "absent.toml"], "Cannot read the config"),
        (["analyze", config, tmp_path / "absent.csv", "--out", tmp_path], "absent.csv"),
        (["analyze", config, history, "--out", history], "Cannot write"),
        (["analyze", config, history], "--out"),
        (["analyze", history, config, "--out", tmp_path], "TOML file first"),
        (["backup", config, tmp_path / "unmounted"], "There is no folder"),
        (["run", config, "--duration", "soon"], "--duration"),
        (["probe", config], "No signal has a live address"),
    ]:
        done = slurrywatch(*arguments, status=2)
        assert (message in done.stderr, done.stdout) == (True, ""), arguments
    write_config(tmp_path, config.read_text().replace('"P-101.flow"', '"P-101.flw"'))
    assert "P-101.flow" in slurrywatch("analyze", config, history, "--out", tmp_path, status=2).stderr


def command_paths(command, path=()):
    yield path
    for name, inner in getattr(command, "commands", {}).items():
        yield from command_paths(inner, (*path, name))


@pytest.mark.parametrize("path", list(command_paths(get_command(build_app()))), ids=" ".join)
def test_each_help_has_an_example_on_one_line_that_parses(path):
    shown = CliRunner().invoke(build_app(), [*path, "--help"], terminal_width=78).output
    words = shlex.split(re.search(r"Example: slurrywatch (.*)\n\n", shown)[1])
    assert tuple(words[: len(path)]) == path
    command = get_command(build_app())
    while hasattr(command, "commands"):
        command = command.commands[words.pop(0)]
    assert command.make_context("example", words).args == []


def test_gas_that_filters_out_all_running_names_its_setting(tmp_path):
    config, history = write_plant(tmp_path, [PumpSpec(stops_per_week=0)], 1, step=900)
    config.write_text(config.read_text() + '[pumps.P-101.filters]\nmax_gas_fraction = "0.001 %"\n')
    assert "max_gas_fraction" in slurrywatch("analyze", config, history, "--out", tmp_path / "out").stdout
    assert "max_gas_fraction" in (tmp_path / "out/report.html").read_text()
