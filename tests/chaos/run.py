"""Applies seeded faults to the real agent, its servers and a real influxd, and then audits what was stored."""

import asyncio
import logging
import random
from collections import Counter
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from itertools import cycle, islice

from slurrywatch.store import maintenance_entries, outbox
from slurrywatch.store.readings import frames
from tests.chaos.agent import Agent
from tests.chaos.audit import audit, stored_minutes
from tests.chaos.faults import Faults, alert_ids
from tests.chaos.independent import Libmodbus, NodeOpcUa
from tests.chaos.plant import Ledger, now, plant_config
from tests.peers.faulty_modbus import FaultyModbus
from tests.peers.influx_stub import influx_stub
from tests.peers.influxd import running_influxd
from tests.peers.processes import eventually, free_port
from tests.plants import write_config


class Rig:
    pumps = ("calm", "tcp", "rtu", "opcua", "libmodbus_tcp", "libmodbus_rtu", "node_opcua")

    async def start(self, stack, folder):
        logging.getLogger("asyncua").setLevel(logging.CRITICAL)
        self.ledger, self.opcua_port, self.modbus = Ledger(), free_port(), {}
        for pump in self.pumps[:3]:
            server = FaultyModbus(self.ledger.registers(*self.pumps), rtu=pump == "rtu")
            server.lateness = 0.5
            self.modbus[pump] = await stack.enter_async_context(server)
        self.start_opcua()
        stack.push_async_callback(self._stop_opcua)
        await self._start_independent(stack, folder)
        self.influxd = stack.enter_context(running_influxd(folder / "influxd"))
        self.stub = stack.enter_context(influx_stub(self.influxd.url))
        urls = {pump: server.url for pump, server in (self.modbus | self.independent).items()}
        urls["opcua"] = f"opc.tcp://127.0.0.1:{self.opcua_port}"
        text = plant_config({pump: urls[pump] for pump in self.pumps}, self.stub.url, encrypted=["node_opcua"])
        self.agent = stack.enter_context(Agent(write_config(folder, text)))
        await eventually(lambda: self.ledger.served["opcua", "speed"], "the OPC UA server")
        self.agent.start()
        await self.agent.stored_past(now())

    async def _start_independent(self, stack, folder):
        self.independent = {"node_opcua": NodeOpcUa(folder, "node_opcua", self.ledger)}
        for transport in ("tcp", "rtu"):
            pump, registers = f"libmodbus_{transport}", self.ledger.registers(*self.pumps)
            self.independent[pump] = Libmodbus(transport, folder, self.pumps.index(pump) + 1, registers)
        for server in self.independent.values():
            await server.start()
            stack.push_async_callback(server.stop)

    def start_opcua(self):
        self.opcua = asyncio.create_task(self.ledger.serve_opcua("opcua", self.opcua_port))

    async def _stop_opcua(self):
        self.opcua.cancel()
        with suppress(asyncio.CancelledError):
            await self.opcua


@dataclass
class Outcome:
    applied: Counter
    audit: object
    log: list
    evidence: tuple  # What the audit was given.


async def chaos(folder, seed, field, influx, box):
    """The three families of faults run side by side. Each is a count, or a list of names."""
    chance, rig, applied = random.Random(seed), Rig(), Counter()

    async def apply(kinds, wanted):
        if isinstance(wanted, int):
            wanted = list(islice(cycle(chance.sample(sorted(kinds), len(kinds))), wanted))
            chance.shuffle(wanted)
        for name in wanted:
            method, *arguments = kinds[name]
            await method(*arguments)
            applied[name] += 1

    async with AsyncExitStack() as stack:
        await rig.start(stack, folder)
        faults = [Faults(rig, random.Random(chance.random())) for _ in range(3)]
        try:
            async with asyncio.TaskGroup() as group:
                group.create_task(apply(faults[0].field(), field))
                group.create_task(apply(faults[1].influx(), influx))
                group.create_task(apply(faults[2].box(), box))
            await _settle(rig)
        finally:
            (folder / "agent.log").write_text("".join(rig.agent.log))
        stored = rig.agent.read(lambda db: list(frames.after(db, 0)))
        points = rig.influxd.query(f"SELECT state, flow_m3_h FROM pump_sample WHERE time < {2**42}ms GROUP BY pump")
        evidence = (stored, points, rig.agent.read(stored_minutes), rig.ledger.served, faults[2].stops, faults[2].kills)
        found = audit(*evidence)
        if [stored.entry for stored in rig.agent.read(maintenance_entries.entries)] != faults[2].logged_work:
            found.problems.append("missing: an entry of the maintenance log")
        found.alerts = len(faults[2].alerts_seen)
        found.problems += [f"missing: alert {lost}" for lost in faults[2].alerts_seen - rig.agent.read(alert_ids)]
        found.problems += [
            f"the log has a traceback at line {n}" for n, text in enumerate(rig.agent.log, 1) if "Traceback" in text
        ]
    return Outcome(applied, found, rig.agent.log, evidence)


async def _settle(rig):
    """Every source must come back by itself, and the backlog must drain."""
    agent, calm = rig.agent, now()
    await agent.stored_past(calm)
    await eventually(lambda: not agent.read(frames.latest).qualities.any(), "every source to be read again")
    await eventually(lambda: (agent.read(outbox.backlog, "influxdb").oldest or now()) > calm, "the backlog")
    assert await asyncio.to_thread(agent.stop) == 0
