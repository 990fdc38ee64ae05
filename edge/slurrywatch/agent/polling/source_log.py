"""Logs each outage of a source, device or signal once, and sums it up when it is over."""

import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

log = logging.getLogger(__name__)

_SETTLED = 10  # Sound polls in a row that end an outage, so that a flickering fault counts as one.
_NAMED = 5


def listed(troubles: Mapping[str, str]) -> str:
    named = "; ".join(f"{subject}: {detail}" for subject, detail in islice(troubles.items(), _NAMED))
    return named + (f"; and {len(troubles) - _NAMED} more" if len(troubles) > _NAMED else "")


@dataclass
class _Outage:
    began: float
    ended: float = 0.0
    failed_polls: int = 0
    sound_polls: int = 0

    def failed(self) -> None:
        self.failed_polls, self.sound_polls = self.failed_polls + 1, 0

    def settled_by_sound_poll(self) -> bool:
        if not self.sound_polls:
            self.ended = time.monotonic()
        self.sound_polls += 1
        return self.sound_polls >= _SETTLED

    def __str__(self) -> str:
        return f"back after {self.ended - self.began:.0f} s and {self.failed_polls} failed poll(s)"


class SourceLog:
    def __init__(self, name: str) -> None:
        self._name = name
        self._whole: _Outage | None = None
        self._relapsed = False
        self._parts: dict[str, _Outage] = {}

    def offline(self, reason: str) -> None:
        if self._whole is None:
            log.warning("Source %s is offline: %s. Retrying.", self._name, reason)
            self._whole, self._relapsed = _Outage(time.monotonic()), False
        elif self._whole.sound_polls and not self._relapsed:
            log.warning("Source %s is offline again: %s. The next word comes when it is steady.", self._name, reason)
            self._relapsed = True
        self._whole.failed()

    def online(self, troubles: Mapping[str, str]) -> None:
        if outage := self._whole:
            if settled := outage.settled_by_sound_poll():
                self._whole = None
            if settled if self._relapsed else outage.sound_polls == 1:
                log.info("Source %s is %s.", self._name, str(outage))
        if troubles or self._parts:
            self._follow(troubles)

    def _follow(self, troubles: Mapping[str, str]) -> None:
        if new := {subject: detail for subject, detail in troubles.items() if subject not in self._parts}:
            log.warning("Source %s, %s.", self._name, listed(new))
            self._parts |= {subject: _Outage(time.monotonic()) for subject in new}
        over = {}
        for subject, outage in list(self._parts.items()):
            if subject in troubles:
                outage.failed()
            elif outage.settled_by_sound_poll():
                over[subject] = str(self._parts.pop(subject))
        if over:
            log.info("Source %s, %s.", self._name, listed(over))
