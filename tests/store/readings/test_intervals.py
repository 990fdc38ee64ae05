import numpy as np
import pytest

from slurrywatch.model.frames import Layout, PumpSignal
from slurrywatch.model.signals import Signal
from slurrywatch.store.database import transaction
from slurrywatch.store.readings import frames, intervals

LAYOUT = Layout((PumpSignal("A", Signal.FLOW, "m3/h"),))


def poll(db, seconds):
    frames.append(db, [frames.Frame(s * 1000, LAYOUT, np.array([float(s)]), np.zeros(1, np.uint8)) for s in seconds])


def take(db, next_frame_in=1000, interval=10_000):
    portion = intervals.next_means(db, "test", interval, next_frame_in)
    if portion is None:
        return []
    assert intervals.mark_read(db, portion)
    return [value for means in portion.means for value in means.table[:, 0]]


def test_an_interval_is_given_once_and_only_when_it_is_finished(db):
    poll(db, range(15))
    assert (take(db), take(db)) == ([4.5], [])
    poll(db, range(15, 23))
    assert (take(db), take(db, next_frame_in=None)) == ([14.5], [21])


def test_an_interval_longer_than_one_batch_stays_whole(db):
    poll(db, range(70_000))
    assert [take(db, interval=30_000_000) for _ in range(3)] == [[14999.5], [44999.5], []]


def test_a_failed_transaction_gives_the_interval_again(db):
    poll(db, range(10))
    with pytest.raises(KeyError), transaction(db):
        take(db)
        raise KeyError
    assert take(db) == [4.5]
