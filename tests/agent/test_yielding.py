import asyncio
import threading

from slurrywatch import yielding
from slurrywatch.store.worker import StoreWorker
from tests.peers.processes import PATIENCE


async def test_work_waits_for_the_poll_under_way():
    with yielding.polling(PATIENCE):
        work = asyncio.create_task(asyncio.to_thread(yielding.pause))
        done, _ = await asyncio.wait([work], timeout=0.1)
        assert not done
    await asyncio.wait_for(work, PATIENCE / 2)


async def test_a_poll_that_hangs_does_not_starve_the_work():
    with yielding.polling(0.05):
        await asyncio.wait_for(asyncio.to_thread(yielding.pause), PATIENCE)


async def test_a_cancelled_call_ends_at_its_next_pause_and_the_next_call_does_not(tmp_path):
    store, begun, go_on, finished = StoreWorker(tmp_path, "test"), threading.Event(), threading.Event(), []

    def work(_, name):
        begun.set()
        go_on.wait(PATIENCE)
        yielding.pause()
        finished.append(name)

    call = asyncio.create_task(store.call(work, "cancelled"))
    await asyncio.to_thread(begun.wait, PATIENCE)
    call.cancel()
    await asyncio.wait([call])
    go_on.set()
    await store.call(work, "next")
    await store.close()
    assert finished == ["next"]
