"""What each answer of InfluxDB does to the outbox."""

import json
import subprocess
import time
from contextlib import closing
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest

from slurrywatch.agent.delivery.courier import Courier
from slurrywatch.config.influxdb import InfluxConfig
from slurrywatch.outputs.influx.client import InfluxSink
from slurrywatch.outputs.influx.points import CHANNEL, line
from slurrywatch.outputs.sink import RetryLaterError
from slurrywatch.store import outbox
from slurrywatch.store.counters import read_counters
from tests.peers import debian
from tests.peers.influx_stub import LOST_ANSWER, Reply, influx_stub
from tests.peers.influxd import urlopen
from tests.peers.processes import free_port, running, wait_for

LINES = [f"m v={number} {number}" for number in range(40)]


@pytest.fixture
def stub():
    with influx_stub() as server:
        yield server


def deliver(db, url, lines, **keys):
    outbox.put(db, CHANNEL, lines, 0)
    settings = InfluxConfig(**{"url": url, "bucket": "pumps", "org": "Mine & Co", "token": "s3cret-token", **keys})
    with closing(InfluxSink(settings)) as sink:
        while Courier(sink).send_batch(db):
            pass


def totals(db):
    counts = read_counters(db, 0).channel(CHANNEL)
    return counts.backlog_items, counts.delivered, counts.rejected


def test_a_v2_request_names_the_org_bucket_precision_and_token(db, stub):
    deliver(db, stub.url, LINES)
    (write,) = stub.writes
    address = urlsplit(write.path)
    assert address.path == "/api/v2/write"
    assert dict(parse_qsl(address.query)) == {"org": "Mine & Co", "bucket": "pumps", "precision": "ms"}
    assert (write.headers["Authorization"], write.lines, totals(db)) == ("Token s3cret-token", LINES, (0, 40, 0))


@pytest.mark.parametrize(
    ("reply", "said", "wait"),
    [
        (Reply(401, '{"code":"unauthorized","message":"bad token s3cret-token"}'), r"token \*\*\*.*check the token", 0),
        (Reply(403), "may not write", 0),
        (Reply(404, '{"code":"not found","message":"bucket \\"pumps\\" not found"}'), "influxdb.bucket", 0),
        (Reply(301, "", (("Location", "/elsewhere"),)), "influxdb.url", 0),
        (Reply(307, "", (("Location", "/elsewhere"),)), "influxdb.url", 0),
        (Reply(200, "<html>Sign in</html>"), "influxdb.url", 0),
        (Reply(400, '{"error":"database is required"}'), "database is required", 0),
        (Reply(400, '{"code":"invalid","message":"Please provide either orgID or org"}'), "orgID", 0),
        (Reply(429, "slow down", (("Retry-After", "120"),)), "429", 120),
        (Reply(503, "", (("Retry-After", "7"),)), "503", 7),
        (Reply(503, "", (("Retry-After", "soon"),)), "503", 0),
        (Reply(500, '{"error":"retention policy not found: weekly"}'), "retention policy", 0),
        (Reply(500, "[1, 2]"), "500", 0),
        (LOST_ANSWER, "no connection", 0),
    ],
)
def test_an_answer_that_does_not_blame_the_points_keeps_them(db, stub, reply, said, wait):
    stub.replies.append(reply)
    with pytest.raises(RetryLaterError, match=said) as caught:
        deliver(db, stub.url, LINES)
    assert (caught.value.wait, totals(db), len(stub.writes)) == (wait, (40, 0, 0), 1)
    deliver(db, stub.url, [])
    assert (totals(db), set(stub.accepted)) == ((0, 40, 0), set(LINES))


@pytest.mark.parametrize(
    "reply",
    [
        Reply(400, '{"code":"invalid","message":"unable to parse \'m v=7 7\': invalid field format"}'),
        Reply(400, "no reason given"),
        Reply(422, '{"code":"unprocessable entity","message":"partial write: field type conflict dropped=1"}'),
        Reply(500, '{"code":"internal error","message":"partial write: field type conflict"}'),
    ],
)
def test_a_refused_line_is_isolated_kept_aside_and_counted(db, stub, reply):
    stub.judge = lambda lines: reply if LINES[7] in lines else None
    deliver(db, stub.url, LINES)
    assert (stub.accepted, totals(db)) == (LINES[:7] + LINES[8:], (0, 39, 1))
    assert db.execute("SELECT item, reason FROM rejected").fetchall() == [
        (LINES[7], f"HTTP {reply.status}: {reply.body}")
    ]


def test_a_batch_that_is_too_large_is_halved(db, stub):
    stub.judge = lambda lines: Reply(413) if len(lines) > 12 else None
    deliver(db, stub.url, LINES)
    assert (stub.accepted, totals(db)) == (LINES, (0, 40, 0))


def test_a_type_conflict_in_influxd_blocks_nothing_else(db, influxd):
    deliver(db, influxd.url, ['m v="text" 1'], api="v1", token=None)
    deliver(db, influxd.url, ["n v=1 1", "m v=2 2", "n v=3 3"], api="v1", token=None)
    assert ([row["v"] for row in influxd.query("SELECT v FROM n")], totals(db)) == ([1, 3], (0, 3, 1))


def test_a_backlog_beyond_retention_is_counted_without_trying_each_point(db, influxd):
    influxd.query("CREATE RETENTION POLICY day ON pumps DURATION 1d REPLICATION 1 DEFAULT")
    now = round(time.time() * 1000)
    lines = [f"m v=1 {now - age}" for age in (*range(10**9, 10**9 + 3000), 2, 1)]
    with influx_stub(influxd.url) as counting:
        deliver(db, counting.url, lines, api="v1", token=None)
    assert (len(influxd.query("SELECT v FROM m")), totals(db)) == (2, (0, 2, 3000))
    assert len(counting.writes) < 30


def test_the_v2_path_reaches_victoria_metrics(db, tmp_path):
    port, now, site = free_port(), round(time.time() * 1000), "Mina Ñ, a=b"
    url = f"http://127.0.0.1:{port}"
    options = [f"-httpListenAddr=127.0.0.1:{port}", f"-storageDataPath={tmp_path}/vm", "-memory.allowedBytes=200MB"]

    def exported():
        urlopen(f"{url}/internal/force_flush", timeout=30).close()
        with urlopen(f"{url}/api/v1/export?{urlencode({'match[]': 'pump_sample_head_m'})}", timeout=30) as reply:
            return [json.loads(row) for row in reply]

    with running([debian.program("victoria-metrics"), *options], env=debian.environment(), stderr=subprocess.DEVNULL):
        wait_for(lambda: urlopen(f"{url}/health", timeout=5).status == 200, "victoria-metrics")
        deliver(db, url, [line("pump_sample", {"site": site}, {"head_m": 21.5 + n}, now + n) for n in range(3)])
        (series,) = wait_for(exported, "the points")
    assert (series["metric"]["site"], series["values"]) == (site, [21.5, 22.5, 23.5])
    assert series["timestamps"] == [now, now + 1, now + 2]
