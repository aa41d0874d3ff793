"""Arrays by their element type, for annotations. A comment or a docstring says what an array's axes are."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Element = TypeVar("Element", bound=np.generic)

Bools = NDArray[np.bool_]
Int8s = NDArray[np.int8]
Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
UInt8s = NDArray[np.uint8]
UInt16s = NDArray[np.uint16]
UInt32s = NDArray[np.uint32]
UInt64s = NDArray[np.uint64]
Float32s = NDArray[np.float32]
Float64s = NDArray[np.float64]

Ints = NDArray[np.integer[Any]]
"""Of any width. A kernel is compiled once for each that it is given."""
Numbers = NDArray[np.integer[Any] | np.floating[Any]]
"""Such as weights, which are whole or real as the upload has them."""
AnyArray = NDArray[Any]
"""For code that only moves or measures arrays, whatever they hold."""

Cells = NDArray[Any]
"""A part of a matrix, in the type that its task decides: uint32, uint64 for long times, narrower codes, or sums."""
