"""The paper's algorithms on complete graphs of doubling size, beside the paper's bounds.

Writes docs/images/scaling.png. Fails if two algorithms disagree, or if a count outgrows its bound. It also fails if
`naive` or the cubic product keeps to a bound of `duan-jin-wu`, which would then show nothing.
"""

import os
import resource
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import matplotlib.pyplot as plt

import solver
from benchmarks import bounds
from benchmarks.bounds import BOUNDS, complete_graph, exponent, operations, within_bound
from benchmarks.timing import ROOT, print_machine, print_table
from solver.paper.products import STRASSEN_FROM

DIRECTED, UNDIRECTED = ["naive", "duan-jin-wu", "sweep"], ["undirected-basic", "undirected-strings", "sweep"]
FAMILIES = {
    "directed": (DIRECTED, [512, 1024, 2048, 4096]),
    "acyclic": (DIRECTED, [256, 512, 1024, 2048]),
    "two-tier": (DIRECTED, [256, 512, 1024, 2048]),
    "undirected": (UNDIRECTED, [256, 512, 1024, 2048]),
}
PRODUCT_SIZES, HALVED_BY_DEFAULT = [320, 640, 1280, 2560], 4096
RUNS, ENOUGH_SECONDS = 7, 3


class Run(NamedTuple):
    work: int
    pairs: int
    high_high: int
    seconds: float  # of CPU time
    peak_mib: float


def measure(family: str, algorithm: str, count: int) -> Run:
    solver.solve(complete_graph(family, 64), algorithm)  # loads the compiled code
    times: list[float] = []
    while len(times) < RUNS and sum(times) < ENOUGH_SECONDS:
        graph = complete_graph(family, count)  # anew, since a graph keeps its sorted edges
        started = time.process_time()
        result = solver.solve(graph, algorithm)
        times.append(time.process_time() - started)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    bounds.require_right(graph, result)
    work = operations(algorithm, result.counters)
    return Run(work, result.reachable_pairs, result.counters.get("high_high", 0), min(times), peak)


def check(family: str, algorithm: str, sizes: list[int], runs: list[Run]) -> None:
    for size, run in zip(sizes, runs, strict=True):
        if not within_bound(algorithm, run.work, size, run.pairs):
            raise SystemExit(f"{algorithm} outgrew {BOUNDS[algorithm].text} on the {family} graph of {size}.")
        if algorithm == "duan-jin-wu" and family == "two-tier" and run.high_high == 0:
            raise SystemExit(f"No high-high edge was relaxed on the {family} graph of {size}.")
    if algorithm == "naive" and within_bound("duan-jin-wu", runs[-1].work, sizes[-1], runs[-1].pairs):
        raise SystemExit(f"naive keeps to the bound of duan-jin-wu on {family} graphs, so that bound is too loose.")


def product_rows() -> Iterator[list[object]]:
    for name, side, passes in ("cubic", bounds.NO_HALVING, False), ("Strassen", bounds.SMALL_LEAVES, True):
        counts = [bounds.multiplications(size, side) for size in PRODUCT_SIZES]
        yield [name, *(count / 1e6 for count in counts), exponent(PRODUCT_SIZES, counts)]
        if bounds.products_within_bound(PRODUCT_SIZES, counts) != passes:
            raise SystemExit(f"The {name} product {'outgrew' if passes else 'keeps to'} n^(omega+t).")


def print_products() -> None:
    print_table(
        ["millions of multiplications", *(f"n = {size:,}" for size in PRODUCT_SIZES), "exponent"], product_rows()
    )
    usual, cubic = (bounds.multiplications(HALVED_BY_DEFAULT, side) for side in (STRASSEN_FROM, bounds.NO_HALVING))
    print(f"\nThe bound's exponent is {bounds.PRODUCT_EXPONENT:.3f}.")
    print(f"By default, n = {HALVED_BY_DEFAULT:,} takes {usual:,} multiplications, against {cubic:,} cubic ones.")


def main() -> None:
    print_machine()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads spin, which would count as CPU time
    figure, axes = plt.subplots(2, len(FAMILIES), figsize=(13, 6), sharex="col", layout="constrained")

    def rows() -> Iterator[list[object]]:
        for column, (family, (algorithms, sizes)) in enumerate(FAMILIES.items()):
            for number, algorithm in enumerate(algorithms):
                with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # a process of its own, for the peak
                    runs = [pool.submit(measure, family, algorithm, size).result() for size in sizes]
                seconds, colour = [run.seconds for run in runs], f"C{number}"
                axes[1, column].loglog(sizes, seconds, "o-", color=colour, label=algorithm)
                fitted: list[object] = ["", "", "", ""]
                if algorithm in BOUNDS:
                    check(family, algorithm, sizes, runs)
                    bound, counts = BOUNDS[algorithm], [float(run.work) for run in runs]
                    limits = [bound.size(size, run.pairs) for size, run in zip(sizes, runs, strict=True)]
                    axes[0, column].loglog(sizes, counts, "o-", color=colour)
                    axes[0, column].loglog(sizes, limits, ":", color=colour, label=bound.text)
                    fitted = [bound.text, exponent(sizes, limits), exponent(sizes, counts), counts[-1] / limits[-1]]
                largest = [sizes[-1], seconds[-2], seconds[-1], runs[-1].peak_mib]
                yield [family, algorithm, *fitted, exponent(sizes, seconds), *largest]
            axes[0, column].set(title=f"complete, {family}", ylabel="operations")
            axes[1, column].set(xlabel="vertices", ylabel="CPU seconds")
            axes[1, column].set_xticks(sizes, map(str, sizes))
            axes[1, column].set_xticks([], minor=True)

    header = ["graph", "algorithm", "bound", "its exponent", "count's exponent", "count / bound", "time's exponent"]
    print_table([*header, "largest n", "seconds at half of it", "seconds", "peak MiB"], rows())
    for axis in axes.flat:
        axis.legend()
    figure.savefig(ROOT / "docs" / "images" / "scaling.png", dpi=90)
    print_products()


if __name__ == "__main__":
    main()
