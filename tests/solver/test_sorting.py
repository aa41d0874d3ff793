import numpy as np
import pytest

from solver.kernels import sorting
from solver.kernels.allocation import aligned_array
from solver.kernels.sorting import order_by, order_by_both, sort_keys

WEIGHTS = {
    "few values": lambda rng, size: rng.integers(-3, 3, size),
    "two digits": lambda rng, size: rng.integers(0, 2**13, size),
    "three full digits": lambda rng, size: rng.integers(-(2**32), 2**32, size),
    "in order": lambda rng, size: np.arange(size) // 3,
    "both ends of int64": lambda rng, size: rng.choice([-(2**63), -(2**63) + 1, -1, 0, 2**63 - 2, 2**63 - 1], size),
    "apart only in the last bits": lambda rng, size: rng.integers(0, 4, size) + rng.choice([-(2**62), 2**62], size),
    "floats": lambda rng, size: rng.choice(rng.normal(size=size // 2 + 1), size),
    "neighbouring floats": lambda rng, size: rng.choice([-1e300, 1.0, np.nextafter(1, 2), np.nextafter(1, 0)], size),
}


@pytest.mark.parametrize("has_avx512", [True, False])
@pytest.mark.parametrize("size", [0, 1, 2, 1000])
@pytest.mark.parametrize("kind", WEIGHTS)
def test_the_order_is_stable_and_its_ties_are_exact(kind, size, has_avx512, monkeypatch):
    monkeypatch.setattr(sorting, "compiles_for", lambda feature: has_avx512)
    rng = np.random.default_rng(size)
    weights = WEIGHTS[kind](rng, size)
    some = np.flatnonzero(rng.random(size) < 0.7).astype(np.uint32)
    for chosen, indices in (None, range(size)), (some, some.tolist()):
        wanted = sorted(indices, key=weights.item)
        order, tied = order_by(sort_keys(weights), chosen)
        assert order.tolist() == wanted
        assert tied.tolist() == [at > 0 and weights[wanted[at]] == weights[wanted[at - 1]] for at in range(len(wanted))]


def test_a_second_key_decides_ties():
    first, second = np.random.default_rng(0).integers(-4, 4, (2, 500))
    assert order_by_both(first, second).tolist() == sorted(range(500), key=lambda at: (first[at], second[at]))


@pytest.mark.parametrize(("rows", "alignment"), [(1, 64), (1000, 64), (100_000, 2 << 20)])
def test_an_aligned_array_starts_at_a_cache_line_or_a_huge_page(rows, alignment):
    array = aligned_array((rows, 3), np.uint32)
    assert (array.shape, array.dtype, array.ctypes.data % alignment) == ((rows, 3), np.uint32, 0)
