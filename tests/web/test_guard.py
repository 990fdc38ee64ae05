import asyncio
import base64
import logging

import pytest

from slurrywatch.config.web import WebConfig
from slurrywatch.errors import UserError
from tests.plants import config_from
from tests.web.visits import client_of, configured, json_of, raise_alarm, text_of

ACKNOWLEDGE, BY = "/api/alerts/1/acknowledge", {"by": "Kim"}
SECRETS = 'password = "pässword one"\ntoken = "token-for-reading"'


def basic(password):
    return {"Authorization": "Basic " + base64.b64encode(f"anyone:{password}".encode()).decode()}


@pytest.mark.parametrize(
    ("web", "words"),
    [
        ('listen = "0.0.0.0:8750"', "web.password"),
        ('listen = "[::]:8750"', "web.password"),
        ('listen = "localhost.example.com:8750"', "web.password"),
        ('listen = "0.0.0.0:8750"\npassword = ""', "at least 8"),
        ('hosts = ["https://pumps.example.com"]', 'no "http://"'),
    ],
)
def test_a_config_that_would_open_the_page_is_refused(imported, tmp_path, web, words):
    with pytest.raises(UserError, match=words):
        config_from(tmp_path, f"{(imported / 'plant.toml').read_text()}\n[web]\n{web}")


def test_loopback_needs_no_secret_and_either_secret_allows_the_rest():
    assert [WebConfig(listen=f"{host}:1").host for host in ("localhost", "[::1]")] == ["localhost", "::1"]
    assert all(WebConfig(listen="0.0.0.0:1", **{key: "long enough"}).protected for key in ("password", "token"))


async def test_other_sites_can_neither_read_nor_change(plant):
    config = configured(plant, 'hosts = ["Pumps.example.com"]')
    raise_alarm(config)
    async with client_of(config) as client:
        for host, status in (
            ("other.example", 421),
            ("127.0.0.1.other.example", 421),
            ("[", 421),
            ("localhost:1", 200),
        ):
            assert (await client.get("/api/fleet", headers={"Host": host})).status == status
        for headers, status in (
            ({"Host": "other.example", "Origin": "http://other.example"}, 421),
            ({"Origin": "http://other.example"}, 403),
            ({"Origin": "http://127.0.0.1:1"}, 403),
            ({"Origin": "null"}, 403),
            ({"Sec-Fetch-Site": "same-site"}, 403),
            ({"Content-Type": "text/plain"}, 415),
        ):
            assert (await client.post(ACKNOWLEDGE, json=BY, headers=headers)).status == status
        assert (await client.post(ACKNOWLEDGE, data=BY)).status == 415
        assert (await client.get(ACKNOWLEDGE)).status == 405
        assert (await json_of(client, "/api/fleet"))["alerts"][0]["state"] == "unacknowledged"
        through_proxy = {"Host": "pumps.example.com", "Origin": "https://pumps.example.com"}
        assert (await client.post(ACKNOWLEDGE, json=BY, headers=through_proxy)).status == 200
        for path in ("/", "/nothing", "/static/page.js"):
            policy = (await client.get(path)).headers["Content-Security-Policy"]
            assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
        assert (await client.get("/static/..%2Fguard.py")).status == 404


async def test_the_password_changes_the_token_reads_and_health_needs_neither(plant):
    config = configured(plant, SECRETS)
    raise_alarm(config)
    token = {"Authorization": "Bearer token-for-reading"}
    async with client_of(config) as client:
        for path in ("/", "/api/fleet", "/pumps/B-2", "/pumps/B-2/daily.csv", "/static/page.js"):
            refused = await client.get(path)
            assert refused.status == 401 and refused.headers["WWW-Authenticate"].startswith("Basic")
            assert (await client.get(path, headers=token)).status == 200
        for wrong in (basic("pässword"), {"Authorization": "Basic é="}, {"Authorization": "Bearer"}):
            assert (await client.post(ACKNOWLEDGE, json=BY, headers=wrong)).status == 401
        assert (await client.post(ACKNOWLEDGE, json=BY, headers=token)).status == 403
        assert (await client.post(ACKNOWLEDGE, json=BY, headers=basic("pässword one"))).status == 200
        assert (await client.get("/", headers=token | {"Host": "other.example"})).status == 421
        statuses = [(await client.get("/", headers=basic(f"guess {n}"))).status for n in range(12)]
        assert (statuses[0], statuses[-1]) == (401, 429)
        assert await (await client.get("/healthz", headers={"Host": "edge-box"})).json() == {"polling": False}


async def test_a_garbled_request_leaves_no_password_in_the_log(plant, caplog):
    caplog.set_level(logging.INFO)
    async with client_of(configured(plant, SECRETS)) as client:
        reader, writer = await asyncio.open_connection("127.0.0.1", (await client.get("/healthz")).url.port)
        writer.write(b"GET / HTTP/1.1\r\nAuthorization : Basic c2VjcmV0\r\n\r\n")
        assert b" 400 " in await reader.readline()
        writer.close()
    assert not caplog.records


async def test_a_stale_token_locks_out_nobody_at_its_address(plant):
    async with client_of(configured(plant, SECRETS)) as client:
        stale = {"Authorization": "Bearer last-years-token"}
        assert {(await client.get("/api/fleet", headers=stale)).status for _ in range(30)} == {401}
        assert (await client.get("/api/fleet", headers=basic("pässword one"))).status == 200


@pytest.mark.parametrize(("keys", "warned"), [("", True), ("proxy_authenticates = true", False), (SECRETS, False)])
async def test_every_page_warns_while_a_proxy_leaves_it_open(plant, keys, warned):
    async with client_of(configured(plant, f'hosts = ["pumps.example.com"]\n{keys}')) as client:
        client.headers.update(basic("pässword one"))
        for path in ("/", "/pumps/B-2"):
            assert ("Set web.password" in await text_of(client, path)) == warned
