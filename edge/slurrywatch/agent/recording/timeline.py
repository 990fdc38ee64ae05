"""Keeps stored times true and increasing, whatever the clock does.

A frame is stored only if it is later than every stored one. Until then it is held, and dated afresh when the
clock is set. The newest setting is believed: if it shows that the last few hours were stamped wrongly, they move.
"""

import logging
from collections import deque
from dataclasses import dataclass, replace

from slurrywatch import clock
from slurrywatch.agent.faults import for_log
from slurrywatch.model.frames import Frame
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.time import DAY_MS, MINUTE_MS, SECOND_MS, DurationMs, TimeMs
from slurrywatch.store import incidents
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.readings import redating

log = logging.getLogger(__name__)

INCIDENT = "clock_stepped"

_LARGE_STEP_MS = 10 * MINUTE_MS
# How long a clock must stay behind the record before it is believed.
_FIRST_WAIT_MS = 10 * MINUTE_MS
_LONGEST_WAIT_MS = 30 * DAY_MS
_LEAST_REPORTED_MS = 5000  # A clock that is behind by less is not reported.


@dataclass
class _Stretch:
    """The frames since the start or since the last large step."""

    start: TimeMs
    offset: DurationMs


class Timeline:
    """Decides which frames may be stored, and moves stored readings whose times have proved wrong."""

    def __init__(self, newest: TimeMs, tick: DurationMs, most_held: int) -> None:
        self.newest = newest  # Of the accepted frames.
        self.lost = 0  # Frames given up.
        self.fault: Message | None = None
        self._tick = tick
        self._most_held = most_held
        self._held: deque[Frame] = deque()
        self._offset: int | None = None
        self._stretch: _Stretch | None = None
        self._stepped_to: TimeMs | None = None  # The time just after the last large step.
        self._behind_for: DurationMs = 0  # How long frames have been held.
        self._reviewed_after: DurationMs = 0  # What that was at the last review.

    @property
    def holding(self) -> int:
        """The number of frames that wait for the clock to be set."""
        return len(self._held)

    @property
    def just_stepped(self) -> bool:
        """Whether the clock has made a large step in the last ten minutes."""
        return self._stepped_to is not None and self.newest - self._stepped_to < _FIRST_WAIT_MS

    def needs_review(self, offset: DurationMs) -> bool:
        """Tells whether the clock has stepped, or has stayed behind for another while, so that `review` is due."""
        return self._step(offset) != 0 or self._behind_for >= self._reviewed_after + _FIRST_WAIT_MS

    def review(self, db: Database, frame: Frame, offset: DurationMs) -> None:
        """Moves stored readings if the clock shows them to be misdated. Every accepted frame must have been stored."""
        if step := self._step(offset):
            self._follow_step(db, frame, offset, step)
        else:
            self._move_future_readings_back(db)
            self._reviewed_after = self._behind_for

    def accept(self, frame: Frame, offset: DurationMs) -> list[Frame]:
        """Takes a frame with the clock's offset, and gives the frames that may now be stored, held ones included."""
        self._offset = offset
        self._held.append(frame)
        if not self._fits(frame):
            self._hold(frame)
            return []
        accepted = []
        for held in self._held:
            if self._fits(held) and (held is frame or held.time < frame.time):
                accepted.append(held)
                self.newest = held.time
        self.lost += len(self._held) - len(accepted)
        if self.fault:
            log.info("The clock can be used again. %d held poll(s) were stored.", len(accepted) - 1)
        self._held.clear()
        self.fault = None
        self._restart_wait()
        if self._stretch is None or abs(offset - self._stretch.offset) >= _LARGE_STEP_MS:
            self._stretch = _Stretch(accepted[0].time, offset)
        self._stretch.offset = offset
        return accepted

    def _restart_wait(self) -> None:
        self._behind_for = 0
        self._reviewed_after = 0

    def _fits(self, frame: Frame) -> bool:
        return frame.time > self.newest and clock.plausible(frame.time)

    def _hold(self, frame: Frame) -> None:
        self._behind_for += self._tick
        if len(self._held) > self._most_held:
            self._held.popleft()
            self.lost += 1
        barely_behind = clock.plausible(frame.time) and self.newest - frame.time < _LEAST_REPORTED_MS
        if self.fault or barely_behind:
            return
        if self.newest > frame.time:
            self.fault = Message("clock_behind_record", time=frame.time, newest=self.newest)
        else:
            self.fault = Message("clock_long_past", time=frame.time)
        log.warning("%s", for_log(self.fault))

    def _step(self, offset: DurationMs) -> DurationMs:
        step = 0 if self._offset is None else offset - self._offset
        return step if abs(step) >= clock.LEAST_STEP else 0

    def _follow_step(self, db: Database, frame: Frame, offset: DurationMs, step: DurationMs) -> None:
        """Redates the held frames after a step, and the stored readings since the last large one if they can move."""
        message = Message("clock_set_forward" if step > 0 else "clock_set_back", seconds=abs(step) / SECOND_MS)
        stretch = self._stretch
        by = self._in_ticks(offset - stretch.offset) if stretch else 0
        moving = stretch is not None and self._can_move(db, stretch.start, by)
        with transaction(db):
            if stretch and moving:
                moved = Message("readings_moved_with_clock", seconds=(self.newest - stretch.start) / SECOND_MS)
                message = sentences(message, moved)
                redating.move(db, stretch.start, self.newest, by)
            if abs(by) >= _LARGE_STEP_MS:
                incidents.note(db, INCIDENT, message, frame.time)
        log.warning("%s", for_log(message))
        if stretch and moving:
            self._stretch = _Stretch(stretch.start + by, offset)
            self.newest += by
        if abs(step) >= _LARGE_STEP_MS:
            self._stepped_to = frame.time
        self._held = deque(replace(held, time=held.time + self._in_ticks(step)) for held in self._held)
        self._offset = offset
        self._restart_wait()

    def _can_move(self, db: Database, start: TimeMs, by: DurationMs) -> bool:
        """Tells whether the readings from `start` on may move by that much.

        A clock that has run for a day unchallenged is trusted, and nothing may move onto other readings.
        """
        length = self.newest - start
        if length > DAY_MS or abs(by) < max(length, _LARGE_STEP_MS):
            return False
        return clock.plausible(start + by) and start + by > redating.last_before(db, start)

    def _move_future_readings_back(self, db: Database) -> None:
        """Moves later readings back if a clock that stays behind stands in a gap that they all fit into."""
        now = self._held[0].time
        if not clock.plausible(now) or now > self.newest:
            return
        start = redating.first_from(db, now)
        by = now - self._tick - self.newest
        gap_left = start + by - redating.last_before(db, now)
        if gap_left <= 0 or start <= self._held[-1].time or not clock.plausible(start + by):
            return
        # Readings that fill the gap to within a day surely belong there. Otherwise the clock is believed only once it
        # has run for as long as the readings that it contradicts.
        fills_gap = gap_left <= DAY_MS
        waited_enough = self._behind_for >= min(self.newest - start, _LONGEST_WAIT_MS)
        if not (fills_gap or waited_enough):
            return
        message = Message("future_readings_moved_back", start=start, seconds=abs(by) / SECOND_MS)
        with transaction(db):
            redating.move(db, start, self.newest, by)
            incidents.note(db, INCIDENT, message, now)
        log.warning("%s", for_log(message))
        self._stretch = None
        self._stepped_to = now
        self.newest += by

    def _in_ticks(self, span: DurationMs) -> DurationMs:
        return round(span / self._tick) * self._tick
