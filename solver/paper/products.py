"""Every matrix product of the paper: Strassen's recursion, with BLAS for the small products at its leaves."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.kernels.arrays import Bools, Int32s
from solver.runtime.arithmetic import ceil_div
from solver.runtime.cancellation import checkpoint

OMEGA = math.log2(7)
"""The exponent of `multiply`."""
STRASSEN_FROM = 2048
"""A product is halved while each of its three sides is so long. `benchmarks.products` measures where that pays."""

_EXACT_IN_FLOAT32 = 2**24

Floats = NDArray[np.floating[Any]]


class Product(NamedTuple):
    cells: Floats  # whole numbers
    multiplications: int


def multiply(left: Bools, right: Int32s) -> Product:
    """The exact product of a 0-1 matrix and a matrix of counts, in O(mnp / min(m, n, p)^(3 - omega)).

    Let no column of `right` sum to more than s. A halving adds or subtracts two blocks of each factor, which at most
    doubles an entry on the left, and the sum of a column's magnitudes on the right. So after d halvings no partial sum
    passes 4^d s, in any order, and adding four such products stays within 4^(d+1) s. Floats hold those whole numbers
    exactly: float32 up to 2^24, and float64 for any matrices that fit in memory.
    """
    rows, inner, columns = len(left), *right.shape
    depth = (min(rows, inner, columns) // STRASSEN_FROM).bit_length()
    largest = 4 ** (depth + 1) * int(right.sum(axis=0).max(initial=0))
    exact = np.float32 if largest <= _EXACT_IN_FLOAT32 else np.float64
    cells, multiplications = _strassen(_padded(left, depth, exact), _padded(right, depth, exact), depth)
    return Product(cells[:rows, :columns], multiplications)


def product_bytes(rows: int, inner: int, columns: int) -> int:
    """A bound on the memory of a product: 4 bytes a count, 8 for its float, and a third of that for the quarters."""
    return 16 * (rows * inner + inner * columns + rows * columns)


def _padded(matrix: Bools | Int32s, depth: int, exact: type[np.floating]) -> Floats:
    """With zeros added, so that each side can be halved `depth` times."""
    padded = np.zeros([ceil_div(side, 1 << depth) << depth for side in matrix.shape], exact)
    padded[: matrix.shape[0], : matrix.shape[1]] = matrix
    return padded


def _strassen(a: Floats, b: Floats, depth: int) -> Product:
    if depth == 0:
        checkpoint()
        return Product(a @ b, a.size * b.shape[1])
    c, multiplications = np.zeros((len(a), b.shape[1]), a.dtype), 0
    a11, a12, a21, a22 = _quarters(a)
    b11, b12, b21, b22 = _quarters(b)
    c11, c12, c21, c22 = _quarters(c)

    def add_product(left: Floats, right: Floats, plus: list[Floats], minus: list[Floats]) -> None:
        nonlocal multiplications
        product = _strassen(left, right, depth - 1)
        multiplications += product.multiplications
        for quarter in plus:
            quarter += product.cells
        for quarter in minus:
            quarter -= product.cells

    add_product(a11 + a22, b11 + b22, [c11, c22], [])
    add_product(a21 + a22, b11, [c21], [c22])
    add_product(a11, b12 - b22, [c12, c22], [])
    add_product(a22, b21 - b11, [c11, c21], [])
    add_product(a11 + a12, b22, [c12], [c11])
    add_product(a21 - a11, b11 + b12, [c22], [])
    add_product(a12 - a22, b21 + b22, [c11], [])
    return Product(c, multiplications)


def _quarters(matrix: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    row, column = matrix.shape[0] // 2, matrix.shape[1] // 2
    return matrix[:row, :column], matrix[:row, column:], matrix[row:, :column], matrix[row:, column:]
