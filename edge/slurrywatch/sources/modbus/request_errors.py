"""The ways in which one request fails, classed by what to do next."""

from slurrywatch.model.signals import Quality

_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "device failure",
    5: "still working",
    6: "device busy",
    10: "the gateway has no path to the device",
    11: "the device did not answer the gateway",
}


class RequestError(Exception):
    """The connection may still serve other requests."""

    quality: Quality


class NoReplyError(RequestError):
    """The reply may yet come, and pass for the next one."""

    quality = Quality.TIMEOUT


class DroppedError(NoReplyError):
    """The other end closed the connection instead."""


class WrongReplyError(RequestError):
    """What came belongs to some other request, so the right reply may yet come."""

    quality = Quality.INVALID


class RefusedError(RequestError):
    quality = Quality.REFUSED


class BusyError(RefusedError):
    """Says nothing about the request."""


class IllegalRequestError(RefusedError):
    """Asking for the same registers again is no use."""


def exception_reply(code: int) -> RequestError:
    kinds = {(1, 2, 3): IllegalRequestError, (5, 6): BusyError, (10, 11): NoReplyError}
    kind = next((kind for codes, kind in kinds.items() if code in codes), RefusedError)
    return kind(f"exception {code}: {_EXCEPTIONS.get(code, 'unknown')}")
