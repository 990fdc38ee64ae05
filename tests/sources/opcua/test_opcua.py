"""Against asyncua's own server, whose insides a test can reach."""

import pytest
from asyncua import Server, ua
from asyncua.common.utils import Buffer
from asyncua.crypto.cert_gen import setup_self_signed_certificate
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.ua.ua_binary import nodeid_from_binary, nodeid_to_binary
from cryptography.x509.oid import ExtendedKeyUsageOID

from slurrywatch.errors import UserError
from slurrywatch.model.signals import Quality
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.opcua import nodes
from tests.peers.processes import free_port
from tests.sources.points import endpoint_for, good, polling, read_once

SIGNALS = {
    "flow": 'node = "nsu=urn:plant;s=flow", scale = 2',
    "differential_pressure": 'node = "nsu=urn:plant;s=uncertain"',
    "speed": 'node = "nsu=urn:plant;s=text"',
    "density": 'node = "nsu=urn:elsewhere;s=flow"',
    "power": 'node = "nsu=urn:plant;s=absent"',
}


class Users:
    def get_user(self, iserver, username=None, password=None, certificate=None):
        return User(role=UserRole.User) if username is None or (username, password) == ("sam", "sesame") else None


@pytest.fixture
def url(server):
    return server.endpoint.geturl()


@pytest.fixture
async def server(tmp_path):
    uses = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
    for name in ("server", "agent", "other"):
        key, certificate = tmp_path / f"{name}.pem", tmp_path / f"{name}.der"
        await setup_self_signed_certificate(key, certificate, f"urn:test:{name}", "localhost", uses, {})
    server, address = Server(user_manager=Users()), f"opc.tcp://127.0.0.1:{free_port()}"
    await server.init()
    server.set_endpoint(address)
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity, ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt])
    await server.load_certificate(tmp_path / "server.der")
    await server.load_private_key(tmp_path / "server.pem")
    await server.register_namespace("urn:first")
    index = await server.register_namespace("urn:plant")
    for name, value in {"flow": 1350.0, "uncertain": 7.0, "text": "fast"}.items():
        await server.nodes.objects.add_variable(ua.NodeId(name, index), name, value)
    doubtful = ua.DataValue(ua.Variant(7.0), StatusCode=ua.StatusCode(ua.StatusCodes.UncertainLastUsableValue))
    await server.write_attribute_value(ua.NodeId("uncertain", index), doubtful)
    async with server:
        yield server


def secure(pinned="server", password="sesame"):
    return f"""
        security = "Basic256Sha256"
        server_certificate = "{pinned}.der"
        certificate = "agent.der"
        private_key = "agent.pem"
        username = "sam"
        password = "{password}"
        timeout = "5 s"
    """


async def test_each_node_gets_its_own_quality(tmp_path, url):
    readings = await read_once(endpoint_for(tmp_path, url, SIGNALS, 'timeout = "20 s"'))
    assert readings["flow"][:2] == (2700.0, Quality.GOOD)
    assert readings["differential_pressure"].quality is Quality.UNCERTAIN
    assert readings["speed"].quality is Quality.INVALID
    assert readings["density"].quality is Quality.REFUSED
    assert "BadNodeIdUnknown" in readings["power"].detail


async def test_encryption_needs_the_pinned_certificate_and_the_password(tmp_path, url):
    assert (await read_once(endpoint_for(tmp_path, url, SIGNALS, secure())))["flow"].value == 2700.0
    for keys in (secure(pinned="other"), secure(password="wrong")):
        with pytest.raises(SourceError):
            await read_once(endpoint_for(tmp_path, url, SIGNALS, keys))


async def test_namespaces_renumbered_within_a_session_give_no_wrong_value(tmp_path, server, url):
    await server.nodes.objects.add_variable(ua.NodeId("flow", 2), "flow", 666.0)
    signals = {"flow": 'node = "nsu=urn:plant;s=flow"'}
    async with polling(endpoint_for(tmp_path, url, signals, 'timeout = "20 s"')) as poll:
        assert good(await poll()) == {"flow": 1350}
        *standard, first, plant = await server.get_namespace_array()
        await server.nodes.namespace_array.write_value([*standard, plant, first])
        await server.write_attribute_value(ua.NodeId("flow", 2), ua.DataValue(ua.Variant(1351.0)))
        assert good(await poll()) == {"flow": 1351}


async def test_a_reply_with_a_result_missing_shifts_no_value(tmp_path, server, url, monkeypatch):
    service = server.iserver.attribute_service
    read = service.read

    def without_text(request):
        pairs = zip(request.NodesToRead, read(request), strict=True)
        return [result for item, result in pairs if item.NodeId.Identifier != "text"]

    monkeypatch.setattr(service, "read", without_text)
    signals = {"flow": SIGNALS["speed"], "speed": SIGNALS["flow"]}
    assert good(await read_once(endpoint_for(tmp_path, url, signals, 'timeout = "20 s"'))) == {"speed": 2700}


@pytest.mark.parametrize("identifier", ["i=70000", "s=a=b;c", "g=09087e75-8e5e-499b-954f-f2a9603db28a", "b=AP8="])
def test_node_ids_come_back_as_written(identifier):
    text, namespaces = f"nsu=urn:a%3Bb;{identifier}", ["ua", "urn:a;b"]
    node = nodeid_from_binary(Buffer(nodeid_to_binary(nodes.resolve(text, namespaces, {}))))
    assert nodes.as_written(node, namespaces) == text


@pytest.mark.parametrize("node", ["ns=2;g=nonsense", "ns=70000;i=1", "i=9999999999", "ns=2;b=!", "P101.Speed"])
def test_a_malformed_node_id_is_a_config_error(tmp_path, node):
    with pytest.raises(UserError, match="needs a node"):
        endpoint_for(tmp_path, "opc.tcp://127.0.0.1:1", {"flow": f'node = "{node}"'})
