import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
import pytest

import solver
from solver.kernels.allocation import KEPT_BYTES, aligned_array, read_only

SHAPE = (3 << 20,)


@pytest.mark.parametrize(("rows", "alignment"), [(1, 64), (1000, 64), (100_000, 2 << 20)])
def test_an_aligned_array_starts_at_a_cache_line_or_a_huge_page(rows, alignment):
    array = aligned_array((rows, 3), np.uint32)
    assert (array.shape, array.dtype, array.ctypes.data % alignment) == ((rows, 3), np.uint32, 0)


@pytest.mark.parametrize("view", [lambda array: array[5:], read_only, memoryview, pl.Series])
def test_memory_is_used_again_only_once_its_last_view_has_gone(view):
    first = aligned_array(SHAPE, np.uint8)
    first.fill(1)
    address, held = first.ctypes.data, view(first)
    del first
    second = aligned_array(SHAPE, np.uint8)
    second.fill(2)
    assert held[9] == 1
    del held
    third = aligned_array(SHAPE, np.uint8)
    assert (third.ctypes.data, third[9]) == (address, 1)


def test_the_memory_that_is_kept_is_bounded():
    tracemalloc.start()
    try:
        arrays = [aligned_array((megabytes << 20,), np.uint8) for megabytes in (*range(1, 30), 100)]
        arrays.clear()
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert held < KEPT_BYTES + (1 << 20)


def test_threads_never_share_an_array():
    def stays_its_own(number):
        array = aligned_array(SHAPE, np.uint8)
        array.fill(number)
        return (array == number).all()

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(stays_its_own, range(200)))


def test_a_result_outlives_later_solves():
    def solved(seed):
        return solver.solve(solver.Graph.from_arrays(*np.random.default_rng(seed).integers(0, 600, (3, 5000))))

    first = solved(0)
    before = first.matrix().filled(-1)
    for seed in 1, 2:
        assert not np.array_equal(solved(seed).matrix().filled(-1), before)
    assert np.array_equal(first.matrix().filled(-1), before)
