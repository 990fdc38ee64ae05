"""`identity`, `trust` and `probe --browse`, against node-opcua."""

import json
import re
import socket
import subprocess
import tomllib
from datetime import timedelta

import pytest

from slurrywatch.errors import UserError
from slurrywatch.services import opcua_setup
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.opcua import certificates
from tests.peers import node_opcua
from tests.plants import config_from, slurrywatch, write_config
from tests.sources.points import endpoint_for, good, live_config, polling, read_once

SPEED = {"speed": 'node = "nsu=urn:plant;s=P101.Speed"'}
POLICIES = ["None", "Basic256Sha256", "Aes128_Sha256_RsaOaep", "Aes256_Sha256_RsaPss", "Basic256"]
SIEMENS = '"Molienda_DB"' + '."Bomba de alimentación"' * 8


def secure(policy="Basic256Sha256", password="sesame"):
    return f'security = "{policy}"\nusername = "sam"\npassword = "{password}"\ntimeout = "30 s"\n'


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    plant = {"P101.Speed": {"value": 985}, "Note": {"type": "String", "value": "\x1b[2Jhello"}}
    plant[SIEMENS] = {"value": 7}
    folder = tmp_path_factory.mktemp("node-opcua")
    with node_opcua.serving(folder, {"urn:plant": plant, "urn:b": {}}, policies=POLICIES, maxNodesPerRead=1) as server:
        yield server


def introduce(folder, server, **identity):
    """What the two commands and the server's administrator do."""
    own = folder / "certificates/agent.der"
    certificates.make_identity(own, own.with_suffix(".key"), "Mill", **identity)
    own.with_name(f"127.0.0.1_{server.port}.der").write_bytes(server.certificate.read_bytes())
    server.call("trust", own)
    return own


def test_from_nothing_to_an_encrypted_read(tmp_path, server):
    config = write_config(tmp_path, live_config(server.url, SPEED, secure()))
    assert "slurrywatch identity" in slurrywatch("probe", config, status=1).stdout
    made = slurrywatch("identity", config).stdout
    assert slurrywatch("identity", config).stdout == made.replace("Made", "Kept")
    assert (tmp_path / "certificates/agent.key").stat().st_mode & 0o077 == 0

    shown = slurrywatch("trust", config, "plc", status=2, stdin=subprocess.DEVNULL).stdout
    slurrywatch("trust", config, "plc", "--fingerprint", "AB" * 20, status=2)
    assert len(list((tmp_path / "certificates").iterdir())) == 2
    thumbprint = re.search(r"Thumbprint +(\w+)", shown)[1]
    trusted = slurrywatch(
        "trust", config, "plc", "--fingerprint", ":".join(re.findall("..", thumbprint.lower()))
    ).stdout
    assert "have it trust the agent's certificate" in trusted
    assert re.search(r"Thumbprint +(\w+)", made)[1] in trusted

    server.call("trust", tmp_path / "certificates/agent.der")
    report = json.loads(slurrywatch("probe", config, "--json").stdout)
    assert report["pumps"]["A"]["signals"]["speed"]["value"] == 985


def test_a_damaged_identity_is_only_replaced_when_asked(tmp_path):
    config = write_config(tmp_path, live_config("opc.tcp://127.0.0.1:1", SPEED, secure()))
    (tmp_path / "certificates").mkdir()
    (tmp_path / "certificates/agent.der").write_text("junk")
    assert "--renew" in slurrywatch("identity", config, status=2).stderr
    assert "Made" in slurrywatch("identity", config, "--renew").stdout
    assert [old.read_text() for old in tmp_path.glob("certificates/*.old")] == ["junk"]


@pytest.mark.parametrize("policy", ["Aes128Sha256RsaOaep", "Aes256Sha256RsaPss"])
async def test_the_identity_outlasts_a_new_host_name_under_each_policy(tmp_path, server, monkeypatch, policy):
    introduce(tmp_path, server)
    monkeypatch.setattr(socket, "gethostname", lambda: "localhost")
    assert good(await read_once(endpoint_for(tmp_path, server.url, SPEED, secure(policy)))) == {"speed": 985}


