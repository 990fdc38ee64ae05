from datetime import timedelta

import pytest

from slurrywatch.model.days import Day, WearFigures
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import verbatim
from slurrywatch.model.results import Results
from slurrywatch.model.time import DAY_MS
from tests.harsh_plants import FIRST_DATE, harsh_plant, write_truth
from tests.harsh_scores import pool, score, score_line
from tests.plants import START, read_csv


@pytest.fixture(scope="module")
def bare_mill():
    return harsh_plant(1, step=1800)


def event(kind, day, signal=""):
    time = round(START * 1000 + day * DAY_MS)
    return Event(kind, time, time, verbatim(""), signal)


def test_planted_errors_come_back_as_the_score(bare_mill):
    results = Results()
    for day, true in bare_mill.truth["P-101"].items():
        head, days = Estimate.around(true.head_loss_pct + 1, 1), Estimate.around(1.2 * true.days_to_limit, 0.1)
        wear = WearFigures(head_loss_pct=head, days_to_limit=days)
        results.days.append(Day(FIRST_DATE + timedelta(day), wear=wear))
    rebuilds = [true for true in bare_mill.events if true.detail == "overhaul"]
    (fault,) = bare_mill.plant.specs["P-101"].faults
    results.add_events([event(EventKind.MAINTENANCE, rebuilds[0].start + late) for late in (1, 9)])
    results.add_events([event(EventKind.INSTRUMENT_FAULT, fault.start, fault.signal)])
    results.add_events([event(EventKind.WEAR_LIMIT, rebuilds[0].end + 2)])
    figures, counts, _ = score(bare_mill, {"P-101": results})
    names = "head_rms", "head_inside", "head_half_width", "forecast_error", "forecast_inside"
    assert [figures[name] for name in names] == pytest.approx([1, 1, 1.96, 0.2, 0])
    names = "rebuilds_found", "faults_named", "other_false_events", "false_wear_alerts", "limits_warned"
    assert [counts[name] for name in names] == [1, 1, 1, 1, 0]


def test_silence_scores_as_wrong(bare_mill):
    silent = score(bare_mill, {"P-101": Results()})
    line = score_line(pool([silent, silent]))
    assert "head 99.00" in line and "error 100%" in line and "faults 0/2" in line


def test_the_truth_files_have_every_day_and_event(bare_mill, tmp_path):
    write_truth(tmp_path, bare_mill)
    days = read_csv(tmp_path / "truth.csv")
    assert len(days) == len(bare_mill.truth["P-101"])
    assert (days[0]["new_pump_seen"], days[-1]["new_pump_seen"], days[0]["efficiency_loss_pct"]) == ("0", "1", "")
    assert len(read_csv(tmp_path / "truth-events.csv")) == len(bare_mill.events)
