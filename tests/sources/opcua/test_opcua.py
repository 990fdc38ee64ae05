"""Against asyncua's own server, whose insides a test can reach."""

import asyncio

import pytest
from asyncua import Server, ua
from asyncua.common.callback import CallbackType
from asyncua.common.utils import Buffer
from asyncua.crypto.cert_gen import setup_self_signed_certificate
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.internal_session import InternalSession
from asyncua.ua.ua_binary import nodeid_from_binary, nodeid_to_binary
from cryptography.x509.oid import ExtendedKeyUsageOID

from slurrywatch.errors import UserError
from slurrywatch.model.signals import Quality
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.opcua import nodes
from tests.peers.processes import free_port
from tests.sources.points import endpoint_for, good, poll_until, polling, read_once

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
    policies = ("NoSecurity", "Basic256Sha256_SignAndEncrypt", "Basic128Rsa15_SignAndEncrypt")
    server.set_security_policy([ua.SecurityPolicyType[name] for name in policies])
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
        connect_timeout = "5 s"
    """


async def test_each_node_gets_its_own_quality(tmp_path, url):
    readings = await read_once(endpoint_for(tmp_path, url, SIGNALS, 'timeout = "20 s"'))
    assert readings["flow"][:2] == (2700.0, Quality.GOOD)
    assert readings["differential_pressure"].quality is Quality.UNCERTAIN
    assert readings["speed"].quality is Quality.INVALID
    assert readings["density"].quality is Quality.REFUSED
    assert "BadNodeIdUnknown" in readings["power"].detail


async def test_encryption_needs_the_pinned_certificate_and_the_password(tmp_path, url):
    for keys in (secure(), secure().replace("Basic256Sha256", "Basic128Rsa15")):  # Node.js refuses the older one.
        assert (await read_once(endpoint_for(tmp_path, url, SIGNALS, keys)))["flow"].value == 2700.0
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


async def test_a_value_pinned_at_a_limit_is_no_measurement(tmp_path, server, url):
    async with polling(endpoint_for(tmp_path, url, SIGNALS, 'timeout = "20 s"')) as poll:
        for flags, is_good in {0x400: True, 0x500: False, 0x600: False, 0x700: False, 0x480: True}.items():
            value = ua.DataValue(ua.Variant(5.0), StatusCode=ua.StatusCode(flags))
            await server.write_attribute_value(ua.NodeId("flow", 3), value)
            assert (await poll())["flow"].quality is (Quality.GOOD if is_good else Quality.OUT_OF_RANGE)


@pytest.mark.parametrize("name", ["uncertain", "slow"])
async def test_a_slow_node_is_set_aside_and_taken_back(tmp_path, server, url, name):
    await server.nodes.objects.add_variable(ua.NodeId("slow", 3), "slow", 9.0)
    delays, ages = {name: 0.7}, []

    async def from_device(event, _):
        items = event.request_params.NodesToRead
        if any(item.NodeId.Identifier == name for item in items):
            ages.append(event.request_params.MaxAge)
            await asyncio.sleep(delays.get(name, 0))

    server.subscribe_server_callback(CallbackType.PreRead, from_device)
    signals = {"flow": SIGNALS["flow"], "speed": f'node = "nsu=urn:plant;s={name}"'}
    async with polling(endpoint_for(tmp_path, url, signals, 'timeout = "500 ms"')) as poll:
        await poll_until(poll, {"flow": 2700})
        asked = len(ages)
        assert [good(await poll()) for _ in range(10)] == [{"flow": 2700}] * 10
        assert len(ages) <= asked + 1
        delays.clear()
        await server.write_attribute_value(ua.NodeId(name, 3), ua.DataValue(ua.Variant(9.0)))
        await poll_until(poll, {"flow": 2700, "speed": 9})
    assert set(ages) == {1000}


async def test_a_handshake_may_take_longer_than_a_read(tmp_path, server, url, monkeypatch):
    create = InternalSession.create_session

    async def slowly(*arguments, **keys):
        await asyncio.sleep(1.5)
        return await create(*arguments, **keys)

    monkeypatch.setattr(InternalSession, "create_session", slowly)
    assert good(await read_once(endpoint_for(tmp_path, url, SIGNALS, 'timeout = "1 s"'))) == {"flow": 2700}


@pytest.mark.parametrize("identifier", ["i=70000", "s=a=b;c", "g=09087e75-8e5e-499b-954f-f2a9603db28a", "b=AP8="])
def test_node_ids_come_back_as_written(identifier):
    text, namespaces = f"nsu=urn:a%3Bb;{identifier}", ["ua", "urn:a;b"]
    node = nodeid_from_binary(Buffer(nodeid_to_binary(nodes.resolve(text, namespaces, {}))))
    assert nodes.as_written(node, namespaces) == text


@pytest.mark.parametrize("node", ["ns=2;g=nonsense", "ns=70000;i=1", "i=9999999999", "ns=2;b=!", "P101.Speed"])
def test_a_malformed_node_id_is_a_config_error(tmp_path, node):
    with pytest.raises(UserError, match="needs a node"):
        endpoint_for(tmp_path, "opc.tcp://127.0.0.1:1", {"flow": f'node = "{node}"'})
