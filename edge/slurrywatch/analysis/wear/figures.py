"""Turns one pump's condition into the day's figures and wear alerts."""

import math
from dataclasses import asdict, replace
from datetime import date

import numpy as np

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.condition import Condition, CurveCondition
from slurrywatch.analysis.wear.curves import bep
from slurrywatch.analysis.wear.curves.chart import curve_chart
from slurrywatch.analysis.wear.curves.curve import Curve, Duty, NowAndNew
from slurrywatch.analysis.wear.curves.shape import Shape
from slurrywatch.analysis.wear.curves.terms import EFFICIENCY, FLOW, HEAD, SOLIDS, SPEED
from slurrywatch.analysis.wear.energy import EnergyAccount
from slurrywatch.analysis.wear.forecast import Forecast
from slurrywatch.analysis.wear.losses import share_lost
from slurrywatch.analysis.wear.pump_runs import PumpRuns
from slurrywatch.analysis.wear.wear_alerts import WearAlerts
from slurrywatch.analysis.wear_method import Rebuild, WearFindings
from slurrywatch.model.days import FARTHEST_DAYS, DailyMeans, Day, EnergyFigures, WearFigures
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.events import Event
from slurrywatch.model.results import Json
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import RPM, Array

_OVER_RATED_SPEED = 1.02  # More than slip and a speed signal's error explain.