@pytest.mark.parametrize(("policy", "mode"), [("Basic256Sha256", "Sign"), ("Basic256", "SignAndEncrypt")])
async def test_signing_alone_and_older_policies_when_asked_for(tmp_path, server, caplog, policy, mode):
    introduce(tmp_path, server)
    async with polling(endpoint_for(tmp_path, server.url, SPEED, secure(policy) + f'security_mode = "{mode}"')) as poll:
        assert good(await poll()) == {"speed": 985}
        assert server.call("counts")["modes"] == [mode]
    assert ("can be broken" in caplog.text) == (policy != "Basic256Sha256")


async def test_a_user_logs_in_by_certificate_once_the_server_trusts_it(tmp_path, server):
    introduce(tmp_path, server)
    certificates.make_identity(tmp_path / "sam.der", tmp_path / "sam.key", "Sam")
    keys = 'security = "Basic256Sha256"\nuser_certificate = "sam.der"\nuser_private_key = "sam.key"\ntimeout = "30 s"'
    endpoint = endpoint_for(tmp_path, server.url, SPEED, keys)
    with pytest.raises(SourceError, match=r"have it trust \S+sam.der"):
        await read_once(endpoint)
    server.call("trustUser", tmp_path / "sam.der")
    assert good(await read_once(endpoint)) == {"speed": 985}


async def test_each_refusal_names_its_remedy(tmp_path, server):
    own = introduce(tmp_path, server)
    for keys, message in {
        secure(password="wrong"): "check username and password",
        secure() + 'server_certificate = "certificates/agent.der"': "not the trusted one",
        secure() + 'server_certificate = "absent.der"': "slurrywatch trust",
        secure()
        + f'certificate = "{server.certificate}"\nprivate_key = "{own.with_suffix(".key")}"': "not the RSA key",
    }.items():
        with pytest.raises(SourceError, match=message):
            await read_once(endpoint_for(tmp_path, server.url, SPEED, keys))


async def test_a_certificate_near_its_end_is_reported_while_it_still_works(tmp_path, server):
    introduce(tmp_path, server, lifetime=timedelta(days=20))
    async with polling(endpoint_for(tmp_path, server.url, SPEED, secure())) as poll:
        assert good(await poll())
        assert poll.last.troubles["the agent's certificate"].startswith("expires on")


def test_browsing_gives_nodes_ready_for_the_config(tmp_path, server):
    config = write_config(tmp_path, live_config(server.url, {}, 'timeout = "30 s"'))
    listing = json.loads(slurrywatch("probe", config, "--browse", "plc", "--json").stdout)
    assert listing["complete"]
    speed = {"node": "nsu=urn:plant;s=P101.Speed", "type": "Double", "value": "985.0", "quality": "good"}
    assert {"path": "urn:plant/P101.Speed", **speed} in listing["nodes"]
    text = slurrywatch("probe", config, "--browse", "plc", "--node", "nsu=urn:plant;s=Folder").stdout
    assert "?[2Jhello" in text
    assert {"node": f"nsu=urn:plant;s={SIEMENS}"} in [tomllib.loads(one) for one in re.findall("node = .*", text)]
    assert "urn:b" not in text
    assert "no node" in slurrywatch("probe", config, "--browse", "plc", "--node", "ns=2;i=9", status=2).stderr


async def test_trust_and_browse_need_no_terminal(tmp_path, server, capsys):
    config = config_from(tmp_path, live_config(server.url, SPEED, secure()))
    set_aside = []

    def note(_old, new):
        set_aside.append(new)

    (identity,) = opcua_setup.ensure_identities(config, renew=False, on_set_aside=note)
    trusted = config.sources["plc"].trusted_certificate
    trusted.write_bytes(b"another server's")
    offer = await opcua_setup.fetch_offer(config, "plc")
    assert identity.is_new and offer.replaces_another and not offer.trusted
    with pytest.raises(UserError, match="nothing was changed"):
        opcua_setup.check_fingerprint(offer, certificates.fingerprints(identity.certificate)[0])
    opcua_setup.accept_offer(offer, note)
    assert [path.read_bytes() for path in set_aside] == [b"another server's"]
    assert "have it trust" in await opcua_setup.connection_problem(offer.settings)
    server.call("trust", identity.path)
    assert await opcua_setup.connection_problem(offer.settings) is None
    listing = await opcua_setup.list_nodes(config, "plc")
    assert "nsu=urn:plant;s=P101.Speed" in [node.node for node in listing.nodes]
    assert capsys.readouterr().out == ""
