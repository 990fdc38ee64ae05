"""The `[alerts]` and `[pumps.ID.alerts]` tables."""

from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import BeforeValidator

from slurrywatch.config.fields import Section, Share, quantity, written
from slurrywatch.config.units import split_quantity
from slurrywatch.model.time import Seconds

_Delay = Annotated[Seconds, quantity("time", "0 s", "30 d")]


class Level(NamedTuple):
    """A sump level as it was written: a share of the sump's span, or else metres."""

    value: float
    is_share: bool


def _level(text: object) -> Level:
    number, unit = split_quantity(text, "share", "length")
    level = Level(float(unit.to_si(number)), unit.dimension == "share")
    if level.is_share and not 0 <= level.value <= 1:
        raise ValueError(f'"{text}" is not possible here: it must be from 0 to 100 %')
    return level


class Rule(Section):
    """The table of one rule. A key that is left out keeps the value from `[alerts]`, or else the default."""

    enabled: bool = True
    delay: _Delay = written("0 s")


class RegionRule(Rule):
    """A rule whose limits are set elsewhere."""

    deadband: Share = written("0 %")


class ShareRule(RegionRule):
    """A rule with a limit in %."""

    limit: Annotated[float, quantity("share", "-50 %", "300 %")] = written("0 %")


class HeadRule(Rule):
    """A rule with a limit on a head."""

    limit: Annotated[float, quantity("length", "-10 m", "100 m")] = written("0 m")
    deadband: Annotated[float, quantity("length", "0 m", "10 m")] = written("0 m")


class LevelRule(Rule):
    """A rule with a limit on a sump level."""

    limit: Annotated[Level, BeforeValidator(_level)] = written("0 %")
    deadband: Annotated[Level, BeforeValidator(_level)] = written("0 %")


def _table(**keys: str | bool) -> Any:
    """Gives a default as it would be written in the file, so that it is validated like one."""
    return keys


class PumpAlertsConfig(Section):
    """The rules that can be set for one pump, with their defaults."""

    signal_lost: Rule = _table(delay="5 min")
    """A live signal is missing, out of range or frozen: `{ enabled = true, delay = "5 min" }`."""
    no_flow: Rule = _table(delay="5 min")
    """The pump is driven while nothing flows: `{ enabled = true, delay = "5 min" }`."""
    outside_region: RegionRule = _table(delay="24 h", deadband="3 %")
    """Flow is outside the preferred region: `{ enabled = true, delay = "24 h", deadband = "3 %" }`."""
    motor_overload: ShareRule = _table(limit="105 %", delay="10 min", deadband="5 %")
    """Load over the motor's rating: `{ enabled = true, limit = "105 %", delay = "10 min", deadband = "5 %" }`."""
    speed_reserve: ShareRule = _table(limit="2 %", delay="3 d", deadband="2 %")
    """Speed left to a worn pump: `{ enabled = true, limit = "2 %", delay = "3 d", deadband = "2 %" }`."""
    low_npsh: HeadRule = _table(limit="0.6 m", delay="15 min", deadband="0.3 m")
    """NPSH available less required: `{ enabled = true, limit = "0.6 m", delay = "15 min", deadband = "0.3 m" }`."""
    low_sump: LevelRule = _table(limit="10 %", delay="10 min", deadband="5 %")
    """In % or as a height: `{ enabled = true, limit = "10 %", delay = "10 min", deadband = "5 %" }`."""
    deposition: ShareRule = _table(enabled=False, limit="0 %", delay="10 min", deadband="5 %")
    """Margin over the deposition velocity: `{ enabled = false, limit = "0 %", delay = "10 min", deadband = "5 %" }`."""


class AlertsConfig(PumpAlertsConfig):
    """Those rules for all pumps, and the rules about the site as a whole."""

    offline_delay: _Delay = written("20 s")
    """How long a source may be silent."""
    backlog_delay: Annotated[Seconds, quantity("time", "1 s", "30 d")] = written("30 min")
    """How long an item may wait for InfluxDB or a notification channel."""
    low_disk: Annotated[float, quantity("data size", "0 MB")] = written("500 MB")
    """The least free space on the store's disk."""
    remind_after: _Delay = written("24 h")
    """The wait for the first reminder; later ones come 2, 4 and then 8 times as far apart. `"0 s"` sends none."""


_Rule = TypeVar("_Rule", bound=Rule)


def rule_for_pump(kind: type[_Rule], name: str, site: AlertsConfig, pump: PumpAlertsConfig) -> _Rule:
    """Lays the site's keys over a rule's defaults, and the pump's over those.

    Writing a rule's table turns the rule on, unless the table says otherwise.
    """
    rule = kind.model_validate(PumpAlertsConfig.model_fields[name].default)
    for layer in (site, pump):
        if name in layer.model_fields_set:
            table = getattr(layer, name)
            rule = rule.model_copy(update={key: getattr(table, key) for key in {"enabled", *table.model_fields_set}})
    return rule
