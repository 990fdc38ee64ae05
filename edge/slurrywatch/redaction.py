"""Keeps secrets out of logs and messages, whichever library wrote the text."""

from urllib.parse import quote

_SHORTEST = 4  # Hiding shorter strings would garble ordinary words and figures.
_secrets: set[str] = set()


def register_secret(secret: str) -> None:
    """Has `redact` hide a secret from now on, as it is and as a URL spells it."""
    if len(secret) >= _SHORTEST:
        _secrets.update((secret, quote(secret, safe="")))


def redact(text: str) -> str:
    """Replaces every registered secret in the text with `***`."""
    for secret in sorted(_secrets, key=len, reverse=True):
        text = text.replace(secret, "***")
    return text
