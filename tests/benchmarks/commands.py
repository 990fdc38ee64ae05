"""The rows that time one command as a whole process."""

import os
import re
import statistics
import subprocess
import sys
from functools import cache
from typing import NamedTuple

from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.history import write_history
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import Fault, PumpSpec, Repair
from tests.benchmarks.figures import Figure, times
from tests.plants import COMMAND, START, read_csv, write_config

DAYS = 238
PUMP = PumpSpec(wear_rate=0.0007, repairs=(Repair(150.3, "overhaul"),), faults=(Fault("flow", 62.4, 68.6, gain=0.88),))

# A child starts with its parent's peak memory, so the parent must be small.
_TIMER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


class Cost(NamedTuple):
    seconds: float
    mebibytes: float


def cost(command):
    done = subprocess.run([sys.executable, "-c", _TIMER, *map(str, command)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return Cost(*map(float, done.stdout.split()))


def median_costs(commands, rounds):
    """The commands take turns, so that a change of load meets them all."""
    runs = [[cost(command) for command in commands] for _ in range(rounds)]
    return [Cost(*map(statistics.median, zip(*own, strict=True))) for own in zip(*runs, strict=True)]


@cache
def export(scratch):
    plant = Plant([PUMP], START)
    write_history(scratch / "history.csv", plant, DAYS)
    return write_config(scratch, config_text(plant)), scratch / "history.csv"


def write_tenfold(source, target):
    """Copies are four years apart, so that every date exists."""
    header, *lines = source.read_bytes().splitlines(keepends=True)
    with target.open("wb") as file:
        file.write(header)
        for years in range(36, -1, -4):
            file.writelines(b"%d%s" % (int(line[:4]) - years, line[4:]) for line in lines)


def days_with_wear(out):
    return sum(bool(day["head_loss_pct"]) for day in read_csv(out / "daily.csv"))


async def analyze(folder):
    """`analyze` on 238 days of minutes, report included"""
    config, file = export(folder.parent)
    pandas = [sys.executable, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", file]
    ours, baseline = median_costs([[*COMMAND, "analyze", config, file, "--out", folder], pandas], 5)
    assert days_with_wear(folder) > 0.8 * DAYS
    yield times("Time, over pandas.read_csv", ours.seconds, baseline.seconds, "s", 3.5)
    yield Figure("Memory", ours.mebibytes, "MiB")


async def tenfold(folder):
    """`analyze` on ten times that history"""
    config, file = export(folder.parent)
    write_tenfold(file, folder / file.name)
    (once,) = median_costs([[*COMMAND, "analyze", config, file, "--out", folder]], 3)
    long = cost([*COMMAND, "analyze", config, folder / file.name, "--out", folder])
    assert days_with_wear(folder) > 8 * DAYS
    yield times("Time, over 238 days", long.seconds, once.seconds, "s", 11)
    yield times("Memory, over 238 days", long.mebibytes, once.mebibytes, "MiB", 2)


def write_copies(folder, count):
    """Gives a config of so many copies of the pump, which share nothing, and an export for each."""
    config, file = export(folder.parent)
    site, pump = config.read_text().split("[pumps.", 1)
    names = [f"P-{number}" for number in range(count)]
    for name in names:
        (folder / f"{name}.csv").write_bytes(file.read_bytes().replace(PUMP.id.encode(), name.encode()))
    text = site + "".join(f"[pumps.{pump}".replace(PUMP.id, name) for name in names)
    return write_config(folder, text), *(folder / f"{name}.csv" for name in names)


async def cores(folder):
    """`analyze` on 20 independent pumps with that history, on two cores and on one"""
    command = [*COMMAND, "analyze", *write_copies(folder, 20), "--out"]
    first, second, *_ = sorted(os.sched_getaffinity(0))
    one = cost(["taskset", "-c", first, *command, folder / "one"])
    two = cost(["taskset", "-c", f"{first},{second}", *command, folder / "two"])
    assert days_with_wear(folder / "two") > 16 * DAYS
    for file in (folder / "one").glob("*.csv"):
        assert file.read_bytes() == (folder / "two" / file.name).read_bytes(), file.name
    yield times("Time on two cores, over one", two.seconds, one.seconds, "s", 1 / 1.6)
    yield Figure("Memory of the largest process", two.mebibytes, "MiB")


async def shared(folder):
    """`analyze` on one core, for 20 pumps with that history on one density meter, against 2"""
    core, costs = min(os.sched_getaffinity(0)), []
    for count in (2, 20):
        config, *files = write_copies(folder, count)
        config.write_text(re.sub(r'"P-\d+\.density"', '"P-0.density"', config.read_text()))
        costs.append(cost(["taskset", "-c", core, *COMMAND, "analyze", config, *files, "--out", folder / "out"]))
        assert days_with_wear(folder / "out") > 0.8 * count * DAYS
    few, many = costs
    yield times("Time, over 2 pumps", many.seconds, few.seconds, "s", 11)
    yield times("Memory, over 2 pumps", many.mebibytes, few.mebibytes, "MiB", 2)


async def show_help(_):
    """`slurrywatch --help`"""
    (ours,) = median_costs([[*COMMAND, "--help"]], 9)
    yield Figure("Time", ours.seconds, "s", 0.3)
