import numba
import numpy as np
import pytest

from solver import lookup


@pytest.mark.parametrize("permutes", [True, False])
def test_both_compiled_forms_give_what_the_plain_one_does(permutes, monkeypatch):
    monkeypatch.setattr(lookup, "_has_wide_permutations", lambda: permutes)
    compiled = numba.njit(lambda cells, table, last, digits: lookup.look_up(cells, 3, table, last, digits, 5))
    rng = np.random.default_rng(0)
    table = rng.integers(0, 2**32, 576, np.uint32)
    for last in 0, 1, 15, 16, 17, 100, 512:
        indices = rng.integers(0, last + 1, 512)
        digits = np.packbits(indices >> np.arange(10)[:, None] & 1, axis=1, bitorder="little").view(np.uint64)
        cells, plain = np.zeros((2, 70), np.uint32)
        compiled(cells, table, last, digits)
        lookup.look_up(plain, 3, table, last, digits, 5)
        assert cells.tolist() == plain.tolist() == [0] * 3 + table[indices[320:384]].tolist() + [0] * 3
