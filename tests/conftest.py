import inspect
import os
from contextlib import closing

import pytest
from hypothesis import settings

from slurrywatch import redaction
from slurrywatch.store.database import open_store
from tests.peers.influxd import running_influxd

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# Whatever starts a server or a browser, or fetches from apt or npm, lives in one of these.
PEER_PACKAGES = (
    "tests.peers",
    "tests.chaos",
    "tests.deploy",
    "tests.end_to_end",
    "slurrywatch_sim.modbus",
    "slurrywatch_sim.opcua",
)


def is_peer(thing):
    """Says whether a module, class or function belongs to one of the `PEER_PACKAGES`."""
    home = thing.__name__ if inspect.ismodule(thing) else getattr(thing, "__module__", None)
    return isinstance(home, str) and home.startswith(PEER_PACKAGES)


def needs_peers(item):
    """Says whether the test's file imports a peer, or one of its fixtures uses one."""
    if any(map(is_peer, [item.module, *vars(item.module).values()])):
        return True
    fixtures = (inspect.unwrap(found[-1].func) for found in item._fixtureinfo.name2fixturedefs.values())
    return any(is_peer(fixture.__globals__.get(name)) for fixture in fixtures for name in fixture.__code__.co_names)


def pytest_itemcollected(item):
    if needs_peers(item):
        item.add_marker("peers")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    is_skip = report.skipped and not hasattr(report, "wasxfail")  # A known miss has run, and checks its own bounds.
    if is_skip and os.environ.get("CI") and not item.get_closest_marker("privileged"):
        report.outcome, report.longrepr = "failed", f"A skip fails in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def forgotten_secrets():
    """Keeps one test's passwords, such as "wrong", from being hidden in the sentences of the next."""
    before = set(redaction._secrets)
    yield
    redaction._secrets.intersection_update(before)


@pytest.fixture
def db(tmp_path):
    with closing(open_store(tmp_path)) as store:
        yield store


@pytest.fixture
def influxd(tmp_path):
    with running_influxd(tmp_path / "influxd") as server:
        yield server
