import numpy as np
import pytest

from solver.kernels.sorting import order_by, order_by_both, sort_keys

WEIGHTS = {
    "few values": lambda rng, size: rng.integers(-3, 3, size),
    "two digits": lambda rng, size: rng.integers(0, 2**13, size),
    "three full digits": lambda rng, size: rng.integers(-(2**32), 2**32, size),
    "in order": lambda rng, size: np.arange(size) // 3,
    "in order but for the last": lambda rng, size: np.roll(np.arange(size) // 3, -1),
    "one bit": lambda rng, size: rng.integers(0, 2, size),
    "crowded into one bucket": lambda rng, size: np.where(rng.random(size) < 0.01, 2**32, rng.integers(0, 999, size)),
    "short, at the top of int64": lambda rng, size: rng.integers(2**63 - 2**20, 2**63 - 1, size, endpoint=True),
    "both ends of int64": lambda rng, size: rng.choice([-(2**63), -(2**63) + 1, -1, 0, 2**63 - 2, 2**63 - 1], size),
    "apart only in the last bits": lambda rng, size: rng.integers(0, 4, size) + rng.choice([-(2**62), 2**62], size),
    "floats": lambda rng, size: rng.choice(rng.normal(size=size // 2 + 1), size),
    "neighbouring floats": lambda rng, size: rng.choice([-1e300, 1.0, np.nextafter(1, 2), np.nextafter(1, 0)], size),
}


@pytest.mark.parametrize("size", [0, 1, 2, 1000, 9000])  # the last is sorted by radix, if its keys are short
@pytest.mark.parametrize("kind", WEIGHTS)
def test_the_order_is_stable_and_its_ties_are_exact(kind, size):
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
