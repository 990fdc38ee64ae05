"""The page and the dashboards read a few stored days; the report has them all. They must agree."""

from contextlib import closing
from datetime import UTC, date, timedelta

import pytest

from slurrywatch.model.days import Day
from slurrywatch.model.results import Results
from slurrywatch.model.time import day_start
from slurrywatch.services.pump_status import status_of, stored_status
from slurrywatch.store import results
from slurrywatch.store.database import open_store
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.plants import START, config_from


@pytest.mark.parametrize("days_apart", [1, 14], ids=["duty", "standby"])
def test_the_stored_standing_is_that_of_the_whole_record(tmp_path, days_apart):
    pump = config_from(tmp_path, config_text(Plant([PumpSpec()], START))).monitored["P-101"]
    days = []
    for number in range(40):
        values = {"flow_m3_h": 2000, "energy_lost_kwh": 900, "energy_lost_wear_kwh": 10 * number}
        values |= {f"head_loss_pct{end}": number / 10 for end in ("", "_low", "_high")}
        days.append(Day.from_row(date(2025, 1, 1) + timedelta(number * days_apart), values))
    today = days[-1].date
    with closing(open_store(tmp_path / "state")) as db:
        results.save(db, pump.id, Results(days), {}, date.min, replayed=True)
        stored = stored_status(db, pump, day_start(today, UTC))
    whole = status_of(pump, days, [], today, today_is_over=False)
    assert (stored.health, stored.waste, stored.waste.wear) == (whole.health, whole.waste, 350)
