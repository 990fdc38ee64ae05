"""The monitor's duty figures, on days whose readings are set so that the answers are known."""

from dataclasses import asdict
from datetime import date

import numpy as np
import pytest
from pytest import approx

from slurrywatch.analysis.duty.duty_figures import DutyTracker
from slurrywatch.analysis.engine import Engine
from slurrywatch.analysis.live import live_values
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.screening.filters import screen_instant
from slurrywatch.model.columns import columns_of
from slurrywatch.model.days import DutyFigures
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS, MINUTE_MS
from slurrywatch.services.check import abilities
from slurrywatch.store import checkpoints
from slurrywatch.text.sentences import Locale, sentence
from tests.plants import config_from, read_csv, slurrywatch, write_config
from tests.slurry_pumps import CURVE, pump_text
from tests.stores import reloaded

KEYS = """
motor = { rated_power = "100 kW", transmission_efficiency = "96 %" }
discharge = { pipe_diameter = "200 mm", velocity_head = false }
signals.flow = { column = "flow", unit = "m3/h" }
signals.speed = { column = "speed", unit = "rpm" }
signals.density = { column = "density", unit = "%v" }
signals.sump_level = { column = "sump_level", unit = "m" }
signals.discharge_pressure = { column = "discharge_pressure", unit = "kPa" }
signals.torque = { column = "torque", unit = "Nm" }
"""
FLYGT = 'd50 = "0.5 mm"\nflygt_k = 0.1'
# 1,330 kg/m³ and 35.055 m, which is 95 % of 0.9 × 41 m; 62.83 kW at the motor.
READINGS = {"flow": 300, "speed": 1000, "density": 20, "sump_level": 2, "discharge_pressure": 483.303, "torque": 600}
KNOWN = {
    "flow_pct_of_bep": 100,
    "head_vs_maker_pct": 95,
    "motor_load_pct": 62.83,
    "npsh_margin_m": 2 + (101325 - 2339) / (1330 * 9.80665) - 5,
    "deposition_margin_pct": 100 * (2.6526 / 2.6187 - 1),  # Durand: F_L 1.0293 × 2.5441 m/s.
}
DOSE_AN_HOUR = (28.798 / 25) ** 2


def monitored(folder, slurry=FLYGT, keys="", curve=CURVE, site=""):
    return config_from(folder, site + pump_text(slurry, KEYS + keys, curve)).pump("P")


def samples(pump, rows=600, **changes):
    values = {Signal(name): np.resize(np.array(value, float), rows) for name, value in (READINGS | changes).items()}
    return pump.to_si(Samples(np.arange(rows) * MINUTE_MS, values))


def close(tracker, pump, day=date.min, rebuilt=None, bep=np.nan, **changes):
    return tracker.close_day(ScreenedDay(day, screen_instant(pump.model, samples(pump, **changes))), bep, rebuilt)


def one_day(pump, **changes):
    return close(DutyTracker(), pump, **changes)


def test_daily_and_live_values_match_those_worked_by_hand(tmp_path):
    pump = monitored(tmp_path)
    daily = {"expected_head_m": 36.9, "expected_efficiency_pct": 72, "preferred_region_pct": 100}
    doses = dict.fromkeys(["erosion_dose", "erosion_dose_since_rebuild"], 10 * DOSE_AN_HOUR)
    assert asdict(one_day(pump)) == approx(KNOWN | daily | doses, abs=0.01)
    live = live_values(pump.model, samples(pump, 1))[0].row
    assert {name: live[name] for name in KNOWN} == approx(KNOWN, abs=0.01)


def test_a_stopped_pump_has_no_margins(tmp_path):
    pump = monitored(tmp_path)
    live = live_values(pump.model, samples(pump, 1, flow=0, speed=0, torque=0))[0].row
    assert live["state"] == "stopped" and not live.keys() & KNOWN.keys()


@pytest.mark.parametrize(("keys", "share"), [("", 50), ('preferred_region = ["60 %", "110 %"]', 75)])
def test_share_of_time_in_the_preferred_region(tmp_path, keys, share):
    assert one_day(monitored(tmp_path, keys=keys), flow=[200, 220, 300, 370]).preferred_region_pct == approx(share)


