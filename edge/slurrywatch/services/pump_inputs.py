"""The figures of the config that a pump's results rest on, so that a reader can spot a wrong one."""

import math
from collections.abc import Iterator

from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.pump import Pump
from slurrywatch.physics.base import RPM
from slurrywatch.physics.curve import MakerCurve
from slurrywatch.text.display import Display, number, reading
from slurrywatch.text.formats import written
from slurrywatch.text.language import gettext as _
from slurrywatch.text.site_units import symbol


def inputs_of(pump: MonitoredPump) -> list[tuple[str, str]]:
    """Lists config keys with the values that were used, defaults included. What is not set is left out."""
    model, display = pump.model, Display(pump.site)
    rows = list(_signals(pump))
    for key, metres in _lengths(pump):
        if metres is not None and math.isfinite(metres):
            rows.append((key, display.amount(metres, "length_m", 3)))
    rows += [(key, reading(float(f"{value:.6g}"), unit)) for key, value, unit in _figures(model) if value > 0]
    if model.power_signal:
        rows.append(("motor.measured_at", "supply" if model.motor.metered_before_vfd else "motor"))
    rows.append(("curve", _curve_ends(model.curve, display) if model.curve else _("none")))
    rows.append(("last_rebuild", written(model.wear.last_rebuild) if model.wear.last_rebuild else _("not given")))
    return rows


def _signals(pump: MonitoredPump) -> Iterator[tuple[str, str]]:
    for signal, entry in pump.settings.signals.entries().items():
        key, unit = f"signals.{signal}", entry.unit_of(signal).name
        if entry.value is not None:
            yield key, _("{value}, a constant").format(value=reading(entry.constant(signal)[0], unit))
        elif entry.column and unit:
            as_typed = symbol(unit) if unit == "count" else unit
            yield key, _("{column}, in {unit}").format(column=entry.column, unit=as_typed)
        elif entry.column:
            yield key, entry.column


def _curve_ends(curve: MakerCurve, display: Display) -> str:
    def point(index: int) -> str:
        flow = display.amount(3600 * curve.flows[index], "flow_m3_h", 0)
        return _("{head} at {flow}").format(head=display.amount(curve.heads[index], "head_m"), flow=flow)

    speed = number(curve.speed / RPM, 0, "rpm")
    return _("{first} to {last}, at {speed}").format(first=point(0), last=point(-1), speed=speed)


def _lengths(pump: MonitoredPump) -> Iterator[tuple[str, float | None]]:
    model, suction = pump.model, pump.settings.suction
    yield "impeller_diameter", model.impeller_diameter
    yield "suction.level_empty", suction.level_empty
    yield "suction.level_full", suction.level_full
    for name, side in (("suction", model.suction), ("discharge", model.discharge)):
        yield f"{name}.gauge_height", side.gauge_height
        if side.pipe:
            yield f"{name}.pipe_diameter", side.pipe.diameter
            yield f"{name}.pipe_length", side.pipe.length


def _figures(model: Pump) -> Iterator[tuple[str, float, str]]:
    motor = model.motor
    yield "stages", model.stages, ""
    if model.slurry:
        yield "slurry.solids_density", model.slurry.solids_density, "kg/m3"
        yield "slurry.d50", 1000 * (model.slurry.d50 or math.nan), "mm"
    yield "motor.rated_power", motor.rated_power / 1000, "kW"
    yield "motor.rated_speed", motor.rated_speed / RPM, "rpm"
    yield "motor.rated_current", motor.rated_current, "A"
    yield "motor.rated_voltage", motor.rated_voltage, "V"
    yield "motor.efficiency", 100 * motor.efficiency, "%"
    yield "motor.speed_ratio", motor.speed_ratio, ""
    yield "head_loss_limit", model.wear.limit_pct, "%"
    yield "baseline_days", model.wear.baseline_days, ""
