import shutil
import time

import pytest

from slurrywatch.config.load import load_config
from slurrywatch.services.importing import import_exports
from slurrywatch_sim.spec import PumpSpec
from tests.peers.chromium import running_chromium
from tests.plants import write_plant

_DAYS = 30


@pytest.fixture(scope="module")
def browser():
    with running_chromium() as running:
        yield running


@pytest.fixture(scope="session")
def imported(tmp_path_factory):
    """A month up to now of a sound pump with no power signal, and of one that wears out."""
    folder = tmp_path_factory.mktemp("plant")
    specs = [PumpSpec(id="A-1", wear_rate=0, meter="none", curve_known=False), PumpSpec(id="B-2", wear_rate=0.006)]
    config, history = write_plant(folder, specs, _DAYS, step=600, start=time.time() // 600 * 600 - _DAYS * 86400)
    import_exports(load_config(config), [history])
    return folder


@pytest.fixture
def plant(imported, tmp_path):
    """The folder of a copy that a test may change."""
    return shutil.copytree(imported, tmp_path / "plant")
