"""The lives of parts, and the comparison of materials and suppliers, for `maintenance compare`."""

import math
from collections.abc import Callable, Mapping, Sequence

from slurrywatch.analysis.lives.part_lives import Ending, PartLife
from slurrywatch.analysis.lives.ranking import Choice, Figures, rankings
from slurrywatch.cli.terminal import console, table
from slurrywatch.config.site import SiteConfig
from slurrywatch.text.display import UNKNOWN, Display, number, roughly
from slurrywatch.text.formats import listed

_LIFE_HEADERS = ("Pump", "Fitted", "Parts", "Running", "Solids", "Head lost", "New to limit", "Cost", "End")
_CHOICE_HEADERS = ("Whole lives", "Running", "Solids", "New to limit", "Cost")
_ENDINGS = {Ending.IN_SERVICE: "in service", Ending.AT_LIMIT: "at the limit", Ending.BEFORE_LIMIT: "before the limit"}
_HOW_TO_READ = (
    'A life marked ">" goes on, or began before the record, and is in no mean of running, solids or cost. '
    '"New to limit" is the running time that a life\'s mean rate of wear gives. Head cannot show a thinning casing.'
)


def print_comparison(lives: Mapping[str, Sequence[PartLife]], site: SiteConfig, *, pooled: bool) -> None:
    """Prints the lives, which are by pump, and then compares those of each pump, or of all together."""
    out, show = console(), Display(site)
    rows = [_life_row(pump, life, show) for pump, own in lives.items() for life in own]
    if not rows:
        out.print("No life has been seen yet.")
        return
    out.print(table("Lives of the parts", _LIFE_HEADERS, rows))
    pools = {listed(list(lives)): [life for own in lives.values() for life in own]} if pooled else lives
    compared = [(pumps, ranking) for pumps, pool in pools.items() for ranking in rankings(pool)]
    for pumps, ranking in compared:
        choices = [_choice_row(choice, show) for choice in ranking.choices]
        out.print(table(f"{pumps}: {show.sentence(ranking.title)}", (ranking.by.title(), *_CHOICE_HEADERS), choices))
        out.print(" ".join(map(show.sentence, ranking.verdicts)) + "\n")
    out.print(_HOW_TO_READ)
    if not compared:
        out.print("Give entries a --material, --supplier and --cost with `maintenance edit`, to compare them.")


def _life_row(pump: str, life: PartLife, show: Display) -> tuple[str, ...]:
    value, low, high = life.hours_to_limit
    more = "" if life.is_whole else ">"
    return (
        pump,
        "before the record" if life.began_before_record else show.day(life.start),
        ", ".join(filter(None, (life.fitted.material, life.fitted.supplier))) if life.fitted else "",
        more + number(life.hours, 0, "h"),
        more + show.tonnes(life.tonnes) if math.isfinite(life.tonnes) else UNKNOWN,
        number(life.head_loss_pct.value, 1, "%"),
        f"{_rough_hours(value)}\n{roughly(low)} to {roughly(high)}" if life.hours_to_limit.known else UNKNOWN,
        show.cost_per_tonne(life.cost_per_tonne),
        ": ".join(filter(None, (_ENDINGS[life.ending], life.reason))),
    )


def _choice_row(choice: Choice, show: Display) -> tuple[str, ...]:
    early = f"\n{choice.ended_early} ended early" if choice.ended_early else ""
    return (
        choice.name,
        f"{len(choice.whole)} of {len(choice.lives)}{early}",
        _with_spread(choice.hours, lambda hours: number(hours, 0, "h")),
        _with_spread(choice.tonnes, show.tonnes),
        _with_spread(choice.hours_to_limit, _rough_hours),
        _with_spread(choice.cost_per_tonne, show.cost_per_tonne),
    )


def _with_spread(figures: Figures, write: Callable[[float], str]) -> str:
    if figures.lives < 2:
        return f"{write(figures.mean)}\n1 life" if figures.lives else UNKNOWN
    return f"{write(figures.mean)}\n{write(figures.least)} to {write(figures.most)}\n{figures.lives} lives"


def _rough_hours(hours: float) -> str:
    return roughly(hours, "h") if math.isfinite(hours) else UNKNOWN
