from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from slurrywatch.analysis.screening.frozen import FrozenWatch
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS, MINUTE_MS
from tests.sources.history.exports import TAGS, as_table, history, point, read, readings, save, wide

FLOW, LEVEL, DENSITY, SPEED = 0, 2, 3, 4


def minutes(rows=600):
    return history(datetime(2025, 6, 20, 3, tzinfo=UTC), rows, minutes=1)


def long(folder, entries):
    return save(folder / "h.csv", [["tag", "time", "value"], *([t, m.isoformat(), point(v)] for t, m, v in entries)])


def changes(rows):
    last = {}
    for tag, time, value in readings(rows):
        if last.get(tag, "") != value or time == rows[-1][0]:
            yield tag, time, value
        last[tag] = value


@pytest.mark.parametrize("shape", ["long", "wide"])
def test_tags_logged_on_change_give_the_full_table(tmp_path, small_pieces, shape):
    rows = minutes()
    for n, (_, values) in enumerate(rows):
        values[:] = [value and round(value, digits) for value, digits in zip(values, [-1, 0, 0, 2, 0, -1], strict=True)]
        values[SPEED] = values[SPEED] and (340 if n < 400 else 345)
        if 300 <= n < 400:
            values[:] = [0, 0, values[LEVEL], values[DENSITY], 0, 0]
    kept = {(tag, time): point(value) for tag, time, value in changes(rows)}
    sparse = [["time", *TAGS], *([time.isoformat(), *(kept.get((t, time), "") for t in TAGS)] for time, _ in rows)]
    table, notes = read(
        tmp_path, long(tmp_path, changes(rows)) if shape == "long" else save(tmp_path / "h.csv", sparse)
    )
    np.testing.assert_array_equal(table, as_table(rows))
    assert "hold its last reading, for at most 1 h" in notes


def test_a_set_point_logged_once_holds_for_the_stated_time(tmp_path):
    rows = minutes()
    path = long(tmp_path, [r for r in readings(rows) if r[0] != "ST-101" or r[1] == rows[0][0]])
    assert set(read(tmp_path, path)[0][:, 1 + SPEED]) == {rows[0][1][SPEED]}
    table, notes = read(tmp_path, path, '[history]\nmax_setpoint_hold = "2 h"')
    assert np.isnan(table[121:, 1 + SPEED]).all()
    assert '"ST-101" has no reading in' in notes


def test_a_slow_tag_holds_until_its_next_reading_within_max_hold(tmp_path):
    rows = minutes(3000)
    expected = as_table(rows)[:, 1 + DENSITY]

    def density(every, extra=""):
        kept = [r for n, r in enumerate(readings(rows)) if r[0] != "DT-101" or n // 6 % every == 0]
        table, notes = read(tmp_path, long(tmp_path, kept), extra)
        return table[:, 1 + DENSITY], notes

    np.testing.assert_array_equal(density(15)[0], np.repeat(expected[::15], 15))
    held, notes = density(120)
    assert np.isnan(held).mean() == pytest.approx(0.5, abs=0.02)
    assert "history.max_hold" in notes
    np.testing.assert_array_equal(density(120, '[history]\nmax_hold = "2 h"')[0], np.repeat(expected[::120], 120))


@pytest.mark.parametrize("tag", [FLOW, SPEED])
@pytest.mark.parametrize("lost", [range(300, 330), range(300, 600)])
def test_a_gap_in_a_tag_that_is_logged_by_the_clock_stays_a_gap(tmp_path, tag, lost):
    rows = minutes()
    for n in lost:
        rows[n][1][tag] = None
    for path in (
        long(tmp_path, [reading for reading in readings(rows) if reading[2] is not None]),
        save(tmp_path / "wide.csv", wide(rows, number=lambda value: point(value, ""))),
    ):
        np.testing.assert_array_equal(read(tmp_path, path)[0], as_table(rows))


def test_slow_tags_that_are_logged_in_turn_share_a_row(tmp_path):
    rows = history(datetime(2025, 6, 20, 3, tzinfo=UTC), minutes=15)
    staggered = [(tag, time + timedelta(minutes=2 * TAGS.index(tag)), value) for tag, time, value in readings(rows)]
    np.testing.assert_array_equal(read(tmp_path, long(tmp_path, staggered))[0], as_table(rows))


def test_a_set_point_that_was_ramped_is_not_frozen_but_a_sensor_that_stops_is():
    time, running = np.arange(1440) * MINUTE_MS, np.ones(1440, dtype=bool)
    ramped = np.clip(np.arange(1440.0) + 900, 1500, 1530)
    for first_day, frozen in ((ramped, False), (1500 + np.sin(np.arange(1440.0)), True)):
        watch = FrozenWatch.for_signal(Signal.DENSITY)
        assert not watch.scan(time, first_day, running, 20 * MINUTE_MS).any()
        assert watch.scan(time + DAY_MS, np.full(1440, 1530.0), running, 20 * MINUTE_MS).all() == frozen
