from types import SimpleNamespace

from slurrywatch.agent.delivery.live_points import LivePoints
from slurrywatch.store.readings import frames
from slurrywatch.store.readings.waiting import NONE_WAITING
from slurrywatch.store.worker import StoreWorker
from tests.alerts.rig import Rig


async def test_a_round_that_is_slower_than_the_polls_still_ends(tmp_path):
    rig = Rig(tmp_path, '[influxdb]\nurl = "http://127.0.0.1:9"\nbucket = "pumps"\n')  # Never contacted.
    recorder = SimpleNamespace(waiting=NONE_WAITING, clock_just_stepped=False)
    sent = []

    def poll():
        rig.advance(1.0)
        frames.append(rig.db, [rig.status.frame])
        recorder.newest = rig.now

    async def send_now(lines):
        sent.append(lines)
        if len(sent) < 5:
            poll()
        return True

    poll()
    store = StoreWorker(tmp_path / "state", "test")
    points = LivePoints(rig.config, 1000, recorder, SimpleNamespace(send_now=send_now), store, rig.status)
    await points._catch_up(next_frame_in=None)
    await store.close()
    assert [len(lines) for lines in sent] == [1]