def test_without_a_curve_the_region_follows_the_measured_bep(tmp_path):
    pump = monitored(tmp_path, curve="")
    assert np.isnan(one_day(pump).preferred_region_pct)
    day = one_day(pump, bep=300 / 3600 / (104.72 * 0.55**3), flow=[150, 300])
    assert (day.flow_pct_of_bep, day.preferred_region_pct) == approx((75, 50), abs=0.01)


def test_npsh_follows_altitude_and_the_temperature_signal(tmp_path):
    keys = 'signals.temperature = { column = "t", unit = "degC" }'
    pump = monitored(tmp_path, keys=keys, site='[site]\naltitude = "3000 m"\n')
    assert one_day(pump, temperature=60).npsh_margin_m == approx((70109 - 19946) / (1330 * 9.80665) - 3, abs=0.01)
    assert np.isnan(one_day(pump, temperature=[60, np.nan, 900]).npsh_margin_m)
    assert np.isnan(one_day(monitored(tmp_path, keys='signals.temperature = { value = "900 K" }')).npsh_margin_m)


def test_erosion_adds_up_over_running_hours_until_a_rebuild(tmp_path):
    pump = monitored(tmp_path, keys="impeller.erosion_exponent = 3")
    tracker, full = DutyTracker(), 10 * DOSE_AN_HOUR**1.5
    days = [
        close(tracker, pump),
        close(tracker, pump, speed=[1000, 0], flow=[300, 0]),
        close(tracker, pump, density=[20, np.nan, np.nan]),
        close(tracker, pump, day=date.max, rebuilt=date.max, density=10),
    ]
    assert [day.erosion_dose / full for day in days] == approx([1, 0.5, np.nan, 0.5], abs=1e-3, nan_ok=True)
    assert [day.erosion_dose_since_rebuild / full for day in days] == approx([1, 1.5, 1.5, 0.5], abs=1e-3)


def test_each_note_is_given_once_and_only_outside_the_range(tmp_path):
    pump = monitored(tmp_path, 'd50 = "0.5 mm"\nderating = "wilson"')
    tracker = DutyTracker()
    close(tracker, pump)
    assert tracker.notes == []
    for solids in (48, 49, 55, 56):
        close(tracker, pump, density=solids)
    first, second = (sentence(note, Locale()) for note in tracker.notes)
    assert first == "Wilson derating is used with solids of 48 % by volume, but its range ends at 47 % by volume."
    assert second.startswith("55 % solids by volume is past the packing limit")


def test_a_pastes_pipe_friction_counts_towards_head(tmp_path):
    """Laminar flow of a power-law fluid loses 4 τ L / D, with τ = K ((3n + 1) / 4n × 8V/D)ⁿ."""
    heads = []
    for length in (0, 10):
        text = pump_text('paste = { consistency = "20 Pa s", flow_index = 0.5 }', KEYS)
        pump = config_from(tmp_path, text.replace("velocity_head", f'pipe_length = "{length} m", velocity_head')).pump(
            "P"
        )
        heads.append(live_values(pump.model, samples(pump, 1))[0].head_m)
    stress = 20 * (1.25 * 8 * 2.6526 / 0.2) ** 0.5
    assert heads[1] - heads[0] == approx(4 * stress * 10 / 0.2 / (1330 * 9.80665), rel=1e-3)


