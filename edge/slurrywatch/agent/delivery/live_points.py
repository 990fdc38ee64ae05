"""The job that gets each interval's `pump_sample` points to InfluxDB.

While InfluxDB answers, the points go straight to it, since writing them to the outbox and deleting them again would
wear flash more than the polls do. That is safe because their frames are on the disk: after a crash, the points of all
frames past this reader's cursor are made again.
"""

from slurrywatch import clock
from slurrywatch.agent.delivery.courier import Delivery
from slurrywatch.agent.faults import note_failure, retried_later, set_fault
from slurrywatch.agent.recording.aggregation import sample_lines, sample_period, write_interval
from slurrywatch.agent.recording.recorder import Recorder
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.messages import Message
from slurrywatch.model.time import MINUTE_MS, DurationMs
from slurrywatch.outputs.influx.points import CHANNEL
from slurrywatch.store import outbox
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.readings import frames, intervals
from slurrywatch.store.readings.intervals import Portion
from slurrywatch.store.upkeep import space
from slurrywatch.store.worker import StoreWorker

_SAVE_EVERY_MS = 5 * MINUTE_MS  # The points that a crash may cause to be sent again.


class LivePoints:
    """Sends or queues the points of each interval as it ends, and now and then saves how far it has got."""

    def __init__(
        self,
        config: Config,
        tick: DurationMs,
        recorder: Recorder,
        delivery: Delivery,
        store: StoreWorker,
        status: AgentStatus,
    ) -> None:
        self._config = config
        self._tick = tick
        self._recorder = recorder
        self._delivery = delivery
        self._store = store
        self._status = status
        self._faults = status.faults
        # Only the store's thread changes these and `status.uncounted_points`, so a cancelled job leaves them in step.
        self._last_frame = 0  # The id of the last frame whose points have been sent or queued.
        self._saved_period = clock.now() // _SAVE_EVERY_MS

    async def run(self) -> None:
        """Deals with the very first poll at once, and then with each interval, for ever."""
        period = sample_period(self._config)
        done_period: int | None = None
        while True:
            await self._recorder.written.wait()
            self._recorder.written.clear()
            if (this_period := (self._recorder.newest + self._tick) // period) != done_period:
                with retried_later():
                    await self._catch_up(next_frame_in=None if done_period is None else self._tick)
                    done_period = this_period

    async def send(self, lines: list[str], last_frame: int = 0) -> None:
        """Sends points that nothing will revise, or else queues them. `last_frame` is the last that went into them."""
        # If the clock steps back again, the frames move. A crash must not then send their points under both times.
        sent = not self._recorder.clock_just_stepped and await self._delivery.send_now(lines)
        await self._store.call(self._note_sent if sent else self._queue, lines, last_frame)

    async def save_cursor(self) -> None:
        """Saves how far the job has got, before an exit."""
        with retried_later():
            await self._store.call(self._save, [], 0)

    async def _catch_up(self, next_frame_in: DurationMs | None) -> None:
        failures: dict[str, Exception] = {}
        newest = self._recorder.newest
        while portion := await self._store.call(self._next_portion, next_frame_in):
            lines = await self._store.call(sample_lines, self._config, portion, failures)
            await self.send(lines, portion.last_frame)
            self._note_failures(failures)
            if portion.last_time >= newest:  # Polls that came meanwhile wait, or a large plant would never catch up.
                break

    def _note_failures(self, failures: dict[str, Exception]) -> None:
        for pump in self._config.monitored:
            if pump in failures:
                note_failure(self._faults, f"live:{pump}", Message("live_values_failed", pump=pump), failures[pump])
            else:
                set_fault(self._faults, f"live:{pump}", None)

    def _next_portion(self, db: Database, next_frame_in: DurationMs | None) -> Portion | None:
        after = max(self._last_frame, frames.cursor(db, CHANNEL))
        whole_period = sample_period(self._config) // self._tick + 1  # Frames; a portion costs a pass over the pumps.
        return intervals.next_means(
            db, after, write_interval(self._config), next_frame_in, self._recorder.waiting, whole_period
        )

    def _note_sent(self, db: Database, lines: list[str], last_frame: int) -> None:
        self._last_frame = max(self._last_frame, last_frame)
        self._status.uncounted_points += len(lines)
        if (period := clock.now() // _SAVE_EVERY_MS) != self._saved_period:
            self._saved_period = period
            with retried_later():  # A locked or full store need not hold up the next points.
                self._save(db, [], last_frame)

    def _queue(self, db: Database, lines: list[str], last_frame: int) -> None:
        space.require_room(db)
        self._save(db, lines, last_frame)

    def _save(self, db: Database, lines: list[str], last_frame: int) -> None:
        """Queues `lines`, moves the cursor and counts what was sent, all at once, so that no point counts twice."""
        last_frame = max(self._last_frame, last_frame)
        with transaction(db):
            outbox.put(db, CHANNEL, lines, max(clock.now(), self._recorder.newest), samples=True)
            frames.advance_cursor(db, CHANNEL, last_frame)
            outbox.count_delivered(db, CHANNEL, self._status.uncounted_points)
        self._last_frame = last_frame
        self._status.uncounted_points = 0
