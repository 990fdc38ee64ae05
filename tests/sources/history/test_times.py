from datetime import UTC, datetime

import numpy as np
import pytest

from slurrywatch.config.history import HistoryConfig
from slurrywatch.errors import UserError
from slurrywatch.sources.history.times.timestamps import parse_times
from slurrywatch.tabular import files
from tests.sources.history.exports import (
    ISO,
    ROWS,
    TAGS,
    as_table,
    comma,
    history,
    local,
    read,
    save,
    serial,
    utc,
    wide,
)

MONTH_FIRST, DAY_FIRST = local("%m/%d/%Y %H:%M"), local("%d/%m/%Y %H:%M")
ONE_DAY = history(datetime(2025, 3, 4, 6, tzinfo=UTC), rows=100)


def same(found, rows):
    np.testing.assert_array_equal(found[0], as_table(rows))


@pytest.mark.parametrize(
    ("text", "in_utc"),
    [
        ("2025-01-16T13:04:05.123456789-03:00", "2025-01-16 16:04:05.123"),
        ("1/16/25 12:04 am", "2025-01-15 22:04"),
        ("1/16/25 12:04 p.m.", "2025-01-16 10:04"),
        ("16 de marzo de 2025", "2025-03-15 22:00"),
        ("2025年1月16日 下午 1:04:05", "2025-01-16 11:04:05"),
        ("8/21 9:54:56 am (CDT)", "2024-08-21 14:54:56"),
        ("2025-01-16 24:00", "2025-01-16 22:00"),
        ("2025-03-30 03:30", "2025-03-30 01:30"),
        ("35886460322,81", "1998-04-01 08:02:52"),
        *((text, None) for text in ("", "Total", "12.5", "31/02/2025", "2025-01-16 25:00", "2025-01-16 10:00 CST")),
    ],
)
def test_a_small_tables_times(text, in_utc):
    expected = in_utc and round(datetime.fromisoformat(in_utc + "Z").timestamp() * 1000)
    assert parse_times([text], "log", HistoryConfig(year=2024), "Europe/Helsinki") == [expected]


def test_a_log_of_monthly_dates_is_not_guessed():
    with pytest.raises(UserError, match=r"log: .* may be 1 March or 3 January.*date_order"):
        parse_times(["01/03/2025", "01/04/2025"], "log", HistoryConfig(), "UTC")


def test_an_ambiguous_day_names_the_setting_that_decides(tmp_path):
    path = save(tmp_path / "h.csv", wide(ONE_DAY, MONTH_FIRST))
    with pytest.raises(UserError, match=r"may be 3 April or 4 March.*date_order"):
        read(tmp_path, path)
    same(read(tmp_path, path, '[history]\ndate_order = "month_first"'), ONE_DAY)


def test_the_last_row_of_a_file_or_another_file_settles_the_order(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "BYTES_AT_ONCE", 2000)
    late = history(datetime(2025, 3, 13, 6, tzinfo=UTC), rows=1)
    same(read(tmp_path, save(tmp_path / "h.csv", wide(ONE_DAY + late, MONTH_FIRST))), ONE_DAY + late)
    paths = [save(tmp_path / f"{n}.csv", wide(rows, MONTH_FIRST)) for n, rows in enumerate([ONE_DAY, late])]
    same(read(tmp_path, paths), ONE_DAY + late)


@pytest.mark.parametrize("form", [MONTH_FIRST, DAY_FIRST])
def test_an_unbroken_run_through_midnight_settles_it_with_a_note(tmp_path, form):
    rows = history(datetime(2025, 3, 4, 6, tzinfo=UTC))
    found = read(tmp_path, save(tmp_path / "h.csv", wide(rows, form)))
    same(found, rows)
    assert "set history.date_order" in found[1]


def test_winccs_day_number_settles_it(tmp_path):
    rows = [
        [tag, MONTH_FIRST(time), comma(value), 1, f"{serial(time) * 1e6:.0f}"]
        for time, values in ONE_DAY
        for tag, value in zip(TAGS, values, strict=True)
    ]
    header = ["VarName", "TimeString", "VarValue", "Validity", "Time_ms"]
    same(read(tmp_path, save(tmp_path / "h.csv", [header, *rows], ";")), ONE_DAY)


def test_dates_that_a_spreadsheet_half_converted_are_refused(tmp_path):
    with pytest.raises(UserError, match="mixes day-first and month-first"):
        read(tmp_path, save(tmp_path / "h.csv", wide(ROWS[:99], DAY_FIRST) + wide(ROWS[99:], MONTH_FIRST)[1:]))


def test_dates_with_no_year(tmp_path):
    path = save(tmp_path / "h.csv", wide(time=local("%m/%d %I:%M:%S %p (%Z)")))
    with pytest.raises(UserError, match=r"has no year.*set year"):
        read(tmp_path, path)
    same(read(tmp_path, path, "[history]\nyear = 2025"), ROWS)


@pytest.mark.parametrize("minutes", [5, 60])
@pytest.mark.parametrize("day", [(3, 29), (10, 25)])
@pytest.mark.parametrize("arrange", [list, reversed, lambda rows: sorted(rows, key=lambda row: row[0])])
def test_both_clock_changes_in_any_order(tmp_path, minutes, day, arrange):
    rows = history(datetime(2025, *day, 12, tzinfo=UTC), minutes=minutes)
    header, *lines = wide(rows)
    same(read(tmp_path, save(tmp_path / "h.csv", [header, *arrange(lines)])), rows)


def test_an_export_in_utc(tmp_path):
    rows = history(datetime(2025, 3, 29, 12, tzinfo=UTC))
    path = save(tmp_path / "h.csv", wide(rows, utc(ISO)))
    assert "12 rows have a time that the clocks skipped in Europe/Helsinki" in read(tmp_path, path)[1]
    same(read(tmp_path, path, '[history]\ntimezone = "UTC"'), rows)
    same(read(tmp_path, save(path, wide(rows, utc(ISO), header=["Time (UTC)", *TAGS]))), rows)


def test_rows_that_lost_their_seconds_are_averaged_and_those_with_only_a_date_refused(tmp_path):
    rows = history(datetime(2025, 3, 14, 6, tzinfo=UTC), minutes=1 / 6)
    exact, _ = read(tmp_path, save(tmp_path / "h.csv", wide(rows)))
    np.testing.assert_allclose(read(tmp_path, save(tmp_path / "h.csv", wide(rows, DAY_FIRST)))[0], exact)
    with pytest.raises(UserError, match="no time of day"):
        read(tmp_path, save(tmp_path / "h.csv", wide(rows, local("%Y-%m-%d"))))
