import numba
import numpy as np
import pytest

from solver.kernels import lookup

FORMS = ["loads", "bytes", "permutations"]


def arranged_and_looked_up(cells, table, last, digits):
    lookup.arrange(table, last)
    lookup.look_up(cells, 3, table, last, digits, 5)


@pytest.mark.parametrize("form", FORMS)
def test_each_compiled_form_gives_what_the_plain_one_does(form, monkeypatch):
    if FORMS.index(form) > FORMS.index(lookup._form()):
        pytest.skip("this processor lacks the instructions")
    monkeypatch.setattr(lookup, "_form", lambda: form)
    compiled = numba.njit(arranged_and_looked_up)
    rng = np.random.default_rng(0)
    table = rng.integers(0, 2**32, 576, np.uint32)
    for last in 0, 1, 15, 16, 17, 31, 32, 33, 100, 127, 128, 255, 256, 512:
        indices = rng.integers(0, last + 1, 512)
        digits = np.packbits(indices >> np.arange(10)[:, None] & 1, axis=1, bitorder="little").view(np.uint64)
        cells, plain = np.zeros((2, 70), np.uint32)
        compiled(cells, table.copy(), last, digits)
        arranged_and_looked_up(plain, table, last, digits)
        assert cells.tolist() == plain.tolist() == [0] * 3 + table[indices[320:384]].tolist() + [0] * 3
