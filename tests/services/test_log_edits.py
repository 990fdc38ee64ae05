from contextlib import closing

import pytest

from slurrywatch import clock
from slurrywatch.config.load import load_config
from slurrywatch.errors import UserError
from slurrywatch.services.importing import import_exports
from slurrywatch.services.maintenance import confirm_repair, edit_entry, log_entry, remove_entry
from slurrywatch.services.refresh import refresh
from slurrywatch.store import maintenance_entries, results
from slurrywatch.store.database import open_store
from slurrywatch.store.entry_checks import checked_entry
from slurrywatch.store.readings import minutes
from slurrywatch.text.display import Display
from slurrywatch_sim.spec import PumpSpec, Repair
from tests.plants import config_from, write_plant


@pytest.fixture
def config(tmp_path):
    text = write_plant(tmp_path, [PumpSpec()], 1, step=1800)[0].read_text()
    return config_from(tmp_path, text.replace("[site]\n", '[site]\ncurrency = "USD"\n'))


def checked(config, **typed):
    return checked_entry(config, "P-101", {"kind": "overhaul", **typed}, clock.now())


@pytest.mark.parametrize("text", ["12500", "12,500", "12.500", "12 500,00", "$12,500.00", "12500 usd", "US$ 12.500"])
def test_a_cost_is_read_as_people_write_it(config, text):
    assert checked(config, cost=text).cost == 12500


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"cost": "-5"}, "not a cost"),
        ({"cost": "nan"}, "not a cost"),
        ({"cost": "12k"}, "in USD"),
        ({"cost": "€500"}, "in USD"),
        ({"parts": "impeller, shaft"}, '"shaft" is not a part'),
        ({"kind": "bearing", "parts": "liner"}, "Only work on the wet end"),
        ({"kind": "clearance", "parts": "impeller"}, "starts a new life"),
        ({"supplier": "x" * 101}, "at most 100"),
    ],
)
def test_a_bad_detail_is_refused_with_its_cause(config, typed, cause):
    with pytest.raises(UserError, match=cause):
        checked(config, **typed)


def test_an_edit_changes_only_what_was_typed_and_each_change_leaves_a_trace(config, db):
    first = checked(config, when="2025-03-02 08:15:42", parts="Liners and Impeller", cost="99.50", by="Ana", note="x")
    number = log_entry(db, "P-101", first).id
    edit_entry(db, config, number, {"when": "2025-03-02T08:15", "cost": "99,5", "by": "Ben"}, clock.now())
    assert maintenance_entries.changes(db) == []
    second = edit_entry(db, config, number, {"kind": "bearing", "note": "", "by": "Ben"}, clock.now()).entry
    assert (second.time, second.parts, second.cost, second.note, second.by) == (first.time, (), 99.5, "", "Ana")
    remove_entry(db, number, "Kim", clock.now())
    traces = [(change.action, change.by, change.before.entry) for change in maintenance_entries.changes(db)]
    assert (maintenance_entries.entries(db), traces) == ([], [("edited", "Ben", first), ("removed", "Kim", second)])


def test_a_new_note_or_cost_reaches_the_results_without_a_replay(tmp_path, monkeypatch):
    spec = PumpSpec(wear_rate=0.004, repairs=(Repair(14.3, "overhaul"),))
    file, history = write_plant(tmp_path, [spec], 22, step=1800)
    config, starts, read = load_config(file), [], minutes.read
    import_exports(config, [history])
    monkeypatch.setattr(
        minutes, "read", lambda db, pump, start, end: starts.append(start) or read(db, pump, start, end)
    )
    with closing(open_store(config.site.state_dir)) as db:

        def after_edit(**typed):
            """Whether the minutes before the repair were read again, and what its event says."""
            starts.clear()
            edit_entry(db, config, stored.id, typed, clock.now())
            refresh(db, config, config.pump("P-101"), clock.now())
            (event,) = (event for event in results.events(db, "P-101") if event.kind == "maintenance")
            return min(starts) < stored.entry.time, Display(config.site).sentence(event.message).split("logged.")[1]

        with pytest.raises(UserError, match="there is one on 2025-03-15"):
            confirm_repair(db, config, "P-101", {"when": "2025-03-03"}, clock.now())
        stored = confirm_repair(db, config, "P-101", {}, clock.now())
        with pytest.raises(UserError, match="no repair"):
            confirm_repair(db, config, "P-101", {}, clock.now())
        assert after_edit(note="first") == (True, " The log says: first.")
        assert after_edit(note="second", cost="900", material="Rubber") == (False, " The log says: second.")
        assert after_edit(note="") == (False, "")
        assert after_edit(kind="impeller") == (True, "")
