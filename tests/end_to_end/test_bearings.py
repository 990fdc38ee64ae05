from slurrywatch_sim.spec import Failure, PumpSpec
from tests.plants import read_csv, slurrywatch, write_plant


def test_two_pumps_with_their_own_points_reach_the_verdict_the_report_and_the_store(tmp_path):
    common = {"wear_rate": 0, "stops_per_week": 0}
    specs = [
        PumpSpec("P-1", bearings=("de",), failures=(Failure("vibration_de", 10, 1.8),), **common),
        PumpSpec("P-2", bearings=("wet_end",), gland=True, failures=(Failure("gland_flow", 13.5, -1),), **common),
    ]
    config, history = write_plant(tmp_path, specs, days=14, step=900)
    slurrywatch("analyze", config, history, "--out", tmp_path)
    events = [(row["pump"], row["kind"], row["signal"]) for row in read_csv(tmp_path / "events.csv")]
    assert events == [("P-1", "vibration", "vibration_de"), ("P-2", "gland_water", "gland_flow")]
    pumps = {row["pump"]: row for row in read_csv(tmp_path / "pumps.csv")}
    assert {row["health"] for row in pumps.values()} == {"check"}
    assert pumps["P-1"]["verdict"].startswith("Check the bearings: see the vibration de. Wet end: ")
    assert pumps["P-2"]["verdict"].startswith("Check the gland")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "<h3>Vibration de</h3>" in report and "<h3>Bearing temperature wet end</h3>" in report

    slurrywatch("import", config, history)
    assert "Check the bearings" in slurrywatch("status", config, "--json").stdout
    slurrywatch("maintenance", "log", config, "--pump", "P-1", "--kind", "bearing", "--date", "2025-03-13 12:00")
    assert "Check the bearings" not in slurrywatch("status", config, "--json").stdout
