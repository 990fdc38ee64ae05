"""Measures the real command against its speed and memory targets. Exits 1 if one is missed.

Example: python -m tests.benchmarks modbus analyze
"""

import argparse
import asyncio
import compileall
import os
import platform
import sys
import tempfile
import time
from pathlib import Path

import slurrywatch
from tests.benchmarks import commands, polling

ROWS = {
    "modbus": polling.modbus,
    "opcua": polling.opcua,
    "small": polling.small,
    "analyze": commands.analyze,
    "tenfold": commands.tenfold,
    "cores": commands.cores,
    "shared": commands.shared,
    "restart": polling.restart,
    "fits": polling.fits,
    "help": commands.show_help,
}
ON_REQUEST = {"writes": polling.writes}


async def measure(row, scratch):
    """`scratch` outlives the row's own folder, and holds what several rows use."""
    print(f"\n{row.__doc__} (load {os.getloadavg()[0]:.1f})", flush=True)
    missed = 0
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        async for figure in row(Path(folder)):
            print(figure, flush=True)
            missed += figure.missed
    return missed


def main():
    rows = ROWS | ON_REQUEST
    listed = "".join(f"\n  {name:9}{row.__doc__}" for name, row in rows.items())
    parser = argparse.ArgumentParser(
        "python -m tests.benchmarks",
        description=__doc__,
        epilog=f"rows:{listed}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"without any, all but {', '.join(ON_REQUEST)}")
    wanted, started = parser.parse_args().rows or list(ROWS), time.monotonic()
    if unknown := [name for name in wanted if name not in rows]:
        parser.error(f"there is no row {unknown[0]}; choose from {', '.join(rows)}")
    compileall.compile_dir(slurrywatch.__path__[0], quiet=1)  # As pip does when it installs.
    print(f"Python {platform.python_version()} on {os.cpu_count()} {platform.machine()} cores")
    with tempfile.TemporaryDirectory(prefix="bench-") as scratch:
        missed = sum(asyncio.run(measure(rows[name], scratch)) for name in wanted)
    print(f"\n{missed} target(s) missed, in {time.monotonic() - started:.0f} s")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
