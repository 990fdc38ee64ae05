"""Logs each outage of a source, device or signal once, and sums it up when it is over."""

import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from slurrywatch.model.time import Seconds

log = logging.getLogger(__name__)

_GOOD_POLLS_TO_END = 10  # In a row, so that a flickering fault counts as one outage.
_MOST_NAMED = 5


def listed(troubles: Mapping[str, str]) -> str:
    """Names the first few troubles in one line, and counts the rest."""
    named = "; ".join(f"{subject}: {detail}" for subject, detail in islice(troubles.items(), _MOST_NAMED))
    if len(troubles) > _MOST_NAMED:
        return f"{named}; and {len(troubles) - _MOST_NAMED} more"
    return named


@dataclass
class _Outage:
    began: Seconds
    ended: Seconds = 0.0
    failed_polls: int = 0
    good_polls: int = 0  # Since the last failed one.

    def note_failed_poll(self) -> None:
        self.failed_polls += 1
        self.good_polls = 0

    def note_good_poll(self) -> None:
        if not self.good_polls:
            self.ended = time.monotonic()
        self.good_polls += 1

    @property
    def over(self) -> bool:
        return self.good_polls >= _GOOD_POLLS_TO_END

    @property
    def summary(self) -> str:
        return f"back after {self.ended - self.began:.0f} s and {self.failed_polls} failed poll(s)"


class SourceLog:
    """Is told of every poll of one source, and logs only the changes."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._outage: _Outage | None = None  # Of the whole source.
        self._flickering = False  # It has failed again before that outage was over.
        self._part_outages: dict[str, _Outage] = {}  # By device or signal.

    def offline(self, reason: str) -> None:
        """Notes a poll in which the whole source failed."""
        if self._outage is None:
            log.warning("Source %s is offline: %s. Retrying.", self._name, reason)
            self._outage = _Outage(time.monotonic())
            self._flickering = False
        elif self._outage.good_polls and not self._flickering:
            log.warning("Source %s is offline again: %s. The next word comes when it is steady.", self._name, reason)
            self._flickering = True
        self._outage.note_failed_poll()

    def online(self, troubles: Mapping[str, str]) -> None:
        """Notes a poll that the source answered. `troubles` says what is wrong with its devices and signals."""
        if outage := self._outage:
            outage.note_good_poll()
            # A source is called back at its first good poll, but one that flickers only once it is steady.
            is_back = outage.over if self._flickering else outage.good_polls == 1
            if is_back:
                log.info("Source %s is %s.", self._name, outage.summary)
            if outage.over:
                self._outage = None
        if troubles or self._part_outages:
            self._note_parts(troubles)

    def _note_parts(self, troubles: Mapping[str, str]) -> None:
        new = {subject: detail for subject, detail in troubles.items() if subject not in self._part_outages}
        if new:
            log.warning("Source %s, %s.", self._name, listed(new))
            self._part_outages |= {subject: _Outage(time.monotonic()) for subject in new}
        ended = {}
        for subject, outage in list(self._part_outages.items()):
            if subject in troubles:
                outage.note_failed_poll()
                continue
            outage.note_good_poll()
            if outage.over:
                ended[subject] = outage.summary
                del self._part_outages[subject]
        if ended:
            log.info("Source %s, %s.", self._name, listed(ended))
