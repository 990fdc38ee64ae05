"""Reads many nodes in requests that the server takes."""

from collections.abc import Sequence

from asyncua import Client, ua

from slurrywatch.model.time import DurationMs

_MOST_PER_READ = 2000  # Nodes; decoding that many holds the event loop some 20 ms.
_IF_NO_LIMIT_STATED = 500
_TOO_LARGE = {"BadTooManyOperations", "BadResponseTooLarge", "BadRequestTooLarge", "BadEncodingLimitsExceeded"}


async def read_limit(client: Client) -> int:
    """Asks the server how many nodes one request may name."""
    limit = ua.NodeId(ua.Int32(ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead))
    (data,) = await Batches(client, [limit], 1).read()
    stated = data.Value.Value if data.Value else None
    return min(stated, _MOST_PER_READ) if isinstance(stated, int) and stated > 0 else _IF_NO_LIMIT_STATED


class Batches:
    """The requests for a list of nodes, built once.

    One that is too large, or whose reply cannot be decoded, is halved for good.
    The server may answer from its cache with values up to `max_age` old.
    """

    def __init__(self, client: Client, nodes: Sequence[ua.NodeId], size: int, max_age: DurationMs = 0) -> None:
        items = [ua.ReadValueId(NodeId=node, AttributeId=ua.AttributeIds.Value) for node in nodes]
        self._client = client
        self._max_age = max_age
        self._batches = [items[first : first + size] for first in range(0, len(items), size)]

    def __len__(self) -> int:
        return len(self._batches)

    async def read(self) -> list[ua.DataValue]:
        """Gives one result per node, in order."""
        results: list[ua.DataValue] = []
        done = 0
        while done < len(self._batches):
            batch = self._batches[done]
            answer = await self._ask(batch)
            if not isinstance(answer, int):
                results += answer
            elif len(batch) == 1:
                results.append(ua.DataValue(StatusCode=ua.StatusCode(ua.UInt32(answer))))
            else:
                middle = len(batch) // 2
                self._batches[done : done + 1] = batch[:middle], batch[middle:]
                continue
            done += 1
        return results

    async def _ask(self, batch: list[ua.ReadValueId]) -> list[ua.DataValue] | int:
        """Gives the values, or a status code for a failure that a smaller request may avoid."""
        # The agent's clock stamps samples: a device's may be absent, wrong or standing still.
        request = ua.ReadParameters(
            MaxAge=self._max_age, TimestampsToReturn=ua.TimestampsToReturn.Neither, NodesToRead=batch
        )
        try:
            results: list[ua.DataValue] = await self._client.uaclient.read(request)
        except ua.UaStatusCodeError as error:
            if type(error).__name__ not in _TOO_LARGE:
                raise
            return int(error.code)
        except OSError:
            raise
        except Exception:  # One value that the library cannot decode spoils the whole reply.
            return int(ua.StatusCodes.BadDecodingError)
        # With a result missing, the others would slide under their neighbours' names.
        return results if len(results or ()) == len(batch) else int(ua.StatusCodes.BadUnknownResponse)
