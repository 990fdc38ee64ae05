from datetime import UTC, datetime

import pytest

from slurrywatch.analysis.planning.adjustment import adjustment_now
from slurrywatch.config.load import load_config
from slurrywatch.model.days import WearFigures
from slurrywatch.model.estimate import UNKNOWN, Estimate
from slurrywatch.services.analyze import analyze_history
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec, Repair
from slurrywatch_sim.wear_truth import true_days
from tests.plants import START, write_plant


def repair(before, after, is_adjustment=True):
    gain = 100 * ((100 - after) / (100 - before) - 1)
    figures = {"head_loss_before_pct": Estimate.around(before, 0.2), "head_won_back_pct": Estimate.around(gain, 0.1)}
    return {"is_adjustment": is_adjustment, **figures}


def worn(head, power_rise=None):
    efficiency = UNKNOWN if power_rise is None else Estimate.around(100 - (100 - head) / (1 + power_rise / 100), 0.05)
    rate = Estimate.around(3, 0.2)
    return WearFigures(
        head_loss_pct=Estimate.around(head, 0.2), efficiency_loss_pct=efficiency, head_loss_rate_pct=rate
    )


def test_past_adjustments_give_the_share_of_the_loss_since_the_last_work():
    past = [repair(4, 2), repair(8, 0, is_adjustment=False), repair(2, 1), repair(5, 3)]  # Each won back half.
    found = adjustment_now(worn(7), past)
    assert (found.head_won_back_pct.value, found.past_adjustments) == (pytest.approx(2), 3)
    assert "about 20 days of wear. This goes by the pump's 3 past adjustments." in sentence(found.message, Locale())
    assert "next to none" in sentence(adjustment_now(worn(3), past).message, Locale())


@pytest.mark.parametrize(("gaps", "impeller_pct", "blunt_pct"), [(2, 0, 0), (0, 2, 0), (1, 1, 0), (1, 0, 3), (2, 1, 1)])
def test_power_against_head_bounds_what_the_gap_costs(gaps, impeller_pct, blunt_pct):
    found = adjustment_now(worn(1.2 * gaps + 2.2 * impeller_pct + blunt_pct, 2.5 * (gaps - impeller_pct)), [])
    gain = found.head_won_back_pct
    assert gain.low <= 1.2 * gaps <= gain.high + 1e-9
    if not blunt_pct:
        assert gain.high == pytest.approx(1.2 * gaps, abs=0.1)
    if not impeller_pct:
        assert gain.low == pytest.approx(1.2 * gaps, abs=0.1)
    assert "only an indication" in sentence(found.message, Locale())


def test_nothing_is_said_of_a_sound_pump_or_with_nothing_to_go_by():
    assert adjustment_now(worn(0.5, 1), [repair(4, 2)]) is None
    unmeasured = {**repair(4, 2), "head_won_back_pct": [None] * 3}
    assert adjustment_now(worn(6), [unmeasured, repair(8, 0, is_adjustment=False)]) is None


def test_the_range_holds_what_the_next_adjustment_of_a_simulated_pump_wins_back(tmp_path):
    spec = PumpSpec(wear_rate=0.002, repairs=tuple(Repair(day, "clearance") for day in (20.3, 40.3, 60.3)))
    config, history = write_plant(tmp_path, [spec], 60, step=600)
    log = tmp_path / "log.csv"
    days = [datetime.fromtimestamp(START + 86400 * one.day, UTC) for one in spec.repairs[:2]]
    log.write_text("date,pump,kind\n" + "".join(f"{day:%Y-%m-%d %H:%M},{spec.id},clearance\n" for day in days))
    (status,) = analyze_history(load_config(config), [history], log).fleet
    plant = Plant([spec], START)
    plant.record(62 * 144, 600)
    truth = true_days(plant, spec.id)
    earlier, before, after = (truth[day].head_loss_pct for day in (57, 59, 61))
    won = before - after + (before - earlier)  # It also wore for the two days between.
    gain = status.adjustment.head_won_back_pct
    assert status.adjustment.past_adjustments == 2
    assert gain.low < won < gain.high and gain.value == pytest.approx(won, abs=0.5)
