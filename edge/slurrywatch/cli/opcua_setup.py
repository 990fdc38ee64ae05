"""Commissioning an OPC UA source: the agent's identity, trust in a server, and finding its nodes."""

import asyncio
import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import typer
from cryptography import x509

from slurrywatch import clock
from slurrywatch.cli.terminal import console, table
from slurrywatch.config.fields import suggest
from slurrywatch.config.root import Config
from slurrywatch.config.signals import is_node_id
from slurrywatch.config.sources import OPC_UA, SourceConfig
from slurrywatch.errors import RunError, UserError
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.opcua import certificates
from slurrywatch.sources.opcua.browse import MOST_NODES, browse
from slurrywatch.sources.opcua.session import Session, server_certificate
from slurrywatch.sources.opcua.values import printable

_NEEDS_SECURITY = 'Set security = "Basic256Sha256" in its [sources] table first.'


def show_identity(config: Config, renew: bool) -> None:
    pairs = {(s.certificate, s.private_key) for s in config.sources.values() if s.security != "None"}
    if not pairs:
        raise UserError(f"No OPC UA source uses certificates. {_NEEDS_SECURITY}")
    for certificate, key in sorted(pairs):
        with _saving():
            make = renew or not (certificate.exists() or key.exists())
            if make:
                _keep_old(certificate, key)
                certificates.make_identity(certificate, key, config.site.name)
        try:
            own, _ = certificates.load_identity(certificate, key)
        except SourceError as error:
            cause = str(error).partition("; ")[0]
            raise UserError(f"The identity is unusable: {cause}. Restore it, or make a new one with --renew.") from None
        print(f"{'Made' if make else 'Kept'} the agent's identity.\n  File        {certificate}\n{_described(own)}")
    print("Have each server trust this certificate. Then accept each server with `slurrywatch trust`.")


def trust_server(config: Config, name: str, fingerprint: str | None) -> None:
    settings = _opcua_source(config, name)
    with _reaching(name):
        offered = None if settings.security == "None" else asyncio.run(server_certificate(settings))
    if offered is None:
        raise UserError(f"Source {name} uses no certificates. {_NEEDS_SECURITY}")
    print(f"{settings.url} presents this certificate.\n{_described(offered)}", flush=True)
    path = settings.trusted_certificate
    known = _holds(path, offered)
    if fingerprint is not None or not known:
        _confirm(offered, fingerprint, replacing=path.exists())
    if not known:
        with _saving():
            _keep_old(path)
            certificates.save_certificate(path, offered)
    print(f"The agent trusts it: {path}")
    try:
        asyncio.run(_connect(settings))
    except SourceError as error:
        print(f"Still to do: {error}.")
    else:
        print("The server accepts the agent too.")


def print_nodes(config: Config, name: str, start: str | None, as_json: bool) -> None:
    settings = _opcua_source(config, name)
    if start is not None and not is_node_id(start):
        raise UserError('--node: needs a node such as "nsu=urn:plant;s=P101"')
    try:
        with _reaching(name):
            entries, complete = asyncio.run(browse(settings, start))
    except LookupError:
        raise UserError(f"--node: source {name} has no node {start}") from None
    if as_json:
        print(json.dumps({"nodes": [entry._asdict() for entry in entries], "complete": complete}, indent=2))
    elif entries:
        console().print(table(settings.url, ["Path", "Node", "Type", "Value", "Quality"], entries))
    else:
        print("There is nothing below this node.")
    if not complete:
        print(f"Only the nearest {MOST_NODES} nodes are listed. Choose a folder with --node.", file=sys.stderr)


def _opcua_source(config: Config, name: str) -> SourceConfig:
    sources = {name: source for name, source in config.sources.items() if source.scheme == OPC_UA}
    if name not in sources:
        raise UserError(f'The config has no OPC UA source "{name}"; {suggest(name, sources)}')
    return sources[name]


def _described(certificate: x509.Certificate) -> str:
    thumbprint, sha256 = certificates.fingerprints(certificate)
    facts = {
        "Subject": certificate.subject.rfc4514_string(),
        "URI": certificates.application_uri(certificate),
        "Validity": certificates.expiry_warning(certificate) or f"until {certificate.not_valid_after_utc:%Y-%m-%d}",
        "Thumbprint": thumbprint,
        "SHA-256": sha256,
    }
    return "\n".join(f"  {label:<11} {printable(text)}" for label, text in facts.items())


def _holds(path: Path, certificate: x509.Certificate) -> bool:
    try:
        return certificates.load_certificate(path, "") == certificate
    except SourceError:
        return False


def _confirm(certificate: x509.Certificate, fingerprint: str | None, replacing: bool) -> None:
    if fingerprint is not None:
        if re.sub(r"[\s:-]", "", fingerprint).upper() not in certificates.fingerprints(certificate):
            raise UserError("That is not this certificate's thumbprint or SHA-256, so nothing was changed.")
    elif not sys.stdin.isatty():
        raise UserError(
            "Nothing was changed. Look up the thumbprint on the server itself, and give it as --fingerprint."
        )
    else:
        change = "It differs from the one trusted so far. " if replacing else ""
        if not typer.confirm(f"{change}Does the server's own configuration show the same thumbprint?"):
            raise UserError("Nothing was changed.")


def _keep_old(*paths: Path) -> None:
    stamp = clock.now() // 1000
    for path in paths:
        if path.is_file():
            print(f"The old {path.name} is now {path.rename(path.with_name(f'{path.name}.{stamp}.old'))}")


async def _connect(settings: SourceConfig) -> None:
    session = Session(settings)
    try:
        await session.open()
    finally:
        await session.close()


@contextmanager
def _reaching(name: str) -> Iterator[None]:
    try:
        yield
    except SourceError as error:
        raise RunError(f"Source {name}: {error}.") from None


@contextmanager
def _saving() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UserError(f"Cannot write {error.filename or 'the certificate'}: {error.strerror}") from None
