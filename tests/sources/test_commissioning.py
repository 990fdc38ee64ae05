"""`identity`, `trust` and `probe`, run as a user would."""

import asyncio
import json
import re
import socket
import struct
import subprocess
from datetime import timedelta

import pytest

from slurrywatch.sources.base import SourceError
from slurrywatch.sources.opcua import certificates
from tests.peers import node_opcua
from tests.peers.faulty_modbus import FaultyModbus
from tests.plants import slurrywatch, write_config
from tests.sources.points import endpoint_for, good, live_config, polling, read_once

SPEED = {"speed": 'node = "nsu=urn:plant;s=P101.Speed"'}
POLICIES = ["None", "Basic256Sha256", "Aes128_Sha256_RsaOaep", "Aes256_Sha256_RsaPss"]


def secure(policy="Basic256Sha256", password="sesame"):
    return f'security = "{policy}"\nusername = "sam"\npassword = "{password}"\ntimeout = "30 s"\n'


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    plant = {"P101.Speed": {"value": 985}, "Note": {"type": "String", "value": "\x1b[2Jhello"}}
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
    assert "urn:b" not in text
    assert "no node" in slurrywatch("probe", config, "--browse", "plc", "--node", "ns=2;i=9", status=2).stderr


async def test_probe_shows_what_would_make_a_value_plausible(tmp_path):
    def words(value):
        return struct.unpack(">2H", struct.pack(">f", value))

    table = [*words(2700.0)[::-1], 0, 0, 0, *words(985.0), 0, *words(1600.0), *words(310.0), *words(500.0), 0]
    signals = {
        "flow": 'address = 0, type = "float32"',
        "speed": 'address = 6, type = "float32", min = 100',
        "density": 'address = 40009, type = "float32"',
        "differential_pressure": 'address = 10, type = "int32"',
        "power": 'address = 12, type = "float32"',
    }

    def registers(request):
        end = request.address + request.count
        return table[request.address : end] if request.function == 3 and end <= len(table) else 2

    async with FaultyModbus(registers) as server:
        server.most_connections = 1
        config = write_config(tmp_path, live_config(server.url, signals, 'timeout = "20 s"'))
        report = json.loads((await asyncio.to_thread(slurrywatch, "probe", config, "--json")).stdout)
        text = (await asyncio.to_thread(slurrywatch, "probe", config)).stdout
    found = report["pumps"]["A"]["signals"]
    for name, change, value in [
        ("flow", {"order": "CDAB"}, 2700),
        ("speed", {"address": 5}, 985),
        ("density", {"table": "holding", "address": 8}, 1600),
        ("differential_pressure", {"type": "float32"}, 310),
    ]:
        assert (change, value) in [
            (way["change"], way["value"]) for way in found[name]["alternatives"] if way["plausible"]
        ]
    assert "alternatives" not in found["power"]
    assert re.search(r'order = "CDAB" +0xC000 0x4528 +2700 m3/h +plausible', text)


async def test_probe_takes_no_late_reply_for_another_signal(tmp_path):
    places = {"flow": 10, "differential_pressure": 200, "speed": 400}
    async with FaultyModbus(rtu=True) as server:
        server.inject("held", address=200)
        signals = {name: f'address = {at}, type = "uint16"' for name, at in places.items()}
        config = write_config(tmp_path, live_config(server.url, signals))
        report = json.loads((await asyncio.to_thread(slurrywatch, "probe", config, "--json")).stdout)
    assert server.applied == {"held": 1}
    assert all(report["pumps"]["A"]["signals"][name]["value"] in (None, 1000 + at) for name, at in places.items())


@pytest.mark.parametrize("rtu", [False, True])
async def test_probe_reads_a_device_that_ignores_requests_of_any_other_length(tmp_path, rtu):
    async with FaultyModbus(lambda request: [985] if request.count == 1 else None, rtu=rtu) as server:
        config = write_config(tmp_path, live_config(server.url, {"speed": 'address = 0, type = "uint16"'}))
        report = json.loads((await asyncio.to_thread(slurrywatch, "probe", config, "--json")).stdout)
    assert report["pumps"]["A"]["signals"]["speed"]["value"] == 985
