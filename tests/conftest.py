import os
from contextlib import closing

import pytest
from hypothesis import settings

from slurrywatch.store.database import open_store
from tests.peers.influxd import running_influxd

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and os.environ.get("CI") and not item.get_closest_marker("privileged"):
        report.outcome, report.longrepr = "failed", f"A skip fails in CI: {report.longrepr}"
    return report


@pytest.fixture
def db(tmp_path):
    with closing(open_store(tmp_path)) as store:
        yield store


@pytest.fixture
def influxd(tmp_path):
    with running_influxd(tmp_path / "influxd") as server:
        yield server
