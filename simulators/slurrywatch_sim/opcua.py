"""Serves every tag of the plant over OPC UA, as its control system would."""

import math
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager

from asyncua import Server, ua

from slurrywatch_sim.history import tag

NAMESPACE = "urn:slurrywatch:simulator"


class OpcUaPlant:
    """A running OPC UA server with a node for each instrument."""

    def __init__(self, server: Server, nodes: dict[str, ua.NodeId]) -> None:
        self._server, self._nodes = server, nodes
        self.port: int = server.bserver.port if server.bserver else 0

    async def publish(self, pump: str, readings: dict[str, float]) -> None:
        """Writes a pump's readings to its nodes; NaN gets a bad status."""
        for signal, value in readings.items():
            if node := self._nodes.get(tag(pump, signal)):
                code = ua.StatusCodes.BadSensorFailure if math.isnan(value) else ua.StatusCodes.Good
                data = ua.DataValue(ua.Variant(value, ua.VariantType.Double), StatusCode=ua.StatusCode(ua.UInt32(code)))
                await self._server.write_attribute_value(node, data)


@asynccontextmanager
async def serving_opcua(signals: Mapping[str, Sequence[str]], host: str, port: int) -> AsyncIterator[OpcUaPlant]:
    """Serves these signals of each pump, without security."""
    server = Server()
    await server.init()
    server.set_endpoint(f"opc.tcp://{host}:{port}/")
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    index, nodes = await server.register_namespace(NAMESPACE), {}
    for pump, own in signals.items():
        folder = await server.nodes.objects.add_folder(f"ns={index};s={pump}", f"{index}:{pump}")
        for signal in own:
            variable = await folder.add_variable(f"ns={index};s={tag(pump, signal)}", f"{index}:{signal}", 0.0)
            nodes[tag(pump, signal)] = variable.nodeid
    async with server:
        yield OpcUaPlant(server, nodes)
