"""Decides who may see the page, and who may change anything."""

import base64
import hashlib
import hmac
import ipaddress
import socket
import time
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import urlsplit

from aiohttp import web
from pydantic import SecretStr

from slurrywatch.config.web import WebConfig, is_loopback
from slurrywatch.model.time import Seconds

_MOST_GUESSES = 10  # Different wrong secrets from one address, which is then locked out for the rest of the window.
_GUESS_WINDOW: Seconds = 60.0
_MOST_ADDRESSES = 1000  # Whose guesses are remembered.


class _Guesses(NamedTuple):
    """The wrong secrets that one address has given.

    A repeated one is no new guess. Behind a proxy all share an address, and one stale token must not lock them out.
    """

    since: Seconds  # On the monotonic clock.
    hashes: frozenset[bytes]


class RefusedError(Exception):
    """A request that is not served, with the HTTP status and the reason to answer with."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Guard:
    """Checks each request's host name, origin and secret."""

    def __init__(self, settings: WebConfig, *, takes_files: bool = False) -> None:
        self._body_types = ("application/json", "application/octet-stream") if takes_files else ("application/json",)
        self._settings = settings
        self._host_names = set(settings.hosts)
        if settings.protected:
            machine = socket.gethostname().lower()
            self._host_names |= {settings.host, machine, f"{machine}.local"}
        self._guesses: dict[str | None, _Guesses] = {}  # By address.

    def admit(self, request: web.Request) -> None:
        """Returns if the request may be served, and else raises RefusedError."""
        if not self._is_own_host(_host_name(f"//{request.headers.get('Host', '')}")):
            raise RefusedError(421, "The page is not known by this name. Add the name to web.hosts in the config.")
        changing = request.method not in ("GET", "HEAD")
        if changing:
            self._refuse_other_sites(request)
        if self._settings.protected:
            self._check_secret(request, changing)

    def _is_own_host(self, name: str) -> bool:
        """Says whether the page goes by that name.

        This stops DNS rebinding: another site can point its own name at this machine, but cannot own a bare address.
        """
        with suppress(ValueError):
            if self._settings.protected and ipaddress.ip_address(name):
                return True
        return is_loopback(name) or name in self._host_names

    def _refuse_other_sites(self, request: web.Request) -> None:
        origin = request.headers.get("Origin")
        own_origin = (
            origin is None or origin.partition("://")[2] == request.host or _host_name(origin) in self._settings.hosts
        )
        own_site = request.headers.get("Sec-Fetch-Site", "same-origin") in ("same-origin", "none")
        if not (own_origin and own_site):
            raise RefusedError(403, "Changes are only taken from this page itself.")
        # No browser lets another site send these types without asking first, and that is never granted.
        if request.content_type not in self._body_types:
            raise RefusedError(415, "Send changes with Content-Type: application/json.")

    def _check_secret(self, request: web.Request, changing: bool) -> None:
        given = _secret_given(request.headers.get("Authorization", ""))
        now = time.monotonic()
        guesses = self._guesses.get(request.remote)
        if guesses is None or now - guesses.since > _GUESS_WINDOW:
            guesses = _Guesses(now, frozenset())
        if len(guesses.hashes) >= _MOST_GUESSES:
            raise RefusedError(429, "Too many wrong passwords. Wait a minute.")
        if _matches(given, self._settings.password):
            return
        if _matches(given, self._settings.token):
            if changing:
                raise RefusedError(403, "The token only reads. Changes need web.password.")
            return
        if given:
            if len(self._guesses) >= _MOST_ADDRESSES:
                oldest = next(iter(self._guesses))
                del self._guesses[oldest]
            self._guesses[request.remote] = _Guesses(guesses.since, guesses.hashes | {hashlib.sha256(given).digest()})
        raise RefusedError(401, "Give the page's password. Any user name will do.")


def _host_name(url: str) -> str:
    try:
        return (urlsplit(url).hostname or "").rstrip(".")
    except ValueError:
        return ""


def _secret_given(header: str) -> bytes:
    """Takes the password or the token from an Authorization header. It is empty if there is neither."""
    scheme, _, rest = header.partition(" ")
    with suppress(ValueError):
        if scheme.lower() == "basic":
            return base64.b64decode(rest).partition(b":")[2]
    return rest.strip().encode(errors="replace") if scheme.lower() == "bearer" else b""


def _matches(given: bytes, secret: SecretStr | None) -> bool:
    """Compares in constant time. It compares hashes, so that the time does not tell the secret's length either."""
    return secret is not None and hmac.compare_digest(
        hashlib.sha256(given).digest(), hashlib.sha256(secret.get_secret_value().encode()).digest()
    )
