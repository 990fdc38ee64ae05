from contextlib import closing

import pytest

from slurrywatch.agent.delivery.courier import Courier
from slurrywatch.config.influxdb import InfluxConfig
from slurrywatch.outputs.influx.client import InfluxSink
from slurrywatch.outputs.influx.points import CHANNEL, line
from slurrywatch.outputs.sink import RetryLaterError
from slurrywatch.store import outbox
from slurrywatch.store.database import open_store
from tests.peers.influxd import running_influxd


def sink_for(server, **keys):
    return closing(InfluxSink(InfluxConfig(**{"url": server.url, "api": "v1", "bucket": "pumps", **keys})))


def test_users_text_survives_line_protocol(influxd):
    site, note = 'Mina "Ñ", a=b', 'say "hi" \\ , x=1'
    with sink_for(influxd) as sink:
        sink.send([line("m", {"site": site}, {"note": note, "count": 1}, 5)])
    assert influxd.query("SELECT * FROM m") == [{"time": 5, "site": site, "note": note, "count": 1}]
    assert {"fieldKey": "count", "fieldType": "float"} in influxd.query("SHOW FIELD KEYS")


def test_points_stay_in_the_outbox_until_they_are_acknowledged(tmp_path):
    with running_influxd(tmp_path / "influxd", "sam", "sesame") as server, closing(open_store(tmp_path)) as db:
        outbox.put(db, CHANNEL, ["m v=1 1", "not a point", "m v=3 3"], now=0)
        login = {"username": "sam", "password": "sesame"}
        for keys, status in [(login | {"password": "wrong"}, 401), (login | {"bucket": "absent"}, 404)]:
            with sink_for(server, **keys) as sink, pytest.raises(RetryLaterError, match=str(status)):
                Courier(sink).send_batch(db)
        assert outbox.backlog(db, CHANNEL).items == 3
        with sink_for(server, **login) as sink:
            assert [Courier(sink).send_batch(db), Courier(sink).send_batch(db)] == [True, False]
        assert [row["v"] for row in server.query("SELECT * FROM m")] == [1, 3]
        assert db.execute("SELECT item FROM rejected").fetchall() == [("not a point",)]
