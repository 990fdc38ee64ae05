import gzip
import re
import zipfile
from datetime import UTC, datetime

import numpy as np
import openpyxl
import pytest

from slurrywatch.errors import UserError
from slurrywatch.tabular import limits
from tests.plants import slurrywatch, write_config
from tests.sources.history.exports import (
    CONFIG,
    ISO,
    ROWS,
    TAGS,
    UNITS,
    as_table,
    comma,
    history,
    point,
    read,
    readings,
    save,
    save_workbook,
    typed,
    wide,
)

CURVE = """
[pumps.P-101.curve]
speed = "340 rpm"
flow = { unit = "m3/h", values = [500, 2000, 3500] }
head = { unit = "m", values = [28, 25, 17] }
"""


def refusal(folder, rows, *options, **config):
    with pytest.raises(UserError) as caught:
        read(folder, save(folder / "h.csv", rows) if isinstance(rows, list) else rows, *options, **config)
    return str(caught.value)


def scaled(tag, factor):
    return [
        (time, [v and v * (factor if t == tag else 1) for t, v in zip(TAGS, own, strict=True)]) for time, own in ROWS
    ]


def test_missing_columns_list_their_near_matches(tmp_path):
    message = refusal(tmp_path, wide(header=["Time", "FT101.PV", "PT-120", *TAGS[2:]]))
    assert '"FT-101" (pumps.P-101.signals.flow): did you mean "FT101.PV"' in message
    assert '"PT-102" (pumps.P-101.signals.discharge_pressure): did you mean "PT-120"' in message


def test_a_stated_unit_that_disagrees_is_an_error_wherever_it_stands(tmp_path):
    header, *rows = wide()
    units = ["", "gpm", *list(UNITS.values())[1:]]
    for lines in (
        [header, units, *rows],
        [["Time", "FT-101 (gpm)", *TAGS[1:]], *rows],
        [header, ["", *UNITS.values()], *rows[:99], header, units, *rows[99:]],
        [
            ["Tag", "Time", "Value", "Unit"],
            *([t, m.isoformat(), point(v), units[1 + TAGS.index(t)]] for t, m, v in readings()),
        ],
    ):
        assert 'gives "FT-101" in "gpm", but the config says "m3/h"' in refusal(tmp_path, lines)
    assert 'in "kW", but' in refusal(tmp_path, [header, *([row[0], f"{row[1]} kW", *row[2:]] for row in rows)])


@pytest.mark.parametrize(
    ("tag", "factor", "extra", "finding", "fix"),
    [
        ("FT-101", 4.403, "", "efficiency is typically 3", '"gpm" rather than "m3/h"'),
        ("FT-101", 1 / 3600, "", "flow is typically 1 m3/h", '"m3/s" rather than "m3/h"'),
        ("ST-101", 10, CURVE, "10 times the curve's", 'speed ("ST-101") logged 10 times too large'),
        ("ST-101", 50 / 400, CURVE, "speed is typically 4", '"Hz" rather than "rpm"'),
        ("PT-102", 1000, "", "discharge pressure is typically", '"Pa" rather than "kPa"'),
        ("DT-101", 1000, "", "density is typically 1,5", '"kg/m3" rather than "SG"'),
        ("JT-101", 1000, "", "power is typically", '"W" rather than "kW"'),
        ("JT-101", 0.001, "", "efficiency is typically", '"MW" rather than "kW"'),
    ],
)
def test_figures_that_physics_rules_out_name_the_likely_unit(tmp_path, tag, factor, extra, finding, fix):
    message = refusal(tmp_path, wide(scaled(tag, factor)), extra)
    assert finding in message
    assert fix in message


def test_twin_gauges_are_suspected_together(tmp_path):
    config = CONFIG.replace('"kPa"', '"psi"').replace("sump_level", "suction_pressure").replace('"%" }', '"psi" }')
    message = refusal(tmp_path, wide(), CURVE, config=config)
    assert 'Is the discharge pressure ("PT-102"), like the suction pressure ("LT-101") in "kPa"' in message


def test_odd_figures_get_a_note_and_dead_instruments_no_error(tmp_path):
    def notes(rows):
        return read(tmp_path, save(tmp_path / "h.csv", wide(rows)), CURVE)[1]

    assert "unusual" not in notes(ROWS) + notes(scaled("JT-101", 0)) + notes(scaled("FT-101", 0))
    assert '"fraction" rather than "%"' in notes(scaled("LT-101", 0.01))


