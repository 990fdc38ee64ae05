"""Compares the lives of parts by material or supplier, and says whether a difference is more than chance."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, variance
from typing import Literal, NamedTuple

from slurrywatch.analysis.lives.part_lives import LEAST_WORN, Ending, PartLife
from slurrywatch.model.maintenance import MaintenanceKind
from slurrywatch.model.messages import Message

LEAST_LIVES = 3  # Of each, before one is called better.
_FALSE_WINNERS = 0.05  # The chance of naming one among equals.
_LEAST_SPREAD = 0.05  # Of the logarithm. A few lives that happen to agree are not measured better than this.


class Figures(NamedTuple):
    """One figure of several lives. All are NaN if `lives` is 0."""

    mean: float
    least: float
    most: float
    lives: int

    @classmethod
    def of(cls, values: Iterable[float]) -> "Figures":
        """Sums up the values that are known."""
        known = [value for value in values if math.isfinite(value)]
        return cls(fmean(known), min(known), max(known), len(known)) if known else cls(math.nan, math.nan, math.nan, 0)


@dataclass(frozen=True)
class Choice:
    """The lives of one material, or of one supplier's parts."""

    name: str
    lives: Sequence[PartLife]

    @property
    def whole(self) -> list[PartLife]:
        """Gives the lives that the record holds from start to end."""
        return [life for life in self.lives if life.is_whole]

    @property
    def ended_early(self) -> int:
        """Counts the whole lives that ended before the limit."""
        return sum(life.ending is Ending.BEFORE_LIMIT for life in self.whole)

    @property
    def hours(self) -> Figures:
        """Gives the running hours of the whole lives."""
        return Figures.of(life.hours for life in self.whole)

    @property
    def tonnes(self) -> Figures:
        """Gives the tonnes of solids of the whole lives."""
        return Figures.of(life.tonnes for life in self.whole)

    @property
    def hours_to_limit(self) -> Figures:
        """Gives the running hours to the limit, of every life that has worn enough to tell."""
        return Figures.of(life.hours_to_limit.value for life in self.lives)

    @property
    def cost_per_tonne(self) -> Figures:
        """Gives the cost per tonne of the whole lives. The mean is all their cost over all their tonnes."""
        priced = [life for life in self.lives if math.isfinite(life.cost_per_tonne)]
        figures = Figures.of(life.cost_per_tonne for life in priced)
        if not priced:
            return figures
        return figures._replace(mean=sum(life.cost for life in priced) / sum(life.tonnes for life in priced))


@dataclass(frozen=True)
class Ranking:
    """Materials or suppliers, the longest lasting first. An impeller alone is never set against a whole wet end."""

    by: Literal["material", "supplier"]
    kind: MaintenanceKind
    choices: Sequence[Choice]

    @property
    def title(self) -> Message:
        """Gives its heading."""
        return Message(f"lives_{self.kind}_by_{self.by}")

    @property
    def verdicts(self) -> list[Message]:
        """Says which wears slowest and which costs least per tonne, or why that cannot be told."""
        if len(self.choices) < 2:
            return [Message("lives_nothing_to_compare")]
        wear = {one.name: _logarithms(life.hours_to_limit.value for life in one.lives) for one in self.choices}
        costs = {one.name: _logarithms(life.cost_per_tonne for life in one.lives) for one in self.choices}
        on_wear = _verdict("wear", wear)
        if (best := on_wear.values.get("best")) and self._has_unseen_rival(str(best)):
            on_wear = Message("lives_wear_unseen")
        if not any(costs.values()):
            return [on_wear]
        cheapness = {name: [-cost for cost in own] for name, own in costs.items()}
        return [on_wear, _verdict("cost", cheapness)]

    def _has_unseen_rival(self, best: str) -> bool:
        """Whether another's life ran long and wore too little to be scaled. Leaving it out would favour `best`."""
        long = LEAST_WORN * next(one.hours_to_limit.mean for one in self.choices if one.name == best)
        rivals = (life for one in self.choices if one.name != best for life in one.whole)
        return any(life.hours > long and not life.hours_to_limit.known for life in rivals)


def rankings(lives: Sequence[PartLife]) -> list[Ranking]:
    """Groups the lives whose entry names a material, and those whose entry names a supplier. Case does not count."""
    found = []
    for kind in (MaintenanceKind.OVERHAUL, MaintenanceKind.IMPELLER):
        fitted = [(life, life.fitted) for life in lives if life.fitted and life.fitted.kind is kind]
        found.append(Ranking("material", kind, _choices((entry.material, life) for life, entry in fitted)))
        found.append(Ranking("supplier", kind, _choices((entry.supplier, life) for life, entry in fitted)))
    return [ranking for ranking in found if ranking.choices]


def _choices(named: Iterable[tuple[str, PartLife]]) -> list[Choice]:
    groups: dict[str, tuple[str, list[PartLife]]] = {}
    for name, life in named:
        if name:
            groups.setdefault(name.casefold(), (name, []))[1].append(life)
    choices = [Choice(name, lives) for name, lives in groups.values()]
    return sorted(choices, key=_longest_mean, reverse=True)


def _longest_mean(choice: Choice) -> float:
    return max((figures.mean for figures in (choice.hours_to_limit, choice.hours) if figures.lives), default=0)


def _logarithms(values: Iterable[float]) -> list[float]:
    return [math.log(value) for value in values if value > 0]


def _verdict(figure: str, scores: dict[str, list[float]]) -> Message:
    """Names the highest of those with enough lives, if it beats each of the others by Welch's t test."""
    enough = sorted(
        (name for name in scores if len(scores[name]) >= LEAST_LIVES), key=lambda name: -fmean(scores[name])
    )
    if len(enough) < 2:
        return Message(f"lives_{figure}_too_few", least=LEAST_LIVES)
    best, *others = enough
    # Any of them could have come first by chance, so they share the chance of a false winner.
    if all(_chance_of_lead(scores[best], scores[other]) < _FALSE_WINNERS / len(enough) for other in others):
        return Message(f"lives_{figure}_best", best=best, second=others[0])
    return Message(f"lives_{figure}_unclear")


def _chance_of_lead(ahead: Sequence[float], behind: Sequence[float]) -> float:
    """Gives the chance of so large a lead among equals: the one-sided p value of Welch's t test."""
    from scipy.special import stdtr  # Slow to import, and seldom needed.

    errors = [(max(variance(one), _LEAST_SPREAD**2) / len(one), len(one) - 1) for one in (ahead, behind)]
    total = sum(error for error, _ in errors)
    freedom = total**2 / sum(error**2 / degrees for error, degrees in errors)
    return float(stdtr(freedom, (fmean(behind) - fmean(ahead)) / math.sqrt(total)))
