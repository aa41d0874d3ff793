"""The paper's algorithms on complete graphs of doubling size, beside the paper's bounds.

Writes docs/images/scaling.png. Fails if two algorithms disagree or a count outgrows its bound.
"""

import math
import resource
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np

import solver
from benchmarks.timing import ROOT, best_of, print_machine, print_table
from solver.paper.division import T


@dataclass(frozen=True)
class Bound:
    counters: tuple[str, ...]
    text: str
    size: Callable[[int], float]


BOUNDS = {
    "naive": Bound(("relaxations",), "n^3", lambda n: n**3),
    "duan-jin-wu": Bound(
        ("low", "high_high", "high_low", "waiting"), "n^(3-t) log n", lambda n: n ** (3 - T) * math.log2(n)
    ),
    "undirected-basic": Bound(("comparisons",), "n^3", lambda n: n**3),
    "undirected-strings": Bound(("equality_tests", "tree_steps"), "n^2 log^2 n", lambda n: (n * math.log2(n)) ** 2),
    "sweep": Bound(("steps",), "n^3", lambda n: n**3),
}
FAMILIES = {
    "directed": (["naive", "duan-jin-wu", "sweep"], [128, 256, 512, 1024]),
    "acyclic": (["naive", "duan-jin-wu", "sweep"], [128, 256, 512, 1024]),
    "undirected": (["undirected-basic", "undirected-strings", "sweep"], [256, 512, 1024, 2048]),
}


def complete_graph(family: str, count: int) -> solver.Graph:
    tails, heads = np.nonzero(~np.eye(count, dtype=np.bool_)) if family == "directed" else np.triu_indices(count, 1)
    weights = np.random.default_rng(count).permutation(len(tails))
    return solver.Graph.from_arrays(tails, heads, weights, directed=family != "undirected")


def measure(family: str, algorithm: str, count: int) -> tuple[float, float, float]:
    """Operations, seconds and peak MiB. Each run has a process of its own."""
    solver.solve(complete_graph(family, 40), algorithm)
    results = []
    seconds = best_of(lambda: results.append(solver.solve(complete_graph(family, count), algorithm)), 3, budget=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    if not np.array_equal(
        results[0].matrix().filled(-1), solver.solve(complete_graph(family, count)).matrix().filled(-1)
    ):
        raise SystemExit(f"{algorithm} disagrees with the sweep on the {family} graph of {count}.")
    return sum(results[0].counters[name] for name in BOUNDS[algorithm].counters), seconds, peak


def exponent(sizes: list[int], values: list[float]) -> float:
    return float(np.polyfit(np.log(sizes), np.log(values), 1)[0])


def main() -> None:
    print_machine()
    figure, axes = plt.subplots(2, len(FAMILIES), figsize=(11, 6), sharex="col", layout="constrained")

    def rows() -> Iterator[list[object]]:
        for column, (family, (algorithms, sizes)) in enumerate(FAMILIES.items()):
            for algorithm in algorithms:
                with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
                    runs = [pool.submit(measure, family, algorithm, size).result() for size in sizes]
                counts, seconds, peaks = map(list, zip(*runs, strict=True))
                bound, colour = BOUNDS[algorithm], f"C{list(BOUNDS).index(algorithm)}"
                limits = list(map(bound.size, sizes))
                if any(count > limit for count, limit in zip(counts, limits, strict=True)):
                    raise SystemExit(f"{algorithm} outgrew {bound.text} on {family} graphs: {counts}.")
                axes[1, column].loglog(sizes, seconds, "o-", color=colour, label=algorithm)
                fitted: list[object] = ["", "", "", ""]
                if algorithm != "sweep":
                    axes[0, column].loglog(sizes, counts, "o-", color=colour)
                    axes[0, column].loglog(sizes, limits, ":", color=colour, label=bound.text)
                    fitted = [bound.text, exponent(sizes, limits), exponent(sizes, counts), counts[-1] / limits[-1]]
                yield [family, algorithm, *fitted, exponent(sizes, seconds), sizes[-1], seconds[-1], peaks[-1]]
            axes[0, column].set(title=f"complete, {family}", ylabel="operations")
            axes[1, column].set(xlabel="vertices", ylabel="seconds")
            axes[1, column].set_xticks(sizes, map(str, sizes))
            axes[1, column].set_xticks([], minor=True)

    header = ["graph", "algorithm", "bound", "its exponent", "count's exponent", "count / bound", "time's exponent"]
    print_table([*header, "largest n", "seconds", "peak MiB"], rows())
    for axis in axes.flat:
        axis.legend()
    figure.savefig(ROOT / "docs" / "images" / "scaling.png", dpi=90)


if __name__ == "__main__":
    main()
