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
from slurrywatch.model.time import DAY_MS, MINUTE_MS, SECOND_MS
from slurrywatch.store import incidents
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.readings import redating

log = logging.getLogger(__name__)

INCIDENT = "clock_stepped"

_LARGE_STEP = 10 * MINUTE_MS
_LEAST_PATIENCE = 10 * MINUTE_MS
_MOST_PATIENCE = 30 * DAY_MS
_WORTH_A_FAULT = 5000


@dataclass
class _Stretch:
    """The frames since the start or since the last large step."""

    start: int
    offset: int


class Timeline:
    def __init__(self, newest: int, tick: int, most_held: int) -> None:
        self.newest, self.lost = newest, 0
        self.fault: Message | None = None
        self._tick, self._most_held = tick, most_held
        self._held: deque[Frame] = deque()
        self._offset: int | None = None
        self._stretch: _Stretch | None = None
        self._behind_for = self._looked_at = 0

    @property
    def holding(self) -> int:
        return len(self._held)

    def needs_review(self, offset: int) -> bool:
        return self._step(offset) != 0 or self._behind_for >= self._looked_at + _LEAST_PATIENCE

    def review(self, db: Database, frame: Frame, offset: int) -> None:
        """Every admitted frame must have been stored."""
        if step := self._step(offset):
            self._follow(db, frame, offset, step)
        else:
            self._overrule_record(db)
            self._looked_at = self._behind_for

    def admit(self, frame: Frame, offset: int) -> list[Frame]:
        """The frames that may now be stored."""
        self._offset = offset
        self._held.append(frame)
        if not self._fits(frame):
            self._hold(frame)
            return []
        admitted = []
        for held in self._held:
            if self._fits(held) and (held is frame or held.time < frame.time):
                admitted.append(held)
                self.newest = held.time
        self.lost += len(self._held) - len(admitted)
        if self.fault:
            log.info("The clock can be used again. %d held poll(s) were stored.", len(admitted) - 1)
        self._held.clear()
        self.fault, self._behind_for, self._looked_at = None, 0, 0
        if self._stretch is None or abs(offset - self._stretch.offset) >= _LARGE_STEP:
            self._stretch = _Stretch(admitted[0].time, offset)
        self._stretch.offset = offset
        return admitted

    def _fits(self, frame: Frame) -> bool:
        return frame.time > self.newest and clock.plausible(frame.time)

    def _hold(self, frame: Frame) -> None:
        self._behind_for += self._tick
        if len(self._held) > self._most_held:
            self._held.popleft()
            self.lost += 1
        if self.fault or (clock.plausible(frame.time) and self.newest - frame.time < _WORTH_A_FAULT):
            return
        if self.newest > frame.time:
            self.fault = Message("clock_behind_record", time=frame.time, newest=self.newest)
        else:
            self.fault = Message("clock_long_past", time=frame.time)
        log.warning("%s", for_log(self.fault))

    def _step(self, offset: int) -> int:
        step = 0 if self._offset is None else offset - self._offset
        return step if abs(step) >= clock.LEAST_STEP else 0

    def _follow(self, db: Database, frame: Frame, offset: int, step: int) -> None:
        message = Message("clock_set_forward" if step > 0 else "clock_set_back", seconds=abs(step) / SECOND_MS)
        stretch = self._stretch
        by = self._in_ticks(offset - stretch.offset) if stretch else 0
        moving = stretch is not None and self._can_move(db, stretch.start, by)
        with transaction(db):
            if stretch and moving:
                moved = Message("readings_moved_with_clock", seconds=(self.newest - stretch.start) / SECOND_MS)
                message = sentences(message, moved)
                redating.move(db, stretch.start, self.newest, by)
            if abs(by) >= _LARGE_STEP:
                incidents.note(db, INCIDENT, message, frame.time)
        log.warning("%s", for_log(message))
        if stretch and moving:
            self._stretch, self.newest = _Stretch(stretch.start + by, offset), self.newest + by
        self._held = deque(replace(held, time=held.time + self._in_ticks(step)) for held in self._held)
        self._offset, self._behind_for, self._looked_at = offset, 0, 0

    def _can_move(self, db: Database, start: int, by: int) -> bool:
        """A clock that has run for a day unchallenged is trusted, and nothing may move onto other readings."""
        length = self.newest - start
        if length > DAY_MS or abs(by) < max(length, _LARGE_STEP):
            return False
        return clock.plausible(start + by) and start + by > redating.last_before(db, start)

    def _overrule_record(self, db: Database) -> None:
        """The clock has stayed behind. If it stands in a gap that all later readings fit into, they were misdated."""
        now = self._held[0].time
        if not clock.plausible(now) or now > self.newest:
            return
        start, by = redating.first_from(db, now), now - self._tick - self.newest
        gap_left = start + by - redating.last_before(db, now)
        if gap_left <= 0 or start <= self._held[-1].time or not clock.plausible(start + by):
            return
        # A close fit is no accident. Without one, the new clock must outlast the readings that it overrules.
        if gap_left > DAY_MS and self._behind_for < min(self.newest - start, _MOST_PATIENCE):
            return
        message = Message("future_readings_moved_back", start=start, seconds=abs(by) / SECOND_MS)
        with transaction(db):
            redating.move(db, start, self.newest, by)
            incidents.note(db, INCIDENT, message, now)
        log.warning("%s", for_log(message))
        self._stretch, self.newest = None, self.newest + by

    def _in_ticks(self, span: int) -> int:
        return round(span / self._tick) * self._tick
