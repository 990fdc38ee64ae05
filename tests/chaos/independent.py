"""Servers that share no code with the agent or with our faulty one. Their values come from the same ledger."""

import asyncio
from contextlib import ExitStack, suppress

from slurrywatch.sources.opcua.certificates import make_identity
from slurrywatch_sim.history import tag
from slurrywatch_sim.opcua import NAMESPACE
from tests.chaos.plant import SIGNALS, TICK, now
from tests.peers import libmodbus, node_opcua
from tests.peers.faulty_modbus import Request
from tests.peers.processes import free_port

DECOY = 777.7  # Plausible for any signal, and in no ledger.


class Libmodbus:
    """Over TCP, or over RTU on a pty pair that goes away with it, like an unplugged adapter."""

    def __init__(self, transport, folder, unit, registers):
        self._place, self._unit, self._registers = (transport, folder, free_port()), unit, registers
        self._stack = ExitStack()

    async def start(self):
        started = libmodbus.started(*self._place, relayed_unit=self._unit)
        self.url, self.process = await asyncio.to_thread(self._stack.enter_context, started)
        asyncio.get_running_loop().add_reader(self.process.stdout, self._relay)

    async def stop(self):
        asyncio.get_running_loop().remove_reader(self.process.stdout)
        self.process.kill()
        await asyncio.to_thread(self._stack.close)

    def _relay(self):
        address, count = map(int, self.process.stdout.readline().split())
        words = self._registers(Request(self._unit, 3, address, count, 0, 0.0))
        self.process.stdin.write(b"0 0\n" if isinstance(words, int) else b"%d %d\n" % tuple(words))


class NodeOpcUa:
    """Encrypted. Each start swaps the plant's namespace index with a decoy's, and changes the read limit."""

    def __init__(self, folder, pump, ledger):
        self._folder, self._pump, self._ledger, self._port = folder, pump, ledger, free_port()
        self._stack, self._starts, self._calling = ExitStack(), 0, asyncio.Lock()
        self.status = "Good"

    async def start(self):
        def nodes(status):
            return {tag(self._pump, signal): {"value": DECOY, "status": status} for signal in SIGNALS}

        namespaces = [(NAMESPACE, nodes("BadWaitingForInitialData")), ("urn:decoy", nodes("Good"))]
        self._starts += 1
        serving = node_opcua.serving(
            self._folder / "node-opcua",
            dict(namespaces if self._starts % 2 else namespaces[::-1]),
            self._port,
            policies=["Basic256Sha256"],
            maxNodesPerRead=1 + self._starts % 3,
        )
        self._server = await asyncio.to_thread(self._stack.enter_context, serving)
        self.url, self.process = self._server.url, self._server.process
        if self._starts == 1:
            await self._exchange_certificates()
        self._publishing = asyncio.create_task(self._publish())

    async def stop(self):
        async with self._calling:
            self._publishing.cancel()
            with suppress(asyncio.CancelledError):
                await self._publishing
        self.process.kill()
        await asyncio.to_thread(self._stack.close)

    async def reads(self):
        return (await self._call("counts"))["reads"]

    async def _call(self, *command):
        async with self._calling:
            return await asyncio.to_thread(self._server.call, *command)

    async def _exchange_certificates(self):
        own = self._folder / "certificates/agent.der"
        make_identity(own, own.with_suffix(".key"), "Chaos")
        own.with_name(f"127.0.0.1_{self._port}.der").write_bytes(self._server.certificate.read_bytes())
        await self._call("trust", own)

    async def _publish(self):
        while True:
            for signal in SIGNALS:
                status = self.status
                value = self._ledger.next_value(self._pump, signal) if status == "Good" else DECOY
                await self._call("set", NAMESPACE, tag(self._pump, signal), value, status)
                if status == "Good":  # A stalled server has it only from now on.
                    self._ledger.served[self._pump, signal][value] = now()
            await asyncio.sleep(TICK / 2000)
