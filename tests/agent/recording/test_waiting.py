"""Polls between two commits: what a kill leaves of them, and what is synced."""

import asyncio
import os
from contextlib import closing
from dataclasses import replace

import pytest

from slurrywatch import clock
from slurrywatch.agent.recording.recorder import Recorder
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.time import HOUR_MS
from slurrywatch.store.database import FILE_NAME, open_store, transaction
from slurrywatch.store.readings import frames, intervals, waiting
from slurrywatch.store.upkeep.backup import back_up
from slurrywatch.store.worker import StoreWorker
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.peers.processes import eventually, running
from tests.plants import COMMAND, START, config_from
from tests.stores import layout_of, polls

TICK = 1000


class Box:
    """A recorder that can be killed, and a few minutes of polls that begins on a whole minute."""

    def __init__(self, folder):
        plant = Plant([PumpSpec(stops_per_week=0)], START)
        config = config_from(folder, config_text(plant))
        self.state = config.site.state_dir
        made = polls(plant, layout_of(config), 310, TICK / 1000)
        self.polls = [replace(frame, time=int(START) * 1000 + TICK * number) for number, frame in enumerate(made)]
        self.store = StoreWorker(self.state, "test", synced=False)
        self.file = self.state / waiting.FILE_NAME
        self.restart()

    def restart(self):
        self.recorder = Recorder(self.store, AgentStatus(), TICK)

    async def poll(self, first, end, clock_error=0):
        job = asyncio.create_task(self.recorder.run())
        for frame in self.polls[first:end]:
            self.recorder.add(replace(frame, time=frame.time + clock_error), clock_error)
            await asyncio.sleep(0)
            await self.store.idle()
            await asyncio.sleep(0.002)
        assert job.cancel()

    async def stored(self):
        return contents(await self.store.call(lambda db: list(frames.after(db, 0))))

    async def after_a_kill(self):
        self.restart()
        assert await self.recorder.flush()
        return await self.stored()


def contents(some):
    return [(frame.time, frame.layout, frame.readings.tobytes(), frame.qualities.tobytes()) for frame in some]


@pytest.fixture
async def box(tmp_path):
    made = Box(tmp_path)
    yield made
    await made.store.close()


@pytest.mark.parametrize(("count", "committed"), [(1, 1), (13, 1), (300, 300), (303, 300)])
async def test_a_kill_loses_and_doubles_no_poll(box, count, committed):
    await box.poll(0, count)
    assert await box.stored() == contents(box.polls[:committed])
    assert await box.after_a_kill() == contents(box.polls[:count])
    assert not box.file.exists()


async def test_the_file_is_synced_every_ten_seconds_and_the_store_before_the_file_is_reused(box, monkeypatch):
    seen, syncs = [], {}
    monkeypatch.setattr(os, "fdatasync", lambda _: seen.append("file"))
    await box.store.call(lambda db: db.set_trace_callback(seen.append))
    for count in range(1, 311):
        seen.clear()
        await box.poll(count - 1, count)
        if "COMMIT" in seen:
            syncs[count] = "store" if "PRAGMA synchronous = FULL" in seen else None
        elif "file" in seen:
            syncs[count] = "file"
    assert syncs == dict.fromkeys(range(10, 311, 10), "file") | {1: "store", 300: "store"}


async def test_status_and_a_backup_see_the_polls_that_wait(box, tmp_path):
    box.polls[3] = replace(box.polls[3], qualities=box.polls[3].qualities.copy())
    box.polls[3].qualities[1] = 2
    await box.poll(0, 6)
    assert contents([await box.store.call(frames.latest)]) == contents(box.polls[5:6])
    (tmp_path / "copy").mkdir()
    back_up(box.state, tmp_path / "copy" / FILE_NAME)
    with closing(open_store(tmp_path / "copy")) as copy:
        assert contents(frames.after(copy, 0)) == contents(box.polls[:6])


async def test_new_polls_do_not_take_the_ids_of_lost_ones_that_a_reader_has_had(box):
    await box.poll(0, 5)
    on_disk = box.file.read_bytes()
    await box.poll(5, 9)
    await box.store.call(frames.advance_cursor, "reader", 9)
    box.file.write_bytes(on_disk)  # As after a power cut.
    box.restart()
    await box.poll(20, 23)
    assert await box.after_a_kill() == contents(box.polls[:5] + box.polls[20:23])
    unread = await box.store.call(intervals.next_means, 9, TICK, None)
    assert unread.means[0].poll_time.tolist() == [frame.time for frame in box.polls[20:23]]


@pytest.mark.parametrize("harm", [lambda data: data[:-5], lambda data: data[:-20] + bytes(20)], ids=["cut", "zeroed"])
async def test_a_torn_poll_costs_only_itself(box, harm):
    await box.poll(0, 6)
    box.file.write_bytes(harm(box.file.read_bytes()))
    assert await box.after_a_kill() == contents(box.polls[:5])


async def test_two_kills_while_an_import_holds_the_store(box):
    await box.poll(0, 8)
    with closing(open_store(box.state)) as db, transaction(db):
        await box.poll(8, 11)
        box.restart()
        await box.poll(11, 13)
        assert box.recorder.unstored == 0
    assert await box.after_a_kill() == contents(box.polls[:13])


async def test_polls_that_were_moved_back_do_not_return_under_their_old_times(box):
    await box.poll(0, 6, clock_error=3 * HOUR_MS)
    await box.poll(6, 7)
    assert await box.after_a_kill() == contents(box.polls[:7])


async def test_without_the_file_each_poll_is_committed(box):
    box.file.mkdir(parents=True)
    await box.poll(0, 4)
    assert await box.stored() == contents(box.polls[:4])


async def test_polls_in_the_side_store_of_the_first_release_are_taken_in(box):
    await box.poll(0, 10)
    await box.recorder.flush()
    with closing(open_store(box.state / "waiting")) as side:
        frames.append(side, box.polls[8:14])
    assert await box.after_a_kill() == contents(box.polls[:14])
    assert not (box.state / "waiting").exists()


async def test_the_real_agent_is_killed_between_two_commits(config, tmp_path):
    def left_waiting():
        return waiting.WaitingFile(config.site.state_dir).recover(after=frames.newest_time(db))

    command = [*COMMAND, "run", tmp_path / "plant.toml"]
    with closing(open_store(config.site.state_dir)) as db:
        left = []
        while not left:  # A commit may slip in before the kill.
            with running(command) as agent:
                await eventually(lambda: 5 <= len(left_waiting()) <= 25, "polls to wait")
                agent.kill()
                killed_at = clock.now()
            left = left_waiting()
        assert killed_at - left[-1].time <= 2000
        with running(command):
            await eventually(lambda: frames.newest_time(db) > killed_at, "a new poll")
        assert contents(frames.after(db, left[0].time - 1))[: len(left)] == contents(left)
