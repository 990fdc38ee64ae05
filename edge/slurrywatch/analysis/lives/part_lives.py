"""The life of each set of parts: from new parts to new parts, through any clearance adjustments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from enum import StrEnum
from typing import NamedTuple

from slurrywatch.analysis.lives.logged_repairs import entry_for
from slurrywatch.analysis.rebuilds import with_last_rebuild
from slurrywatch.model.days import Day
from slurrywatch.model.estimate import UNKNOWN, Estimate
from slurrywatch.model.lives import Life
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.pump import WearSettings
from slurrywatch.model.time import DAY_MS, TimeMs, day_end, day_start, local_date

_NEW_AT_START_MS = 2 * DAY_MS  # Parts fitted longer before the record have run for hours that nobody counted.
_NEAR_LIMIT = 0.9  # Of the limit. Parts that came out so worn had had their life.
LEAST_WORN = 0.2  # Of the way to the limit, at the interval's low end. A straight line is not drawn on from less.


class Ending(StrEnum):
    """How a life ended."""

    IN_SERVICE = "in_service"
    AT_LIMIT = "at_limit"
    BEFORE_LIMIT = "before_limit"


@dataclass(frozen=True)
class PartLife:
    """One set of parts in one pump. A figure that is unknown is NaN."""

    start: TimeMs
    end: TimeMs | None
    fitted: MaintenanceEntry | None  # None if the log does not tell of it.
    reason: str  # Why the parts came out.
    began_before_record: bool  # Then its hours and tonnes are only part of the whole.
    hours: float
    tonnes: float
    cost: float  # Of the fitting and of the adjustments since.
    first_loss_pct: float
    head_loss_pct: Estimate  # At its end, or now.
    limit_pct: float

    @property
    def ending(self) -> Ending:
        """Says how it ended, if it has."""
        if self.end is None:
            return Ending.IN_SERVICE
        return Ending.AT_LIMIT if self.head_loss_pct.value >= _NEAR_LIMIT * self.limit_pct else Ending.BEFORE_LIMIT

    @property
    def is_whole(self) -> bool:
        """Whether the record holds both its start and its end."""
        return self.end is not None and not self.began_before_record

    @property
    def cost_per_tonne(self) -> float:
        """Gives what a whole life cost for each tonne of solids."""
        return self.cost / self.tonnes if self.is_whole else math.nan

    @property
    def hours_to_limit(self) -> Estimate:
        """Gives the running hours from new to the limit at this life's mean rate of wear, if it has worn enough."""
        allowed = self.limit_pct - self.first_loss_pct
        worn, least, most = (loss - self.first_loss_pct for loss in self.head_loss_pct)
        if self.began_before_record or not least >= LEAST_WORN * allowed > 0:
            return UNKNOWN
        scale = self.hours * allowed
        return Estimate(scale / worn, low=scale / most, high=scale / least)


class WearPoint(NamedTuple):
    """How far a life had come."""

    hours: float
    tonnes: float
    head_loss_pct: float


def part_lives(
    rows: Sequence[Life], log: Sequence[MaintenanceEntry], wear: WearSettings, zone: tzinfo
) -> list[PartLife]:
    """Joins the rows of `lives.csv` that only an adjustment divides, and adds what the log says. Oldest first."""
    if not rows:
        return []
    log = with_last_rebuild(log, wear, zone)
    earlier = [entry for entry in log if entry.kind.fits_impeller and entry.time <= rows[0].start]
    fitted = max(earlier, key=lambda entry: entry.time, default=None)
    began_before = fitted is None or fitted.time < rows[0].start - _NEW_AT_START_MS
    lives, joined = [], []
    adjustments: list[MaintenanceEntry | None] = []
    for row, following in zip(rows, [*rows[1:], rows[-1]], strict=True):
        joined.append(row)
        ended_by = entry_for(log, row.ended_by, row.end, following.start) if row.end else None
        if row.ended_by == MaintenanceKind.CLEARANCE:
            adjustments.append(ended_by)
            continue
        cost = math.nan if fitted is None or fitted.cost is None else fitted.cost
        life = PartLife(
            start=joined[0].start,
            end=row.end,
            fitted=fitted,
            reason=ended_by.reason if ended_by else "",
            began_before_record=began_before,
            hours=sum(one.hours_running for one in joined),
            tonnes=sum(one.solids_t for one in joined) or math.nan,
            cost=cost + sum(entry.cost or 0 for entry in adjustments if entry),
            first_loss_pct=_first_loss_pct(joined[0]),
            head_loss_pct=row.head_loss_pct,
            limit_pct=wear.limit_pct,
        )
        lives.append(life)
        fitted = ended_by
        began_before = False
        joined, adjustments = [], []
    return lives


def wear_points(life: PartLife, days: Sequence[Day], zone: tzinfo) -> list[WearPoint]:
    """Gives a life's head loss in hindsight at the middle of each whole day. Empty if `days` lack its start."""
    first = local_date(life.start, zone)
    if not days or first < days[0].date:
        return []
    last = local_date(life.end, zone) if life.end else days[-1].date
    whole = [day for day in days if first < day.date < last]
    # The first and last day are shared with other lives. They get what the whole days leave, by their lengths.
    first_ms = day_end(first, zone) - life.start
    last_ms = life.end - day_start(last, zone) if life.end else 0
    share = first_ms / (first_ms + last_ms)
    hours = share * max(life.hours - sum(_or_zero(day.means.hours_running) for day in whole), 0)
    tonnes = share * max(life.tonnes - sum(_or_zero(day.means.solids_t) for day in whole), 0)
    points = [WearPoint(0, 0, life.first_loss_pct)]
    for day in whole:
        run = _or_zero(day.means.hours_running)
        moved = _or_zero(day.means.solids_t)
        loss = day.wear.head_loss_pct_hindsight
        if loss.known:
            points.append(WearPoint(hours + run / 2, tonnes + moved / 2, loss.value))
        hours += run
        tonnes += moved
    return [*points, WearPoint(life.hours, life.tonnes, life.head_loss_pct.value)]


def _first_loss_pct(row: Life) -> float:
    return row.head_loss_pct.value - row.head_loss_pct_per_30_days.value * row.days / 30


def _or_zero(value: float) -> float:
    return value if math.isfinite(value) else 0.0
