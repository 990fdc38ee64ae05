"""Translates node ids between the config's spelling and one session's numbering."""

import uuid
from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from urllib.parse import unquote

from asyncua import ua

from slurrywatch.config.protocols import NODE_ID


def written_index(text: str) -> int:
    """Gives the namespace index in `ns=2;...`, or 0 if there is none that could move."""
    parts = NODE_ID.fullmatch(text)
    return int(parts["index"] or 0) if parts else 0


def resolve(text: str, namespaces: Sequence[str], known: Mapping[int, str]) -> ua.NodeId | None:
    """Gives the session's id for a configured one, or None if the server lacks the namespace.

    `known` gives the URIs that written indexes have stood for.
    """
    parts = NODE_ID.fullmatch(text)
    if parts is None:
        return None
    index = int(parts["index"] or 0)
    if uri := parts["uri"] or known.get(index):
        uri = uri if uri in namespaces else unquote(uri)
        if uri not in namespaces:
            return None
        index = namespaces.index(uri)
    # The library's parser would cut a name at a semicolon.
    kind, name = parts["identifier"].split("=", 1)
    identifier = {"s": str, "i": int, "g": uuid.UUID, "b": b64decode}[kind](name)  # type: ignore[operator]
    return ua.NodeId(identifier, ua.Int16(index))


def as_written(node: ua.NodeId, namespaces: Sequence[str]) -> str:
    """Spells an id for the config, with its namespace's URI where the server has one."""
    index = node.NamespaceIndex
    name = node.Identifier
    if isinstance(name, bytes):
        identifier = f"b={b64encode(name).decode()}"
    elif isinstance(name, int):
        identifier = f"i={name}"
    elif isinstance(name, str):
        identifier = f"s={name}"
    else:
        identifier = f"g={name}"
    if not index:
        return identifier
    if index >= len(namespaces) or not namespaces[index]:
        return f"ns={index};{identifier}"
    return f"nsu={namespaces[index].replace(';', '%3B')};{identifier}"
