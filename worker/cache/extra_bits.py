"""Codes of 17 bits, which hold the seconds of a day in little more than two bytes.

A row is cut into groups, and each group's lower 16 bits are followed by its 17th bits. So one read gives any cell.
"""

import numpy as np

from solver.kernels.arrays import Cells, UInt8s, UInt32s
from solver.runtime.arithmetic import ceil_div

GROUP = 64
_GROUP_TYPE = np.dtype([("low", "<u2", GROUP), ("high", "u1", GROUP // 8)])
GROUP_BYTES = _GROUP_TYPE.itemsize


def pack(codes: Cells) -> UInt8s:
    """The bytes of these rows."""
    rows, columns = codes.shape
    low = np.zeros((rows, ceil_div(columns, GROUP) * GROUP), np.uint16)
    high = np.zeros(low.shape, np.uint8)
    low[:, :columns] = codes
    high[:, :columns] = codes > 0xFFFF
    groups = np.empty(low.size // GROUP, _GROUP_TYPE)
    groups["low"] = low.reshape(-1, GROUP)
    groups["high"] = np.packbits(high).reshape(-1, GROUP // 8)
    return groups.view(np.uint8)


def unpack(data: bytes, rows: int) -> UInt32s:
    """The codes of whole groups, so a row may have more than it was given."""
    groups = np.frombuffer(data, _GROUP_TYPE)
    codes: UInt32s = np.left_shift(np.unpackbits(groups["high"], axis=1), 16, dtype=np.uint32)
    codes |= groups["low"]
    return codes.reshape(rows, -1)
