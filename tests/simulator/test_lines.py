import tomllib
from dataclasses import replace

import numpy as np
import pytest
from asyncua import Client
from pymodbus.client import AsyncModbusTcpClient

from slurrywatch_sim import machine
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.history import write_history
from slurrywatch_sim.live import serving_plant
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import Fault, Line, PumpSpec
from tests.plants import config_from, read_csv

DUTY = PumpSpec(noise=0, stops_per_week=0)
PAIR = Line((DUTY, replace(DUTY, id="P-102")), "standby", turn_days=3)
STAGE = replace(DUTY, id="P-201", system="pipeline", vfd=False)
LAST_STAGE = replace(STAGE, id="P-202", vfd=True, faults=(Fault("suction_pressure", 5, 9, 1.2),))
TRAIN = Line((STAGE, LAST_STAGE))


def test_a_pair_takes_turns_on_one_meter_and_only_the_running_pump_wears():
    plant = Plant([PAIR], 0)
    readings = plant.run(480, 1800)[1]
    first, second = plant.truth.values()
    assert ((first.speed > 0) != (second.speed > 0)).all()
    assert 0.2 < np.mean(first.speed > 0) < 0.8
    assert ((np.diff(second.impeller) > 0) == (second.speed[1:] > 0)).all()
    assert readings["P-102"]["flow"] == pytest.approx((first.flow + second.flow) * 0.7 * 3600, rel=0.01)


def test_a_stage_reads_its_head_between_gauges_until_the_shared_one_fails():
    plant = Plant([TRAIN], 0)
    readings = plant.run(400, 1800)[1]
    read, truth = readings["P-202"], plant.truth["P-202"]
    head = (read["discharge_pressure"] - read["suction_pressure"]) * 1000 / 9.81 / read["density"]
    true = machine.head(LAST_STAGE, truth.flow, truth.speed, truth.impeller, truth.clearance, truth.solids)
    assert head[truth.day < 4.9] == pytest.approx(true[truth.day < 4.9])
    assert (head < 0.9 * true)[truth.day > 5.1].all()
    np.testing.assert_equal(read["suction_pressure"], readings["P-201"]["discharge_pressure"])
    assert truth.flow.mean() == pytest.approx(STAGE.duty, rel=0.03)
    assert np.ptp(readings["P-201"]["speed"]) == 0 < np.ptp(read["speed"])


def test_the_export_has_each_column_of_the_config_once(tmp_path):
    plant = Plant([PAIR, TRAIN], 0)
    write_history(tmp_path / "history.csv", plant, 1, 1800)
    config_from(tmp_path, config_text(plant))
    pumps = tomllib.loads(config_text(plant))["pumps"]
    columns = {signal["column"] for pump in pumps.values() for signal in pump["signals"].values()}
    assert set(read_csv(tmp_path / "history.csv")[0]) == {"Timestamp", *columns}
    assert pumps["P-101"]["signals"]["flow"] == pumps["P-102"]["signals"]["flow"]


async def test_shared_instruments_are_served_at_one_address():
    plant = Plant([PAIR, TRAIN], 0)
    async with serving_plant(plant) as ports:
        signals = {name: pump["signals"] for name, pump in tomllib.loads(config_text(plant, ports))["pumps"].items()}
        flow, gauge = signals["P-102"]["flow"], signals["P-202"]["suction_pressure"]
        assert (flow, gauge) == (signals["P-101"]["flow"], signals["P-201"]["discharge_pressure"])
        async with AsyncModbusTcpClient(ports.host, port=ports.modbus) as modbus:
            reply = await modbus.read_input_registers(flow["address"], count=2, device_id=flow["device_id"])
            assert 1800 < modbus.convert_from_registers(reply.registers, modbus.DATATYPE.FLOAT32) < 2800
        async with Client(f"opc.tcp://{ports.host}:{ports.opcua}", timeout=30) as opcua:
            namespace, name = gauge["node"].removeprefix("nsu=").split(";")
            node = opcua.get_node(f"ns={await opcua.get_namespace_index(namespace)};{name}")
            assert 250 < await node.read_value() < 450
