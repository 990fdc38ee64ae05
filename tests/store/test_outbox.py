"""Whatever happens in whatever order, every item is accounted for, and revisions arrive after what they revise."""

import sqlite3
import tempfile
from contextlib import closing
from itertools import count
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from slurrywatch.agent.delivery.courier import Courier
from slurrywatch.outputs.sink import RejectedError, RetryLaterError
from slurrywatch.store import outbox
from slurrywatch.store.counters import read_counters
from slurrywatch.store.database import open_store, sync_commits


class Channel:
    """Refuses items that end in "!", and fails after `patience` more requests."""

    channel = "test"

    def __init__(self, batch_size):
        self.batch_size, self.arrived, self.patience = batch_size, [], 10**9

    def send(self, items):
        self.patience -= 1
        if self.patience < 0:
            raise RetryLaterError("away")
        if any(item.endswith("!") for item in items):
            raise RejectedError("bad")
        self.arrived += items


def drain(db, sink):
    while Courier(sink).send_batch(db):
        pass


TEXTS = st.lists(st.text(st.characters(codec="utf-8", exclude_characters="\n"), max_size=3), max_size=8)
STEPS = st.one_of(
    st.tuples(st.sampled_from(["ordered", "samples"]), TEXTS),
    st.tuples(st.sampled_from(["ordered", "samples"]), st.lists(st.sampled_from(["", "!"]), max_size=8)),
    st.tuples(st.sampled_from(["send", "drop"]), st.integers(0, 4)),
    st.tuples(st.sampled_from(["restart", "crash before settling"]), st.none()),
)


@pytest.mark.slow
@given(st.lists(STEPS, min_size=5, max_size=40), st.integers(1, 12))
def test_every_item_is_accounted_for(steps, batch_size):
    sink, numbers, given_ = Channel(batch_size), count(), {"ordered": [], "samples": []}
    with tempfile.TemporaryDirectory() as folder:
        db = open_store(Path(folder))
        for step, detail in steps:
            sync_commits(db, False)
            sink.patience = detail if step == "send" else 10**9
            try:
                if step in given_:
                    items = [f"{next(numbers)} {text}" for text in detail]
                    outbox.put(db, "test", items, 0, samples=step == "samples")
                    given_[step] += items
                elif step == "send":
                    Courier(sink).send_batch(db)
                elif step == "drop":
                    outbox.drop_samples(db, detail)
                elif step == "restart":
                    db.close()
                    db = open_store(Path(folder))
                else:
                    sink.send(outbox.peek(db, "test", batch_size).items)
            except (RetryLaterError, RejectedError):
                pass
            now = read_counters(db, 0).channel("test")
            assert now.backlog_items + now.delivered + now.rejected + now.dropped == sum(map(len, given_.values()))
        sink.patience = 10**9
        with closing(db):
            drain(db, sink)
            end, aside = (
                read_counters(db, 0).channel("test"),
                {item for (item,) in db.execute("SELECT item FROM rejected")},
            )
            assert (end.backlog_items, outbox.held_bytes(db), end.rejected) == (0, 0, len(aside))
    everything, last_arrival = (
        {*given_["ordered"], *given_["samples"]},
        {item: n for n, item in enumerate(sink.arrived)},
    )
    assert all(item.endswith("!") for item in aside)
    assert {*sink.arrived} <= everything
    assert len(everything - aside - {*sink.arrived}) <= end.dropped
    wanted = [item for item in given_["ordered"] if item not in aside]
    assert sorted(wanted, key=last_arrival.__getitem__) == wanted


def test_live_samples_and_results_do_not_wait_behind_a_backlog(tmp_path):
    sink = Channel(100)
    with closing(open_store(tmp_path)) as db:
        outbox.put(db, "test", [f"old day {n}" for n in range(60)], 0)
        for second in range(100):
            outbox.put(db, "test", [f"sample {second} {pump}" for pump in range(10)], 1000 * second, samples=True)
        assert read_counters(db, 100_000).channel("test").backlog_seconds == 100
        Courier(sink).send_batch(db)
        assert {"sample 99 0", "old day 0"} <= {*sink.arrived}
        assert "sample 0 0" not in sink.arrived
        drain(db, sink)
    assert len(sink.arrived) == len({*sink.arrived}) == 1060


def test_a_store_that_cannot_be_written_sends_nothing_twice(tmp_path):
    sink = Channel(1)
    courier = Courier(sink)
    with closing(open_store(tmp_path)) as db:
        outbox.put(db, "test", ["a", "b"], 0)
        db.execute("PRAGMA query_only = ON")
        assert [courier.send_batch(db) for _ in range(3)] == [True, True, False]
        db.execute("PRAGMA query_only = OFF")
        assert not courier.send_batch(db)
        assert (sink.arrived, read_counters(db, 0).channel("test").delivered) == (["a", "b"], 2)


def test_a_garbled_row_is_counted_and_blocks_nothing(tmp_path):
    sink = Channel(1)
    with closing(open_store(tmp_path)) as db:
        outbox.put(db, "test", ["a", "b"], 0)
        db.execute("UPDATE outbox SET payload = ? WHERE id = 1", (sqlite3.Binary(bytes(9)),))
        drain(db, sink)
        assert (sink.arrived, read_counters(db, 0).channel("test").dropped) == (["b"], 1)
