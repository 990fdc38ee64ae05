"""The ways in which one request fails, classed by what to do next."""

from slurrywatch.model.signals import Quality
from slurrywatch.sources.base import SourceError


class NotConnectedError(SourceError):
    """There was no connection, so the device cannot have heard the request."""


class RequestError(Exception):
    """One request failed. The connection may still serve others."""

    quality: Quality


class NoReplyError(RequestError):
    """No reply came in time. It may yet come, and pass for the next one."""

    quality = Quality.TIMEOUT


class DroppedError(NoReplyError):
    """The other end closed the connection instead of replying."""


class WrongReplyError(RequestError):
    """What came belongs to some other request, so the right reply may yet come."""

    quality = Quality.INVALID


class RefusedError(RequestError):
    """The device answered with a Modbus exception."""

    quality = Quality.REFUSED


class BusyError(RefusedError):
    """The device is busy, which says nothing about the request."""


class IllegalRequestError(RefusedError):
    """The device does not have these registers, so asking for them again is no use."""


_EXCEPTIONS: dict[int, tuple[type[RequestError], str]] = {
    1: (IllegalRequestError, "illegal function"),
    2: (IllegalRequestError, "illegal address"),
    3: (IllegalRequestError, "illegal value"),
    4: (RefusedError, "device failure"),
    5: (BusyError, "still working"),
    6: (BusyError, "device busy"),
    10: (NoReplyError, "the gateway has no path to the device"),
    11: (NoReplyError, "the device did not answer the gateway"),
}


def exception_reply(code: int) -> RequestError:
    """Gives the error for a Modbus exception code."""
    kind, meaning = _EXCEPTIONS.get(code, (RefusedError, "unknown"))
    return kind(f"exception {code}: {meaning}")
