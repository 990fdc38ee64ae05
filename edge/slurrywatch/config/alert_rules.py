"""Turns the config's alert tables into the settings that the rules take, and checks them against the pumps."""

from collections.abc import Iterable, Iterator, Mapping

from slurrywatch.alerts.alarm import Kind
from slurrywatch.alerts.settings import Limit, PumpSettings, Scale, SourceSettings
from slurrywatch.config.alerts import AlertsConfig, HeadRule, LevelRule, RegionRule, Rule, ShareRule, rule_for_pump
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.sources import SourceConfig
from slurrywatch.config.units import find_unit
from slurrywatch.model.signals import Signal

_SUMP_DEADBAND_WITHOUT_SPAN_M = 0.15


def pump_settings(site: AlertsConfig, pump: MonitoredPump, users: Mapping[str, list[tuple[str, str]]]) -> PumpSettings:
    """Gives one pump's settings: the defaults, then the site's `[alerts]`, then the pump's own. `users` are by tag."""
    reserve = rule_for_pump(ShareRule, "speed_reserve", site, pump.settings.alerts)
    lost = rule_for_pump(Rule, "signal_lost", site, pump.settings.alerts)
    no_flow = rule_for_pump(Rule, "no_flow", site, pump.settings.alerts)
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
        no_flow_delay=no_flow.delay if no_flow.enabled else None,
        users={signal: users[pump.model.tag(signal)] for signal in pump.model.measured},
    )


def instrument_users(pumps: Iterable[MonitoredPump]) -> dict[str, list[tuple[str, str]]]:
    """Gives, by an instrument's tag, each pump that uses it and that pump's name for the signal."""
    users: dict[str, list[tuple[str, str]]] = {}
    for pump in pumps:
        for signal in pump.model.measured:
            users.setdefault(pump.model.tag(signal), []).append((pump.id, signal))
    return users


def source_settings(sources: Mapping[str, SourceConfig], pumps: Iterable[MonitoredPump]) -> dict[str, SourceSettings]:
    """Gives each source's settings, with the name of the device that each of its signals comes from."""
    devices: dict[str, dict[tuple[str, Signal], str]] = {name: {} for name in sources}
    for pump in pumps:
        for signal, entry in pump.settings.signals.entries().items():
            name = entry.source
            if name and sources[name].protocol.has_devices:
                devices[name][pump.id, signal] = f"{name} device {sources[name].device_of(entry)}"
    return {name: SourceSettings(source.poll_interval, devices[name]) for name, source in sources.items()}


def sump_rule_problems(site: AlertsConfig, pumps: Iterable[MonitoredPump]) -> Iterator[tuple[str, str]]:
    """Finds each pump that asks for `low_sump` and cannot have it. Gives the dotted key, and what is wrong."""
    for pump in pumps:
        rule = rule_for_pump(LevelRule, "low_sump", site, pump.settings.alerts)
        if "low_sump" in pump.settings.alerts.model_fields_set and rule.enabled and not _sump_limit(rule, pump):
            needs = "signals.sump_level, and for a limit in % also suction.level_empty and suction.level_full"
            yield f"pumps.{pump.id}.alerts.low_sump", f"needs {needs}"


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