def test_bad_readings_are_counted_by_cause(tmp_path):
    rows = [[tag, time.isoformat(), point(value), 192] for tag, time, value in readings()]
    for place, (value, quality) in enumerate(
        [("2e30", 192), ("-9999", 192), ("Calc Failed", 192), (5, 64), (5, "Bad")]
    ):
        rows[6 * place][2:] = value, quality
    table, notes = read(tmp_path, save(tmp_path / "h.csv", [["Tag", "Time", "Value", "Quality"], *rows]))
    assert np.flatnonzero(np.isnan(table[:, 1])).tolist() == [0, 1, 2, 3, 4]
    for cause in ("5 bad readings: 2 junk numbers", '1 "Calc Failed"', '1 quality "64"', '1 quality "Bad"'):
        assert cause in notes


@pytest.mark.parametrize(
    ("good", "bad"), [(192, 0), (216, 516), (1, 0), (0, 2**31), ("0xC0", "0x18"), ("Good", "Uncertain"), ("", "E")]
)
def test_quality_codes(tmp_path, good, bad):
    rows = [[tag, time.isoformat(), point(v, "7"), bad if v is None else good] for tag, time, v in readings()]
    path = save(tmp_path / "h.csv", [["Tag", "Time", "Value", "Quality"], *rows])
    np.testing.assert_array_equal(read(tmp_path, path)[0], as_table())


def test_an_unknown_quality_names_the_setting(tmp_path):
    rows = [
        ["Tag", "Time", "Value", "Quality"],
        *([t, m.isoformat(), point(v, "7"), 3 * (v is not None)] for t, m, v in readings()),
    ]
    assert "history.good_quality" in refusal(tmp_path, rows)
    np.testing.assert_array_equal(read(tmp_path, tmp_path / "h.csv", "[history]\ngood_quality = [3]")[0], as_table())


def test_a_comma_that_could_be_either_names_the_setting(tmp_path):
    rows = [(time, [2400, 220, 60, 1.555, 340, 330]) for time, _ in ROWS]
    path = save(tmp_path / "h.csv", wide(rows, number=comma), ";")
    assert re.search('"1,555" may have a decimal mark.*decimal_mark', refusal(tmp_path, path))
    assert set(read(tmp_path, path, '[history]\ndecimal_mark = ","')[0][:, 4]) == {1.555}


def test_a_workbooks_true_numbers_stay_true_beside_text_with_commas(tmp_path):
    rows = [[row[0], comma(row[1]), *row[2:]] for row in typed()]
    path = save_workbook(tmp_path / "h.xlsx", {"Data": [["Time", *TAGS], *rows]})
    np.testing.assert_array_equal(read(tmp_path, path)[0], as_table())


@pytest.mark.parametrize(
    ("name", "encoding"), [("Расход", "cp1251"), ("流量", "gbk"), ("Průtok", "cp1250"), ("Débit", "cp850")]
)
def test_the_configs_names_settle_a_code_page(tmp_path, name, encoding):
    path = save(tmp_path / "h.csv", wide(header=["Time", name, *TAGS[1:]]), encoding=encoding)
    np.testing.assert_array_equal(read(tmp_path, path, config=CONFIG.replace("FT-101", name))[0], as_table())


def test_a_sonar_meters_quality_figure_is_no_quality_code(tmp_path):
    header, *rows = wide()
    path = save(tmp_path / "h.csv", [[*header, "FT-101 Quality", "Status"], *([*row, 0.8, "Running"] for row in rows)])
    np.testing.assert_array_equal(read(tmp_path, path)[0], as_table())


def test_tags_that_look_like_dates_and_a_sheet_that_is_not_used(tmp_path):
    sheets = {"A": [["", *(f"21-{tag[0]}IT-{tag[3:]}" for tag in TAGS)], *typed()], "B": typed()}
    config = re.sub(r'"(\w)T-', r'"21-\1IT-', CONFIG)
    table, notes = read(tmp_path, save_workbook(tmp_path / "h.xlsx", sheets), config=config)
    np.testing.assert_array_equal(table, as_table())
    assert 'sheet "B": the table at line 1 has none' in notes


