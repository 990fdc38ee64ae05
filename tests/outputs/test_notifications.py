import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from slurrywatch.config.notify import NotifyConfig, channels
from slurrywatch.errors import UserError
from slurrywatch.outputs.notifications import notify_sink
from slurrywatch.outputs.sink import RejectedError, RetryLaterError
from slurrywatch.redaction import redact
from slurrywatch.text.notices import Notice
from tests.peers.inboxes import Mailbox, Webhook
from tests.plants import config_from


def sink_for(url):
    return notify_sink("notify:test", NotifyConfig(url=url))


def lines(count, message="Plan a rebuild."):
    notices = (Notice(f"n{n}", "raised", "Mill", "", f"Mill: P-{n}", message, "warning", f"e{n}") for n in range(count))
    return [notice.line for notice in notices]


def test_the_webhook_gets_apprises_fields_and_ours_once_each():
    with Webhook() as hook:
        sink = sink_for(hook.url() + "?+Authorization=Bearer%20abcdef&:area=grinding")
        for status, error in [(503, RetryLaterError), (401, RetryLaterError), (422, RejectedError)]:
            hook.status = status
            with pytest.raises(error, match=str(status)):
                sink.send(lines(1))
        hook.status = 200
        sink.send(lines(1, 'Ñ "quoted"\n<b>'))
        sink.send(lines(5))
    assert [body["event_id"] for body in hook.received] == ["e0", "e1", "e2", "e3", "e4"]
    wanted = {"title": "Mill: P-0", "message": 'Ñ "quoted"\n<b>', "type": "warning", "area": "grinding"}
    assert wanted.items() <= hook.received[0].items()
    assert hook.headers["Authorization"] == "Bearer abcdef"


def test_a_burst_reaches_people_as_one_mail_and_text_stays_text():
    with Mailbox() as mailbox:
        sink_for(mailbox.url()).send(lines(40, "<b>Señal</b>"))
    assert mailbox.subjects == ["Mill: 40 notices"]
    mail = mailbox.received[0]
    assert mail.get_body(("plain",)).get_content().count("Señal") == 40
    assert not any("<b>" in part.get_content() for part in mail.walk() if part.get_content_subtype() == "html")


def test_a_wrong_address_neither_repeats_nor_blocks_the_others_mail():
    with Mailbox() as mailbox:
        sink = sink_for(mailbox.url("nobody@example.com,planner@example.com"))
        for _ in range(5):
            with pytest.raises(RetryLaterError, match="nobody"):
                sink.send(lines(1))
        with pytest.raises(RejectedError, match="only some"):
            sink.send(lines(1))
        mailbox.stop()
        for _ in range(7):  # An outage is never a reason to give up.
            with pytest.raises(RetryLaterError):
                sink.send(lines(2)[1:])
    assert [mail["To"] for mail in mailbox.received] == ["planner@example.com"]


def test_closing_ends_a_send_to_a_server_that_hangs():
    with socket.create_server(("127.0.0.1", 0)) as silent, ThreadPoolExecutor(1) as pool:
        sink = sink_for(f"json://127.0.0.1:{silent.getsockname()[1]}/hook?rto=50")
        sending = pool.submit(sink.send, lines(1))
        with silent.accept()[0], pytest.raises(RetryLaterError, match="cut short"):
            sink.close()
            sending.result()


def test_channel_names_and_redacted_text_hold_no_secret():
    urls = ["json://me:p%40ssword@127.0.0.1:9/a", "json://127.0.0.1:9/T0KENT0KENT0KENT0KEN?-apikey=hush-hush"]
    assert list(channels([NotifyConfig(url=url) for url in urls])) == ["notify:json", "notify:json-2"]
    assert redact("p@ssword T0KENT0KENT0KENT0KEN hush-hush 127.0.0.1") == "*** *** *** 127.0.0.1"


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('url = "https://127.0.0.1:9/s3cretpath"', "jsons://"),
        ('url = "nosuch://me:s3cretpath@127.0.0.1"', "not an Apprise URL"),
        ('url = "mailto://127.0.0.1:9?from=pumps@example.com&to=s3cretpath"', "no recipient"),
        ('url = "json://127.0.0.1:9"\nweekly_digest = "daily"', "Monday 07:00"),
        ('url = "json://127.0.0.1:9"\nseverity = "high"', "critical"),
    ],
)
def test_a_mistake_is_named_without_repeating_the_url(tmp_path, capfd, table, words):
    with pytest.raises(UserError, match=words) as error:
        config_from(tmp_path, f"[pumps.P-1]\n[[notify]]\n{table}\n")
    assert "s3cretpath" not in str(error.value) + capfd.readouterr().err
