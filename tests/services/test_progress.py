import pytest

from slurrywatch.config.load import load_config
from slurrywatch.services.analyze import analyze_history
from slurrywatch.services.importing import import_exports
from slurrywatch_sim.spec import PumpSpec
from tests.plants import write_plant


@pytest.mark.parametrize(
    ("service", "last_steps"), [(analyze_history, []), (import_exports, [("Analysing", 0, 1), ("Analysing", 1, 1)])]
)
def test_notes_come_before_progress_and_nothing_is_printed(tmp_path, capfd, service, last_steps):
    config, history = write_plant(tmp_path, [PumpSpec()], days=2)
    told = []
    service(load_config(config), [history], on_note=told.append, on_progress=lambda *step: told.append(step))
    period = "Read 01 Mar 2025 00:00 to 02 Mar 2025 23:55 (UTC)."
    assert told == [period, ("P-101", 0, 576), ("P-101", 576, 576), *last_steps]
    assert capfd.readouterr() == ("", "")
