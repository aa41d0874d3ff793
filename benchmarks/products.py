"""Square products with no, one and two halvings by Strassen's method, to find where `STRASSEN_FROM` belongs.

Run it with OPENBLAS_NUM_THREADS=1, since it measures CPU time.
"""

import time
from unittest import mock

import numpy as np

from benchmarks.timing import print_machine, print_table
from solver.paper import products

SIDES, HALVINGS, RUNS = [1024, 2048, 3072, 4096], range(3), 3


def row(side: int) -> list[object]:
    rng = np.random.default_rng(side)
    left, right = rng.random((side, side)) < 0.5, rng.integers(0, 2, (side, side), np.int32)

    def seconds(halvings: int) -> float:
        with mock.patch.object(products, "STRASSEN_FROM", 2 * side >> halvings):
            started = time.process_time()
            products.multiply(left, right)
            return time.process_time() - started

    return [side, *np.min([[seconds(halvings) for halvings in HALVINGS] for _ in range(RUNS)], axis=0).tolist()]


def main() -> None:
    print_machine()
    print_table(["side", "seconds by BLAS alone", "halved once", "halved twice"], map(row, SIDES))


if __name__ == "__main__":
    main()
