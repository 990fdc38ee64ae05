"""Makes clients, asks a server what security and log-ins it offers, and says in plain words what went wrong."""

from asyncua import Client, ua
from asyncua.crypto import security_policies
from cryptography import x509

from slurrywatch.config.sources import OUTDATED_POLICIES, SECURITY_POLICIES, SourceConfig
from slurrywatch.model.time import SECOND_MS, Seconds
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.opcua import certificates
from slurrywatch.sources.opcua.values import printable

_SESSION_TIMEOUT: Seconds = 30.0  # A session left by a crash holds one of a PLC's few slots this long.
_SHORTEST_KEEP_ALIVE: Seconds = 10.0
_LOG_IN_REFUSALS = ("BadUserAccessDenied", "BadIdentityTokenRejected", "BadIdentityTokenInvalid")
_LOG_IN_KEYS = {
    ua.UserTokenType.Anonymous: "no user",
    ua.UserTokenType.UserName: "username and password",
    ua.UserTokenType.Certificate: "user_certificate and user_private_key",
}
MEANINGS = {
    "BadTooManySessions": "the server has no free session",
    "BadCertificateTimeInvalid": "by the server's clock, the agent's certificate is not valid now",
}


async def matching_offer(settings: SourceConfig) -> ua.EndpointDescription:
    """Fetches the server's endpoint that has the source's security. Raises SourceError, which lists the others."""
    try:
        offers: list[ua.EndpointDescription] = await new_client(settings).connect_and_get_server_endpoints()
    except Exception as error:
        raise SourceError(explain(settings, error)) from None
    for offer in offers:
        if (offer.SecurityPolicyUri, offer.SecurityMode) == (policy(settings).URI, mode(settings)):
            return offer
    wanted = f'security = "{settings.security}"'
    if settings.security != "None":
        wanted += f' with security_mode = "{settings.security_mode}"'
    raise SourceError(f"the server does not offer {wanted}; it offers {', '.join(sorted(set(map(_named, offers))))}")


def _named(offer: ua.EndpointDescription) -> str:
    name = printable(str(offer.SecurityPolicyUri).rpartition("#")[2].replace("_", ""))
    if name not in SECURITY_POLICIES:
        return f"{name}, which is not supported"
    if name in OUTDATED_POLICIES:
        name += " (outdated)"
    return f'{name} with security_mode = "Sign"' if offer.SecurityMode == ua.MessageSecurityMode.Sign else name


def certificate_of(offer: ua.EndpointDescription) -> x509.Certificate:
    """Gives the certificate that a secured endpoint presents, unverified. Raises SourceError."""
    try:
        return certificates.parse_certificate(offer.ServerCertificate or b"")
    except ValueError:
        raise SourceError("the server sent no readable certificate") from None


def log_in_problem(settings: SourceConfig, offer: ua.EndpointDescription, error: Exception) -> str | None:
    """Says what is wrong with the log-in, or gives None if that is not why connecting failed."""
    kinds = ua.UserTokenType
    ours = kinds.Certificate if settings.user_certificate else kinds.UserName if settings.username else kinds.Anonymous
    offered = {token.TokenType for token in offer.UserIdentityTokens or ()}
    if offered and ours not in offered:
        usable = [keys for kind, keys in _LOG_IN_KEYS.items() if kind in offered]
        if not usable:
            return "the server only takes a log-in by issued token, such as Kerberos or OAuth, which is not supported"
        return f"the server only takes a log-in with {', or '.join(usable)}"
    if (name := type(error).__name__) not in _LOG_IN_REFUSALS:
        return None
    remedy = (
        f"have it trust {settings.user_certificate}" if settings.user_certificate else "check username and password"
    )
    return f"the server refused the log-in; {remedy} ({name})"


def explain(settings: SourceConfig, error: Exception) -> str:
    """Says in plain words what an error of the library means."""
    name = type(error).__name__
    if isinstance(error, TimeoutError):
        return f"no reply from {settings.url}"
    if isinstance(error, OSError) and error.errno is None:
        return f"the connection to {settings.url} was lost"
    if isinstance(error, OSError):
        return f"cannot connect to {settings.url}"
    return f"{MEANINGS[name]} ({name})" if name in MEANINGS else f"{settings.url} failed: {str(error) or name}"


def policy(settings: SourceConfig) -> type[security_policies.SecurityPolicy]:
    """Gives the library's class for the source's security policy."""
    found: type[security_policies.SecurityPolicy] = getattr(security_policies, f"SecurityPolicy{settings.security}")
    return found


def mode(settings: SourceConfig) -> ua.MessageSecurityMode:
    """Gives whether the source's messages are signed and encrypted."""
    return ua.MessageSecurityMode["None_" if settings.security == "None" else settings.security_mode]


def new_client(settings: SourceConfig) -> Client:
    """Makes a client with the handshake's long time-out. Polls keep to the shorter `timeout` by themselves."""
    address = settings.address
    url = settings.url
    if not address.port:
        url = address._replace(netloc=f"{address.netloc.rstrip(':')}:{settings.port}").geturl()
    keep_alive = max(settings.timeout, _SHORTEST_KEEP_ALIVE)
    # The watchdog's interval is its time-out as well: the default drops a server that stalls for a second.
    client = Client(
        url,
        timeout=max(settings.connect_timeout, settings.timeout),
        watchdog_intervall=keep_alive,
        auto_reconnect=False,
    )
    client.name = client.description = "slurrywatch"
    client.session_timeout = round(SECOND_MS * max(_SESSION_TIMEOUT, 3 * keep_alive))
    if settings.username:
        client.set_user(settings.username)
    if settings.password:
        client.set_password(settings.password.get_secret_value())
    return client
