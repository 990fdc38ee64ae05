"""Each fault is a method. It returns once the fault has really been met, so that the count is of faults applied."""

import asyncio
import signal
import struct
from contextlib import closing, suppress

from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.store import alarms, maintenance_entries
from slurrywatch.store.database import FILE_NAME, open_store, transaction
from slurrywatch.store.readings import frames
from tests.chaos.plant import TICK, now
from tests.peers.faulty_modbus import REPLY_FAULTS
from tests.peers.influx_stub import LOST_ANSWER, Reply
from tests.peers.processes import eventually
from tests.plants import slurrywatch

INFLUX_ANSWERS = {
    "wrong token": Reply(401),
    "missing bucket": Reply(404, '{"error":"database not found"}'),
    "proxy page": Reply(200, "<html>"),
    "too many requests": Reply(429, "", (("Retry-After", "1"),)),
    "server error": Reply(500),
    "lost acknowledgement": LOST_ANSWER,
}
NODE_STATUSES = ("BadSensorFailure", "UncertainLastUsableValue")
CLOCK_ERRORS = {
    "back 30 s": -30,
    "back 2 h": -7200,
    "back 45 years": -45 * 31_536_000,
    "on 3 h": 10_800,
    "on 10 years": 315_360_000,
}


def alert_ids(db):
    return {alarm.event_id for alarm in alarms.changed_since(db, 0)}


