"""Opens one OPC UA session."""

from pathlib import Path

from asyncua import Client
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from cryptography import x509

from slurrywatch.config.sources import SourceConfig

_SESSION_TIMEOUT_MS = 60_000  # A session left by a crash holds one of a PLC's few slots this long.


async def new_client(settings: SourceConfig) -> Client:
    """Not yet connected. A client is never reused, as it would keep the old namespace indexes."""
    client = Client(
        settings.url,
        timeout=settings.timeout,
        watchdog_intervall=max(settings.timeout, 5),
        auto_reconnect=False,
    )
    client.session_timeout = _SESSION_TIMEOUT_MS
    if settings.username:
        client.set_user(settings.username)
    if settings.password:
        client.set_password(settings.password.get_secret_value())
    if settings.security != "None" and settings.certificate:
        client.application_uri = _application_uri(settings.certificate)
        await client.set_security(
            SecurityPolicyBasic256Sha256,
            str(settings.certificate),
            str(settings.private_key),
            server_certificate=str(settings.server_certificate),
        )
    return client


def _application_uri(path: Path) -> str:
    """Strict servers refuse a client whose URI differs from the one in its certificate."""
    content = path.read_bytes()
    load = x509.load_pem_x509_certificate if b"-----BEGIN" in content else x509.load_der_x509_certificate
    names = load(content).extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    return names.get_values_for_type(x509.UniformResourceIdentifier)[0]
