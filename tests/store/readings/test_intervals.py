import numpy as np
import pytest

from slurrywatch.model.frames import Layout, PumpSignal
from slurrywatch.model.signals import Signal
from slurrywatch.store.database import transaction
from slurrywatch.store.readings import frames, intervals
from slurrywatch.store.readings.waiting import NONE_WAITING, WaitingFrames

LAYOUT = Layout((PumpSignal("A", Signal.FLOW, "m3/h"),))


def made(seconds):
    return [frames.Frame(s * 1000, LAYOUT, np.array([float(s)]), np.zeros(1, np.uint8)) for s in seconds]


def poll(db, seconds):
    frames.append(db, made(seconds))


def take(db, next_frame_in=1000, interval=10_000, waiting=NONE_WAITING):
    portion = intervals.next_means(db, frames.cursor(db, "test"), interval, next_frame_in, waiting)
    if portion is None:
        return []
    frames.advance_cursor(db, "test", portion.last_frame)
    return [value for means in portion.means for value in means.table[:, 0]]


def test_an_interval_is_given_once_and_only_when_it_is_finished(db):
    poll(db, range(15))
    assert (take(db), take(db)) == ([4.5], [])
    poll(db, range(15, 23))
    assert (take(db), take(db, next_frame_in=None)) == ([14.5], [21])


@pytest.mark.parametrize("stored", [15, 18, 25], ids=["none", "some", "all"])
def test_waiting_frames_count_once_whether_or_not_they_have_been_stored_since(db, stored):
    poll(db, range(stored))
    waiting = WaitingFrames(16, made(range(15, 25)))
    assert [take(db, waiting=waiting), take(db, None, waiting=waiting), take(db, None)] == [[4.5, 14.5], [22], []]


def test_an_interval_longer_than_one_batch_stays_whole(db):
    poll(db, range(70_000))
    assert [take(db, interval=30_000_000) for _ in range(3)] == [[14999.5], [44999.5], []]


def test_a_failed_transaction_gives_the_interval_again(db):
    poll(db, range(10))
    with pytest.raises(KeyError), transaction(db):
        take(db)
        raise KeyError
    assert take(db) == [4.5]
