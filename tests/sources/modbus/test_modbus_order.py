"""Whichever replies are late, lost or refusals, and in whatever run, none is taken for another's."""

import asyncio
from collections import deque

from hypothesis import example, given, settings
from hypothesis import strategies as st

from slurrywatch.sources.base import SourceError
from slurrywatch.sources.modbus.blocks import Block, Member
from slurrywatch.sources.modbus.device import Device
from slurrywatch.sources.modbus.request_errors import BusyError, NoReplyError, NotConnectedError, WrongReplyError

FATES = ("prompt", "late", "behind", "lost", "busy", "late busy", "unplugged")


class Line:
    """Stands for a link to a device that answers in order. Every reply is marked with the request that it is for."""

    rtu, reply_seconds = True, 0.0

    def __init__(self, fates, counts, refuses_resync_reads):
        self.fates, self._counts, self._refuses_resync_reads = deque(fates), counts, refuses_resync_reads
        self.on_the_way, self.requests, self.asked = deque(), 0, {}

    async def read(self, block, _wait):
        fate = self.fates.popleft() if self.fates else "prompt"
        if fate == "unplugged":
            raise NotConnectedError
        self.requests = self.asked[block] = self.requests + 1
        refused = "busy" in fate or (self._refuses_resync_reads and block.count not in self._counts)
        if fate != "lost":
            self.on_the_way.append(None if refused else [self.requests] * block.count)
        if fate.startswith("late") or not self.on_the_way:
            raise NoReplyError
        reply = self.on_the_way.popleft()
        if fate == "prompt":
            self.on_the_way.clear()  # The rest passes while nobody listens.
        if reply is None:
            raise BusyError
        if len(reply) != block.count:
            raise WrongReplyError
        return reply

    def drain(self, _seconds):
        """A reply that is `behind` outlasts any pause."""


@settings(max_examples=500)
@given(
    counts=st.lists(st.integers(1, 3), min_size=1, max_size=4),
    fates=st.lists(st.sampled_from(FATES), max_size=8),
    refuses_resync_reads=st.booleans(),
    left_over=st.booleans(),
)
@example(counts=[1, 1, 1], fates=["late"] * 30 + ["behind"] * 60, refuses_resync_reads=True, left_over=False)
def test_no_block_gets_the_reply_to_another_request(counts, fates, refuses_resync_reads, left_over):
    blocks = [Block(1, "holding", 10 * n, size, [Member(10 * n, 10 * n + size, n)]) for n, size in enumerate(counts)]
    line = Line(fates, counts, refuses_resync_reads)
    if left_over:
        line.on_the_way.append([0] * counts[0])
    device = Device(blocks, line, timeout=3600)

    async def polls():
        for _ in range(len(fates) + 2):
            line.asked.clear()
            try:
                await device.poll(1, ask_all=True)
            except SourceError:
                continue
            for block in blocks:
                assert block.words in (None, [line.asked.get(block)] * block.count)

    asyncio.run(polls())
    assert all(block.words for block in blocks), "the device was not read again"
