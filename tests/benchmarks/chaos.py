"""The chaos run: python -m tests.benchmarks.chaos [--seed N] [--faults N]. Exits 1 on any wrong or missing value."""

import argparse
import asyncio
import shutil
import sys
import tempfile
import time
from pathlib import Path

from tests.chaos.run import chaos


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--faults", type=int, default=220)
    options, started = parser.parse_args(), time.monotonic()
    folder, share = Path(tempfile.mkdtemp(prefix="chaos-")), options.faults * 22 // 100
    print(f"Working in {folder}, which is kept if the run fails.")
    outcome = asyncio.run(chaos(folder, options.seed, options.faults - 2 * share, share, share))
    found = outcome.audit
    for name, times in sorted(outcome.applied.items()):
        print(f"{times:5} {name}")
    print(f"{outcome.applied.total()} faults of {len(outcome.applied)} kinds in {time.monotonic() - started:.0f} s")
    print("Values stored:", ", ".join(f"{pump} {values:,}" for pump, values in found.values.items()))
    print(f"Compared {found.values.total():,} values, {found.means} minute means and {found.points:,} points")
    print(f"Alerts that had to outlast a kill or a salvage: {found.alerts}")
    print(f"Polls lost: {found.lost_at_kills} at {len(outcome.evidence[-1])} kills, {found.lost_otherwise} otherwise")
    print(f"Polls answered too late, and stored as a gap: {found.answered_late}")
    print(f"Longest run of lost polls, first to last: {found.longest_loss} ms")
    print(f"Flows that reached InfluxDB under a wrong clock's time: {found.points_on_a_wrong_clock}")
    print(f"{len(found.problems)} problem(s)")
    if found.problems:
        sys.exit("\n".join(found.problems[:40]))
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
