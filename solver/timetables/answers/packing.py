"""Travel times as the cache holds them."""

from solver.compiled import Array
from solver.matrix.cells import CELL_BYTES, UNREACHED
from solver.matrix.packing import Packing

_SHORT_BYTES = 2
_SHORT_UNREACHED = 0xFFFF


class TravelTimePacking(Packing):
    """A code is the lower bytes of its cell: two, if no journey can take longer than they hold."""

    def __init__(self, longest_seconds: int) -> None:
        self._is_short = longest_seconds < _SHORT_UNREACHED

    @property
    def code_bytes(self) -> int:
        return _SHORT_BYTES if self._is_short else CELL_BYTES

    def unpack(self, codes: Array, targets: Array) -> Array:
        """The codes tell their own width, since a job of an earlier version has four bytes for any travel time."""
        cells = super().unpack(codes, targets)
        if codes.itemsize == _SHORT_BYTES:
            cells[codes == _SHORT_UNREACHED] = UNREACHED
        return cells
