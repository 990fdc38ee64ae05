"""Each pump's alert settings, as the rules take them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from slurrywatch.alerts.alarm import Kind
from slurrywatch.alerts.rules.process_limits import Band, Limit, Scale
from slurrywatch.config.alerts import AlertsConfig, HeadRule, LevelRule, RegionRule, Rule, ShareRule, layered
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.fields import suggest
from slurrywatch.config.units import find_unit
from slurrywatch.model.signals import Signal

if TYPE_CHECKING:
    from slurrywatch.config.root import Config

_DEADBAND_WITHOUT_SPAN = 0.15  # m


@dataclass(frozen=True)
class PumpRules:
    """None, or absent, for a rule that is off."""

    limits: dict[Kind, Limit]
    speed_reserve: Band | None
    signal_lost_delay: float | None


def pump_rules(site: AlertsConfig, pump: MonitoredPump) -> PumpRules:
    own = pump.settings.alerts
    reserve, lost = layered(ShareRule, "speed_reserve", site, own), layered(Rule, "signal_lost", site, own)
    return PumpRules(
        limits={kind: limit for kind, rule, limit in _limits(site, pump) if rule.enabled and limit},
        speed_reserve=_at_least(reserve) if reserve.enabled and pump.model.motor.vfd else None,
        signal_lost_delay=lost.delay if lost.enabled else None,
    )


def alert_problems(config: "Config") -> Iterator[tuple[str, str]]:
    """What no single table can check for itself, by dotted key."""
    for number, channel in enumerate(config.notify, start=1):
        for pump_id in channel.pumps or ():
            if pump_id not in config.pumps:
                yield f"notify.{number}.pumps", f'there is no pump "{pump_id}"; {suggest(pump_id, config.pumps)}'
        if channel.name and any(channel.name == other.name for other in config.notify[: number - 1]):
            yield f"notify.{number}.name", "is used twice; give each channel its own"
    for pump in config.monitored.values():
        rule = layered(LevelRule, "low_sump", config.alerts, pump.settings.alerts)
        if "low_sump" in pump.settings.alerts.model_fields_set and rule.enabled and not _sump_limit(rule, pump):
            needs = "signals.sump_level, and for a limit in % also suction.level_empty and suction.level_full"
            yield f"pumps.{pump.id}.alerts.low_sump", f"needs {needs}"


def _limits(site: AlertsConfig, pump: MonitoredPump) -> Iterator[tuple[Kind, Rule, Limit | None]]:
    own, (low, high) = pump.settings.alerts, pump.model.preferred_region
    region = layered(RegionRule, "outside_region", site, own)
    yield Kind.OUTSIDE_REGION, region, Limit(Band(100 * low, 100 * high, 100 * region.deadband, region.delay))
    load = layered(ShareRule, "motor_overload", site, own)
    yield Kind.MOTOR_OVERLOAD, load, Limit(Band(-math.inf, 100 * load.limit, 100 * load.deadband, load.delay))
    npsh = layered(HeadRule, "low_npsh", site, own)
    yield Kind.LOW_NPSH, npsh, Limit(Band(npsh.limit, math.inf, npsh.deadband, npsh.delay), _lengths(pump))
    sump = layered(LevelRule, "low_sump", site, own)
    yield Kind.LOW_SUMP, sump, _sump_limit(sump, pump)
    deposition = layered(ShareRule, "deposition", site, own)
    yield Kind.DEPOSITION, deposition, Limit(_at_least(deposition))


def _at_least(rule: ShareRule) -> Band:
    return Band(100 * rule.limit, math.inf, 100 * rule.deadband, rule.delay)


def _lengths(pump: MonitoredPump) -> Scale:
    unit = find_unit("ft" if pump.site.units == "us" else "m", "length")
    return Scale(unit.name, unit.factor, digits=1)


def _sump_limit(rule: LevelRule, pump: MonitoredPump) -> Limit | None:
    empty, full = pump.settings.suction.level_empty, pump.settings.suction.level_full
    span = None if empty is None or full is None else full - empty
    deadband = abs(rule.deadband.value)
    if rule.deadband.is_share:
        deadband = deadband * span if span else _DEADBAND_WITHOUT_SPAN
    if Signal.SUMP_LEVEL not in pump.model.measured:
        return None
    if not rule.limit.is_share:
        return Limit(Band(rule.limit.value, math.inf, deadband, rule.delay), _lengths(pump))
    if span is None or empty is None:
        return None
    return Limit(Band(empty + rule.limit.value * span, math.inf, deadband, rule.delay), Scale("%", span / 100, empty))