@pytest.mark.parametrize("slurry", [FLYGT + '\ndeposition = "wilson"', 'paste = { consistency = "2 Pa s" }'])
def test_an_engine_with_these_models_survives_a_checkpoint(tmp_path, db, slurry):
    pump = monitored(tmp_path, slurry)
    engine, wander = Engine([pump.model], "UTC"), 1 + 0.003 * np.random.default_rng(0).normal(size=(6, 2000))
    rows = samples(
        pump, 2000, **{name: usual * row for (name, usual), row in zip(READINGS.items(), wander, strict=True)}
    )
    first_day = int((rows.time // DAY_MS == rows.time[0] // DAY_MS).sum())
    engine.feed({pump.id: [rows[:first_day]]})
    (day,) = reloaded(db, checkpoints.serialise(engine)).engine.feed({pump.id: [rows[first_day:]]})[pump.id].days
    assert day.duty.erosion_dose_since_rebuild == approx(2000 / 60 * DOSE_AN_HOUR, rel=0.01)


def analyze(folder, slurry):
    wander = 1 + 0.003 * np.random.default_rng(0).normal(size=(600, 6))
    rows = [
        f"2025-03-01 {minute // 60:02}:{minute % 60:02}," + ",".join(f"{value:.4f}" for value in row)
        for minute, row in enumerate(wander * list(READINGS.values()))
    ]
    (folder / "h.csv").write_text("\n".join(["time," + ",".join(READINGS), *rows]))
    config = write_config(folder, pump_text(slurry, KEYS))
    return slurrywatch("analyze", config, folder / "h.csv", "--out", folder / "out")


def test_every_column_reaches_daily_csv(tmp_path):
    analyze(tmp_path, FLYGT)
    (day,) = read_csv(tmp_path / "out/daily.csv")
    assert all(day[column.name] for column in columns_of(DutyFigures))
    assert {name: float(day[name]) for name in KNOWN} == approx(KNOWN, abs=0.1)


def test_a_note_reaches_the_terminal_and_the_report(tmp_path):
    done = analyze(tmp_path, 'd50 = "6 mm"')
    note = "ANSI/HI 12.1-12.6 derating is used with a d50 of 6 mm, but its range ends at 5 mm."
    assert note in " ".join(done.stdout.split())
    assert note in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("removed", "ability", "key", "column"),
    [
        (
            'npsh_required = { unit = "m", values = [3, 4, 5, 6, 7] }',
            "NPSH margin",
            "curve.npsh_required",
            "npsh_margin_m",
        ),
        ('d50 = "0.5 mm"', "Deposition margin", "slurry.d50", "deposition_margin_pct"),
        ('pipe_diameter = "200 mm", ', "Deposition margin", "discharge.pipe_diameter", "deposition_margin_pct"),
        ('rated_power = "100 kW", ', "Motor load", "motor.rated_power", "motor_load_pct"),
        (CURVE, "Head against the maker's curve", "curve", "expected_head_m"),
    ],
)
def test_check_names_the_key_behind_each_empty_column(tmp_path, removed, ability, key, column):
    off = [name for name, on, _ in abilities(monitored(tmp_path)) if not on]
    assert off == ["Live monitoring", "Vibration", "Bearing temperature", "Gland water"]
    pump = config_from(tmp_path, pump_text(FLYGT, KEYS).replace(removed, "")).pump("P")
    assert (ability, False, f"add {key}") in abilities(pump)
    assert np.isnan(getattr(one_day(pump), column))


@pytest.mark.parametrize(
    ("motor", "amps", "said"),
    [
        ('rated_power = "100 kW", no_load_current = "60 A"', 150, None),
        ('rated_power = "100 kW", no_load_current = "60 A"', 95, "at 45 % of its rated torque"),
        ('rated_voltage = "400 V", fixed_power_factor = true', 88, "at 50 % of its rated current"),
    ],
)
def test_efficiency_from_the_current_of_a_lightly_loaded_motor_is_noted(tmp_path, motor, amps, said):
    """√((95² − 60²) / (176² − 60²)) is 0.45."""
    keys = KEYS.replace('torque = { column = "torque", unit = "Nm" }', 'current = { column = "current", unit = "A" }')
    keys = keys.replace('rated_power = "100 kW"', f'drive = "none", rated_current = "176 A", {motor}')
    pump = config_from(tmp_path, pump_text(FLYGT, keys)).pump("P")
    tracker = DutyTracker()
    close(tracker, pump, current=amps)
    assert [said in sentence(note, Locale()) for note in tracker.notes] == ([True] if said else [])


def test_head_against_the_makers_curve_has_no_step_at_100_microns(tmp_path):
    finest, finer, coarser = (
        one_day(monitored(tmp_path, f'd50 = "{size} mm"'), density=40).head_vs_maker_pct
        for size in (0.02, 0.099, 0.101)
    )
    assert finer == approx(coarser, abs=0.3) and finest < finer - 2