class Faults:
    def __init__(self, rig, random):
        self._rig, self._agent, self._random = rig, rig.agent, random
        self.stops, self.kills, self.logged_work, self.alerts_seen = [], [], [], set()

    def field(self):
        """By name, as are the next two."""
        replies = {f"Modbus reply: {fault}": (self.reply, fault) for fault in REPLY_FAULTS}
        statuses = {f"node_opcua: {status}": (self.status, status) for status in NODE_STATUSES}
        upsets = {
            f"{pump}: {method.__name__}": (method, pump)
            for pump in self._rig.independent
            for method in (self.stall, self.crash)
        }
        others = _named(
            self.dead_unit, self.illegal_address, self.not_a_number, self.gateway_restart, self.opcua_restart
        )
        return replies | statuses | upsets | others

    def influx(self):
        answers = {f"InfluxDB: {name}": (self.answer, reply) for name, reply in INFLUX_ANSWERS.items()}
        return answers | _named(self.influxd_restart)

    def box(self):
        clocks = {f"clock {name}": (self.clock_step, error) for name, error in CLOCK_ERRORS.items()}
        return clocks | _named(
            self.kill,
            self.kill_while_locked,
            self.full_disk,
            self.ruined_header,
            self.boot_in_1975,
            self.second_agent,
            self.backup,
        )

    async def polls(self, count):
        """Lets the agent make that many polls of the calm server."""
        served = self._rig.ledger.served["calm", "flow"]
        wanted = len(served) + count
        await eventually(lambda: len(served) >= wanted, "polls")

    async def _node_reads(self, count):
        server = self._rig.independent["node_opcua"]
        wanted = await server.reads() + count

        async def reached():
            return await server.reads() >= wanted

        await eventually(reached, "reads of node-opcua")

    async def _answering(self, pump):
        if pump == "node_opcua":
            await self._node_reads(8)  # More than it takes to open a session.
            return
        served, since = self._rig.ledger.served[pump, "speed"], now()
        await eventually(lambda: served and next(reversed(served.values())) > since, f"a poll of {pump}")

    async def _troubled(self):
        pump = self._random.choice(["tcp", "rtu"])
        await self._answering(pump)
        return self._rig.modbus[pump], self._rig.pumps.index(pump) + 1

    async def reply(self, fault):
        server, _ = await self._troubled()
        before = server.applied[fault]
        server.inject(fault)
        await eventually(lambda: server.applied[fault] > before, fault)

    async def dead_unit(self):
        server, unit = await self._troubled()
        server.dead_units.add(unit)
        await self.polls(5)
        server.dead_units.clear()

    async def _answer_once(self, words):
        server, _ = await self._troubled()
        usual = server.registers

        def once(_):
            server.registers = usual
            return words

        server.registers = once
        await eventually(lambda: server.registers is usual, "a request")

    async def illegal_address(self):
        await self._answer_once(2)

    async def not_a_number(self):
        await self._answer_once(list(struct.unpack(">2H", struct.pack(">f", float("nan")))))

    async def gateway_restart(self):
        server, _ = await self._troubled()
        await server.stop()
        await self.polls(3)
        await server.start()

    async def opcua_restart(self):
        self._rig.opcua.cancel()
        with suppress(asyncio.CancelledError):
            await self._rig.opcua
        self._rig.start_opcua()
        await self._answering("opcua")  # Cancelled half-started, it would keep its port.

    async def stall(self, pump):
        """From within the time-out to several times it. The requests that queue up are then all answered, late."""
        await self._answering(pump)
        process = self._rig.independent[pump].process
        process.send_signal(signal.SIGSTOP)
        try:
            await self.polls(self._random.randint(2, 14))
        finally:
            process.send_signal(signal.SIGCONT)

    async def crash(self, pump):
        await self._answering(pump)
        await self._rig.independent[pump].stop()
        await self.polls(3)
        await self._rig.independent[pump].start()

    async def status(self, status):
        server = self._rig.independent["node_opcua"]
        await self._answering("node_opcua")
        server.status = status
        await self._node_reads(12)
        server.status = "Good"

    async def answer(self, reply):
        stub = self._rig.stub
        stub.replies.append(reply)
        await eventually(lambda: not stub.replies, "a write")
        last = stub.writes[-1]
        await eventually(lambda: stub.writes[-1] is not last, "the next write")

    async def influxd_restart(self):
        await asyncio.to_thread(self._rig.influxd.stop)
        await self.polls(8)
        await asyncio.to_thread(self._rig.influxd.start)

    async def clock_step(self, error):
        since = len(self._agent.log)
        self._agent.set_clock(error)
        await self._agent.logs("The clock was set", since)
        await self.polls(self._random.randint(2, 10))
        await self._mend_clock()

    async def _mend_clock(self):
        since = len(self._agent.log)
        self._agent.set_clock(0)
        await self._agent.logs("The clock was set", since)
        await self._agent.stored_past(now())

    async def _stop(self, how):
        """At a random moment of the poll cycle."""
        await asyncio.sleep(self._random.uniform(0, 5 * TICK / 1000))
        self.alerts_seen |= self._agent.read(alert_ids)
        if how == "kill":
            self.kills.append(now())
        status = await asyncio.to_thread(self._agent.stop, how)
        self.stops.append(now())
        assert how == "kill" or status == 0

    async def _start(self):
        since = len(self._agent.log)
        self._agent.start()
        await self._agent.logs("Monitoring", since)
        await self.polls(2)

    async def kill(self):
        with closing(open_store(self._agent.state)) as db:
            self.logged_work.append(MaintenanceEntry(now(), MaintenanceKind.CLEARANCE, note=str(len(self.logged_work))))
            await asyncio.to_thread(maintenance_entries.add, db, "calm", self.logged_work[-1])
        await self._stop("kill")
        await self._start()

    async def kill_while_locked(self):
        """As during a long import."""
        with closing(open_store(self._agent.state)) as db, transaction(db):
            await self.polls(15)
            await self._stop("kill")
        await self._start()

    async def full_disk(self):
        await self._agent.stored_past(now())
        since = len(self._agent.log)
        self._agent.limit_files(0)
        await self._agent.logs("Readings cannot be stored", since)
        await self.polls(12)
        self._agent.limit_files()
        await self._agent.stored_past(now())

    async def ruined_header(self):
        await self._stop("terminate")
        open_store(self._agent.state).close()  # Folds in the log, which could hold a sound copy of the page.
        with (self._agent.state / FILE_NAME).open("r+b") as file:
            file.write(self._random.randbytes(512))
        since = len(self._agent.log)
        await self._start()
        await self._agent.logs("has been salvaged", since)

    async def boot_in_1975(self):
        await self._stop("kill")
        since = len(self._agent.log)
        self._agent.set_clock(5 * 31_536_000 - now() // 1000)
        await self._start()
        await self._agent.logs("set the clock", since)
        await self._mend_clock()

    async def second_agent(self):
        refused = await asyncio.to_thread(slurrywatch, "run", self._agent.config, status=2)
        assert f"process {self._agent.process.pid}" in refused.stderr

    async def backup(self):
        folder = self._agent.config.parent / f"backup-{now()}"
        folder.mkdir()
        newest = self._agent.read(frames.latest).time
        await asyncio.to_thread(slurrywatch, "backup", self._agent.config, folder / FILE_NAME)
        with closing(open_store(folder)) as db:
            assert frames.newest_time(db) >= newest


def _named(*methods):
    return {method.__name__.replace("_", " "): (method,) for method in methods}