class PumpFigures:
    """Keeps what the figures carry from day to day: the energy totals, the alerts, and the latest curves."""

    def __init__(self, runs: PumpRuns) -> None:
        self._runs = runs
        self._pump = runs.pump
        self._energy = EnergyAccount(self._pump.wear)
        self._alerts = WearAlerts(self._pump)
        self._curves: tuple[NowAndNew, NowAndNew] | None = None
        self._forecast: Json | None = None
        self._speed_limit = self._pump.wear.max_speed
        if math.isnan(self._speed_limit) and self._pump.motor.vfd:
            self._speed_limit = self._pump.motor.rated_speed / self._pump.motor.speed_ratio

    def close_day(
        self, day: ScreenedDay, means: DailyMeans, condition: Condition, suspects: list[Signal], rebuild: Rebuild | None
    ) -> WearFindings:
        """Gives the findings of a day with data. `suspects` have an open fault, and `rebuild` is the latest."""
        runs, shape = self._runs, self._runs.shape
        rows = np.concatenate([rows for rows, _ in runs.today])
        has_power = bool(np.isfinite(rows[:, EFFICIENCY, 0]).any())
        terms = rows[np.isfinite(rows[:, HEAD, 0]), HEAD, 1:]
        if shape is None or not len(terms):
            return WearFindings(rebuild=rebuild)
        offsets = (1 + terms[:, FLOW]) * math.exp(_flow_coefficient_error(condition)) - 1
        trim = day.pump.impeller_diameter / self._pump.impeller_diameter
        duty = Duty(float(offsets.mean()), float(terms[:, SOLIDS].mean()), float(terms[:, SPEED].mean()), trim)
        head = _now_and_as_new(shape, HEAD, duty, condition.head, known=True)
        efficiency = _now_and_as_new(shape, EFFICIENCY, duty, condition.efficiency, known=has_power)
        self._curves = head, efficiency
        wear = None if suspects else bep.swept_bep(day)
        if wear is None and has_power:
            wear = bep.pooled_bep(efficiency.now, head.now, condition.efficiency.level.variance, runs.flows_seen)
        wear = replace(
            wear or bep.makers_bep(day.pump),
            speed_left_pct=self._speed_left(means.speed_rpm * RPM),
            suspect_signals=" ".join(suspects),
        )
        head_loss = share_lost(condition.head.loss)
        if runs.days <= self._pump.wear.baseline_days or not head_loss.known:
            return WearFindings(wear, rebuild=rebuild)
        wear = self._with_head_loss(wear, day.date, condition, head.now, has_past_life=rebuild is not None)
        energy = EnergyFigures()
        if has_power and runs.power_days > self._pump.wear.baseline_days:
            wear = bep.with_drift(wear, efficiency.now, efficiency.as_new, condition.efficiency.loss.variance)
            wear = replace(wear, efficiency_loss_pct=share_lost(condition.efficiency.loss).times(100))
            energy = self._energy_figures(day.date, means, condition, efficiency.as_new, offsets, rebuild)
        events = self._alert_events(day, Day(day.date, wear=wear, energy=energy), condition.forecast, rebuild)
        return WearFindings(wear, energy, events, rebuild=rebuild)

    def evidence(self) -> Json:
        """Gives the latest curves, and the latest forecast with the date that it counts from."""
        curves = curve_chart(*self._curves, self._runs.flows_seen) if self._curves else None
        return {"curves": curves, "forecast": self._forecast}

    def _alert_events(self, day: ScreenedDay, figures: Day, forecast: Forecast, rebuild: Rebuild | None) -> list[Event]:
        # A pump that has just taken over from its standby runs more than it usually does.
        running = self._runs.cutter.running_share
        at_worst = replace(forecast, running_share=max(running.usual, running.recent))
        now = int(day.time[day.used][-1])
        return self._alerts.close_day(figures, at_worst, self._energy.wear_waste, now, rebuild.time if rebuild else 0)

    def _with_head_loss(
        self, wear: WearFigures, today: date, condition: Condition, head: Curve, has_past_life: bool
    ) -> WearFigures:
        lost = share_lost(condition.head.loss)
        running = self._runs.cutter.running_share
        forecast = replace(condition.forecast, running_share=running.usual, running_variance=running.variance)
        self._forecast = {"date": today.isoformat(), **asdict(forecast)}
        # At a fixed flow, head goes with speed squared, and with more where the curve falls.
        extra_speed = Estimate(*((1 - end) ** (-1 / (2 - min(head.slope, 0))) - 1 for end in lost))
        wear = replace(
            wear,
            head_loss_pct=lost.times(100),
            head_loss_pct_hindsight=in_tenths(lost.times(100)),
            head_loss_rate_pct=condition.head.rate.estimate.times(100 * 30 * running.usual * (1 - lost.value)),
            extra_speed_pct=extra_speed.times(100),
        )
        if not (_wears_clearly(condition.head, has_past_life) or self._is_due(forecast)):
            return wear
        days, days_run = forecast.days_to_limit(), condition.forecast.days_to_limit()
        if not days_run.value < FARTHEST_DAYS:
            return wear
        wear = replace(wear, running_hours_to_limit=days_run.times(24))
        return replace(wear, days_to_limit=days) if days.known else wear

    def _is_due(self, forecast: Forecast) -> bool:
        return forecast.chance_of_limit(self._pump.wear.lead_days) >= 0.5

    def _energy_figures(
        self,
        today: date,
        means: DailyMeans,
        condition: Condition,
        as_new: Curve,
        offsets: Array,
        rebuild: Rebuild | None,
    ) -> EnergyFigures:
        meter_error = condition.meter_errors.get(self._pump.power_signal or Signal.POWER, 0.0)
        means = replace(means, energy_kwh=means.energy_kwh / math.exp(meter_error))
        energy = self._energy.close_day(today, means, share_lost(condition.efficiency.loss), as_new, offsets)
        if not _wears_clearly(condition.efficiency, rebuild is not None):
            return energy
        began = rebuild.date if rebuild else self._runs.baseline_dates[0]
        share = self._runs.cutter.running_share.usual
        return self._energy.with_cheapest_rebuild(energy, condition.efficiency, (began, today), share)

    def _speed_left(self, speed: float) -> float:
        if math.isnan(self._pump.wear.max_speed) and speed > _OVER_RATED_SPEED * self._speed_limit:
            self._speed_limit = math.nan  # This drive runs above the rated speed, so that is not its limit.
        return 100 * (1 - speed / self._speed_limit)


def in_tenths(percent: Estimate) -> Estimate:
    """Rounds a figure that is revised every day, so that a stored day is rewritten only when it has really moved."""
    return Estimate(*(round(end, 1) for end in percent))


def _flow_coefficient_error(condition: Condition) -> float:
    """Gives the logarithm of the true flow coefficient over the one that is read."""
    return condition.meter_errors.get(Signal.SPEED, 0.0) - condition.meter_errors.get(Signal.FLOW, 0.0)


def _now_and_as_new(shape: Shape, curve: int, duty: Duty, condition: CurveCondition, known: bool) -> NowAndNew:
    level = condition.level.mean if known else math.nan
    loss = condition.loss.mean
    return NowAndNew(Curve(shape, curve, duty, level, loss), Curve(shape, curve, duty, level + loss))


def _wears_clearly(condition: CurveCondition, has_past_life: bool) -> bool:
    """Tells whether the rate is clearly above zero. A pump that has worn, now or in an earlier life, needs less."""
    has_worn = has_past_life or condition.loss.is_above_zero(tuning.WORN_LOSS_SDS)
    return condition.rate.is_above_zero(tuning.WORN_RATE_SDS if has_worn else tuning.CLEAR_RATE_SDS)
