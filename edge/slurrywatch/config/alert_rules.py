"""Turns the config's alert tables into the settings that the rules take, and checks them against the pumps."""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from slurrywatch.alerts.alarm import Kind
from slurrywatch.alerts.settings import AlertSettings, Limit, PumpSettings, Scale, SourceSettings
from slurrywatch.config.alerts import AlertsConfig, HeadRule, LevelRule, RegionRule, Rule, ShareRule, rule_for_pump
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.fields import suggest
from slurrywatch.config.units import find_unit
from slurrywatch.model.signals import Signal

if TYPE_CHECKING:
    from slurrywatch.config.root import Config

_SUMP_DEADBAND_WITHOUT_SPAN_M = 0.15


def alert_settings(config: "Config", queues: Collection[str]) -> AlertSettings:
    """Gives the whole site's settings. `queues` are the channels of the outbox that are in use."""
    return AlertSettings(
        site=config.site.name,
        pumps={pump.id: pump_settings(config.alerts, pump) for pump in config.monitored.values()},
        sources={name: _source_settings(config, name) for name in config.sources},
        queues=queues,
        offline_delay=config.alerts.offline_delay,
        backlog_delay=config.alerts.backlog_delay,
        store_folder=str(config.site.state_dir),
        least_free_bytes=config.alerts.low_disk,
    )


def pump_settings(site: AlertsConfig, pump: MonitoredPump) -> PumpSettings:
    """Gives one pump's settings: the defaults, then the site's `[alerts]`, then the pump's own."""
    reserve = rule_for_pump(ShareRule, "speed_reserve", site, pump.settings.alerts)
    lost = rule_for_pump(Rule, "signal_lost", site, pump.settings.alerts)
    entries = pump.settings.signals.entries()
    polled = [signal for signal, entry in entries.items() if entry.source]
    return PumpSettings(
        model=pump.model,
        samples_in=pump.samples_in,
        signals=polled or list(entries),
        is_live=bool(polled),
        limits=_limits(site, pump),
        speed_reserve=_at_least_pct(reserve) if reserve.enabled and pump.model.motor.vfd else None,
        signal_lost_delay=lost.delay if lost.enabled else None,
    )


def alert_problems(config: "Config") -> Iterator[tuple[str, str]]:
    """Finds the mistakes that no single table can see for itself, each as a dotted key and what is wrong."""
    for number, channel in enumerate(config.notify, start=1):
        for pump_id in channel.pumps or ():
            if pump_id not in config.pumps:
                yield f"notify.{number}.pumps", f'there is no pump "{pump_id}"; {suggest(pump_id, config.pumps)}'
        if channel.name and any(channel.name == other.name for other in config.notify[: number - 1]):
            yield f"notify.{number}.name", "is used twice; give each channel its own"
    for pump in config.monitored.values():
        rule = rule_for_pump(LevelRule, "low_sump", config.alerts, pump.settings.alerts)
        if "low_sump" in pump.settings.alerts.model_fields_set and rule.enabled and not _sump_limit(rule, pump):
            needs = "signals.sump_level, and for a limit in % also suction.level_empty and suction.level_full"
            yield f"pumps.{pump.id}.alerts.low_sump", f"needs {needs}"


def _source_settings(config: "Config", name: str) -> SourceSettings:
    source = config.sources[name]
    devices = {}
    if source.protocol.has_devices:
        for pump in config.monitored.values():
            for signal, entry in pump.settings.signals.entries().items():
                if entry.source == name:
                    devices[pump.id, signal] = f"{name} device {source.device_of(entry)}"
    return SourceSettings(source.poll_interval, devices)


def _limits(site: AlertsConfig, pump: MonitoredPump) -> dict[Kind, Limit]:
    """Gives each limit on a live value that is turned on, in the unit of its column in `LIMIT_RULES`."""
    own = pump.settings.alerts
    limits = {}
    if (region := rule_for_pump(RegionRule, "outside_region", site, own)).enabled:
        low, high = pump.model.preferred_region
        limits[Kind.OUTSIDE_REGION] = Limit(100 * low, 100 * high, deadband=100 * region.deadband, delay=region.delay)
    if (load := rule_for_pump(ShareRule, "motor_overload", site, own)).enabled:
        limits[Kind.MOTOR_OVERLOAD] = Limit(high=100 * load.limit, deadband=100 * load.deadband, delay=load.delay)
    if (npsh := rule_for_pump(HeadRule, "low_npsh", site, own)).enabled:
        limits[Kind.LOW_NPSH] = Limit(low=npsh.limit, deadband=npsh.deadband, delay=npsh.delay, scale=_lengths(pump))
    if (sump := rule_for_pump(LevelRule, "low_sump", site, own)).enabled and (limit := _sump_limit(sump, pump)):
        limits[Kind.LOW_SUMP] = limit
    if (deposition := rule_for_pump(ShareRule, "deposition", site, own)).enabled:
        limits[Kind.DEPOSITION] = _at_least_pct(deposition)
    return limits


def _at_least_pct(rule: ShareRule) -> Limit:
    return Limit(low=100 * rule.limit, deadband=100 * rule.deadband, delay=rule.delay)


def _lengths(pump: MonitoredPump) -> Scale:
    unit = find_unit("ft" if pump.site.units == "us" else "m", "length")
    return Scale(unit.name, unit.factor, digits=1)


def _sump_limit(rule: LevelRule, pump: MonitoredPump) -> Limit | None:
    """Gives the limit in metres; None if the level is not measured, or a limit in % has no span to refer to."""
    if Signal.SUMP_LEVEL not in pump.model.measured:
        return None
    empty_m, full_m = pump.settings.suction.level_empty, pump.settings.suction.level_full
    span_m = None if empty_m is None or full_m is None else full_m - empty_m
    deadband_m = abs(rule.deadband.value)
    if rule.deadband.is_share:
        deadband_m = rule.deadband.value * span_m if span_m else _SUMP_DEADBAND_WITHOUT_SPAN_M
    if not rule.limit.is_share:
        return Limit(low=rule.limit.value, deadband=deadband_m, delay=rule.delay, scale=_lengths(pump))
    if span_m is None or empty_m is None:
        return None
    in_percent = Scale("%", size=span_m / 100, zero=empty_m)
    return Limit(low=empty_m + rule.limit.value * span_m, deadband=deadband_m, delay=rule.delay, scale=in_percent)
