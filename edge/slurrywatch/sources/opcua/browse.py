"""Lists a server's variables, with node ids ready for the config."""

from collections import deque
from typing import NamedTuple

from asyncua import Client, ua

from slurrywatch.config.sources import SourceConfig
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.opcua import nodes, values
from slurrywatch.sources.opcua.batches import Batches, read_limit
from slurrywatch.sources.opcua.offers import explain
from slurrywatch.sources.opcua.session import Session

MOST_NODES = 2000


class Node(NamedTuple):
    """A folder or variable, as text that is safe to print. `node` is its id as the config takes it."""

    path: str
    node: str
    type: str
    value: str
    quality: str


class NodeList(NamedTuple):
    """Nodes sorted by path. `complete` is False if the list was cut short at `MOST_NODES`."""

    nodes: list[Node]
    complete: bool


async def browse(settings: SourceConfig, start: str | None) -> NodeList:
    """Lists what lies below `start` or the Objects folder, the nearest `MOST_NODES` if there is more.

    Raises LookupError if the server has no such node, and SourceError if it cannot be asked.
    """
    session = Session(settings)
    try:
        await session.open()
        client = session.client
        namespaces = await client.get_namespace_array()
        root = nodes.resolve(start or f"i={ua.ObjectIds.ObjectsFolder}", namespaces, {})
        if root is None or await _is_unknown(client, root):
            raise LookupError(start)
        found, complete = await _walk(client, root)
        variables = [node for node, (_, kind) in found.items() if kind == ua.NodeClass.Variable]
        data = dict(zip(variables, await Batches(client, variables, await read_limit(client)).read(), strict=True))
    except (OSError, ua.UaError) as error:
        raise SourceError(explain(settings, error)) from None
    finally:
        await session.close()
    entries = [
        Node(
            values.printable(path),
            values.printable(nodes.as_written(node, namespaces)),
            *_type_value_quality(data.get(node)),
        )
        for node, (path, _) in found.items()
    ]
    return NodeList(sorted(entries), complete)


async def _is_unknown(client: Client, node: ua.NodeId) -> bool:
    (data,) = await client.uaclient.read_attributes([node], ua.AttributeIds.NodeClass)
    return data.StatusCode is not None and bool(data.StatusCode.is_bad())


async def _walk(client: Client, root: ua.NodeId) -> tuple[dict[ua.NodeId, tuple[str, ua.NodeClass]], bool]:
    """Gives the path and class of each node below `root`, breadth first, and whether that is all of them."""
    found: dict[ua.NodeId, tuple[str, ua.NodeClass]] = {}
    queue = deque([(root, "")])
    while queue:
        parent, path = queue.popleft()
        for child in await client.get_node(parent).get_children_descriptions():
            node = ua.NodeId(child.NodeId.Identifier, child.NodeId.NamespaceIndex)
            # Namespace 0 holds the server's own diagnostics, which run to hundreds of nodes.
            wanted = node.NamespaceIndex and child.NodeClass in (ua.NodeClass.Object, ua.NodeClass.Variable)
            if wanted and node not in found and node != root:
                if len(found) == MOST_NODES:
                    return found, False
                child_path = f"{path}{child.BrowseName.Name}"
                found[node] = (child_path, child.NodeClass)
                queue.append((node, f"{child_path}/"))
    return found, True


def _type_value_quality(data: ua.DataValue | None) -> tuple[str, str, str]:
    if data is None:
        return "folder", "", ""
    result = values.number(data)
    quality = "good" if isinstance(result, float) else f"{result.quality.label}: {result.detail}"
    return data.Value.VariantType.name if data.Value else "", values.shown(data), quality
