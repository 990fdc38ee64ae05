import pytest

from tests.chaos.plant import plant_config
from tests.peers.faulty_modbus import FaultyModbus
from tests.peers.influx_stub import influx_stub
from tests.plants import config_from


@pytest.fixture
def stub():
    with influx_stub() as server:
        yield server


@pytest.fixture
async def config(tmp_path, stub):
    async with FaultyModbus() as server:
        yield config_from(tmp_path, plant_config({"A": server.url, "B": server.url}, stub.url, write_interval="1 h"))
