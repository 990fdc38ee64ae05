import json
from contextlib import closing
from pathlib import Path

from slurrywatch.alerts.alarm import Alarm, Kind
from slurrywatch.model.messages import verbatim
from slurrywatch.store import alarms
from slurrywatch.store.database import open_store
from tests.peers.inboxes import Mailbox, Webhook
from tests.plants import slurrywatch, write_config


def test_listing_shelving_and_acknowledging(tmp_path):
    config = write_config(tmp_path, '[site]\ntimezone = "Asia/Tokyo"\n[pumps.P-1]\n')
    assert "no store" in slurrywatch("alerts", "list", config, status=2).stderr
    with closing(open_store(tmp_path / "state")) as db:
        alarms.save(db, [Alarm("a", Kind.WEAR_LIMIT, "P-1", "", verbatim("P-1 is [bold]worn."), 0, 0)])
        assert "no alert number 7" in slurrywatch("alerts", "acknowledge", config, 1, 7, status=2).stderr
        assert alarms.get(db, 1).acknowledged is None
        slurrywatch("alerts", "shelve", config, 1, "--for", "3 d", "--by", "Ana")
        shown = slurrywatch("alerts", "list", config).stdout
        assert all(words in shown for words in ("critical", "1 Jan 1970 09:00", "shelved by Ana", "[bold]worn"))
        (listed,) = json.loads(slurrywatch("alerts", "list", config, "--json").stdout)["alerts"]
        manual = (Path(__file__).parents[2] / "docs/api.md").read_text("utf-8")
        assert [name for name in (*listed, listed["state"]) if f"`{name}`" not in manual] == []
        assert "unacknowledged" in slurrywatch("alerts", "unshelve", config, 1, "--by", "Ben").stdout
        shelved, unshelved = alarms.actions(db, 1)
    assert (shelved.until - shelved.time, unshelved.by) == (3 * 86_400_000, "Ben")


def test_the_test_message_says_which_channel_failed(tmp_path):
    with Mailbox() as mailbox, Webhook() as hook:
        hook.status = 401
        tables = "".join(f'[[notify]]\nurl = "{inbox.url()}"\n' for inbox in (mailbox, hook))
        mail, webhook = slurrywatch(
            "alerts", "test", write_config(tmp_path, f"[pumps.P-1]\n{tables}"), status=1
        ).stdout.splitlines()
        wrong_pump = write_config(tmp_path, f'[pumps.P-1]\n{tables}pumps = ["P1"]\n')
        assert 'did you mean "P-1"' in slurrywatch("alerts", "test", wrong_pump, status=2).stderr
    assert (mail, mailbox.subjects) == ("notify:mailto: sent", ["Plant: Test message"])
    assert webhook.startswith("notify:json: failed")
    assert "401" in webhook
