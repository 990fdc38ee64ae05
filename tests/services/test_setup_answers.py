"""Answers as people type them, and what they do to a draft."""

import tomllib
from datetime import date
from pathlib import Path

import pytest

from slurrywatch.errors import UserError
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.answers import read_answer
from slurrywatch.services.drafting.grouping import propose_pumps
from slurrywatch.services.drafting.questions import HISTORY_QUESTIONS, SITE_QUESTIONS, all_pump_questions
from slurrywatch.services.setup.column_uses import ALL_PUMPS, Use, assign
from slurrywatch.services.setup.plant_draft import PlantDraft
from slurrywatch.services.setup.toml_text import toml_text
from slurrywatch.sources.history.survey import Survey, Tag
from slurrywatch.text.catalog import TEMPLATES

PUMP_QUESTIONS = all_pump_questions()
BY_KEY = {question.key: question for question in PUMP_QUESTIONS}


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("impeller_diameter", '54"', "54 in"),
        ("impeller_diameter", "54”", "54 in"),
        ("impeller_diameter", "4' 6\"", "54 in"),
        ("impeller_diameter", '"965 mm"', "965 mm"),
        ("impeller_diameter", "1,372 m", "1.372 m"),
        ("impeller_diameter", "1,372mm", "1372 mm"),
        ("discharge.gauge_height", "−1,2 m", "-1.2 m"),
        ("slurry.solids_density", "2.7", "2.7 SG"),
        ("slurry.solids_density", "2700", "2700 kg/m3"),
        ("signals.density", "65 % solids", "65 %w"),
        ("signals.density", "30% by volume", "30 %v"),
        ("motor.efficiency", "95,5", "95.5 %"),
        ("motor.power_factor", "0,86", 0.86),
        ("last_rebuild", "31.1.2025", date(2025, 1, 31)),
        ("last_rebuild", "1/31/2025", date(2025, 1, 31)),
    ],
)
def test_what_people_type_is_understood(key, typed, value):
    assert read_answer("pumps", BY_KEY[key], typed) == value


@pytest.mark.parametrize(
    ("key", "typed", "reason"),
    [
        ("impeller_diameter", "54", "unit is missing"),
        ("impeller_diameter", "54 kW", "unit of power"),
        ("motor.rated_power", "1,200 kW", "two ways"),
        ("signals.density", "65 %", "%w"),
        ("last_rebuild", "03/04/2025", "two ways"),
        ("stages", "two", "like this"),
    ],
)
def test_nothing_doubtful_is_guessed(key, typed, reason):
    with pytest.raises(UserError, match=reason):
        read_answer("pumps", BY_KEY[key], typed)


def test_every_question_has_its_words_and_takes_its_own_example():
    for table, questions in (("site", SITE_QUESTIONS), ("history", HISTORY_QUESTIONS), ("pumps", PUMP_QUESTIONS)):
        for question in questions:
            messages = [question.label, question.benefit, *map(question.choice_label, question.choices)]
            assert {message.code for message in messages} <= set(TEMPLATES)
            assert str(read_answer(table, question, question.example)).lower() == question.example.lower()


def test_a_gauge_replaces_the_open_outlet_and_a_live_address_outlasts_its_column():
    gauge = Tag("PT-1", "", 200.0, 300.0)
    found = Survey([gauge], [], [], (0, 0), [], {})
    live = {"source": "plc", "address": 3, "column": "PT-1", "unit": "kPa"}
    draft = PlantDraft({"pumps": {"A": {"signals": {"suction_pressure": dict(live)}}, "B": {}}}, Path())
    assign(draft, found, gauge, [], "")
    assert draft.get("pumps", "A", "signals", "suction_pressure") == {"source": "plc", "address": 3, "unit": "kPa"}
    assert draft.get("pumps", "A", "discharge") == {"velocity_head": False}
    assign(draft, found, gauge, [Use(ALL_PUMPS, Signal.DISCHARGE_PRESSURE)], "bar")
    for pump in "AB":
        assert draft.get("pumps", pump, "signals", "discharge_pressure") == {"column": "PT-1", "unit": "bar"}
        assert draft.get("pumps", pump, "discharge") is None


def test_a_copy_leaves_a_pump_its_own_meter_and_rebuild():
    meter = {"density": {"column": "DT", "unit": "SG"}}
    first = {"impeller_diameter": "1 m", "last_rebuild": date(2025, 1, 1), "signals": {"density": {"value": "1 SG"}}}
    draft = PlantDraft({"pumps": {"A": first, "B": {"signals": dict(meter), "motor": {"drive": "none"}}}}, Path())
    draft.copy_answers("A", ["B"])
    assert draft.get("pumps", "B") == {"impeller_diameter": "1 m", "signals": meter}


def test_a_renamed_pump_is_renamed_wherever_it_is_named():
    def tables(name):
        pumps = {name: {}, "B": {"downstream_of": name}, "C": {"parallel_to": name}, "D": {"parallel_to": "B"}}
        return {"pumps": pumps, "notify": [{"pumps": [name, "B"]}], "shutdowns": [{"pumps": [name]}]}

    draft = PlantDraft(tables("A"), Path())
    draft.name_pump("A", "Feed")
    assert draft.tables == tables("Feed")


@pytest.mark.parametrize(
    "motor", ['motor.drive = "vfd"', 'motor = { drive = "vfd" }', '[pumps.A.motor]\ndrive = "vfd"']
)
def test_keys_are_added_to_tables_however_they_are_written(motor):
    text = f'# Ours.\n[pumps.A]  # Feed.\n{motor}\n\n[site]\nname = "Mill"  # Short.\n\n[pumps.A.signals]  # Last.\n'
    draft = PlantDraft(tomllib.loads(text), Path())
    for place in ("motor.rated_speed", "impeller_diameter", "slurry.d50", "signals.speed.value"):
        draft.put(("pumps", "A", *place.split(".")), "1")
    written = toml_text(draft.tables, text)
    assert tomllib.loads(written) == draft.tables
    assert all(comment in written for comment in ("# Ours.", "# Feed.", "# Short.", "# Last."))


def test_a_gauge_between_each_two_drives_means_pumps_in_series():
    typical = {
        "FT-7": 900,
        "PT-3": 1100,
        "PT-1": 40,
        "PT-2": 600,
        "ST-21": 500,
        "JT-21": 300,
        "ST-22": 500,
        "JT-22": 300,
    }
    pumps = propose_pumps([Tag(name, "", value, value) for name, value in typical.items()])
    assert [[found.tag.name for found in pump.signals.values()] for pump in pumps] == [
        ["FT-7", "PT-2", "PT-1", "ST-21", "JT-21"],
        ["FT-7", "PT-3", "PT-2", "ST-22", "JT-22"],
    ]
    typical |= {"PT-1": 1080, "PT-2": 1090}  # Two pumps side by side, and their header.
    assert len(propose_pumps([Tag(name, "", value, value) for name, value in typical.items()])) == 1
