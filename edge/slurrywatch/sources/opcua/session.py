"""Opens and closes one OPC UA session, and says in plain words why it failed."""

import asyncio
import contextlib

from asyncua import Client, ua
from asyncua.crypto import security_policies
from asyncua.crypto.uacrypto import CertProperties
from cryptography import x509

from slurrywatch.config.sources import SourceConfig
from slurrywatch.model.time import SECOND_MS, Seconds
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.opcua import certificates

_SESSION_TIMEOUT: Seconds = 30.0  # A session left by a crash holds one of a PLC's few slots this long.
_SHORTEST_KEEP_ALIVE: Seconds = 5.0
_LOG_IN = "the server refused the log-in; check username and password"
_MEANINGS = {
    "BadTooManySessions": "the server has no free session",
    "BadUserAccessDenied": _LOG_IN,
    "BadIdentityTokenRejected": _LOG_IN,
    "BadIdentityTokenInvalid": _LOG_IN,
    "BadCertificateTimeInvalid": "by the server's clock, the agent's certificate is not valid now",
}


class Session:
    """One session with a server. It is used once: a client that reconnected would keep the old namespace indexes."""

    def __init__(self, settings: SourceConfig) -> None:
        self._settings = settings
        self.client = _new_client(settings)
        self.certificates: dict[str, x509.Certificate] = {}  # Those in use, by what a person would call them.

    async def open(self) -> None:
        """Connects and logs in. Raises SourceError with the cause and, where there is one, the remedy."""
        try:
            if self._settings.security != "None":
                await self._secure()
            await self.client.connect()
        except SourceError:
            raise
        except Exception as error:  # An untrusted certificate shows as a bare AssertionError or time-out.
            await self.close()
            raise SourceError(await self._diagnose(error)) from None

    async def close(self) -> None:
        """Ends the session and its socket, whatever state they are in."""
        protocol = self.client.uaclient.protocol
        try:
            with contextlib.suppress(Exception):
                await self.client.disconnect()
        finally:
            if protocol and protocol.transport:  # The library leaves it open once its watchdog has given up.
                protocol.disconnect_socket()

    @property
    def password_in_clear(self) -> bool:
        """Tells whether the password crosses the network unencrypted."""
        policy = self.client.server_policy(ua.UserTokenType.UserName).SecurityPolicyUri
        return bool(self._settings.password) and self._settings.security == "None" and policy.endswith("#None")

    async def _secure(self) -> None:
        settings = self._settings
        remedy = "accept the server with `slurrywatch trust`"
        own, key = await asyncio.to_thread(certificates.load_identity, settings.certificate, settings.private_key)
        server = await asyncio.to_thread(certificates.load_certificate, settings.trusted_certificate, remedy)
        self.certificates = {"the agent's certificate": own, "the server's certificate": server}
        # Strict servers refuse a client whose URI differs from the one in its certificate.
        self.client.application_uri = certificates.application_uri(own)
        await self.client.set_security(
            _policy(settings),
            CertProperties(certificates.der(own), "der"),
            CertProperties(certificates.key_bytes(key), "pem"),
            server_certificate=CertProperties(certificates.der(server), "der"),
        )

    async def _diagnose(self, error: Exception) -> str:
        """Works out why connecting failed, by asking the server what it offers."""
        settings = self._settings
        if type(error).__name__ in _MEANINGS:
            return explain(settings, error)
        try:
            offered = await server_certificate(settings)
        except SourceError as cause:
            return str(cause)
        if offered is None:
            return explain(settings, error)
        own, trusted = self.certificates.values()
        if offered != trusted:
            return (
                f"the server's certificate is not the trusted one, {settings.trusted_certificate}; "
                "if it was renewed, accept it with `slurrywatch trust`"
            )
        status = f" ({type(error).__name__})" if isinstance(error, ua.UaStatusCodeError) else ""
        if warning := certificates.expiry_warning(own):
            status += f"; that certificate {warning}"
        return (
            f"the server did not accept the secure connection{status}; have it trust the agent's certificate, "
            f"{settings.certificate} (thumbprint {certificates.fingerprints(own)[0]})"
        )


async def server_certificate(settings: SourceConfig) -> x509.Certificate | None:
    """Fetches the certificate that the server offers, unverified, or None if the source has no security."""
    try:
        offers = await _new_client(settings).connect_and_get_server_endpoints()
    except Exception as error:
        raise SourceError(explain(settings, error)) from None
    usable = [offer for offer in offers if offer.SecurityMode != ua.MessageSecurityMode.Sign]
    offer = next((offer for offer in usable if offer.SecurityPolicyUri == _policy(settings).URI), None)
    if offer is None:
        names = sorted({str(offer.SecurityPolicyUri).rpartition("#")[2].replace("_", "") for offer in usable})
        offered = ", ".join(names) or "only signing without encryption"
        raise SourceError(f'the server does not offer security = "{settings.security}"; it offers {offered}')
    try:
        return None if settings.security == "None" else certificates.parse_certificate(offer.ServerCertificate or b"")
    except ValueError:
        raise SourceError("the server sent no readable certificate") from None


def explain(settings: SourceConfig, error: Exception) -> str:
    """Says in plain words what an error of the library means."""
    name = type(error).__name__
    if isinstance(error, TimeoutError):
        return f"no reply from {settings.url}"
    if isinstance(error, OSError) and error.errno is None:
        return f"the connection to {settings.url} was lost"
    if isinstance(error, OSError):
        return f"cannot connect to {settings.url}"
    return f"{_MEANINGS[name]} ({name})" if name in _MEANINGS else f"{settings.url} failed: {str(error) or name}"


def _policy(settings: SourceConfig) -> type[security_policies.SecurityPolicy]:
    policy: type[security_policies.SecurityPolicy] = getattr(security_policies, f"SecurityPolicy{settings.security}")
    return policy


def _new_client(settings: SourceConfig) -> Client:
    address = settings.address
    url = settings.url
    if not address.port:
        url = address._replace(netloc=f"{address.netloc.rstrip(':')}:{settings.port}").geturl()
    keep_alive = max(settings.timeout, _SHORTEST_KEEP_ALIVE)
    # The watchdog's interval is its time-out as well: the default drops a server that stalls for a second.
    client = Client(url, timeout=settings.timeout, watchdog_intervall=keep_alive, auto_reconnect=False)
    client.name = client.description = "slurrywatch"
    client.session_timeout = round(SECOND_MS * max(_SESSION_TIMEOUT, 3 * keep_alive))
    if settings.username:
        client.set_user(settings.username)
    if settings.password:
        client.set_password(settings.password.get_secret_value())
    return client
