"""The short form of tests/benchmarks/chaos.py."""

from dataclasses import replace

from slurrywatch.model.time import MINUTE_MS
from tests.chaos.audit import audit
from tests.chaos.run import chaos

BOX = [
    "kill",
    "clock on 10 years",
    "full disk",
    "kill while locked",
    "boot in 1975",
    "ruined header",
    "second agent",
    "backup",
]


async def test_no_value_is_wrong_doubled_or_missing(tmp_path):
    outcome = await chaos(tmp_path, seed=7, field=27, influx=7, box=BOX)
    assert (outcome.audit.problems, outcome.applied.total()) == ([], 42)

    # The audit itself must notice each kind of harm.
    frames, points, minutes, *record = outcome.evidence
    middle = next(n for n in range(len(frames) // 2, len(frames)) if not frames[n].qualities[:3].any())
    before, frame, after = frames[:middle], frames[middle], frames[middle + 1 :]
    for kind, harmed in {
        "wrong:": ([*before, replace(frame, readings=frame.readings[::-1]), *after], points, minutes),
        "doubled": ([*before, frame, replace(frame, time=frame.time + 1), *after], points, minutes),
        "missing:": (frames[:1] + frames[-1:], points, minutes),
        "missing in InfluxDB": (frames, [point for point in points if point["pump"] != "rtu"], minutes),
        "wrong mean": (frames, points, minutes | {("calm", "flow"): {frame.time // MINUTE_MS * MINUTE_MS: 1.0}}),
        "missing mean": ([replace(frame, time=frames[0].time - MINUTE_MS), *frames], points, minutes),
    }.items():
        assert any(problem.startswith(kind) for problem in audit(*harmed, *record).problems), kind
