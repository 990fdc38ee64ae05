import io
from datetime import UTC

import pytest

from slurrywatch.errors import UserError
from slurrywatch.model.time import DAY_MS
from slurrywatch.outputs.csv_files import write_maintenance_log
from slurrywatch.sources.maintenance_log import read_maintenance_log
from slurrywatch.sources.work_words import kind_of_work
from slurrywatch.store import maintenance_entries
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.plants import START, config_from

NOW = round(1000 * START) + 100 * DAY_MS


@pytest.fixture
def read(tmp_path):
    config = config_from(tmp_path, config_text(Plant([PumpSpec()], START)))

    def read(text):
        (tmp_path / "log.csv").write_text(text)
        entries, notes = read_maintenance_log(config, tmp_path / "log.csv", NOW)
        return entries["P-101"], notes

    return read


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        ("overhaul", ["OVERHAUL", "Wet-end rebuild", "Overhaul completed (WO 4711)", "Overhaul with new impeller"]),
        ("impeller", ["Impeller change", "Replaced impeller", "New 900 mm impeller fitted, P-101"]),
        ("clearance", ["clearance adjustment", "Impeller clearance set to 2 mm"]),
        ("recalibration", ["Recalibration", "Flow meter recalibrated"]),
        (None, ["Overhaul postponed", "Planned overhaul", "Overhaul not done", "No overhaul", "Overhaul?", ""]),
        (None, ["Impeller inspection", "Impeller ordered", "Impeller to change", "Clearance check", "Spare impeller"]),
        (None, ["Motor overhaul", "Bearing clearance", "Gland repack", "Recalibration due"]),
    ],
)
def test_only_words_for_work_done_give_a_kind(kind, texts):
    assert {text: kind_of_work(text) for text in texts} == dict.fromkeys(texts, kind)


def test_other_and_planned_work_is_skipped_with_a_note_whatever_else_is_wrong_with_it(read):
    entries, notes = read(
        "date,pump,kind,signal,note,status\n"
        "2025-03-02,P-101,Overhaul,,Postponed from February,Closed\n"
        "soon,P-101,Gland repack,,,\n"
        "2025-03-04,,Gland repack,,,\n"
        "2025-03-05,P-101,Overhaul,,,Planned\n"
        "2025-03-06,P-101,Impeller,,Cancelled: no parts,\n"
        "2026-03-07,P-101,clearance,,,\n"
        "2025-03-08,P-101,Recalibration,pH,,\n"
        "never,P-900,Overhaul,,,\n"
    )
    assert [(entry.kind, entry.note) for entry in entries] == [("overhaul", "Postponed from February")]
    causes = ["line 3 and 1 more", "line 5", "line 6", "in the future", "none of the pump's signals", "P-900"]
    assert all(cause in note for cause, note in zip(causes, notes, strict=True)), notes


def test_a_log_of_only_other_work_is_empty(read):
    assert read("date,pump,kind\n01/02/2025,P-101,Greasing\n")[0] == []


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("impeller_diameter", "1270 mm"),
        ("impeller_diameter", "50in"),
        ("Impeller diameter (mm)", "1270"),
        ("Impeller diameter [m]", "1,27"),
    ],
)
def test_a_diameter_has_its_unit_in_the_cell_or_the_header_and_survives_the_store(read, db, header, cell):
    entries, _ = read(f"date;pump;kind;{header}\n2025-03-02;P-101;impeller;{cell}\n2025-03-09;P-101;overhaul;\n")
    assert [entry.impeller_diameter for entry in entries] == [1.27, None]
    for entry in entries:
        maintenance_entries.add(db, "P-101", entry)
    listed = io.StringIO()
    write_maintenance_log(listed, [stored[1:] for stored in maintenance_entries.entries(db)], UTC)
    assert read(listed.getvalue()) == (entries, [])


@pytest.mark.parametrize(("cell", "cause"), [("1270", "unit"), ("1270 in", "cannot fit"), ("small", "number")])
def test_a_wrong_diameter_is_refused_with_its_line(read, cell, cause):
    with pytest.raises(UserError, match=f"line 2.*{cause}"):
        read(f"date,pump,kind,impeller_diameter\n2025-03-02,P-101,impeller,{cell}\n")


def test_parts_and_costs_survive_the_table_and_unreadable_ones_refuse_nothing(read):
    header = "Date;Pump;Kind;Parts;Material;Supplier;Cost;Work order;Reason\n"
    rows = "2025-03-02;P-101;overhaul;Liner + impeller;A05;=Acme;1.250,50;WO 7;worn\n"
    rows += "2025-03-09;P-101;overhaul;bolts;Rubber;;TBD;;\n"
    (whole, partly), notes = read(header + rows)
    assert (whole.parts, whole.supplier, whole.cost, whole.work_order) == (
        ("impeller", "liner"),
        "=Acme",
        1250.5,
        "WO 7",
    )
    assert (partly.parts, partly.material, partly.cost) == ((), "Rubber", None)
    assert ["line 3" in note for note in notes] == [True, True]
    listed = io.StringIO()
    write_maintenance_log(listed, [("P-101", whole)], UTC)
    assert "'=Acme" in listed.getvalue() and read(listed.getvalue()) == ([whole], [])
