"""What `identity` and `trust` both print about certificates."""

from pathlib import Path

from cryptography import x509

from slurrywatch.sources.opcua import certificates
from slurrywatch.sources.opcua.values import printable


def print_certificate(certificate: x509.Certificate) -> None:
    """Prints the facts by which a person recognises a certificate."""
    thumbprint, sha256 = certificates.fingerprints(certificate)
    facts = {
        "Subject": certificate.subject.rfc4514_string(),
        "URI": certificates.application_uri(certificate),
        "Validity": certificates.expiry_warning(certificate) or f"until {certificate.not_valid_after_utc:%Y-%m-%d}",
        "Thumbprint": thumbprint,
        "SHA-256": sha256,
    }
    for label, text in facts.items():
        print(f"  {label:<11} {printable(text)}", flush=True)


def print_set_aside(old: Path, new: Path) -> None:
    """Says where a replaced certificate or key has gone."""
    print(f"The old {old.name} is now {new}")
