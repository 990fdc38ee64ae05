"""Opens and closes one OPC UA session, and says in plain words why it failed."""

import asyncio
import contextlib

from asyncua import ua
from asyncua.crypto.uacrypto import CertProperties
from cryptography import x509

from slurrywatch.config.sources import SourceConfig
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.opcua import certificates, offers
from slurrywatch.sources.opcua.offers import explain


class Session:
    """One session with a server. It is used once: a client that reconnected would keep the old namespace indexes."""

    def __init__(self, settings: SourceConfig) -> None:
        self._settings = settings
        self.client = offers.new_client(settings)
        self.certificates: dict[str, x509.Certificate] = {}  # Those in use, by what a person would call them.

    async def open(self) -> None:
        """Connects and logs in. Raises SourceError with the cause and, where there is one, the remedy."""
        try:
            if self._settings.security != "None":
                await self._secure()
            await self._load_user()
            await self.client.connect()
        except SourceError:
            raise
        except Exception as error:  # An untrusted certificate shows as a bare AssertionError or time-out.
            await self.close()
            raise SourceError(await self._diagnose(error)) from None

    async def close(self) -> None:
        """Ends the session and its socket, whatever state they are in."""
        protocol = self.client.uaclient.protocol
        if protocol:
            protocol.timeout = self._settings.timeout  # Only the handshake is worth the longer wait.
        try:
            with contextlib.suppress(Exception):
                await self.client.disconnect()
        finally:
            if protocol and protocol.transport:  # The library leaves it open once its watchdog has given up.
                protocol.disconnect_socket()

    @property
    def password_in_clear(self) -> bool:
        """Tells whether the password crosses the network unencrypted."""
        if not self._settings.password or offers.mode(self._settings) == ua.MessageSecurityMode.SignAndEncrypt:
            return False
        return bool(self.client.server_policy(ua.UserTokenType.UserName).SecurityPolicyUri.endswith("#None"))

    async def _load_user(self) -> None:
        paths = self._settings.user_certificate, self._settings.user_private_key
        if paths[0] and paths[1]:
            remedy = "get the user's certificate and key from whoever runs the server"
            certificate, key = await asyncio.to_thread(certificates.load_pair, paths[0], paths[1], remedy)
            self.client.user_certificate = self.certificates["the user's certificate"] = certificate
            self.client.user_private_key = key

    async def _secure(self) -> None:
        settings = self._settings
        remedy = "accept the server with `slurrywatch trust`"
        own, key = await asyncio.to_thread(certificates.load_identity, settings.certificate, settings.private_key)
        server = await asyncio.to_thread(certificates.load_certificate, settings.trusted_certificate, remedy)
        self.certificates = {"the agent's certificate": own, "the server's certificate": server}
        # Strict servers refuse a client whose URI differs from the one in its certificate.
        self.client.application_uri = certificates.application_uri(own)
        await self.client.set_security(
            offers.policy(settings),
            CertProperties(certificates.der(own), "der"),
            CertProperties(certificates.key_bytes(key), "pem"),
            server_certificate=CertProperties(certificates.der(server), "der"),
            mode=offers.mode(settings),
        )

    async def _diagnose(self, error: Exception) -> str:
        """Works out why connecting failed, by asking the server what it offers."""
        settings = self._settings
        if type(error).__name__ in offers.MEANINGS:
            return explain(settings, error)
        try:
            offer = await offers.matching_offer(settings)
            offered = None if settings.security == "None" else offers.certificate_of(offer)
        except SourceError as cause:
            return str(cause)
        if problem := offers.log_in_problem(settings, offer, error):
            return problem
        if offered is None:
            return explain(settings, error)
        own, trusted, *_ = self.certificates.values()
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
            + (", or raise connect_timeout if it is slow" if isinstance(error, TimeoutError) else "")
        )
