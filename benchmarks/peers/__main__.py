"""apnp beside its peers, on Linux: python -m benchmarks.peers [CORES] [--only graphs|measures|timetables]

Each side runs in a process of its own, on the same cores and the same file.
A run of all parts writes docs/images/peers.png.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

from benchmarks.peers.comparison import Comparison
from benchmarks.peers.graphs import compare_graphs
from benchmarks.peers.measures import NOTES, PEERS, MeasureComparison, compare_measures
from benchmarks.peers.running import install_peers
from benchmarks.peers.timetables import compare_timetables
from benchmarks.timing import ROOT, print_machine, print_table
from worker.warm_up import warm_everything

_PARTS = "graphs", "measures", "timetables"
_HEADER = [
    "work",
    "peer",
    "peer, ms",
    "apnp, ms",
    "ratio",
    "reading, ms",
    "peak MiB",
    "answers that differ",
    "unexplained",
]


def _row(found: Comparison) -> list[object]:
    sides = found.theirs.figures, found.ours.figures
    times = [1000 * found.their_seconds, 1000 * found.our_seconds, found.ratio]
    read, peak = (
        " / ".join(f"{unit * side[name]:,.0f}" for side in sides) for name, unit in (("read", 1000), ("peak", 1))
    )
    return [
        found.work,
        found.peer,
        *times,
        read,
        peak,
        f"{found.differing:,} of {len(found.ours.answers):,}",
        found.unexplained,
    ]


def _plot(comparisons: list[Comparison]) -> None:
    figure, axis = plt.subplots(figsize=(9, 5), layout="constrained")
    bars = axis.barh(
        [f"{c.work} ({c.peer})" for c in comparisons], [c.ratio for c in comparisons], log=True, color="C2"
    )
    axis.bar_label(bars, fmt="%.3g", padding=3)
    axis.set(xlabel="the peer's time over apnp's", xlim=(0.5, 2 * max(c.ratio for c in comparisons)))
    axis.axvline(1, color="black")
    axis.invert_yaxis()
    figure.savefig(ROOT / "docs" / "images" / "peers.png", dpi=90)


def _print_graph_figures(graphs: list[Comparison]) -> None:
    print(f"\nGeometric mean of the graphs' ratios: {statistics.geometric_mean(c.ratio for c in graphs):.0f}")
    floors = (
        [
            c.work,
            1000 * c.ours.figures["floor"],
            c.our_seconds / c.ours.figures["floor"],
            1000 * c.ours.figures["first"],
        ]
        for c in graphs
    )
    print_table(["graph", "floor, ms", "apnp / floor", "a process's first call, with imports, ms"], floors)


def _print_measures(found: list[MeasureComparison]) -> None:
    by_work = {work: [c for c in found if c.work == work] for work in PEERS}
    header = ["work", "graph", "peer, ms", "apnp, ms", "ratio", "sources timed", "answers that differ", "unexplained"]
    print_table(header, (_measure_row(c) for rows in by_work.values() for c in rows))
    means = ([work, PEERS[work], statistics.geometric_mean(c.ratio for c in rows)] for work, rows in by_work.items())
    print_table(["work", "peer", "geometric mean of the ratios"], means)
    print(f"\n{NOTES}")


def _measure_row(found: MeasureComparison) -> list[object]:
    times = [1000 * found.their_seconds, 1000 * found.our_seconds, found.ratio]
    counts = [f"{found.sampled:,} of {found.sources:,}", f"{found.differing:,} of {found.compared:,}"]
    return [found.work, found.graph, *times, *counts, found.unexplained]


def main(cores: int, only: str | None) -> None:
    install_peers()
    warm_everything()
    print_machine()
    print(f"Each side has {cores} of the cores. Pairs of figures are the peer's, then apnp's.")
    parts = [only] if only else _PARTS
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        graphs = list(compare_graphs(folder, cores)) if "graphs" in parts else []
        timetables = list(compare_timetables(folder, cores)) if "timetables" in parts else []
        if graphs or timetables:
            print_table(_HEADER, map(_row, graphs + timetables))
        if graphs:
            _print_graph_figures(graphs)
        if "measures" in parts:
            _print_measures(list(compare_measures(folder, cores)))
    if only is None:
        _plot(graphs + timetables)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description="Time apnp beside its peers.")
    parser.add_argument("cores", nargs="?", type=int, default=1, help="how many cores each side gets (default: 1)")
    parser.add_argument("--only", choices=_PARTS, help="run this part alone")
    main(**vars(parser.parse_args()))
