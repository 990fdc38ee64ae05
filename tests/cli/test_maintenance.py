import pytest

from slurrywatch_sim.spec import PumpSpec, Repair
from tests.plants import read_csv, slurrywatch, write_plant

PUMPS = [PumpSpec(wear_rate=0.002, repairs=(Repair(20.3, "overhaul"),)), PumpSpec(id="P-102", wear_rate=0.004)]


@pytest.fixture
def plant(tmp_path):
    return write_plant(tmp_path, PUMPS, 30, step=1800)


@pytest.mark.slow
def test_work_is_logged_listed_replayed_and_removed(plant, tmp_path):
    config, history = plant
    slurrywatch("import", config, history)
    entry = ("--pump", "P-101", "--kind", "overhaul", "--date", "2025-03-21", "--note", "=WO [b]7[/b]")
    for _ in range(2):
        assert "Entry 1:" in slurrywatch("maintenance", "log", config, *entry).stdout
    listed = slurrywatch("maintenance", "list", config).stdout
    assert "=WO [b]7[/b]" in listed and listed.count("overhaul") == 2 and "detected" not in listed
    log = tmp_path / "log.csv"
    log.write_text(slurrywatch("maintenance", "list", config, "--csv").stdout)
    assert "'=WO" in log.read_text()
    summary = slurrywatch("analyze", config, history, "--out", tmp_path / "out", "--maintenance", log).stdout
    (event,) = (row for row in read_csv(tmp_path / "out/events.csv") if row["kind"] == "maintenance")
    assert "An overhaul was logged. The log says: =WO [b]7[/b]." in event["message"]
    assert [row["ended_by"] for row in read_csv(tmp_path / "out/lives.csv")] == ["overhaul", "", ""]
    ranking = summary[summary.index("most to wear first") :]
    assert ranking.index("P-102") < ranking.index("P-101")
    slurrywatch("maintenance", "remove", config, "1")
    assert "detected" in slurrywatch("maintenance", "list", config).stdout
    assert "no entry 1" in slurrywatch("maintenance", "remove", config, "1", status=2).stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--kind", "overhall"), 'did you mean "overhaul"'),
        (("--kind", "recalibration"), "needs the signal"),
        (("--kind", "impeller", "--date", "21/03/2025"), "is not a date"),
        (("--kind", "clearance", "--impeller-diameter", "1270 mm"), "Only an overhaul or an impeller"),
        (("--kind", "impeller", "--date", "2999-01-01"), "future"),
    ],
)
def test_a_bad_entry_is_refused_with_its_cause(plant, options, cause):
    assert cause in slurrywatch("maintenance", "log", plant[0], "--pump", "P-101", *options, status=2).stderr


def test_the_entry_that_makes_a_store_says_that_analyze_will_not_read_it(plant):
    log = ("maintenance", "log", plant[0], "--pump", "P-101", "--kind")
    assert "`analyze` does not" in slurrywatch(*log, "overhaul").stderr
    assert not slurrywatch(*log, "bearing").stderr


def test_a_log_as_a_spreadsheet_saves_it(plant, tmp_path):
    log, text = tmp_path / "log.csv", "Work done\r\nDate;Pump;Kind\r\n21.03.2025;p-101;Impeller change\r\n"
    log.write_text(text + "22.03.2025;P-900;overhaul\r\n", "utf-16", newline="")
    done = slurrywatch("analyze", *plant, "--out", tmp_path / "out", "--maintenance", log)
    assert '"P-900" is left out' in done.stderr
    assert read_csv(tmp_path / "out/lives.csv")[0]["ended_by"] == "impeller"
    log.write_text(text + "soon;P-101;overhaul\r\n")
    assert "line 4" in slurrywatch("analyze", *plant, "--out", tmp_path, "--maintenance", log, status=2).stderr


@pytest.mark.slow
def test_a_found_repair_is_confirmed_given_its_parts_and_compared(plant, tmp_path):
    config, history = plant
    slurrywatch("import", config, history)
    first = ("--kind", "overhaul", "--date", "2025-02-28 20:00", "--material", "[b]Rubber", "--cost", "9,000")
    slurrywatch("maintenance", "log", config, "--pump", "P-101", *first)
    assert (
        "Entry 2: overhaul on P-101, 21 Mar" in slurrywatch("maintenance", "confirm", config, "--pump", "P-101").stdout
    )
    slurrywatch("maintenance", "edit", config, "2", "--material", "Chrome", "--reason", "Mill reline", "--by", "Kim")
    assert "by Kim" in slurrywatch("maintenance", "list", config).stdout
    compared = slurrywatch("maintenance", "compare", config).stdout
    assert all(text in compared for text in ("[b]Rubber", "before the limit: Mill reline", "too few lives"))
    log = tmp_path / "log.csv"
    log.write_text(slurrywatch("maintenance", "list", config, "--csv").stdout)
    slurrywatch("analyze", config, history, "--out", tmp_path / "out", "--maintenance", log)
    cost = f"{9000 / float(read_csv(tmp_path / 'out/lives.csv')[0]['solids_t']):#.3g}"
    report = (tmp_path / "out/report.html").read_text()
    assert cost in compared and f"{cost}\u00a0/t" in report and "Overhauls, by material" in report