def test_two_things_under_one_name_are_refused(tmp_path):
    header, *rows = wide()
    assert "are both" in refusal(tmp_path, [[*header, "ft-101"], *([*row, "1"] for row in rows)])
    paths = [["Time", "A/FT-101", *TAGS[1:], "B/FT-101"], *([*row, "1"] for row in rows)]
    assert 'could be "A/FT-101" or "B/FT-101"' in refusal(tmp_path, paths)
    assert 'rows for "A" and "B"' in refusal(tmp_path, [[*header, "Pump"], *([*r, p] for r in rows for p in "AB")])
    influx = [
        ["_time", "_value", "_field", "id"],
        *([m.isoformat(), point(v), t, p] for t, m, v in readings() for p in "AB"),
    ]
    assert 'could be "A.FT-101" or "B.FT-101"' in refusal(tmp_path, influx)
    table, _ = read(tmp_path, tmp_path / "h.csv", config=CONFIG.replace('column = "', 'column = "B.'))
    np.testing.assert_array_equal(table, as_table())


def test_spoilt_rows_are_left_out_and_many_are_refused(tmp_path):
    lines = [",".join(row) for row in wide()]
    lines[0] = lines[0].replace("Timestamp", 'Time"stamp')
    lines[5], lines[7], lines[9] = lines[5].replace(".", ","), "soon" + lines[7][19:], lines[9].replace(",", ',"', 1)
    (tmp_path / "h.csv").write_text("\n".join(lines)[:-22])
    table, notes = read(tmp_path, tmp_path / "h.csv")
    np.testing.assert_array_equal(table[:-1], np.delete(as_table(), [4, 6], axis=0)[:-1])
    assert np.all((table[-1] == as_table()[-1]) | np.isnan(table[-1]))
    assert "more cells than the header (first at line 6" in notes
    assert 'no readable time (first at line 8, "soon")' in notes
    assert "more cells than the header" in refusal(tmp_path, [",".join(row) for row in wide(number=comma)])


def test_cells_with_line_breaks(tmp_path):
    header, *rows = wide(header=["Time", *(f"{tag}\n({unit})" for tag, unit in UNITS.items())])
    lines = [[*header, "Remark"], *([*row, "seal\nleaks" * (n % 50 == 3)] for n, row in enumerate(rows))]
    np.testing.assert_array_equal(read(tmp_path, save(tmp_path / "h.csv", lines, quote=True))[0], as_table())


def test_limits(tmp_path):
    header, *rows = wide()
    assert "columns, over the limit" in refusal(tmp_path, [header + ["x"] * limits.MOST_COLUMNS, *rows])
    assert "cell longer than the limit" in refusal(tmp_path, [header, *rows, [ROWS[0][0].strftime(ISO), "9" * 40_000]])
    assert "over the limit of 4 MB" in refusal(tmp_path, ["x" * 7_000_000])
    path = tmp_path / "big"
    with path.open("wb") as file:
        file.truncate(limits.LARGEST_FILE + 1)  # Sparse: it takes no room.
    assert "over the limit of 4 GB" in refusal(tmp_path, path)
    path.write_bytes(gzip.compress(f"{','.join(header)}\n".encode() + b"\n" * 60_000_000))
    assert "200 times its size" in refusal(tmp_path, path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 60_000_000)
    assert "200 times its size" in refusal(tmp_path, path)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(path)
    assert "stray cells" in refusal(tmp_path, path)


@pytest.mark.slow
def test_a_failed_import_changes_nothing_and_an_overlapping_one_doubles_nothing(tmp_path):
    config, good = write_config(tmp_path, CONFIG), save(tmp_path / "good.csv", wide(ROWS[:200]))
    cut = tmp_path / "cut.csv.gz"
    cut.write_bytes(save(cut, wide()).read_bytes()[:-200])
    future = save(tmp_path / "future.csv", wide(history(datetime(2095, 1, 1, tzinfo=UTC))))
    assert "unfinished gzip" in slurrywatch("import", config, good, cut, status=2).stderr
    assert "in the future" in slurrywatch("import", config, good, future, status=2).stderr
    assert " 200 new rows" in slurrywatch("import", config, good).stdout
    assert " 100 new rows" in slurrywatch("import", config, good, save(cut, wide())).stdout
