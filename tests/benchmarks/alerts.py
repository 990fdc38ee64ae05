"""CPU time of the alert rules on 500 pumps, looked at once a second: python -m tests.benchmarks.alerts"""

import tempfile
import time
from pathlib import Path

from tests.alerts.rig import Rig

PUMPS, SECONDS = 500, 120

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        rig = Rig(Path(folder), pumps=[f"P-{number}" for number in range(PUMPS)], system="pipeline")
        rig.run(15, step=1)
        costs = []
        for _ in range(SECONDS):
            rig.advance(1)
            started = time.process_time()
            rig.look()
            costs.append(time.process_time() - started)
        rig.db.close()
    print(f"{PUMPS} pumps: {100 * sum(costs) / SECONDS:.1f} % of a core; longest look {1000 * max(costs):.0f} ms")
