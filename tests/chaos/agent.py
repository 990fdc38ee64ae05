"""The real `slurrywatch run`, with a clock and a file size limit of its own."""

import asyncio
import os
import resource
import subprocess
import threading
from contextlib import closing
from dataclasses import replace

from slurrywatch.agent.recording.aggregation import aggregate
from slurrywatch.config.load import load_config
from slurrywatch.model.time import MINUTE_MS
from slurrywatch.store.database import FILE_NAME, connect_existing, open_store
from slurrywatch.store.readings import frames
from tests.chaos.plant import TICK, now
from tests.peers import debian
from tests.peers.processes import PATIENCE, end, eventually
from tests.plants import COMMAND


class Agent:
    def __init__(self, config):
        self.config, self.state = config, config.parent / "state"
        self.process, self.log = None, []
        self._clock = config.parent / "clock"
        self._library = next(debian.unpack("libfaketime").glob("usr/lib/*/faketime/libfaketimeMT.so.1"))
        self.set_clock(0)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process:
            end(self.process)

    def start(self):
        faked = {
            "LD_PRELOAD": str(self._library),
            "FAKETIME_TIMESTAMP_FILE": str(self._clock),
            "FAKETIME_NO_CACHE": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
            "FAKETIME_FORCE_MONOTONIC_FIX": "0",
            "FAKETIME_DISABLE_SHM": "1",
            "NO_FAKE_STAT": "1",
        }
        command = [*COMMAND, "run", self.config]
        self.process = subprocess.Popen(command, env=os.environ | faked, stderr=subprocess.PIPE, text=True)
        self._reader = threading.Thread(target=self._keep_log, args=(self.process.stderr,), daemon=True)
        self._reader.start()

    def _keep_log(self, stream):
        with stream:
            for line in stream:
                self.log.append(line)

    def stop(self, how="terminate"):
        """Gives the exit status."""
        assert self.process.poll() is None, "".join(self.log)
        getattr(self.process, how)()
        status = self.process.wait(PATIENCE)
        self._reader.join()
        return status

    async def store_old_polls(self, count):
        """Leaves the agent stopped, with that many copies of its first poll, which every reader has had."""
        self.start()
        await self.stored_past(now())
        await asyncio.to_thread(self.stop)
        with closing(open_store(self.state)) as db:
            last = frames.latest(db)
            db.execute("DELETE FROM frames")
            db.execute("DELETE FROM cursors")
            end = last.time // MINUTE_MS * MINUTE_MS  # An unfinished minute would keep its polls.
            frames.append(db, [replace(last, time=end - age) for age in range(count, 0, -1)])
            aggregate(db, load_config(self.config), TICK)

    def set_clock(self, error_seconds):
        new = self._clock.with_suffix(".new")
        new.write_text(f"{error_seconds:+d}")
        new.replace(self._clock)

    def limit_files(self, size=resource.RLIM_INFINITY):
        resource.prlimit(self.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    def read(self, function, *args):
        """On a connection that can neither make nor change the store."""
        with closing(connect_existing(self.state / FILE_NAME)) as db:
            return function(db, *args)

    async def stored_past(self, time):
        """Until a later frame is on the disk, in the store or the waiting file."""

        def stored():
            assert self.process.poll() is None, "".join(self.log)
            newest = any("Monitoring" in line for line in self.log) and self.read(frames.latest)
            return newest and newest.time > time

        await eventually(stored, "a new frame")

    async def logs(self, text, since=0):
        await eventually(lambda: any(text in line for line in self.log[since:]), f'"{text}" in the log')
