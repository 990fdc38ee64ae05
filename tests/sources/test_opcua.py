import pytest
from asyncua import Server, ua
from asyncua.crypto.cert_gen import setup_self_signed_certificate
from asyncua.crypto.permission_rules import User, UserRole
from cryptography.x509.oid import ExtendedKeyUsageOID

from slurrywatch.condition.signals import Quality
from slurrywatch.sources.base import SourceError
from tests.peers.processes import free_port
from tests.sources.points import endpoint_for, read_once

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
async def url(tmp_path):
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
        yield address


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
