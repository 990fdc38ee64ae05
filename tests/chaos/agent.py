"""The real `slurrywatch run`, with a clock and a file size limit of its own."""

import os
import resource
import subprocess
import threading
from contextlib import closing

from slurrywatch.store import frames
from slurrywatch.store.database import FILE_NAME, connect_existing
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
        def stored():
            assert self.process.poll() is None, "".join(self.log)
            return any("Monitoring" in line for line in self.log) and self.read(frames.newest_time) > time

        await eventually(stored, "a new frame")

    async def logs(self, text, since=0):
        await eventually(lambda: any(text in line for line in self.log[since:]), f'"{text}" in the log')
