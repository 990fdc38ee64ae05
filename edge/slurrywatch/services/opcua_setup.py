"""Commissions an OPC UA source: the agent's identity, trust in a server, and finding its nodes.

A mistake of the user's raises UserError, and a server that cannot be reached RunError.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeAlias

from cryptography import x509

from slurrywatch import clock
from slurrywatch.config.fields import suggest
from slurrywatch.config.protocols import OPC_UA, is_node_id
from slurrywatch.config.root import Config
from slurrywatch.config.sources import SourceConfig
from slurrywatch.errors import RunError, UserError
from slurrywatch.model.time import SECOND_MS
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.opcua import certificates
from slurrywatch.sources.opcua.browse import NodeList, browse
from slurrywatch.sources.opcua.offers import certificate_of, matching_offer
from slurrywatch.sources.opcua.session import Session

# Gets a file's old and new path as soon as it is set aside, so that the user knows even if a later step fails.
OnSetAside: TypeAlias = Callable[[Path, Path], None]

_NEEDS_SECURITY = 'Set security = "Basic256Sha256" in its [sources] table first.'


class Identity(NamedTuple):
    """A certificate of the agent's own, and whether it has just been made."""

    path: Path
    certificate: x509.Certificate
    is_new: bool


class ServerOffer(NamedTuple):
    """The certificate that a server presents. It proves nothing until a person has compared its thumbprint."""

    settings: SourceConfig
    certificate: x509.Certificate
    trusted: bool  # The agent already accepts it.
    replaces_another: bool


def ensure_identities(config: Config, renew: bool, on_set_aside: OnSetAside) -> Iterator[Identity]:
    """Yields each identity that the secured sources name, after making it if it is missing or to be renewed."""
    pairs = {(s.certificate, s.private_key) for s in config.sources.values() if s.security != "None"}
    if not pairs:
        raise UserError(f"No OPC UA source uses certificates. {_NEEDS_SECURITY}")
    for path, key_path in sorted(pairs):
        with _saving():
            is_new = renew or not (path.exists() or key_path.exists())
            if is_new:
                _set_aside([path, key_path], on_set_aside)
                certificates.make_identity(path, key_path, config.site.name)
        try:
            certificate, _ = certificates.load_identity(path, key_path)
        except SourceError as error:
            cause = str(error).partition("; ")[0]
            raise UserError(f"The identity is unusable: {cause}. Restore it, or make a new one with --renew.") from None
        yield Identity(path, certificate, is_new)


async def fetch_offer(config: Config, source: str) -> ServerOffer:
    """Asks a server for its certificate, and compares it with the trusted one. It changes nothing."""
    settings = opcua_source(config, source)
    with _reaching(source):
        offered = None if settings.security == "None" else certificate_of(await matching_offer(settings))
    if offered is None:
        raise UserError(f"Source {source} uses no certificates. {_NEEDS_SECURITY}")
    return _compare_with_trusted(settings, offered)


def check_fingerprint(offer: ServerOffer, fingerprint: str) -> None:
    """Raises UserError unless the text is the certificate's thumbprint or SHA-256, in any case and spacing."""
    if re.sub(r"[\s:-]", "", fingerprint).upper() not in certificates.fingerprints(offer.certificate):
        raise UserError("That is not this certificate's thumbprint or SHA-256, so nothing was changed.")


def accept_offer(offer: ServerOffer, on_set_aside: OnSetAside) -> None:
    """Makes the certificate the only one that the agent accepts from that server. The user must have confirmed it."""
    if not offer.trusted:
        with _saving():
            _set_aside([offer.settings.trusted_certificate], on_set_aside)
            certificates.save_certificate(offer.settings.trusted_certificate, offer.certificate)


async def connection_problem(settings: SourceConfig) -> str | None:
    """Tries to open a session, and gives why that failed, or None if the server accepts the agent."""
    session = Session(settings)
    try:
        await session.open()
    except SourceError as error:
        return str(error)
    finally:
        await session.close()
    return None


async def list_nodes(config: Config, source: str, start: str | None = None) -> NodeList:
    """Lists a server's variables below the node `start`, or else below its Objects folder."""
    settings = opcua_source(config, source)
    if start is not None and not is_node_id(start):
        raise UserError('--node: needs a node such as "nsu=urn:plant;s=P101"')
    try:
        with _reaching(source):
            return await browse(settings, start)
    except LookupError:
        raise UserError(f"--node: source {source} has no node {start}") from None


def opcua_source(config: Config, name: str) -> SourceConfig:
    """Gives the settings of the OPC UA source of that name."""
    sources = {own: source for own, source in config.sources.items() if source.protocol is OPC_UA}
    if name not in sources:
        raise UserError(f'The config has no OPC UA source "{name}"; {suggest(name, sources)}')
    return sources[name]


def _compare_with_trusted(settings: SourceConfig, offered: x509.Certificate) -> ServerOffer:
    path = settings.trusted_certificate
    try:
        trusted = certificates.load_certificate(path, remedy="") == offered
    except SourceError:
        trusted = False
    return ServerOffer(settings, offered, trusted, replaces_another=not trusted and path.exists())


def _set_aside(paths: list[Path], on_set_aside: OnSetAside) -> None:
    stamp = clock.now() // SECOND_MS
    for path in paths:
        if path.is_file():
            on_set_aside(path, path.rename(path.with_name(f"{path.name}.{stamp}.old")))


@contextmanager
def _reaching(source: str) -> Iterator[None]:
    try:
        yield
    except SourceError as error:
        raise RunError(f"Source {source}: {error}.") from None


@contextmanager
def _saving() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UserError(f"Cannot write {error.filename or 'the certificate'}: {error.strerror}") from None
