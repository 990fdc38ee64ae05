"""CPU of a poll, against a bare library loop making the same reads: python -m tests.benchmarks.polling_cost

The servers are libmodbus and node-opcua, in other processes. Storing and analysis are not included.
"""

import asyncio
import statistics
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from asyncua import Client, ua
from pymodbus.client import AsyncModbusTcpClient

from slurrywatch.agent.poller import poll_once
from slurrywatch.condition.signals import Signal
from slurrywatch.config.signals import SignalConfig
from slurrywatch.config.sources import SourceConfig
from slurrywatch.sources.base import Point
from slurrywatch.sources.endpoints import Endpoint
from tests.peers import libmodbus, node_opcua

ROUNDS, POLLS = 9, 10


def endpoint(url, entries):
    settings = SourceConfig(url=url, timeout="30 s")
    return Endpoint("plc", settings, [Point("A", Signal.FLOW, entry, settings) for entry in entries])


async def compare(label, endpoints, bare):
    sources = [(each.open(), len(each.points)) for each in endpoints]

    async def ours():
        for readings, failure in await asyncio.gather(*(poll_once(*source) for source in sources)):
            assert not failure and not readings.details

    costs = {ours: [], bare: []}
    for _ in range(ROUNDS):
        for poll, seconds in costs.items():
            started = time.process_time()
            for _ in range(POLLS):
                await poll()
            seconds.append((time.process_time() - started) / POLLS)
    for source, _ in sources:
        await source.close()
    agent, library = (1000 * statistics.median(seconds) for seconds in costs.values())
    print(f"{label}: {agent:.1f} ms a poll, bare {library:.1f} ms, ratio {agent / library:.2f}")


async def modbus(folder):
    """Eight 32-bit values a pump in one request. The server takes one connection, so each side has its own servers."""
    pump = range(0, 16, 2)
    entries = [SignalConfig(device_id=unit, address=at, type="uint32") for unit in range(1, 51) for at in pump]
    with ExitStack() as stack:
        urls = [stack.enter_context(libmodbus.serving("tcp", folder)) for _ in range(20)]
        clients = [AsyncModbusTcpClient("127.0.0.1", port=int(url.rpartition(":")[2])) for url in urls[10:]]
        for client in clients:
            await client.connect()
            stack.callback(client.close)

        async def read_all(client):
            for unit in range(1, 51):
                await client.read_holding_registers(0, count=16, device_id=unit)

        async def bare():
            await asyncio.gather(*map(read_all, clients))

        await compare("500 pumps on 10 Modbus TCP endpoints", [endpoint(url, entries) for url in urls[:10]], bare)


async def opcua(folder):
    names = [f"P{pump}.S{signal}" for pump in range(100) for signal in range(8)]
    with node_opcua.serving(folder, {"urn:plant": {name: {"value": 1.5} for name in names}}) as server:
        async with Client(server.url, timeout=30, watchdog_intervall=30) as client:
            index = await client.get_namespace_index("urn:plant")
            nodes = [ua.NodeId(name, index) for name in names]

            async def bare():
                await client.uaclient.read_attributes(nodes, ua.AttributeIds.Value)

            entries = [SignalConfig(node=f"nsu=urn:plant;s={name}") for name in names]
            await compare("100 pumps over OPC UA", [endpoint(server.url, entries)], bare)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(modbus(Path(scratch)))
        asyncio.run(opcua(Path(scratch)))
