"""The agent's own identity, and the certificates of the servers that it trusts."""

import os
import re
import socket
import uuid
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from slurrywatch.sources.base import SourceError

_LIFETIME = timedelta(days=3650)
_BACKDATED = timedelta(days=2)  # A PLC's clock may be slow, or set to local time.
_WARN_BEFORE = timedelta(days=60)
_LARGEST_FILE_BYTES = 100_000


def _content(path: Path, remedy: str) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_LARGEST_FILE_BYTES)
    except FileNotFoundError:
        raise SourceError(f"there is no {path}; {remedy}") from None
    except OSError as error:
        raise SourceError(f"cannot read {path}: {error.strerror}") from None


def parse_certificate(content: bytes) -> x509.Certificate:
    """Parses PEM or DER; of a chain, the first certificate. Raises ValueError."""
    if b"-----BEGIN" in content:
        return x509.load_pem_x509_certificate(content)
    length = 4 + int.from_bytes(content[2:4])  # A DER header of four bytes ends with the length of the rest.
    return x509.load_der_x509_certificate(content[:length])


def load_certificate(path: Path, remedy: str) -> x509.Certificate:
    """Reads a certificate. Raises SourceError, which ends with `remedy` if the file is missing."""
    try:
        return parse_certificate(_content(path, remedy))
    except ValueError:
        raise SourceError(f"{path} is not a certificate in DER or PEM form") from None


def load_identity(certificate_path: Path, key_path: Path) -> tuple[x509.Certificate, rsa.RSAPrivateKey]:
    """Reads the agent's certificate and key. Raises SourceError unless they belong together and suit OPC UA."""
    certificate, key = load_pair(certificate_path, key_path, "make the agent's identity with `slurrywatch identity`")
    if not application_uri(certificate):
        raise SourceError(f"{certificate_path} names no application URI, which OPC UA needs")
    return certificate, key


def load_pair(certificate_path: Path, key_path: Path, remedy: str) -> tuple[x509.Certificate, rsa.RSAPrivateKey]:
    """Reads a certificate and its RSA key. Raises SourceError, which ends with `remedy` if a file is missing."""
    certificate = load_certificate(certificate_path, remedy)
    content = _content(key_path, remedy)
    load = serialization.load_pem_private_key if b"-----BEGIN" in content else serialization.load_der_private_key
    try:
        key = load(content, None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise SourceError(f"{key_path} is not a private key without a passphrase") from None
    if not isinstance(key, rsa.RSAPrivateKey) or key.public_key() != certificate.public_key():
        raise SourceError(f"{key_path} is not the RSA key of {certificate_path}")
    return certificate, key


def make_identity(certificate_path: Path, key_path: Path, site: str, lifetime: timedelta = _LIFETIME) -> None:
    """Writes a new key and self-signed certificate. Its URI is random, so that it outlasts a change of host name."""
    key = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    now = datetime.now(UTC)
    common_name = f"slurrywatch {site}".encode()[:64].decode(errors="ignore")  # X.509 allows 64 bytes.
    name = x509.Name(
        [
            x509.NameAttribute(NameOID.COMMON_NAME, common_name),
            x509.NameAttribute(NameOID.ORGANIZATION_NAME, "slurrywatch"),
        ]
    )
    host = re.sub(r"[^A-Za-z0-9.-]", "-", socket.gethostname()) or "localhost"
    uses = ("digital_signature", "content_commitment", "key_encipherment", "data_encipherment", "key_cert_sign")
    unused = ("key_agreement", "crl_sign", "encipher_only", "decipher_only")
    builder = x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
    for extension in (
        x509.SubjectAlternativeName(
            [x509.UniformResourceIdentifier(f"urn:slurrywatch:{uuid.uuid4()}"), x509.DNSName(host)]
        ),
        x509.BasicConstraints(ca=False, path_length=None),
        x509.KeyUsage(**dict.fromkeys(uses, True), **dict.fromkeys(unused, False)),
        x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]),
        x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
        x509.AuthorityKeyIdentifier.from_issuer_public_key(key.public_key()),
    ):
        builder = builder.add_extension(extension, critical=False)
    certificate = builder.not_valid_before(now - _BACKDATED).not_valid_after(now + lifetime).sign(key, hashes.SHA256())
    _save(key_path, key_bytes(key), 0o600)
    save_certificate(certificate_path, certificate)


def key_bytes(key: rsa.RSAPrivateKey) -> bytes:
    """Gives the key as PEM, with no passphrase."""
    return key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )


def der(certificate: x509.Certificate) -> bytes:
    """Gives the certificate as DER, which OPC UA sends."""
    return certificate.public_bytes(serialization.Encoding.DER)


def save_certificate(path: Path, certificate: x509.Certificate) -> None:
    """Writes a certificate: as PEM if the name ends in `.pem`, and else as DER."""
    as_text = path.suffix.lower() == ".pem"
    _save(path, certificate.public_bytes(serialization.Encoding.PEM) if as_text else der(certificate), 0o644)


def _save(path: Path, content: bytes, mode: int) -> None:
    """Writes a file whole or not at all, since a running agent may read it at any moment."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new")
    draft.unlink(missing_ok=True)
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def application_uri(certificate: x509.Certificate) -> str:
    """Gives the URI by which the certificate names its application, or nothing."""
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except (x509.ExtensionNotFound, ValueError):
        return ""
    return next(iter(names.get_values_for_type(x509.UniformResourceIdentifier)), "")


def fingerprints(certificate: x509.Certificate) -> tuple[str, str]:
    """Gives SHA-1, which OPC UA tools show as the thumbprint, and SHA-256, in upper-case hexadecimal."""
    return certificate.fingerprint(hashes.SHA1()).hex().upper(), certificate.fingerprint(hashes.SHA256()).hex().upper()


def expiry_warning(certificate: x509.Certificate) -> str | None:
    """Says when the certificate expires or expired, or gives None while that is far off."""
    left = certificate.not_valid_after_utc - datetime.now(UTC)
    if left > _WARN_BEFORE:
        return None
    return f"{'expires' if left > timedelta() else 'expired'} on {certificate.not_valid_after_utc:%Y-%m-%d}"
