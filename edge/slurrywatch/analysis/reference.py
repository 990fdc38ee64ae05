"""What a pump's wear is measured against, and whether that can be trusted to be the pump as new."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Self

from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.results import Json

EVIDENCE_KEYS = ("baseline", "at_its_best")
# How far under its derated curve a new pump may seem to be: the maker's tolerance, the derating and the meters.
_HEAD_TOLERANCE_PCT = 6.5
_EFFICIENCY_TOLERANCE_PCT = 10.0  # Wider, since it also rests on the power reading and the motor's model.


@dataclass(frozen=True)
class Reference:
    """Whether the pump was seen or declared as new, and how far it was under its maker's curve at its best.

    Shortfalls are in % of the derated curve, and NaN is unknown.
    """

    is_new: bool = False
    first_date: date | None = None  # With data.
    head_short_pct: float = math.nan
    efficiency_short_pct: float = math.nan

    @classmethod
    def from_evidence(cls, evidence: Json) -> Self:
        """Reads it from the engine's evidence, of which it needs `EVIDENCE_KEYS`."""
        best = evidence.get("at_its_best", {})
        return cls(
            is_new=evidence.get("baseline", {}).get("reference") == "new",
            first_date=date.fromisoformat(best["first_date"]) if best.get("first_date") else None,
            head_short_pct=100 - (best.get("head_pct") or math.nan),
            efficiency_short_pct=100 - (best.get("efficiency_pct") or math.nan),
        )

    @property
    def name(self) -> str:
        """Gives the value of the column `reference`."""
        return "new" if self.is_new else "record_start"

    @property
    def is_proven(self) -> bool:
        """Tells whether wear from before the record is ruled out."""
        return self.is_new or (math.isfinite(self.head_short_pct) and self.shortfall is None)

    @property
    def shortfall(self) -> Message | None:
        """Says how far under its curve the pump has been all along, if that is more than a new one may be."""
        head, efficiency = self.head_short_pct, self.efficiency_short_pct
        if head > _HEAD_TOLERANCE_PCT and efficiency > _EFFICIENCY_TOLERANCE_PCT:
            return Message("began_under_both_curves", head=head, efficiency=efficiency)
        if head > _HEAD_TOLERANCE_PCT:
            return Message("began_under_head_curve", head=head)
        if efficiency > _EFFICIENCY_TOLERANCE_PCT:
            return Message("began_under_efficiency_curve", efficiency=efficiency)
        return None

    def what_to_check(self, limit_pct: float) -> Message | None:
        """Gives advice if the pump began further under its curve than its limit of head loss."""
        if self.head_short_pct > max(limit_pct, _HEAD_TOLERANCE_PCT):
            return Message("health_check_rebuild_or_heights" if self.is_new else "health_check_wear_or_heights")
        if self.efficiency_short_pct > max(limit_pct, _HEAD_TOLERANCE_PCT) + _EFFICIENCY_TOLERANCE_PCT / 2:
            return Message("health_check_power_or_wear")
        return None

    @property
    def caution(self) -> Message | None:
        """Gives what any verdict must add: the shortfall, and that the loss leaves out earlier wear."""
        if self.is_proven:
            return self.shortfall
        if self.first_date is None:
            return sentences(Message("earlier_wear_unknown"), self.shortfall)
        return sentences(Message("earlier_wear_unknown_since", day=self.first_date), self.shortfall)

    @property
    def what_would_settle_it(self) -> Message:
        """Says how an unproven pump can be proven."""
        return Message("settle_by_rebuild" if math.isfinite(self.head_short_pct) else "settle_by_curve_or_rebuild")
