"""Makes the request for a block, and checks its reply, which pymodbus leaves out."""

from pymodbus.pdu import ModbusPDU
from pymodbus.pdu.bit_message import ReadCoilsRequest, ReadDiscreteInputsRequest
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from slurrywatch.config.signal_entry import BIT_TABLES
from slurrywatch.sources.modbus.blocks import Block
from slurrywatch.sources.modbus.framing import EXCEPTION_BIT
from slurrywatch.sources.modbus.request_errors import exception_reply

_REQUESTS: dict[str, type[ModbusPDU]] = {  # The only ones that are ever sent.
    "coil": ReadCoilsRequest,
    "discrete": ReadDiscreteInputsRequest,
    "holding": ReadHoldingRegistersRequest,
    "input": ReadInputRegistersRequest,
}


def request_for(block: Block) -> ModbusPDU:
    """Makes the request that reads a block."""
    return _REQUESTS[block.table](address=block.address, count=block.count, dev_id=block.device_id)


def words_of(reply: ModbusPDU, block: Block) -> list[int] | None:
    """Gives a reply's registers or bits, or None if it does not fit the block. Raises a RequestError for a refusal."""
    function = reply.function_code & ~EXCEPTION_BIT
    if reply.dev_id != block.device_id or function != _REQUESTS[block.table].function_code:
        return None
    if reply.isError():
        raise exception_reply(reply.exception_code)
    if block.table in BIT_TABLES:  # They come in whole bytes.
        return [int(bit) for bit in reply.bits[: block.count]] if len(reply.bits) == 8 * block.shape.size else None
    return list(reply.registers) if len(reply.registers) == block.count else None
