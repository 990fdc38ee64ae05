"""Nothing but an outage may hold up a queue: no thin link, long message, bad item or expired point."""

import html
import json
from contextlib import closing

import pytest

from slurrywatch.agent.delivery.courier import Courier
from slurrywatch.config.influxdb import InfluxConfig
from slurrywatch.config.notify import NotifyConfig
from slurrywatch.outputs.influx import client
from slurrywatch.outputs.influx.points import CHANNEL
from slurrywatch.outputs.notifications import notify_sink
from slurrywatch.outputs.sink import RetryLaterError
from slurrywatch.store import outbox
from slurrywatch.text.notices import Notice
from tests.benchmarks.thin_link import noisy_points
from tests.peers.inboxes import Webhook
from tests.peers.influx_stub import Reply, influx_stub
from tests.peers.thin_link import thin_link


def influx_sink(url):
    return closing(client.InfluxSink(InfluxConfig(url=url, bucket="pumps", org="mine")))


def drain(db, sink, tries=30):
    """Sends until the queue is empty or so many tries have failed, and gives the failures."""
    courier, failures = Courier(sink), []
    while len(failures) < tries:
        try:
            if not courier.send_batch(db):
                break
        except RetryLaterError as error:
            failures.append(str(error))
    return failures


def set_aside(db):
    return [item for (item,) in db.execute("SELECT item FROM rejected")]


def notices(*messages):
    return [Notice(f"n{n}", "raised", "Mill", "", "Mill: P", text, "warning").line for n, text in enumerate(messages)]


def test_a_link_that_turns_thin_gets_smaller_requests_and_drains(db, monkeypatch):
    """The 64 kbit/s and 600 ms of `benchmarks/thin_link.py`, with time running 30 times as fast."""
    monkeypatch.setattr(client, "_TIMEOUT", client._TIMEOUT / 30)
    monkeypatch.setattr(client, "_AIMED_AT", client._AIMED_AT / 30)
    points = noisy_points(3000)
    outbox.put(db, CHANNEL, points, 0, samples=True)
    with (
        influx_stub() as stub,
        thin_link(stub.server_port, 64_000 * 30, 0.6 / 30) as link,
        influx_sink(link.url) as sink,
    ):
        sink.batch_size = 5000
        failures = drain(db, sink)
    assert (outbox.backlog(db, CHANNEL).items, set(stub.accepted)) == (0, set(points))
    assert failures and all("is slow" in failure for failure in failures)


def test_requests_grow_on_a_good_link_and_a_failure_repeats_only_its_own(db):
    points = [f"m v=1 {n}" for n in range(20_000)]
    outbox.put(db, CHANNEL, points, 0, samples=True)
    with influx_stub() as stub, influx_sink(stub.url) as sink:
        stub.replies += [None, Reply(503)]
        assert len(drain(db, sink)) == 1
    assert sorted(stub.accepted) == sorted(points)
    assert (len(stub.writes[0].lines), max(len(write.lines) for write in stub.writes)) == (200, 5000)


@pytest.mark.parametrize("mixed", [False, True])
def test_expired_points_cost_few_requests_wherever_the_count_stands(db, mixed):
    expired = [f"m v=1 {n}" for n in range(1344)]
    good = [f"m v=2 {10**9 + n}" for n in range(1344)] if mixed else []
    points = [point for pair in zip(expired, good, strict=True) for point in pair] if good else expired

    def judge(lines):
        count = sum(line.startswith("m v=1 ") for line in lines)
        text = f"partial write: points beyond retention policy dropped={count} for database: a for retention policy: b"
        return Reply(422, json.dumps({"message": text})) if count else None

    outbox.put(db, CHANNEL, points, 0)
    with influx_stub() as stub, influx_sink(stub.url) as sink:
        stub.judge = judge
        assert drain(db, sink) == []
    assert (set_aside(db), stub.accepted) == (expired, good)
    assert len(stub.writes) <= 6


def test_a_point_that_always_brings_a_server_error_is_set_aside_but_an_outage_costs_none(db):
    points = [f"m v=1 {n}" for n in range(500)]
    outbox.put(db, CHANNEL, points, 0)
    with influx_stub() as stub, influx_sink(stub.url) as sink:
        stub.judge = lambda lines: Reply(500, "internal error")
        assert (len(drain(db, sink)), set_aside(db)) == (30, [])
        stub.judge = lambda lines: Reply(500, "internal error") if points[321] in lines else None
        drain(db, sink)
    assert (set_aside(db), set(stub.accepted)) == ([points[321]], set(points) - {points[321]})


@pytest.fixture(params=[("discord://1234/abcd", "content", 2000), ("tgram://1234:abcd/42", "text", 4096)])
def chat(request, monkeypatch):
    """Apprise's own code for a chat service, aimed at a receiver on loopback that has the service's limit."""
    url, field, longest = request.param
    with Webhook() as hook:
        for service in ("discord.NotifyDiscord", "telegram.NotifyTelegram"):
            monkeypatch.setattr(f"apprise.plugins.{service}.notify_url", f"http://127.0.0.1:{hook.port}/")
            monkeypatch.setattr(f"apprise.plugins.{service}.request_rate_per_sec", 0)
        hook.judge = lambda body: 400 if len(body[field]) > longest or "poison" in body[field] else None
        hook.texts = lambda: [" ".join(html.unescape(body[field]).split()) for body in hook.received]
        hook.sink = notify_sink("notify:chat", NotifyConfig(url=url))
        assert hook.sink._apprise[0].notify_url.startswith("http://127.0.0.1:")
        yield hook


def test_long_messages_are_split_and_every_word_arrives_once(db, chat):
    burst = [f"Start{n}x {'worn ' * 40}End{n}x" for n in range(45)]
    long = [f"Line{n}x of the weekly summary" for n in range(400)]
    outbox.put(db, chat.sink.channel, notices(*burst, "\n".join(long)), 0)
    assert drain(db, chat.sink) == []
    assert all(sum(notice in text for text in chat.texts()) == 1 for notice in burst)
    assert all("".join(chat.texts()).count(line.split()[0]) == 1 for line in long)
    assert len(chat.texts()) < len(burst)


def test_a_refused_notice_blocks_no_other_but_a_wrong_chat_loses_none(db, chat):
    queued = notices("Word0", "poison", "poison too", "Word3", "Word4", "Word5")
    outbox.put(db, chat.sink.channel, queued, 0)
    chat.status = 400
    assert (len(drain(db, chat.sink, 8)), set_aside(db)) == (8, [])
    chat.status = 200
    drain(db, chat.sink)
    assert set_aside(db) == queued[1:3]
    assert ["".join(chat.texts()).count(f"Word{n}") for n in (0, 3, 4, 5)] == [1] * 4


def test_a_notice_that_crashes_a_webhook_blocks_no_other(db):
    queued = notices("poison", "a", "b")
    with Webhook() as hook:
        hook.judge = lambda body: 500 if body["message"] == "poison" else None
        outbox.put(db, "notify:hook", queued, 0)
        drain(db, notify_sink("notify:hook", NotifyConfig(url=hook.url())))
    assert (set_aside(db), [body["message"] for body in hook.received]) == (queued[:1], ["a", "b"])
