"""`analyze` in worker processes gives what it gives in one."""

import os
import subprocess
import sys

import psutil
import pytest

from slurrywatch.api.result import AnalysisResult
from slurrywatch.config.load import load_config
from slurrywatch.services import analyze, group_workers
from slurrywatch.services.analyze import analyze_history
from slurrywatch.services.group_workers import worker_count
from slurrywatch_sim.spec import PumpSpec, Repair
from tests.plants import write_plant

SPECS = [PumpSpec(id="A", wear_rate=0.004, repairs=(Repair(15.3, "overhaul"),)), PumpSpec(id="B"), PumpSpec(id="C")]


def written(analysis, folder):
    AnalysisResult(analysis).write(folder)
    return [path.read_bytes() for path in sorted(folder.glob("*.csv"))], analysis.evidence, analysis.notes


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plant")
    config, history = write_plant(folder, SPECS, days=20)
    return config, history, analyze_history(load_config(config), [history])


@pytest.fixture
def in_workers(plant, monkeypatch):
    """Analyses the plant in two workers, and checks that none outlives the test."""
    monkeypatch.setattr(analyze, "worker_count", lambda _: 2)
    yield lambda **options: analyze_history(load_config(plant[0]), [plant[1]], **options)
    assert not workers()


def workers():
    return [child for child in psutil.Process().children() if "group_analysis" in " ".join(child.cmdline())]


def test_results_are_identical(plant, in_workers, monkeypatch, tmp_path, capfd):
    monkeypatch.setattr(group_workers, "analyze_group", None)  # So that none of it can be done in this process.
    steps = []
    shared, alone = in_workers(on_progress=lambda *step: steps.append(step)), plant[2]
    assert written(shared, tmp_path / "shared") == written(alone, tmp_path / "alone")
    assert (tmp_path / "shared/report.html").read_bytes() == (tmp_path / "alone/report.html").read_bytes()
    assert {pump: done for pump, done, _ in steps} == dict.fromkeys("ABC", 20 * 288)
    assert capfd.readouterr() == ("", "")


def test_the_work_of_a_worker_that_dies_is_done_again(plant, in_workers, tmp_path):
    killed = []

    def kill_one(*_):
        if not killed:
            killed.append(workers()[0].kill())

    assert written(in_workers(on_progress=kill_one), tmp_path / "shared") == written(plant[2], tmp_path / "alone")
    assert killed


def test_workers_that_cannot_start_are_done_without(plant, in_workers, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    assert in_workers().evidence == plant[2].evidence


def test_an_error_in_the_engine_is_the_same_error(in_workers, monkeypatch):
    real = analyze._minutes
    monkeypatch.setattr(analyze, "_minutes", lambda *given: iter(2 * list(real(*given))))
    with pytest.raises(ValueError, match="samples must arrive in time order"):
        in_workers()


def test_an_interrupt_ends_the_workers(in_workers):
    def interrupt(*_):
        assert len(workers()) == 2
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        in_workers(on_progress=interrupt)


def test_a_script_with_no_main_guard_runs_once(plant, tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import sys, slurrywatch\n"
        "from slurrywatch.services import analyze, group_workers\n"
        "analyze.worker_count, group_workers.analyze_group = lambda _: 2, None\n"
        "print(len(slurrywatch.analyze(*sys.argv[1:]).daily))\n"
    )
    done = subprocess.run([sys.executable, script, *plant[:2]], capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ("60\n", "")


@pytest.mark.parametrize(
    ("cores", "days", "count"),
    [(2, [238] * 20, 2), (1, [238] * 20, 0), (64, [238] * 20, 4), (8, [2000], 0), (8, [30] * 4, 0), (8, [900, 30], 0)],
)
def test_workers_are_used_only_where_they_pay(monkeypatch, cores, days, count):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
    assert worker_count(days) == count
