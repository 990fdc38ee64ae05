from contextlib import closing
from datetime import UTC, date, timedelta
from types import SimpleNamespace

import pytest

from slurrywatch.analysis.health import Health, State
from slurrywatch.model.days import Day
from slurrywatch.model.messages import verbatim
from slurrywatch.model.results import Results
from slurrywatch.model.time import day_start
from slurrywatch.services.fleet_status import headlines
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.services.pump_status import PumpStatus, status_of
from slurrywatch.services.stored_status import stored_status
from slurrywatch.store import results
from slurrywatch.store.database import open_store
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.plants import START, config_from


@pytest.mark.parametrize("days_apart", [1, 14], ids=["duty", "standby"])
def test_the_stored_status_is_that_of_the_whole_record(tmp_path, days_apart):
    """The page and the dashboards read a few stored days; the report has them all."""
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
    whole = status_of(pump, PumpRecord(days, [], {}), today, None, today_is_over=False)
    assert (stored.health, stored.waste, stored.waste.wear) == (whole.health, whole.waste, 350)


@pytest.mark.parametrize(
    ("states", "expected"),
    [
        ("", "No pump has signals to monitor."),
        ("healthy healthy healthy healthy", "All 4 pumps are healthy."),
        ("unknown healthy healthy", "P-2 and P-3 are healthy. P-1 has no current verdict."),
        ("unknown healthy", "P-1 has no current verdict. P-2 is healthy."),
        ("healthy healthy healthy healthy check", "P-5 needs a check. 4 of 5 pumps are healthy."),
        ("warning limit limit limit", "P-2, P-3 and P-4 are due for a rebuild. P-1 needs a rebuild planned."),
    ],
)
def test_headlines_put_the_worst_first_unless_the_fleet_is_sound(states, expected):
    fleet = [
        PumpStatus(SimpleNamespace(id=f"P-{number}"), Health(State(state), verbatim(""), None), None, 0)
        for number, state in enumerate(states.split(), 1)
    ]
    assert " ".join(sentence(message, Locale()) for message in headlines(fleet)) == expected
