import numpy as np

from slurrywatch.model.frames import Frame, Layout, PumpSignal
from slurrywatch.model.signals import Quality, Signal
from slurrywatch.store.readings import frames
from slurrywatch.store.readings.layouts import layout_id

READINGS = np.array([0.1 + 0.2, np.nan, -0.0, 1e300, 2.0**53 - 1])
QUALITIES = np.array([0, Quality.TIMEOUT, 0, 0, 0], np.uint8)
LAYOUT = Layout(tuple(PumpSignal(pump, Signal.FLOW, "m3/h") for pump in "ABCDE"))


def test_packed_frames_and_those_of_the_first_release_come_back_bit_for_bit(db):
    row = layout_id(db, LAYOUT), READINGS.tobytes(), QUALITIES.tobytes()
    db.execute("INSERT INTO frames VALUES (1, 1000, ?, ?, ?)", row)
    frames.append(db, [Frame(2000, LAYOUT, READINGS, QUALITIES)])
    assert [(one.readings.tobytes(), one.qualities.tobytes()) for one in frames.after(db, 0)] == [row[1:]] * 2


def test_a_flipped_bit_gives_a_gap_not_a_wrong_reading(db):
    frames.append(db, [Frame(2000, LAYOUT, READINGS, QUALITIES)])
    packed = bytearray(db.execute("SELECT readings FROM frames").fetchone()[0])
    packed[len(packed) // 2] ^= 4
    db.execute("UPDATE frames SET readings = ?", (packed,))
    frame = frames.latest(db)
    assert np.isnan(frame.readings).all() and (frame.qualities == Quality.INVALID).all()
