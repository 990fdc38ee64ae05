"""The baselines: a library loop that makes the agent's reads once a second, and does nothing with them.

It polls on the half second, when the agent does not. Arguments: modbus or opcua, pumps, signals, and the URLs.
"""

import asyncio
import logging
import sys
import time

NAMESPACE = "urn:plant"


async def each_second(read):
    await read()
    print("polling", flush=True)
    while True:
        await asyncio.sleep(1 - (time.time() - 0.45) % 1 + 0.05)
        await read()


async def modbus(pumps, signals, urls):
    from pymodbus.client import AsyncModbusTcpClient

    async def read_all(client):
        for unit in range(1, pumps // len(urls) + 1):
            reply = await client.read_input_registers(0, count=2 * signals, device_id=unit)
            assert not reply.isError()

    clients = [AsyncModbusTcpClient("127.0.0.1", port=int(url.rpartition(":")[2])) for url in urls]
    for client in clients:
        await client.connect()
    await each_second(lambda: asyncio.gather(*map(read_all, clients)))


async def opcua(pumps, signals, urls):
    from asyncua import Client, ua

    logging.getLogger("asyncua").setLevel(logging.ERROR)
    async with Client(urls[0], timeout=30, watchdog_intervall=3600) as client:
        index = await client.get_namespace_index(NAMESPACE)
        nodes = [ua.NodeId(f"P-{pump}.{signal}", index) for pump in range(pumps) for signal in range(signals)]

        async def read():
            values = await client.uaclient.read_attributes(nodes, ua.AttributeIds.Value)
            values[-1].StatusCode.check()

        await each_second(read)


if __name__ == "__main__":
    protocol, pump_count, signal_count, *addresses = sys.argv[1:]
    asyncio.run({"modbus": modbus, "opcua": opcua}[protocol](int(pump_count), int(signal_count), addresses))
