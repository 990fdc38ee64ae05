"""Pumps that work together, as the page and the report show them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from slurrywatch.analysis import last_duty
from slurrywatch.config.root import Config
from slurrywatch.model.days import Day
from slurrywatch.model.messages import Message
from slurrywatch.model.results import Json
from slurrywatch.services.analysis_outcome import Analysis
from slurrywatch.services.plant_state import PlantState
from slurrywatch.services.pump_status import PumpStatus
from slurrywatch.store import results

_DAYS_BACK = 30  # With data, in which to look for a day on which all stages read true.


@dataclass(frozen=True)
class Member:
    """One of the pumps that work together."""

    status: PumpStatus
    days: Sequence[Day]  # The latest with data.
    last_duty: Json
    runs_now: float = math.nan  # 1 or 0, while it is polled.

    @property
    def id(self) -> str:
        """Gives the pump's id."""
        return self.status.pump.id

    @property
    def train_title(self) -> Message:
        """Names the stages, if this is a train that is monitored as one pump."""
        return Message("title_train", pumps=[stage.id for stage in self.status.pump.members])


class Pair(NamedTuple):
    """Two or more pumps side by side."""

    members: list[Member]
    on_duty: dict[str, bool]  # It lacks a pump of which that is not known.
    as_of: date | None  # None if it is known from the latest poll.
    shares_meter: bool

    @property
    def title(self) -> Message:
        """Names the pumps."""
        return Message("title_pair", pumps=[one.id for one in self.members])


class Train(NamedTuple):
    """Stages with gauges between them, first stage first."""

    members: list[Member]
    heads_m: dict[str, float]  # Empty unless all stages read true on one day.
    as_of: date | None
    most_worn: Message

    @property
    def title(self) -> Message:
        """Names the stages."""
        return Message("title_train", pumps=[one.id for one in self.members])


class Together(NamedTuple):
    """The pumps that work together, by the kind of card that shows them."""

    pairs: list[Pair]
    trains: list[Train]
    ungauged: list[Member]  # Trains that are monitored as one pump.


def in_plant(plant: PlantState, fleet: Sequence[PumpStatus]) -> Together:
    """Gives the arrangements that any of these pumps is part of, from the store and the latest poll."""
    known = {status.pump.id: status for status in fleet}

    def member(pump_id: str) -> Member:
        pump = plant.config.monitored[pump_id]
        live = plant.live(pump)
        return Member(
            known.get(pump_id) or plant.status(pump),
            results.last_days(plant.db, pump_id, results.Figure.FLOW, _DAYS_BACK),
            results.evidence_parts(plant.db, pump_id, last_duty.EVIDENCE_KEY).get(last_duty.EVIDENCE_KEY, {}),
            live.figures.running if live else math.nan,
        )

    return _together(plant.config, known, lambda pump_ids: [member(pump_id) for pump_id in pump_ids])


def in_analysis(analysis: Analysis) -> Together:
    """Gives the arrangements whose pumps are all in a history, as of its end."""
    members = {}
    for status in analysis.fleet:
        record = analysis.records[status.pump.id]
        members[status.pump.id] = Member(
            status, record.with_data[-_DAYS_BACK:], record.evidence[last_duty.EVIDENCE_KEY]
        )

    def all_or_none(pump_ids: Sequence[str]) -> list[Member]:
        return [members[pump_id] for pump_id in pump_ids] if set(pump_ids) <= members.keys() else []

    return _together(analysis.config, members, all_or_none)


def _together(config: Config, wanted: Iterable[str], members_of: Callable[[Sequence[str]], list[Member]]) -> Together:
    wanted = set(wanted)
    found = Together([], [], members_of([train for train in config.ungauged_trains if train in wanted]))
    for arrangement in config.arrangements:
        if wanted.isdisjoint(arrangement.pumps) or not (members := members_of(arrangement.pumps)):
            continue
        if arrangement.is_train:
            found.trains.append(_train(members))
        else:
            found.pairs.append(_pair(members, arrangement.shares_meter))
    return found


def _pair(members: list[Member], shares_meter: bool) -> Pair:
    if polled := {one.id: one.runs_now > 0 for one in members if math.isfinite(one.runs_now)}:
        return Pair(members, polled, None, shares_meter)
    last = max(one.last_duty.get("date", "") for one in members)
    on_duty = {one.id: one.last_duty["running"] for one in members if one.last_duty.get("date") == last}
    return Pair(members, on_duty, date.fromisoformat(last) if last else None, shares_meter)


def _train(members: list[Member]) -> Train:
    heads = [{day.date: day.means.head_m for day in one.days if not day.wear.suspect_signals} for one in members]
    common = set(heads[0]).intersection(*heads)
    if not common or any(one.status.health.loss_in_doubt for one in members):
        return Train(members, {}, None, _most_worn(members))
    day = max(common)
    return Train(members, {one.id: own[day] for one, own in zip(members, heads, strict=True)}, day, _most_worn(members))


def _most_worn(members: Sequence[Member]) -> Message:
    """Names a stage only if it leads the next by more than their intervals allow."""
    losses = {one.id: loss for one in members if (loss := one.status.health.head_loss)}
    if len(losses) < len(members):
        return Message("most_worn_unknown")
    (pump, worst), (other, second), *_ = sorted(losses.items(), key=lambda item: -item[1].value)
    if not worst.is_measurable:
        return Message("no_stage_worn")
    if not worst.value - second.value > math.hypot(worst.value - worst.low, second.high - second.value):
        return Message("most_worn_too_close", pump=pump, other=other)
    return Message("most_worn_stage", pump=pump, pct=worst.value)
