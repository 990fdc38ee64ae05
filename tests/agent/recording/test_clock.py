"""The recorder under a clock or a store that misbehaves. True time is what the readings themselves say."""

import logging
from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from slurrywatch.agent.faults import for_log
from slurrywatch.agent.recording.aggregation import aggregate
from slurrywatch.agent.recording.recorder import Recorder
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.time import DAY_MS, HOUR_MS, MINUTE_MS
from slurrywatch.services.refresh import refresh
from slurrywatch.store import results
from slurrywatch.store.counters import read_counters
from slurrywatch.store.readings import frames
from slurrywatch.store.worker import StoreWorker
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.plants import START, config_from
from tests.stores import layout_of, polls, rows

TICK = 20_000
YEAR = 365 * DAY_MS


class Box:
    """An agent's storing side, on a plant whose time passes as fast as it can."""

    def __init__(self, folder, start=START, zone="UTC"):
        folder.mkdir(exist_ok=True)
        self.plant = Plant([PumpSpec(stops_per_week=0)], start)
        self.config = config_from(folder, config_text(self.plant).replace('"UTC"', f'"{zone}"'))
        self.store, self.layout = StoreWorker(self.config.site.state_dir, "test", synced=False), layout_of(self.config)
        self.true_times = {}
        self.restart()

    def restart(self, down_for=0):
        self.plant.time += down_for / 1000
        self.status = AgentStatus()
        self.recorder = Recorder(self.store, self.status, TICK)

    async def run(self, span, clock_error=0):
        for number, frame in enumerate(polls(self.plant, self.layout, span // TICK, TICK / 1000)):
            self.true_times[frame.readings.tobytes()] = frame.time
            self.recorder.add(
                frames.Frame(frame.time + clock_error, self.layout, frame.readings, frame.qualities), clock_error
            )
            if number % 100 == 0:
                await self.recorder.flush()
        await self.recorder.flush()
        await self.store.call(aggregate, self.config, TICK)
        await self.store.call(
            refresh, self.config, self.config.monitored["P-101"], self.recorder.newest + 5 * MINUTE_MS
        )

    async def errors(self):
        """Stored time less true time, of each frame."""
        stored = await self.store.call(lambda db: list(frames.after(db, 0)))
        assert np.all(np.diff([frame.time for frame in stored]) > 0)
        return [frame.time - self.true_times[frame.readings.tobytes()] for frame in stored]

    async def days(self):
        return await self.store.call(results.days, "P-101")

    async def lost(self):
        return (await self.store.call(read_counters, 0)).lost_polls


@pytest.fixture
async def box(tmp_path):
    made = Box(tmp_path / "box")
    yield made
    await made.store.close()


@pytest.mark.parametrize("error", [-55 * YEAR, -YEAR // 2, -3 * HOUR_MS, 3 * HOUR_MS, 10 * YEAR])
@pytest.mark.parametrize("at_boot", [False, True])
async def test_a_clock_that_is_wrong_for_a_while_leaves_no_trace(tmp_path, box, error, at_boot):
    sound = Box(tmp_path / "sound")
    for each, wrong_by in ((box, error), (sound, 0)):
        await each.run(DAY_MS + 23 * HOUR_MS)
        if at_boot:
            each.restart()
        await each.run(2 * HOUR_MS, wrong_by)
        if wrong_by < 0:
            assert "set the clock" in for_log(each.status.faults["clock"])
        await each.run(HOUR_MS)
    assert await box.errors() == [0] * len(box.true_times)
    assert await box.days() == await sound.days()
    assert "clock" not in box.status.faults
    await sound.store.close()


async def test_a_boot_with_the_time_of_the_last_shutdown(box):
    await box.run(5 * HOUR_MS)
    box.restart(down_for=3 * DAY_MS)
    await box.run(2 * HOUR_MS, -3 * DAY_MS)
    await box.run(HOUR_MS)
    assert {*await box.errors()} == {0}
    assert [(day.date.day, day.filters.samples) for day in await box.days()] == [(1, 300), (4, 180)]


async def test_a_first_boot_in_1970_stores_nothing_until_the_clock_is_set(box, caplog):
    with caplog.at_level(logging.WARNING):
        await box.run(HOUR_MS, -round(START * 1000))
    assert (await box.errors(), len(caplog.records)) == ([], 1)
    await box.run(HOUR_MS)
    assert await box.errors() == [0] * 360


async def test_a_fast_clock_that_is_set_back_overwrites_nothing(box):
    await box.run(HOUR_MS, 2 * MINUTE_MS)
    before = await box.store.call(rows, "minutes")
    await box.run(HOUR_MS)
    assert (await box.store.call(rows, "minutes"))[:60] == before
    assert (await box.errors(), await box.lost()) == ([2 * MINUTE_MS] * 180 + [0] * 174, 6)


async def test_frames_beyond_the_memory_limit_are_counted(box):
    box.recorder = Recorder(box.store, box.status, TICK, held_bytes=20_000)
    await box.store.call(lambda db: db.execute("PRAGMA query_only = ON"))
    for frame in polls(box.plant, box.layout, 100, TICK / 1000):
        box.recorder.add(frame, 0)
        assert not await box.recorder.flush()
    assert "cannot be stored" in for_log(box.status.faults["recording"])
    await box.store.call(lambda db: db.execute("PRAGMA query_only = OFF"))
    assert await box.recorder.flush()
    stored = await box.store.call(frames.count)
    assert (30 < stored < 50, stored + await box.lost(), box.status.faults) == (True, 100, {})


async def test_a_future_date_that_was_mended_while_the_agent_was_down(box):
    await box.run(DAY_MS + HOUR_MS)
    await box.run(2 * HOUR_MS, 10 * YEAR)
    box.restart(down_for=4 * MINUTE_MS)
    await box.run(HOUR_MS)
    assert ({*await box.errors()}, await box.lost()) == ({0, 4 * MINUTE_MS}, 0)
    assert [day.date for day in await box.days()] == [date(2025, 3, 1), date(2025, 3, 2)]


async def test_an_old_date_that_stays_does_not_overrule_the_record(box):
    await box.run(3 * DAY_MS)
    days = await box.days()
    box.restart()
    await box.run(2 * HOUR_MS, -100 * DAY_MS)
    assert ({*await box.errors()}, await box.days(), "clock" in box.status.faults) == ({0}, days, True)


@pytest.mark.parametrize(("first", "hours"), [("2025-04-04", [24, 25, 24]), ("2025-09-06", [24, 23, 24])])
async def test_daylight_saving_at_midnight_gives_whole_days(tmp_path, first, hours):
    start = datetime.fromisoformat(first).replace(tzinfo=ZoneInfo("America/Santiago")).timestamp()
    box = Box(tmp_path, start, "America/Santiago")
    for _ in range(sum(hours) // 4):
        await box.run(4 * HOUR_MS)
    await box.run(5 * HOUR_MS)
    assert [day.filters.samples / 60 for day in await box.days()][:3] == hours
    await box.store.close()
