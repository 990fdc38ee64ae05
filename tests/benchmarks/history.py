"""Time and peak memory of `analyze` on a history and on one ten times as long, against pandas reading the file.

python tests/benchmarks/history.py CONFIG FILE    # a wide CSV, gzipped or not, with ISO times in its first column
"""

import gzip
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

READ_ONLY = """
import sys, time, pathlib
from slurrywatch.config.load import load_config
from slurrywatch.sources.history.read import read_history
config = load_config(pathlib.Path(sys.argv[1]), offline=True)
start = time.perf_counter(), time.process_time()
read_history(config, [pathlib.Path(sys.argv[2])])
print(f"  of which read_history {time.perf_counter() - start[0]:.2f} s, CPU {time.process_time() - start[1]:.2f} s")
"""


def measure(label, *arguments, shown=False):
    start = time.perf_counter()
    output = None if shown else subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=output, stderr=output)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{label} failed")
    seconds, memory = time.perf_counter() - start, usage.ru_maxrss / 1024
    print(f"{label}: {seconds:.2f} s, CPU {usage.ru_utime + usage.ru_stime:.2f} s, {memory:.0f} MiB", flush=True)
    return seconds, memory


def write_tenfold(source, target):
    """Copies are four years apart, so that every date exists."""
    opener = gzip.open if source.suffix == ".gz" else open
    with opener(target, "wb", **({"compresslevel": 1} if source.suffix == ".gz" else {})) as out:
        for copy in range(10):
            with opener(source, "rb") as file:
                header = next(file)
                out.write(header * (copy == 0))
                while lines := file.readlines(2**20):
                    out.write(b"".join(b"%d%s" % (int(line[:4]) - 4 * (9 - copy), line[4:]) for line in lines))


def main(config, file):
    with tempfile.TemporaryDirectory() as folder:
        long = Path(folder) / file.name
        write_tenfold(file, long)
        pandas, _ = measure("pandas.read_csv", "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", file)
        results = []
        for label, path in (("once", file), ("tenfold", long)):
            measure(f"reading, {label}", "-c", READ_ONLY, config, path, shown=True)
            results.append(measure(f"analyze, {label}", "-m", "slurrywatch", "analyze", config, path, "--out", folder))
    (seconds, memory), (long_seconds, long_memory) = results
    print(f"analyze takes {seconds / pandas:.1f} times pandas")
    print(f"tenfold takes {long_seconds / seconds:.1f} times the time and {long_memory / memory:.2f} times the memory")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
