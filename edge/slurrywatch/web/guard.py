"""Who may see the page, and who may change anything."""

import base64
import hashlib
import hmac
import ipaddress
import socket
import time
from contextlib import suppress
from urllib.parse import urlsplit

from aiohttp import web
from pydantic import SecretStr

from slurrywatch.config.web import WebConfig, is_loopback

_MOST_GUESSES, _GUESS_SECONDS, _MOST_GUESSERS = 10, 60.0, 1000


class RefusedError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Guard:
    def __init__(self, settings: WebConfig) -> None:
        self._settings = settings
        own = socket.gethostname().lower()
        self._names = {*settings.hosts, *((settings.host, own, f"{own}.local") if settings.protected else ())}
        self._guesses: dict[str | None, tuple[float, int]] = {}  # By address: since when, and how many.

    def admit(self, request: web.Request) -> None:
        """Raises RefusedError."""
        if not self._is_own(_host_name(f"//{request.headers.get('Host', '')}")):
            raise RefusedError(421, "The page is not known by this name. Add the name to web.hosts in the config.")
        changing = request.method not in ("GET", "HEAD")
        if changing:
            self._refuse_other_sites(request)
        if self._settings.protected:
            self._check_secret(request, changing)

    def _is_own(self, name: str) -> bool:
        """Another site can point a name of its own at this machine, but it cannot own a bare address."""
        with suppress(ValueError):
            if self._settings.protected and ipaddress.ip_address(name):
                return True
        return is_loopback(name) or name in self._names

    def _refuse_other_sites(self, request: web.Request) -> None:
        origin = request.headers.get("Origin")
        own = origin is None or origin.partition("://")[2] == request.host or _host_name(origin) in self._settings.hosts
        if not own or request.headers.get("Sec-Fetch-Site", "same-origin") not in ("same-origin", "none"):
            raise RefusedError(403, "Changes are only taken from this page itself.")
        # No browser lets another site send this type without asking first, and that is never granted.
        if request.content_type != "application/json":
            raise RefusedError(415, "Send changes with Content-Type: application/json.")

    def _check_secret(self, request: web.Request, changing: bool) -> None:
        given, now = _secret_given(request.headers.get("Authorization", "")), time.monotonic()
        since, guesses = self._guesses.get(request.remote, (now, 0))
        if now - since > _GUESS_SECONDS:
            since, guesses = now, 0
        if guesses >= _MOST_GUESSES:
            raise RefusedError(429, "Too many wrong passwords. Wait a minute.")
        if _matches(given, self._settings.password):
            return
        if _matches(given, self._settings.token):
            if changing:
                raise RefusedError(403, "The token only reads. Changes need web.password.")
            return
        if given:
            if len(self._guesses) >= _MOST_GUESSERS:
                del self._guesses[next(iter(self._guesses))]
            self._guesses[request.remote] = since, guesses + 1
        raise RefusedError(401, "Give the page's password. Any user name will do.")


def _host_name(url: str) -> str:
    try:
        return (urlsplit(url).hostname or "").rstrip(".")
    except ValueError:
        return ""


def _secret_given(header: str) -> bytes:
    scheme, _, rest = header.partition(" ")
    with suppress(ValueError):
        if scheme.lower() == "basic":
            return base64.b64decode(rest).partition(b":")[2]
    return rest.strip().encode(errors="replace") if scheme.lower() == "bearer" else b""


def _matches(given: bytes, secret: SecretStr | None) -> bool:
    """Digests have one length, so the time taken tells nothing."""
    return secret is not None and hmac.compare_digest(
        hashlib.sha256(given).digest(), hashlib.sha256(secret.get_secret_value().encode()).digest()
    )
