"""The one matrix product of the paper's algorithms, against numpy's product of whole numbers."""

import tracemalloc
from itertools import product

import numpy as np
import pytest

from solver.paper import products
from solver.paper.products import multiply, product_bytes


@pytest.fixture(autouse=True)
def small_leaves(monkeypatch):
    monkeypatch.setattr(products, "STRASSEN_FROM", 4)


def factors(rows, inner, columns, most):
    rng = np.random.default_rng([rows, inner, columns])
    return rng.random((rows, inner)) < 0.7, rng.integers(0, most, (inner, columns), np.int32, endpoint=True)


def test_odd_and_rectangular_shapes():
    for shape in product([0, 1, 3, 4, 7, 9, 16, 21], repeat=3):
        left, right = factors(*shape, 3)
        assert np.array_equal(multiply(left, right).cells, left.astype(np.int64) @ right), shape


@pytest.mark.parametrize("bits", [10, 12, 13, 18, 19, 20, 24, 30])
def test_large_counts_are_exact_on_either_side_of_float32s_limit(bits):
    left, right = factors(16, 16, 16, 2**bits - 1)
    cells = multiply(left, right).cells
    assert np.array_equal(cells, left.astype(np.int64) @ right)
    assert cells.dtype == (np.float32 if bits <= 12 else np.float64)


@pytest.mark.parametrize(
    ("shape", "count"),
    [((3, 50, 50), 3 * 50 * 50), ((4, 4, 4), 7 * 8), ((16, 16, 16), 7**3 * 8), ((5, 4, 40), 7 * 3 * 2 * 20)],
)
def test_a_halving_takes_seven_products(shape, count):
    assert multiply(*factors(*shape, 1)).multiplications == count


def test_memory_keeps_to_its_bound_in_float64(monkeypatch):
    monkeypatch.setattr(products, "STRASSEN_FROM", 64)
    left, right = factors(201, 301, 401, 2**30)
    tracemalloc.start()
    try:
        multiply(left, right)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert left.nbytes + right.nbytes + peak <= product_bytes(201, 301, 401)
