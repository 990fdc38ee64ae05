"""Whichever replies are late, lost or refusals, and in whatever run, none is taken for another's.

That holds for a device that has answered a resync read, which a block of several values allows.
"""

import asyncio
from collections import deque

from hypothesis import example, given, settings
from hypothesis import strategies as st

from slurrywatch.sources.base import SourceError
from slurrywatch.sources.modbus.blocks import Block, Member
from slurrywatch.sources.modbus.device import Device
from slurrywatch.sources.modbus.request_errors import (
    BusyError,
    IllegalRequestError,
    NoReplyError,
    NotConnectedError,
    WrongReplyError,
)

FATES = ("prompt", "late", "behind", "lost", "busy", "late busy", "unplugged")


class Line:
    """Stands for a link to a device that answers in order. Every reply is marked with the request that it is for."""

    rtu, has_sound_ids, reply_seconds = True, False, 0.0

    def __init__(self, counts, refuses_resync_reads):
        self.fates, self._counts, self._refuses_resync_reads = deque(), counts, refuses_resync_reads
        self.on_the_way, self.requests, self.asked = deque(), 0, {}

    async def read(self, block, _wait):
        fate = self.fates.popleft() if self.fates else "prompt"
        if fate == "unplugged":
            raise NotConnectedError
        self.requests = self.asked[block] = self.requests + 1
        is_illegal = self._refuses_resync_reads and block.count not in self._counts
        refusal = BusyError() if "busy" in fate else IllegalRequestError() if is_illegal else None
        if fate != "lost":
            self.on_the_way.append(refusal or [self.requests] * block.count)
        if fate.startswith("late") or not self.on_the_way:
            raise NoReplyError
        reply = self.on_the_way.popleft()
        if fate == "prompt":
            self.on_the_way.clear()  # The rest passes while nobody listens.
        if isinstance(reply, Exception):
            raise reply
        if len(reply) != block.count:
            raise WrongReplyError
        return reply

    async def listen(self, _seconds):
        """A reply that is `behind` outlasts any pause."""


@settings(max_examples=500)
@given(
    counts=st.lists(st.integers(2, 4), min_size=1, max_size=4),
    fates=st.lists(st.sampled_from(FATES), max_size=8),
    refuses_resync_reads=st.booleans(),
    left_over=st.booleans(),
)
@example(counts=[2, 2, 2], fates=["late"] * 30 + ["behind"] * 60, refuses_resync_reads=True, left_over=False)
def test_no_block_gets_the_reply_to_another_request(counts, fates, refuses_resync_reads, left_over):
    blocks = [
        Block(1, "holding", 10 * n, size, [Member(at, at + 1, at) for at in range(10 * n, 10 * n + size)])
        for n, size in enumerate(counts)
    ]
    line = Line(counts, refuses_resync_reads)
    if left_over:
        line.on_the_way.append([0] * counts[0])
    device = Device(blocks, line, timeout=3600)

    async def polls(count):
        for _ in range(count):
            line.asked.clear()
            try:
                await device.poll(1, ask_all=True)
            except SourceError:
                continue
            for block in device.blocks:
                assert block.words in (None, [line.asked.get(block)] * block.count)

    asyncio.run(polls(1))
    line.fates += fates
    asyncio.run(polls(len(fates) + 3))
    assert any(block.words for block in device.blocks), "the device was not read again"
